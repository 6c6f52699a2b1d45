"""Overdispersion: how much more failure counts vary than Poisson counts would."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaincc

from fieldrel.arrays import Floats
from fieldrel.stats.intervals.clustering import UNSEEN_BAD_CLUSTERS, Clustering, Scatter
from fieldrel.stats.intervals.mtbf import Bounds, ratio, robust_mtbf_bounds


@dataclass(frozen=True)
class Overdispersion:
    """What the clustering of a group's r failures means for bounds, and tests of it."""

    clustering: Clustering

    @property
    def units(self) -> Floats:
        """The number of units with any hours."""
        return self.clustering.by_unit.clusters

    @property
    def dispersion(self) -> Floats:
        """N/(N − 1)·Σ (r_u − p_u·r)² / r for N units, which is about 1 if they are alike.

        It is NaN with no failures or one unit.
        """
        squares, failures = self.clustering.by_unit.squared_residuals, self.clustering.total
        return ratio(self.units, self.units - 1) * ratio(squares, failures)

    @cached_property
    def factors(self) -> tuple[Floats, Floats]:
        """Φ, the count's variance over r, for the upper MTBF bound and for the lower one.

        Neither is less than it would be for the units alone, with their excess not discounted.
        """
        failures, by_unit = self.clustering.total, self.clustering.by_unit
        upper, lower = self.clustering.allowed_excesses(failures)
        of_units = np.maximum(by_unit.variance - failures, 0)
        upper = np.maximum(upper, of_units)
        lower = np.maximum(lower, of_units * (1 + UNSEEN_BAD_CLUSTERS / by_unit.effective_clusters))
        return 1 + np.nan_to_num(ratio(upper, failures)), 1 + np.nan_to_num(ratio(lower, failures))

    def mtbf_bounds(self, hours: Floats, failures: Floats, tail: float) -> Bounds:
        """Robust (quasi-Poisson) MTBF bounds in hours, which allow for unlike units and bursts.

        They are the chi-squared bounds for r/Φ failures in T/Φ hours.
        """
        return robust_mtbf_bounds(hours, failures, *self.factors, tail)

    @property
    def p_value(self) -> Floats:
        """The p-value of the dispersion test of alike units."""
        return dispersion_p_value(self.clustering.by_unit, self.clustering.total)

    @property
    def months_p_value(self) -> Floats:
        """The p-value of the dispersion test of alike months."""
        return dispersion_p_value(self.clustering.by_month, self.clustering.total)


def dispersion_p_value(scatter: Scatter, failures: Floats) -> Floats:
    """The chance of so much scatter of r failures among clusters that have the same rate.

    Given r, such clusters share the failures as a multinomial. The sum of squared residuals is
    compared with a gamma distribution of the same mean, variance and approximate skewness. That
    holds both for many failures a cluster, where the sum is chi-squared, and for few, where it
    counts the rare clusters that have two. The approximation is our own, and the tests compare it
    with the exact distribution.
    """
    r, second, third = failures, scatter.squared_shares, scatter.cubed_shares
    from_pairs = 2 * r * (r - 1) * (second - 2 * third + second**2)
    variance = from_pairs + 4 * r * np.maximum(third - second**2, 0)
    # The trace of the cube of one failure's covariance matrix.
    from_triples = third - 3 * scatter.fourth_shares + 3 * second * third - second**3
    skew_moment = 2 * from_pairs + 8 * r * (r - 1) * (r - 2) * np.maximum(from_triples, 0)
    scale = ratio(skew_moment, 2 * variance)
    shape = ratio(variance, scale**2)
    # The sum moves in steps of 2, hence the 1.
    excess = scatter.squared_residuals - 1 - r * (1 - second)
    chance = gammaincc(shape, np.maximum(shape + ratio(excess, scale), 0))
    return np.where(scatter.clusters > 1, chance, np.nan)
