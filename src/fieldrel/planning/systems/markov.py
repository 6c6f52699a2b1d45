"""Continuous-time Markov chains (CTMC) that start in state 0.

`rates[..., i, j]` is the rate per hour of moving from state i to state j. The diagonal is zero, and
any leading axes are draws.
"""

import numpy as np
from numpy.typing import ArrayLike

from fieldrel.arrays import Floats
from fieldrel.planning.arrays import quotient

_JUMPS_A_STEP = 1 / 8  # on average
_MOST_JUMPS = 10  # in a step; more have a chance below 1e-17
_NEGLIGIBLE = 1e-150  # products of smaller chances are subnormal, and very slow to work with


def state_probabilities(rates: Floats, hours: ArrayLike) -> Floats:
    """The probability of each state after these hours, shaped (..., states).

    This is the first row of exp(Q·t) for the generator Q, by uniformisation. The time is split into
    a fraction of a short step, and whole steps that are taken by repeated squaring. Nothing is
    subtracted, so rare states keep their digits where `expm` loses them, and many times share one
    run of squarings. The tests compare with `expm`.
    """
    identity = np.eye(rates.shape[-1])
    leaving = rates.sum(axis=-1, keepdims=True)
    uniform_rate = np.maximum(leaving.max(axis=-2, keepdims=True), 1e-300)
    jumps = (rates + (uniform_rate - leaving) * identity) / uniform_rate
    steps, fraction = np.divmod(
        uniform_rate * np.asarray(hours)[..., None, None] / _JUMPS_A_STEP, 1
    )
    state, step_matrix = _advanced(identity[:1], jumps, fraction), _advanced(identity, jumps, 1)
    while (steps >= 1).any():
        steps, is_odd = np.divmod(steps, 2)
        state, step_matrix = (
            np.where(is_odd, state @ step_matrix, state),
            _normalised(step_matrix @ step_matrix),
        )
    return state[..., 0, :]


def mean_state_probabilities(rates: Floats, hours: ArrayLike) -> Floats:
    """The mean share of the first `hours` spent in each state: (1/t) ∫ exp(Q·s) ds from state 0."""
    from scipy.linalg import expm  # slow to import, and seldom needed

    generator = _generator(rates, hours)
    # An added state that feeds state 0 at a constant rate integrates the occupancy.
    fed = np.zeros((*generator.shape[:-2], *np.add(generator.shape[-2:], 1)))
    fed[..., :-1, :-1], fed[..., -1, 0] = generator, 1
    return _normalised(expm(fed)[..., -1, :-1])


def mean_time_to_absorption(rates: Floats) -> Floats:
    """The mean hours to first reach the last state. Each other state must lead to an earlier one.

    States are eliminated one by one, as in the GTH algorithm for the steady state (Grassmann,
    Taksar and Heyman, Operations Research, 1985). That never subtracts, so it stays exact when
    repairs are many orders of magnitude quicker than failures.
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


def steady_probabilities(rates: Floats) -> Floats:
    """The long-run probabilities, by GTH. Each state but the first must lead to an earlier one."""
    moves, weights = rates.copy(), np.ones(rates.shape[:-1])
    for last in range(moves.shape[-1] - 1, 0, -1):
        onward = moves[..., last, :last]
        moves[..., :last, last] /= onward.sum(axis=-1, keepdims=True)
        moves[..., :last, :last] += moves[..., :last, last, None] * onward[..., None, :]
    for state in range(1, moves.shape[-1]):
        weights[..., state] = (weights[..., :state] * moves[..., :state, state]).sum(axis=-1)
        weights[..., : state + 1] /= weights[..., : state + 1].sum(axis=-1, keepdims=True)
    return weights


def _advanced(probabilities: Floats, jumps: Floats, steps: Floats | float) -> Floats:
    """The probabilities after at most one step, in which the number of jumps is Poisson."""
    total = probabilities
    for count in range(_MOST_JUMPS, 0, -1):
        total = probabilities + total @ jumps * (steps * _JUMPS_A_STEP / count)
    return _normalised(total)


def _generator(rates: Floats, hours: ArrayLike) -> Floats:
    leaving = rates.sum(axis=-1, keepdims=True) * np.eye(rates.shape[-1])
    return (rates - leaving) * np.asarray(hours, dtype=float)[..., None, None]


def _normalised(values: Floats) -> Floats:
    values = np.where(values > _NEGLIGIBLE, values, 0)
    return values / values.sum(axis=-1, keepdims=True)
