"""The ratio of two failure rates: of a group to the other groups, or after a change to before."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincinv, stdtr, stdtrit

from fieldrel.arrays import Floats, Mask
from fieldrel.stats.intervals.clustering import Clustering, Scatter
from fieldrel.stats.intervals.mtbf import Bounds, ratio
from fieldrel.stats.intervals.overdispersion import Overdispersion


@dataclass(frozen=True)
class Count:
    """Failures in so many hours. `dispersion` is Φ, their variance over that of a Poisson count."""

    failures: Floats
    hours: Floats
    dispersion: Floats


@dataclass(frozen=True)
class RateRatio:
    """The rate of `own` over that of `other`. `freedom` is that of the estimated dispersions.

    Where both are Poisson counts, the bounds and the test are the exact conditional binomial ones.
    Otherwise the logarithm of the ratio has the variance Σ Φ/r, and Student's t distribution. If
    either count is zero, the exact method is applied to r/Φ failures in T/Φ hours. The result is
    never surer than the exact one, and is NaN with no hours on one side or no degree of freedom.
    """

    own: Count
    other: Count
    freedom: Floats

    @property
    def is_possible(self) -> Mask:
        own, other = self.own, self.other
        has_failures = own.failures + other.failures > 0
        return np.asarray(has_failures & (own.hours > 0) & (other.hours > 0) & (self.freedom > 0))

    @property
    def is_exact(self) -> Mask:
        return np.asarray((self.own.dispersion == 1) & (self.other.dispersion == 1))

    @property
    def value(self) -> Floats:
        """NaN if the other has no failures."""
        own, other = self.own, self.other
        return ratio(own.failures * other.hours, other.failures * own.hours)

    def bounds(self, tail: float) -> Bounds:
        """A side that the counts leave open is 0 or infinite."""
        own, other, exposure_ratio = self._binomial
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            least = np.where(own > 0, betaincinv(own, other + 1, tail), 0)
            most = np.where(other > 0, betaincinv(own + 1, other, 1 - tail), 1)
            lower, upper = (share / (1 - share) / exposure_ratio for share in (least, most))
            factor = np.exp(-stdtrit(self.freedom, tail) * self._log_error)
            lower, upper = np.fmin(lower, self.value / factor), np.fmax(upper, self.value * factor)
        return Bounds(*(np.where(self.is_possible, each, np.nan) for each in (lower, upper)))

    @property
    def p_value(self) -> Floats:
        """Two-sided: the least 2·tail at which the bounds exclude 1."""
        own, other, exposure_ratio = self._binomial
        share = exposure_ratio / (1 + exposure_ratio)
        at_least = np.where(own > 0, betainc(own, other + 1, share), 1)
        at_most = np.where(other > 0, betainc(other, own + 1, 1 - share), 1)
        with np.errstate(divide="ignore"):
            student = stdtr(self.freedom, -np.abs(np.log(self.value)) / self._log_error)
        tail = np.fmax(np.minimum(at_least, at_most), student)
        return np.where(self.is_possible, np.minimum(2 * tail, 1), np.nan)

    @property
    def _binomial(self) -> tuple[Floats, Floats, Floats]:
        """The two counts and the ratio of their hours, for the exact method."""
        own, other = self.own, self.other
        has_zero = (own.failures == 0) | (other.failures == 0)
        first, second = (np.where(has_zero, each.dispersion, 1) for each in (own, other))
        exposure_ratio = ratio(own.hours / first, other.hours / second)
        return own.failures / first, other.failures / second, exposure_ratio

    @property
    def _log_error(self) -> Floats:
        """NaN where Student's method is not used."""
        own, other = (ratio(each.dispersion, each.failures) for each in (self.own, self.other))
        return np.where(self.is_exact, np.nan, np.sqrt(own + other))


def against_the_others(clustering: Clustering, hours: Floats) -> RateRatio:
    """Compare each group of units with all the others together. Groups lie along the first axis.

    A group's Φ is that of its upper MTBF bound. A small group may not show how much units differ,
    so Φ is at least what their relative variance, pooled over the groups, would give. That has
    N − G degrees of freedom for N units in G groups.
    """
    failures, by_unit = clustering.total, clustering.by_unit

    def pooled(values: Floats | Mask) -> Floats:
        return np.asarray(np.nansum(values, axis=0, keepdims=True, dtype=float))

    has_peers = by_unit.clusters > 1
    between_units = ratio(
        pooled(has_peers * (by_unit.variance - failures)),
        pooled(has_peers * failures**2 * by_unit.squared_shares),
    )
    expected = np.where(failures > 0, failures, hours * ratio(pooled(failures), pooled(hours)))
    dispersion = np.fmax(
        Overdispersion(clustering).factors[0], 1 + between_units * expected * by_unit.squared_shares
    )
    excess = (dispersion - 1) * expected
    of_others = 1 + np.fmax(ratio(pooled(excess) - excess, pooled(expected) - expected), 0)
    others = Count(pooled(failures) - failures, pooled(hours) - hours, of_others)
    freedom = pooled(by_unit.clusters) - pooled(hours > 0) + np.zeros_like(hours)
    months = clustering.by_month.clusters
    has_uneven_months = pooled(clustering.excess(failures).in_months) > 0
    freedom = np.where(
        has_uneven_months & (months > 1), np.minimum(freedom, 2 * months - 2), freedom
    )
    return RateRatio(Count(failures, hours, dispersion), others, freedom)


def after_against_before(counts: Floats, hours: Floats) -> RateRatio:
    """Compare two periods of the same units. The arrays' last axes are period, unit and month.

    The dispersions of a unit's own months and of the fleet's are pooled over the two periods, since
    a short one shows little of them. Lasting differences between units cancel if the same units run
    in both, so the units' part is the cluster-robust variance of the difference itself.
    """
    failures, total = counts.sum(axis=(-2, -1)), hours.sum(axis=(-2, -1))
    shares = np.nan_to_num(ratio(hours, total[..., None, None]))
    residuals = counts - shares * failures[..., None, None]

    def scatter(residuals: Floats, shares: Floats) -> Scatter:
        terms = (shares > 0, residuals**2, shares**2)
        return Scatter(*(each.sum(axis=-1, dtype=float) for each in terms))

    def pooled(values: Floats) -> Floats:
        return np.asarray(values.sum(axis=-1, keepdims=True))

    of_unit = counts.sum(axis=-1, keepdims=True)
    within = np.nan_to_num(ratio(hours, hours.sum(axis=-1, keepdims=True)))
    squares, if_poisson, cells_freedom = (
        pooled(each.sum(axis=(-2, -1)))
        for each in (
            (counts - of_unit * within) ** 2,
            of_unit * within * (1 - within),
            (hours > 0) - within,
        )
    )
    of_cells = np.fmax(ratio(squares, if_poisson), 1)

    months = scatter(residuals.sum(axis=-2), shares.sum(axis=-2))
    weights = 1 - months.squared_shares
    between_months = ratio(
        pooled(weights * (months.variance - of_cells * failures)),
        pooled(weights * failures**2 * months.squared_shares),
    )
    expected = np.where(failures > 0, failures, total * ratio(pooled(failures), pooled(total)))
    of_months = np.fmax(between_months * expected * months.squared_shares, 0)

    relative = ratio(residuals.sum(axis=-1), failures[..., None])
    units = scatter(np.diff(relative, axis=-2), shares.sum(axis=-1).mean(axis=-2, keepdims=True))
    of_units = np.fmax(units.variance - of_cells * pooled(ratio(1, failures)), 0) * failures / 2

    dispersion = of_cells + of_months + of_units
    freedom = np.min(
        [
            np.where(of_cells > 1, cells_freedom, np.inf),
            np.where(pooled(of_months) > 0, pooled(months.clusters) - 2, np.inf),
            np.where(pooled(of_units) > 0, units.clusters - 1, np.inf),
        ],
        axis=0,
    )
    before, after = (Count(failures[..., n], total[..., n], dispersion[..., n]) for n in (0, 1))
    return RateRatio(after, before, freedom[..., 0])
