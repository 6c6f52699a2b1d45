"""The mean time to repair (MTTR) and its confidence bounds, in hours."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc, gammainccinv, gammaincinv, ndtri, stdtrit

from fieldrel.arrays import Floats, Mask
from fieldrel.stats.intervals.clustering import Clustering
from fieldrel.stats.intervals.mtbf import Bounds, on_distinct, ratio

# The plain mean of lognormal times is less efficient than the lognormal estimate whose width it
# borrows. This restores one-sided coverage up to σ = 1.5; the calibration study checks it.
_UPWARD_ALLOWANCE = 1.25
# Sums of lognormal times have a longer tail than their logarithms suggest, and need this much more.
_SUMS_ALLOWANCE = 0.35
# The totals of units or months are skewed too. Their upward width is multiplied by this.
_CLUSTERS_ALLOWANCE = 1.25
# Two or three unlike repairs can put the upper bound this many times above the mean, or far more.
# That is no bound at all.
_WIDEST_FACTOR = 1e6


@dataclass(frozen=True)
class RepairSums:
    """Sums of repair times, which add up across units and months. All arrays have one shape.

    Repairs that are known only by their sum, or that share one row, all have the same length. They
    count in full towards the mean, but as one observation of the spread.
    """

    completed: Floats
    observations: Floats
    hours: Floats  # of completed repairs, and of open ones so far
    completed_hours: Floats
    squared_hours: Floats
    timed: Floats  # observations longer than zero, which alone have a logarithm
    logs: Floats
    squared_logs: Floats
    per_repair: Clustering | None = None  # of the completed hours, against the number of repairs
    per_hour: Clustering | None = None  # of the downtime, against the operating hours

    @classmethod
    def of(
        cls,
        completed_hours: Floats,
        all_hours: Floats,
        add_up: Callable[[Floats], Floats],
        is_copy: Mask | None = None,
    ) -> "RepairSums":
        """`add_up` turns one value for each completed repair into sums shaped like `all_hours`.

        `is_copy` marks all but one of each set of repairs that share a length.
        """
        completed = observations = add_up(np.ones(len(completed_hours)))
        is_timed = completed_hours > 0
        if is_copy is not None and is_copy.any():
            observations, is_timed = add_up((~is_copy).astype(float)), is_timed & ~is_copy
        logs = np.log(np.where(is_timed, completed_hours, 1))
        return cls(
            completed=completed,
            observations=observations,
            hours=all_hours,
            completed_hours=add_up(completed_hours),
            squared_hours=add_up(completed_hours**2),
            timed=completed if is_timed.all() else add_up(is_timed.astype(float)),
            logs=add_up(logs),
            squared_logs=add_up(logs**2),
        )

    def mapped(self, function: Callable[[Floats], Floats]) -> "RepairSums":
        """Apply a function, such as a further sum, to each of the sums."""
        sums: dict[str, Any] = {
            name: function(each) if isinstance(each, np.ndarray) else each
            for name, each in vars(self).items()
        }
        return RepairSums(**sums)

    @property
    def mean(self) -> Floats:
        """The MTTR: all repair hours, with those of open repairs so far, per completed repair."""
        return ratio(self.hours, self.completed)

    def classical_bounds(self, tail: float) -> Bounds:
        """Chi-squared bounds for n exponential repairs: 2n·MTTR / χ²(1 − tail or tail; 2n)."""
        hours = np.where(self.hours > 0, self.hours, np.nan)
        return Bounds(
            ratio(hours, on_distinct(lambda n: gammainccinv(n, tail), self.completed)),
            ratio(hours, on_distinct(lambda n: gammaincinv(n, tail), self.completed)),
        )

    def robust_bounds(self, tail: float) -> Bounds:
        """The bounds for independent repairs, widened for those that differ by unit or month.

        The width from the excess variance is added in squares on the log scale.
        """
        bounds = self.independent_bounds(tail)
        if self.per_repair is None:
            return bounds
        squares = self.squared_hours - ratio(self.completed_hours**2, self.completed)
        independent = np.maximum(squares, 0) * ratio(self.completed, self.completed - 1)
        factors = Bounds(ratio(bounds.lower, self.mean), ratio(bounds.upper, self.mean))
        factors = with_clustering(factors, self.per_repair, independent, tail)
        return Bounds(self.mean * factors.lower, self.mean * factors.upper).widened_to(bounds)

    def independent_bounds(self, tail: float) -> Bounds:
        """The widest of the exponential, lognormal and Student bounds. They need two observations.

        The lognormal width combines the uncertainty in the mean and in the variance of the
        logarithms, by Zou and Donner's method of variance estimates recovery (MOVER). It is laid
        around the observed mean rather than the lognormal estimate, so the bounds converge on the
        truth whatever the distribution. That step and the upward allowance are our own, and the
        calibration study checks them.

        From G sums of nᵢ repairs with means mᵢ, Σ nᵢ(mᵢ − m)² / (G − 1) estimates the variance of
        one repair, as in a one-way analysis of variance.
        """
        freedom = np.where(self.timed > 1, self.timed - 1, np.nan)
        log_variance = np.maximum(self.squared_logs - ratio(self.logs**2, self.timed), 0) / freedom
        of_mean = -ndtri(tail) * np.sqrt(ratio(log_variance, self.timed))
        most = freedom / on_distinct(lambda k: 2 * gammaincinv(k / 2, tail), freedom)
        least = freedom / on_distinct(lambda k: 2 * gammainccinv(k / 2, tail), freedom)

        relative_variance = ratio(self.squared_hours * self.completed, self.completed_hours**2) - 1
        student = -on_distinct(lambda k: stdtrit(k, tail), freedom) * np.sqrt(
            ratio(np.maximum(relative_variance, 0), self.observations - 1)
        )
        up = np.maximum(np.hypot(of_mean, log_variance / 2 * (most - 1)), student)
        down = np.maximum(np.hypot(of_mean, log_variance / 2 * (1 - least)), student)
        copied_share = 1 - ratio(self.observations, self.completed)
        up = (_UPWARD_ALLOWANCE + _SUMS_ALLOWANCE * copied_share) * up
        up = np.where(up < np.log(_WIDEST_FACTOR), up, np.nan)
        skewed = Bounds(self.mean * np.exp(-down), self.mean * np.exp(up))
        return skewed.widened_to(self.classical_bounds(tail))

    @property
    def exponential_p_value(self) -> Floats:
        """The two-sided p-value of Bartlett's test that the completed repairs are exponential.

        For n ≥ 3 repairs t longer than zero, 2·(n·ln(mean t) − Σ ln t) / (1 + (n + 1)/(6n)) is
        chi-squared on n − 1 degrees of freedom. Sums cannot be tested.
        """
        count = np.where(
            (self.timed > 2) & (self.observations == self.completed), self.timed, np.nan
        )
        mean = np.where(self.completed_hours > 0, self.completed_hours, np.nan) / count
        statistic = 2 * (count * np.log(mean) - self.logs) / (1 + (count + 1) / (6 * count))
        above = chdtrc(count - 1, np.maximum(statistic, 0))
        return 2 * np.minimum(above, 1 - above)


def with_clustering(
    factors: Bounds, clustering: Clustering, independent: Floats, tail: float
) -> Bounds:
    """Widen the factors that bound a sum of repair hours, for its variance beyond `independent`."""
    down, up = (-ndtri(tail) * error for error in clustering.log_errors(independent))
    with np.errstate(divide="ignore", over="ignore"):
        return Bounds(
            np.exp(-np.hypot(np.log(factors.lower), down)),
            np.exp(np.hypot(np.log(factors.upper), _CLUSTERS_ALLOWANCE * up)),
        )
