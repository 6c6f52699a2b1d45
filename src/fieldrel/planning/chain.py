"""Continuous-time Markov chains that start in state 0.

`rates[..., i, j]` is the rate of moving from state i to state j. The diagonal is zero, and any
leading axes are draws.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from fieldrel.planning.arrays import Floats, quotient


def occupancy(rates: Floats, hours: ArrayLike) -> Floats:
    """The chance of each state after so long."""
    return _as_shares(expm(_generator(rates, hours))[..., 0, :])


def mean_occupancy(rates: Floats, hours: ArrayLike) -> Floats:
    """The share of the first so many hours that is spent in each state."""
    generator = _generator(rates, hours)
    # An added state that feeds state 0 at a constant rate integrates the occupancy.
    fed = np.zeros((*generator.shape[:-2], *np.add(generator.shape[-2:], 1)))
    fed[..., :-1, :-1], fed[..., -1, 0] = generator, 1
    return _as_shares(expm(fed)[..., -1, :-1])


def hours_to_last_state(rates: Floats) -> Floats:
    """The mean time to first reach the last state. Each other state must lead on to an earlier.

    States are folded into their neighbours one by one. That never subtracts, so it stays exact
    when repairs are many orders of magnitude quicker than failures.
    """
    moves, absorbed = rates[..., :-1, :-1].copy(), rates[..., :-1, -1].copy()
    stay = np.ones_like(absorbed)
    for last in range(moves.shape[-1] - 1, 0, -1):
        onward = moves[..., last, :last]
        through = moves[..., :last, last] / (onward.sum(axis=-1) + absorbed[..., last])[..., None]
        moves[..., :last, :last] += through[..., None] * onward[..., None, :]
        absorbed[..., :last] += through * absorbed[..., last, None]
        stay[..., :last] += through * stay[..., last, None]
    return quotient(stay[..., 0], absorbed[..., 0])


def _generator(rates: Floats, hours: ArrayLike) -> Floats:
    leaving = rates.sum(axis=-1, keepdims=True) * np.eye(rates.shape[-1])
    return (rates - leaving) * np.asarray(hours, dtype=float)[..., None, None]


def _as_shares(values: Floats) -> Floats:
    values = np.maximum(values, 0)
    return values / values.sum(axis=-1, keepdims=True)
