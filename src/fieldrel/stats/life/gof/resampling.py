"""Bootstrap replicas of one group, with new lives but the same entry, censoring and rounding."""

import zlib
from dataclasses import dataclass

import numpy as np

from fieldrel.arrays import Floats, Ints
from fieldrel.stats.life.arrays import reduce_runs, starts_run
from fieldrel.stats.life.families.base import Family
from fieldrel.stats.life.resolution import rounding_interval
from fieldrel.stats.life.sample import LifeSample

_MOST_SURVIVOR_ROWS = 48
_TABLE_POINTS = 256
_ALL_DEFECTIVE_FAILED = 3.0  # the last score of a family in which some units never fail

Rows = tuple[Ints, Floats, Floats, Floats, Floats]
"""Replica number, lower, upper, entry and count, as `LifeSample.from_intervals` takes them."""


@dataclass(frozen=True)
class TabulatedDistribution:
    """A fitted distribution as a table, which is quick to read in both directions."""

    family: Family
    reference: float
    position: Floats
    log_hazard: Floats

    @classmethod
    def tabulate(
        cls, family: Family, sample: LifeSample, point: Floats, reference: Floats
    ) -> list["TabulatedDistribution"]:
        """Tabulate each group's fit over every age that its replicas are likely to reach."""
        point, reference = point[..., None], reference[:, None]
        oldest = reduce_runs(np.maximum, sample.entry, sample.sizes)[:, None]
        oldest_score = family.score(point, family.position(oldest, reference))
        on_entry = np.where(oldest > 0, -family.log_survival(oldest_score, point[1:]), 0)
        low = family.score_at(-12 - np.log(sample.units[:, None]), point[1:])
        high = family.score_at(np.log(20 + on_entry), point[1:])
        high = np.where(high == np.inf, _ALL_DEFECTIVE_FAILED, high)
        scores = low + (high - low) * np.linspace(0, 1, _TABLE_POINTS)
        positions = family.position_of(point, scores)
        log_hazards = family.log_cumulative_hazard(scores, point[1:])
        return [
            cls(family, *row) for row in zip(reference[:, 0], positions, log_hazards, strict=True)
        ]

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite([self.position, self.log_hazard]).all())

    def cumulative_hazard(self, time: Floats) -> Floats:
        position = self.family.position(time, self.reference)
        hazard = np.exp(np.interp(position, self.position, self.log_hazard))
        return np.where(time > 0, hazard, 0)

    def time(self, cumulative_hazard: Floats) -> Floats:
        position = np.interp(np.log(cumulative_hazard), self.log_hazard, self.position)
        return self.family.time(position, self.reference)


@dataclass(frozen=True)
class CensoringDesign:
    """How one group was observed. Its rows are the failed units, then the survivors.

    This is the conditional bootstrap for censored data. A survivor keeps its censoring time. A
    failed unit's is unknown, so it is drawn from the Kaplan–Meier estimate of the length of
    follow-up, given that follow-up lasted until the unit failed.
    """

    entry: Floats
    count: Ints
    survivor_limits: Floats
    follow_up_times: Floats
    """The possible lengths of follow-up, ending with infinity."""
    censoring_hazard: Floats
    """The cumulative hazard of being censored, at each of `follow_up_times`."""
    censoring_hazard_at_failure: Floats
    """The same at the moment each failed unit failed."""
    oldest: float
    step: float
    zero_limit: float
    seed: int

    @classmethod
    def of(cls, sample: LifeSample) -> "CensoringDesign":
        """Estimate the design from a sample of one group."""
        failed, count = sample.failed, sample.count.astype(np.intp)
        # Rounded, so that equal spans stay equal in any time unit.
        longest = sample.last_seen.max()
        follow_up = np.round((sample.last_seen - sample.entry) / longest, 10)
        order = np.lexsort((~failed, follow_up))
        remaining = count[order][::-1].cumsum()[::-1]
        censored = ~failed[order]
        censoring_hazard = -np.log1p(-(count[order] / remaining)[censored]).cumsum()
        follow_up_times = follow_up[order][censored]
        at_failure = np.append(0, censoring_hazard)[follow_up_times.searchsorted(follow_up[failed])]

        entry, limits, survivors = _pooled(
            sample.entry[~failed], sample.lower[~failed], count[~failed]
        )
        ratios = (sample.lower / longest).astype(np.float32)
        return cls(
            entry=np.concatenate([sample.entry[failed].repeat(count[failed]), entry]),
            count=np.concatenate([np.ones(count[failed].sum(), np.intp), survivors]),
            survivor_limits=limits,
            follow_up_times=np.append(follow_up_times * longest, np.inf),
            censoring_hazard=censoring_hazard,
            censoring_hazard_at_failure=at_failure.repeat(count[failed]),
            oldest=np.inf if failed[-1] else longest,
            step=sample.rounding_step,
            zero_limit=sample.zero_limit[0] if sample.zeros[0] else 0.0,
            # Seeded by the data alone: the same in any batch and unit, unrelated between groups.
            seed=zlib.crc32(ratios.tobytes() + sample.count.tobytes()),
        )

    def simulate(
        self, model: TabulatedDistribution, replicas: int, generator: np.random.Generator
    ) -> Rows:
        """Draw lives from `model`, and record them as the group's own lives were recorded."""
        rows, at_failure = len(self.count), self.censoring_hazard_at_failure
        on_entry = model.cumulative_hazard(self.entry)
        limit = np.full((replicas, rows), np.inf)
        chance = np.ones_like(limit)
        failures = np.tile(self.count, (replicas, 1))
        if len(self.survivor_limits):
            drawn_hazard = at_failure + generator.standard_exponential((replicas, len(at_failure)))
            follow_up = self.follow_up_times[self.censoring_hazard.searchsorted(drawn_hazard)]
            limit[:, : len(at_failure)] = np.minimum(
                self.entry[: len(at_failure)] + follow_up, self.oldest
            )
            limit[:, len(at_failure) :] = self.survivor_limits
            chance = -np.expm1(np.minimum(on_entry - model.cumulative_hazard(limit), 0))
            chance[np.isinf(limit)] = 1
            failures = generator.binomial(self.count, chance)

        failed = np.arange(limit.size).repeat(failures.ravel())
        row = failed % rows
        further = -np.log1p(-generator.random(len(failed)) * chance.ravel()[failed])
        lower, upper, entry = self._as_recorded(
            model.time(on_entry[row] + further), self.entry[row]
        )

        survivors = (self.count - failures).ravel()
        alive = np.flatnonzero(survivors)
        return (
            np.concatenate([failed, alive]) // rows,
            np.concatenate([lower, limit.ravel()[alive]]),
            np.concatenate([upper, np.full(len(alive), np.inf)]),
            np.concatenate([entry, self.entry[alive % rows]]),
            np.concatenate([np.ones(len(failed)), survivors[alive]]),
        )

    def _as_recorded(self, time: Floats, entry: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each failure's lower end, upper end and entry, rounded like the records."""
        if self.step:
            return rounding_interval(time, entry, self.step, self.zero_limit > 0)
        if self.zero_limit:
            is_zero = (time < self.zero_limit) & (entry == 0)
            return np.where(is_zero, 0, time), np.where(is_zero, self.zero_limit, time), entry
        return time, time, entry


def _pooled(entry: Floats, limit: Floats, count: Ints) -> tuple[Floats, Floats, Ints]:
    """Pool survivors with similar entry and censoring ages, so that a large fleet costs no more."""
    if len(count) <= _MOST_SURVIVOR_ROWS:
        return entry, limit, count

    def classes(order: Ints, number: int) -> Ints:
        result = np.empty_like(order)
        result[order] = (count[order].cumsum() - 1) * number // count.sum()
        return result

    entry_classes = 4 if entry.any() else 1
    by_limit = classes(np.arange(len(count)), _MOST_SURVIVOR_ROWS // entry_classes)
    by_entry = classes(np.argsort(entry, kind="stable"), entry_classes)
    order = np.lexsort((by_entry, by_limit))
    starts = np.flatnonzero(starts_run(by_limit[order], by_entry[order]))
    units = np.add.reduceat(count[order], starts)
    entry, limit = (
        np.add.reduceat((each * count)[order], starts) / units for each in (entry, limit)
    )
    return entry, limit, units
