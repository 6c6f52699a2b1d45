"""Anytime-valid MTBF bounds (a confidence sequence), which hold however often one looks.

The method is a mixture sequential probability ratio test (mixture SPRT). Against a claimed MTBF
that predicts μ failures, r failures give a rate θ times as high the likelihood ratio θ^r·exp((1 −
θ)·μ). Averaged over θ it is a martingale of mean 1 if the claim is true, so by Ville's inequality
it ever reaches 1/α with probability α at most. A bound is the claim at which it stands at 1/α.

The weights are our own choice: lower rates are averaged uniformly, and higher ones with θ − 1
exponential. The calibration study checks the risk over 24 looks.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc, gammaln

from fieldrel.arrays import Floats
from fieldrel.stats.intervals.mtbf import Bounds, on_distinct, ratio
from fieldrel.stats.numerics import find_roots


def anytime_bounds(hours: ArrayLike, failures: ArrayLike, tail: float) -> Bounds:
    """MTBF bounds in hours. The chance that one is wrong at any look at all is at most `tail`."""
    exposure = np.where(np.asarray(hours) > 0, hours, np.nan)

    def solve(log_ratio: Callable[[Floats, Floats], Floats], r: Floats, far: Floats) -> Floats:
        return find_roots(lambda mu: log_ratio(mu, r) + np.log(tail), r, far)

    def bracket_width(r: Floats) -> Floats:
        return 10 * np.sqrt(r * np.log(np.e + r) + 1) * np.sqrt(1 - np.log(tail)) - np.log(tail)

    most = on_distinct(
        lambda r: solve(_log_ratio_for_lower_rate, r, r + bracket_width(r)), failures
    )
    least = on_distinct(
        lambda r: solve(_log_ratio_for_higher_rate, r, (r - bracket_width(r)).clip(0)), failures
    )
    return Bounds(ratio(exposure, most), ratio(exposure, least))


def _log_ratio_for_lower_rate(expected: Floats, failures: Floats) -> Floats:
    """The logarithm of the likelihood ratio, averaged over θ uniform from 0 to 1."""
    mu = np.maximum(expected, 1e-9)
    return _log_integral(mu, failures) + np.log(gammainc(failures + 1, mu))


def _log_ratio_for_higher_rate(expected: Floats, failures: Floats) -> Floats:
    """The logarithm of the likelihood ratio, averaged over θ − 1 exponential with mean 1."""
    return _log_integral(expected + 1, failures) + np.log(gammaincc(failures + 1, expected + 1))


def _log_integral(mu: Floats, failures: Floats) -> Floats:
    """The logarithm of ∫ θ^r·exp((1 − θ)·μ) dθ over all θ > 0."""
    return mu + gammaln(failures + 1) - (failures + 1) * np.log(mu)
