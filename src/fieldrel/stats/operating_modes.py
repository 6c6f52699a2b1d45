"""MTBF and restoration time of equipment whose blocks are powered only part of the time.

Blocks are in series, and lie along the last axis. Block i has a failure rate λ_i per powered hour,
and is powered for a share k_i of the operating hours: its use share, or duty cycle.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fieldrel.arrays import Floats
from fieldrel.stats.intervals.clustering import Clustering, Scatter
from fieldrel.stats.intervals.mtbf import Bounds, ratio, robust_mtbf_bounds
from fieldrel.stats.intervals.overdispersion import Overdispersion


def mtbf(use_shares: Floats, rates: Floats) -> Floats:
    """The MTBF in operating hours: 1 / Σ k_i·λ_i."""
    return ratio(1, _weighted(use_shares, rates).sum(axis=-1))


def mean_restoration(use_shares: Floats, rates: Floats, restoration: Floats) -> Floats:
    """The mean of the blocks' restoration times τ_i, in their unit: Σ k_i·λ_i·τ_i / Σ k_i·λ_i."""
    failing = _weighted(use_shares, rates)
    return _weighted(failing, restoration).sum(axis=-1) * mtbf(use_shares, rates)


def observed_mtbf_bounds(
    use_shares: Floats,
    failures: Floats,
    powered_hours: Floats,
    factors: tuple[ArrayLike, ArrayLike],
    tail: float,
) -> Bounds:
    """Gamma bounds on the MTBF, from each block's r_i failures in T_i powered hours.

    The rate Σ (k_i/T_i)·r_i is a weighted sum of Poisson counts, and is taken as a gamma variable
    with the same mean and variance (Fay and Feuer, 1997, Statistics in Medicine 16, 791–801). The
    lower MTBF allows for one more failure in the block where it would weigh most. With equal
    weights these are the usual bounds. They are widened by the `factors` of an `Overdispersion`, as
    the indicators' bounds are.
    """
    weights = _weighted(use_shares, ratio(1, powered_hours))
    rate, variance = weights @ failures, weights**2 @ failures
    heaviest = weights.max(axis=-1)
    # Each sum is taken as the count, over so many hours, that has the same mean and variance.
    hours, worst_hours = ratio(rate, variance), ratio(rate + heaviest, variance + heaviest**2)
    worst_count = np.maximum(worst_hours * (rate + heaviest) - 1, 0)
    return Bounds(
        robust_mtbf_bounds(worst_hours, worst_count, *factors, tail).lower,
        robust_mtbf_bounds(hours, hours * rate, *factors, tail).upper,
    )


def against_powered_hours(clustering: Clustering, counts: Floats, hours: Floats) -> Overdispersion:
    """The overdispersion of blocks' failures, with the units compared by their powered hours.

    `counts` and `hours` have a row for each block and a column for each unit. Months are still
    compared by all their hours, so a changing mix of modes widens the bounds.
    """
    shares = ratio(hours, hours.sum(axis=1, keepdims=True))
    terms = (hours > 0, (counts - shares * clustering.total) ** 2, shares**2)
    by_unit = Scatter(*(each.sum(axis=1, keepdims=True, dtype=float) for each in terms))
    return Overdispersion(replace(clustering, by_unit=by_unit))


def _weighted(weights: Floats, values: Floats) -> Floats:
    """The products, which are zero where the weight is zero even if the value is NaN."""
    return np.where(weights == 0, 0, weights * values)
