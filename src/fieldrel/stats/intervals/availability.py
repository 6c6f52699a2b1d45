"""Confidence bounds on availability, A = 1 / (1 + ρ), where ρ is downtime per operating hour.

The bounds on ρ are given as factors on its observed value. Arrays may have any one shape.
"""

import numpy as np
from scipy.special import fdtri

from fieldrel.arrays import Floats
from fieldrel.stats.intervals.mtbf import Bounds, ratio
from fieldrel.stats.intervals.mttr import RepairSums, with_clustering


def classical_factors(failures: Floats, repairs: Floats, tail: float) -> Bounds:
    """The F-distribution bounds on ρ, for r Poisson failures and n exponential repairs.

    The factors are F(tail; 2r, 2n) and (r + 1)/r·F(1 − tail; 2r + 2, 2n). Observation ends at a
    date and not at a failure, so the upper one allows for one more failure.
    """
    counts, places = np.unique(failures + 1j * repairs, return_inverse=True)
    r, n = (np.where(part > 0, part, np.nan) for part in (counts.real, counts.imag))
    lower, upper = fdtri(2 * r, 2 * n, tail), (r + 1) / r * fdtri(2 * r + 2, 2 * n, 1 - tail)
    return Bounds(lower[places].reshape(failures.shape), upper[places].reshape(failures.shape))


def robust_factors(
    mtbf_factors: Bounds, poisson_factors: Bounds, repairs: RepairSums, tail: float
) -> Bounds:
    """Bounds on ρ that allow for clustering and for repairs that are not exponential.

    The first two arguments are the robust and the classical MTBF bounds, as factors on the
    estimate. Each bound on ρ is the wider of two, whose parts are added in squares on the log
    scale:

    - the robust width of the failure rate, and that of the mean of independent repairs;
    - the classical width of the rate, the same width of the repairs, and that from the clustering
      of the downtime itself. This one holds where the units or months that have most failures also
      have the longest repairs.

    The combination is our own, and the calibration study checks its coverage.
    """
    mttr = repairs.independent_bounds(tail)

    def log_width(rate_factor: Floats, repair_bound: Floats) -> Floats:
        return np.hypot(np.log(rate_factor), np.log(ratio(repair_bound, repairs.mean)))

    def joined(mtbf: Bounds) -> Bounds:
        with np.errstate(divide="ignore", over="ignore"):
            down, up = log_width(mtbf.upper, mttr.lower), log_width(mtbf.lower, mttr.upper)
            return Bounds(np.exp(-down), np.exp(up))

    robust = joined(mtbf_factors)
    if repairs.per_hour is None:
        return robust
    # A sum of a Poisson number of independent repairs has the variance Σ t².
    return robust.widened_to(
        with_clustering(joined(poisson_factors), repairs.per_hour, repairs.squared_hours, tail)
    )


def uptime_bounds(
    down_per_hour: Floats, factors: Bounds, planned_per_hour: Floats | float = 0
) -> Bounds:
    """Bounds on the share of time up, 1 / (1 + ρ + planned stops per operating hour).

    Planned stops are taken as known and not as random. They therefore cap the share even where the
    repairs are too few to bound.
    """
    down = np.where(down_per_hour > 0, down_per_hour, np.nan)
    least_down = down * factors.lower
    least_down = np.where(np.isnan(least_down) & (planned_per_hour > 0), 0, least_down)
    return Bounds(
        1 / (1 + down * factors.upper + planned_per_hour),
        1 / (1 + least_down + planned_per_hour),
    )
