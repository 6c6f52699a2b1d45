"""Confidence bounds on the mean time between failures (MTBF), from hours and a failure count."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainccinv, gammaincinv

from fieldrel.arrays import Floats


@dataclass(frozen=True)
class Bounds:
    """Lower and upper confidence bounds; NaN where there is none."""

    lower: Floats
    upper: Floats

    def widened_to(self, other: "Bounds") -> "Bounds":
        """The wider of the two on each side. A side that either lacks stays lacking."""
        return Bounds(np.minimum(self.lower, other.lower), np.maximum(self.upper, other.upper))


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """The quotient, or NaN where the denominator is not positive."""
    divisor = np.asarray(denominator, dtype=float)
    return np.asarray(numerator, dtype=float) / np.where(divisor > 0, divisor, np.nan)


def on_distinct(function: Callable[[Floats], Floats], counts: ArrayLike) -> Floats:
    """Evaluate a slow quantile once for each distinct count; tables repeat a few many times."""
    values = np.asarray(counts, dtype=float)
    distinct = np.unique(values)
    return np.asarray(function(distinct)[distinct.searchsorted(values)])


def mtbf_bounds(
    hours: ArrayLike, failures: ArrayLike, tail: float, *, failure_terminated: bool = False
) -> Bounds:
    """Chi-squared bounds in hours, for r failures of a homogeneous Poisson process in T hours.

        lower = 2T / χ²(1 − tail; 2r + 2)        upper = 2T / χ²(tail; 2r)

    A failure-terminated test has 2r degrees of freedom in the lower bound too. Half a chi-squared
    variable on 2r degrees of freedom is a gamma variable of shape r, so `failures` may be
    fractional. No failures give a lower bound only, and no hours give neither. The arrays are
    broadcast together.
    """
    count = np.asarray(failures, dtype=float)
    exposure = np.where(np.asarray(hours) > 0, hours, np.nan)
    extra = 0 if failure_terminated else 1
    most_expected = on_distinct(lambda r: gammainccinv(r + extra, tail), count)
    least_expected = on_distinct(lambda r: gammaincinv(r, tail), count)
    return Bounds(ratio(exposure, most_expected), ratio(exposure, least_expected))


def inflation(dispersion: ArrayLike) -> Floats:
    """The factor by which counts vary more than Poisson: the dispersion, but at least 1."""
    return np.fmax(dispersion, 1.0)


def robust_mtbf_bounds(
    hours: ArrayLike, failures: ArrayLike, for_upper: ArrayLike, for_lower: ArrayLike, tail: float
) -> Bounds:
    """Quasi-Poisson bounds: the chi-squared ones for r/φ failures in T/φ hours.

    Each side has a dispersion φ of its own.
    """
    exposure = np.where(np.asarray(hours) > 0, hours, np.nan)
    upper, lower = inflation(for_upper), inflation(for_lower)
    most_expected = on_distinct(lambda r: gammainccinv(r + 1, tail), np.divide(failures, lower))
    least_expected = on_distinct(lambda r: gammaincinv(r, tail), np.divide(failures, upper))
    return Bounds(ratio(exposure / lower, most_expected), ratio(exposure / upper, least_expected))
