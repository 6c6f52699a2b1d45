"""Equipment whose blocks are powered only part of the time. Blocks lie along the last axis."""

import numpy as np

from fieldrel.stats.rates import Bounds, Floats, inflation, mtbf_bounds, ratio


def mtbf(use_shares: Floats, rates: Floats) -> Floats:
    return ratio(1, _weighted(use_shares, rates).sum(axis=-1))


def mean_restoration(use_shares: Floats, rates: Floats, restoration: Floats) -> Floats:
    """Each block's restoration time, weighted by how often it is the one that failed."""
    failing = _weighted(use_shares, rates)
    return _weighted(failing, restoration).sum(axis=-1) * mtbf(use_shares, rates)


def search_times(
    elements: Floats, check: float, fix: float, check_probability: float, instrument: float
) -> Floats:
    """Each block's restoration time, when each check halves the elements under suspicion.

    The work is repeated until every check was read right and the instrument held.
    """
    checks = np.log2(elements)
    return (fix + check * checks) / (check_probability ** checks.mean() * instrument)


def observed_mtbf_bounds(
    use_shares: Floats, failures: Floats, powered_hours: Floats, dispersion: float, tail: float
) -> Bounds:
    """Fay and Feuer's bounds on a weighted sum of counts; chi-squared ones if weights are equal.

    The lower MTBF allows for one more failure in the block where it would weigh most.
    """
    weights = _weighted(use_shares, ratio(1, powered_hours))
    rate, variance = weights @ failures, weights**2 @ failures
    heaviest = inflation(dispersion) * weights.max(axis=-1)

    def like_a_count(rate: Floats, variance: Floats) -> Bounds:
        hours = ratio(rate, variance)
        return mtbf_bounds(hours, hours * rate, tail, failure_terminated=True)

    variance = variance * inflation(dispersion)
    worst = like_a_count(rate + heaviest, variance + heaviest**2)
    return Bounds(worst.lower, like_a_count(rate, variance).upper)


def _weighted(weights: Floats, values: Floats) -> Floats:
    """A value that has no weight need not be known."""
    return np.where(weights == 0, 0, weights * values)
