"""How many of the items in service will fail, from their ages.

One of age a fails within h more with the chance 1 − R(a + h) / R(a). Where a new part takes the
place of each that is removed, the sequence of lives is simulated. A prediction interval is the
percentile range of counts that are simulated under the draws of the fit, so it holds both the
uncertainty of the fit and chance. benchmarks/calibration/parts.py measures its coverage.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.decisions.draws import DRAWS, Life, LifeDraws, ages_spanning
from fieldrel.stats.numerics import running_integral

_MOST_COHORTS, _USAGE_CLASSES = 400, 8
_CERTAIN = 40.0  # a cumulative hazard that nothing survives
_LIVES_SIMULATED = 2_000_000  # at most, for one set of outcomes
_LIVES_FOR_A_MEAN, _LIVES_FOR_A_DRAWN_MEAN = 200_000, 2000
_FEWEST_RUNS, _MOST_RUNS = 200, 2 * DRAWS
_MOST_RENEWALS = 2000  # of one part
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class InService:
    """Rows of `count` items of one age, each of which runs for `usage` in a period."""

    age: Floats
    usage: Floats
    count: Floats

    def pooled(self) -> "InService":
        """Merge rows of similar usage and age, so that a large fleet costs no more."""
        if len(self.age) <= _MOST_COHORTS:
            return self
        classes = _USAGE_CLASSES if np.ptp(self.usage) else 1
        by_usage = self.usage.argsort(kind="stable").argsort() * classes // len(self.usage)
        by_age = np.lexsort((self.age, by_usage)).argsort() * _MOST_COHORTS // len(self.age)
        _, cohort = np.unique(by_usage * _MOST_COHORTS + by_age, return_inverse=True)
        count = np.bincount(cohort, self.count).astype(float)
        age, usage = (np.bincount(cohort, self.count * x) / count for x in (self.age, self.usage))
        return InService(age, usage, count)


@dataclass(frozen=True)
class PlannedAges:
    """The ages at which parts that have not failed are replaced, as a cumulative hazard."""

    ages: Floats
    hazard: Floats

    @classmethod
    def of(cls, entry: Floats, time: Floats, count: Floats, is_planned: Mask) -> "PlannedAges":
        """The Kaplan–Meier estimate from lives, in which every other end is the censoring."""
        ages, place = np.unique(time[is_planned], return_inverse=True)

        def before(moments: Floats) -> Floats:
            order = moments.argsort()
            return np.append(0, count[order].cumsum())[moments[order].searchsorted(ages)]

        share = np.bincount(place, count[is_planned]) / np.maximum(before(entry) - before(time), 1)
        return cls(ages, -np.log(np.maximum(1 - share, np.exp(-_CERTAIN))).cumsum())

    def cumulative_hazard(self, ages: Floats) -> Floats:
        return np.append(0, self.hazard)[self.ages.searchsorted(ages, "right")]

    def age_after(self, ages: Floats, further_hazard: Floats) -> Floats:
        reached = self.hazard.searchsorted(self.cumulative_hazard(ages) + further_hazard, "right")
        return np.append(self.ages, np.inf)[reached]


@dataclass(frozen=True)
class Counts:
    """Failures and planned replacements by the end of each horizon, along the last axis."""

    failures: Floats
    planned: Floats

    @property
    def removals(self) -> Floats:
        return self.failures + self.planned


def first_failures(
    life: Life, items: InService, horizons: Floats, seed: int = 0
) -> tuple[Floats, Floats]:
    """Return the expected failures of items that are not replaced, and counts, (runs, horizons).

    The horizons are numbers of periods, in rising order.
    """
    generator, pooled = np.random.default_rng(seed), items.pooled()

    def further_hazard(life: Life, items: InService, periods: float) -> Floats:
        later = life.cumulative_hazard(items.age + periods * items.usage)
        return np.maximum(later - life.cumulative_hazard(items.age), 0)

    expected = [
        -np.expm1(-further_hazard(life.estimate, items, periods)[0]) @ items.count
        for periods in horizons
    ]
    left, met, counts = pooled.count.astype(np.int64), np.zeros(1), []
    for periods in horizons:
        before, met = met, further_hazard(life, pooled, periods)[1:]
        left = left - generator.binomial(left, -np.expm1(np.minimum(before - met, 0)))
        counts.append(pooled.count.sum() - left.sum(axis=1))
    return np.array(expected), np.column_stack(counts)


@dataclass(frozen=True)
class Renewals:
    """Parts in service, each of which is replaced by a new one when it fails or as planned."""

    life: LifeDraws
    parts: InService
    planned: PlannedAges
    horizons: Floats  # numbers of periods, in rising order
    seed: int = 0

    def expected(self) -> Counts:
        """The mean counts under the estimate."""
        counts = self._simulate(np.zeros(1, np.intp), _LIVES_FOR_A_MEAN / self._removals)
        return Counts(counts.failures[0], counts.planned[0])

    def drawn_means(self) -> Counts:
        """The mean counts under some of the draws: (draws, horizons)."""
        versions = 1 + np.arange(_FEWEST_RUNS)
        return self._simulate(versions, _LIVES_FOR_A_DRAWN_MEAN / self._removals)

    def outcomes(self) -> Counts:
        """Counts that may come about: (runs, horizons).

        Of a very large fleet only a share is simulated, which widens their spread a little.
        """
        affordable = _LIVES_SIMULATED / self._removals
        runs = int(np.clip(affordable, _FEWEST_RUNS, _MOST_RUNS))
        counts = self._simulate(1 + np.arange(runs) % DRAWS, min(affordable / _FEWEST_RUNS, 1))
        return Counts(np.rint(counts.failures), np.rint(counts.planned))

    @cached_property
    def _removals(self) -> float:
        """Roughly how many parts the last horizon takes, and at least one."""
        some_draws, multiple = 1 + np.arange(20), min(1, 200 / max(self.parts.count.sum(), 1))
        while True:
            removals = float(self._simulate(some_draws, multiple).removals[:, -1].mean())
            if removals * multiple >= 5 or multiple == 1:
                return max(removals, 1)
            multiple = min(1, 30 * multiple)

    def _simulate(self, versions: Ints, multiple: float) -> Counts:
        """Simulate `multiple` times the fleet once for each version, and scale the counts back."""
        generator, parts = np.random.default_rng(self.seed), self.parts.pooled()
        shape = len(versions), len(parts.age)
        size = np.floor(parts.count * multiple + generator.random(shape)).astype(np.int64)
        last_age = parts.age + self.horizons[-1] * parts.usage

        # Only the parts that are removed within the last horizon are followed one by one.
        life = replace(self.life, points=self.life.points[:, versions])
        falls_due, fails = (
            -np.expm1(np.minimum(hazard(parts.age) - hazard(last_age), 0))
            for hazard in (self.planned.cumulative_hazard, life.cumulative_hazard)
        )
        due = generator.binomial(size, falls_due)
        failing = generator.binomial(size - due, fails)
        cells = np.repeat(np.tile(np.arange(due.size), 2), np.append(due, failing))
        is_due = np.arange(len(cells)) < due.sum()
        run, cohort = np.divmod(cells, shape[1])
        age, usage = parts.age[cohort], parts.usage[cohort]

        def hazard_within(chance: Floats | float) -> Floats:
            return -np.log1p(-generator.random(len(run)) * chance)

        planned_age = self.planned.age_after(age, hazard_within(falls_due[cohort]))
        planned_age[~is_due] = np.inf
        failure_age = life.age_after(
            run, age, hazard_within(np.where(is_due, 1, fails.flat[cells]))
        )
        counts, periods = np.zeros((2, shape[0], len(self.horizons))), np.zeros(len(run))
        for _ in range(_MOST_RENEWALS):
            periods = periods + (np.minimum(failure_age, planned_age) - age) / usage
            horizon = self.horizons.searchsorted(periods)
            inside = horizon < len(self.horizons)
            kind = (planned_age < failure_age).astype(np.intp)
            cells = (kind * shape[0] + run) * len(self.horizons) + horizon
            np.add.at(counts.ravel(), cells[inside], 1.0)
            run, usage, periods = run[inside], usage[inside], periods[inside]
            if not len(run):
                break
            age = np.zeros(len(run))
            planned_age = self.planned.age_after(age, hazard_within(1))
            failure_age = life.age_after(run, age, hazard_within(1))
        return Counts(*counts.cumsum(axis=-1) / multiple)


def likely_ages(life: LifeDraws, planned: PlannedAges, least: Floats, most: Floats) -> Floats:
    """Spread parts whose age is unknown over the ages that they are likely to have.

    A part has been watched for `least`, and its unit is `most` old, which may be infinite. It is
    the unit's first with a weight of R(most). Otherwise its age has a density in proportion to R,
    as it has after many renewals. The rule is our own.
    """
    ages = np.append(0, ages_spanning(life, life.reference, 2000))
    survival = np.exp(-life.estimate.cumulative_hazard(ages)[0] - planned.cumulative_hazard(ages))
    area = running_integral(survival, ages)
    unwatched = most - least
    low, high, earlier = (np.interp(each, ages, area) for each in (least, most, unwatched))
    renewed = (
        (1 - np.interp(unwatched, ages, survival)) * (high - low) / np.maximum(earlier, 1e-300)
    )
    first = np.where(np.isfinite(most), np.interp(most, ages, survival), 0)
    level = (0.5 + _GOLDEN_RATIO * np.arange(len(least))) % 1 * (renewed + first)
    spread = np.interp(low + level / np.maximum(renewed, 1e-300) * (high - low), area, ages)
    return np.clip(np.where((level < renewed) | np.isinf(most), spread, most), least, most)
