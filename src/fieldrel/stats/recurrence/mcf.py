"""The mean cumulative function (MCF): the mean number of failures that a unit has had by an age.

It is the Nelson–Aalen estimate: the sum, over the failures up to that age, of 1 / units at risk.
Its robust variance is that of Lawless and Nadeau (1995, Technometrics 37, 158–168).
"""

from dataclasses import dataclass

import numpy as np

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.intervals.mtbf import Bounds, ratio
from fieldrel.stats.life.arrays import cumsum_runs, offsets_of, places_among, reduce_runs
from fieldrel.stats.recurrence.histories import Histories
from fieldrel.stats.recurrence.robust_variance import LogVariance


@dataclass(frozen=True)
class MeanCumulative:
    """The MCF and its variances. Each array has a row for each group and a column for each age."""

    units: Floats
    mean: Floats
    variance: Floats  # from the differences between units
    poisson_variance: Floats  # were all units alike

    def bounds(self, tail: float) -> Bounds:
        """Pointwise confidence bounds, never narrower than those for alike units."""
        units = np.maximum.accumulate(self.units, axis=1)
        unbiased = self.variance * ratio(units, units - 1)
        log_variance = LogVariance(
            ratio(self.poisson_variance, self.mean**2), ratio(unbiased, self.mean**2), units
        )
        factors = log_variance.mtbf_factors(tail)
        return Bounds(self.mean / factors.upper, self.mean / factors.lower)


def mean_cumulative(histories: Histories, ages: Floats) -> MeanCumulative:
    """The MCF at each of `ages`, which are in operating hours and have a row for each group.

    A unit's residual is the steps that its own failures gave the mean, less its share of all the
    steps taken while it was at risk. The variance is the sum of the squared residuals. With the
    square expanded it follows from running sums, and needs no table of units by ages.
    """
    axis = _Axis(histories)
    points = axis.place(ages.clip(0, histories.oldest[:, None]), np.arange(len(ages))[:, None])
    # Between two neighbouring marks, the same units are at risk.
    marks, places = np.unique(
        np.concatenate([axis.opens, axis.closes, points.ravel()]), return_inverse=True
    )
    opens, closes, at = np.split(places, [len(axis.opens), 2 * len(axis.opens)])
    fails = np.maximum(places_among(marks, axis.failures()), histories.by_failure(opens + 1))
    marks_a_group = np.diff(marks.searchsorted(axis.origins))

    def sums(places: Ints, values: Floats | None = None) -> Floats:
        return np.bincount(places, values, len(marks)).astype(float, copy=False)

    def running(by_mark: Floats) -> Floats:
        return cumsum_runs(by_mark, marks_a_group)

    at_risk = running(sums(opens) - sums(closes))
    step_by_mark = np.roll(1 / np.maximum(at_risk, 1), 1)
    step, rises = step_by_mark.take(fails), sums(fails) * step_by_mark
    mean, share = running(rises), running(rises * step_by_mark)

    # While a unit is at risk its residual is `own − share`; afterwards it stays as it was.
    first_own = share[opens]
    last_own, own = first_own + histories.by_window(step), cumsum_runs(step, histories.rows)
    del step
    own += histories.by_failure(first_own)
    owns = running(sums(opens, first_own) - sums(closes, last_own)) + mean
    squares = running(
        sums(opens, first_own**2)
        + (2 * sums(fails, own) - rises) * step_by_mark
        + sums(closes, (last_own - share[closes]) ** 2 - last_own**2)
    )

    at = at.reshape(points.shape)
    variance = squares[at] - 2 * share[at] * owns[at] + at_risk[at] * share[at] ** 2
    units = np.maximum(at_risk[at], at_risk[at - 1])
    return MeanCumulative(units, mean[at], variance.clip(0), share[at])


def plotting_ages(histories: Histories, most: int) -> Floats:
    """`most` ages for each group: its youngest, those of evenly ranked failures, and its oldest.

    With few failures all are there, some more than once. With none, the ages mean nothing.
    """
    axis, counts = _Axis(histories), histories.failures.astype(np.intp)
    ranks = np.linspace(0, counts - 1, most - 2, axis=1).round().astype(np.intp)
    moments = np.append(np.sort(axis.failures()), 0)[offsets_of(counts)[:-1, None] + ranks]
    youngest = reduce_runs(np.minimum, histories.age, histories.sizes)
    ages = np.column_stack([youngest, moments - axis.origins[:-1, None], histories.oldest])
    return ages.round(_Axis.DECIMALS)


def has_no_age_gap(histories: Histories) -> Mask:
    """Whether each group had a unit at risk at every age from its youngest to its oldest."""
    axis = _Axis(histories)
    is_break = np.sort(axis.opens) > np.append(-1, np.sort(axis.closes)[:-1])
    return histories.by_group(is_break) <= 1


class _Axis:
    """All groups' ages laid end to end, so that one sort or search serves them all."""

    DECIMALS = 6

    def __init__(self, histories: Histories) -> None:
        self.histories = histories
        self.origins = np.append(0, np.cumsum(np.ceil(histories.oldest) + 1))
        self.opens = self.place(histories.age, histories.group)
        self.closes = self.place(histories.age + histories.length, histories.group)

    def place(self, ages: Floats, groups: Ints) -> Floats:
        return self.origins[groups] + ages.round(self.DECIMALS)

    def failures(self) -> Floats:
        histories = self.histories
        places = histories.failure_ages.round(self.DECIMALS)
        places += self.origins[:-1].repeat(histories.failures.astype(np.intp))
        return places
