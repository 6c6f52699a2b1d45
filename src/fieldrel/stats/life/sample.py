"""Life records of many groups, validated once and kept in one canonical form."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.errors import InputError
from fieldrel.stats.life.arrays import (
    is_sorted,
    offsets_of,
    order_by_group,
    order_within_groups,
    rows_of,
    starts_run,
    sum_runs,
    take_rows,
)
from fieldrel.stats.life.resolution import recording_step, rounding_interval

_ROWS_NAMED = 5


class Censoring(IntEnum):
    """The kind of censoring of a life record."""

    NONE = 0  # failed at `time`
    RIGHT = 1  # failed after `time`
    LEFT = 2  # failed by `time`
    INTERVAL = 3  # failed after `time` and by `time_upper`


@dataclass(frozen=True)
class LifeSample:
    """Rows of `count` units, observed from age `entry`, that failed in (`lower`, `upper`].

    An exact failure has `lower == upper`, and a survivor (a suspension) has an infinite `upper`. An
    `entry` above zero is late entry, or left truncation. Rows are sorted and equal rows merged, so
    no result can depend on the order of the records, or on whether they were repeated or counted.
    """

    group: Ints
    lower: Floats
    upper: Floats
    entry: Floats
    count: Floats
    zeros: Floats
    """The number of failures in each group that were recorded at time zero."""
    zero_limit: Floats
    """The time by which each group's zeros are taken to have failed, or NaN if it is unknown."""

    @classmethod
    def from_records(
        cls,
        time: ArrayLike,
        censoring: ArrayLike = Censoring.NONE,
        *,
        time_upper: ArrayLike = np.nan,
        count: ArrayLike = 1,
        entry: ArrayLike = 0,
        group: ArrayLike = 0,
    ) -> "LifeSample":
        """Validate records. Groups are numbered from 0, and a scalar applies to every record."""
        time = np.asarray(time, dtype=float)
        time_upper, count, entry = (
            np.array(column, dtype=float) for column in (time_upper, count, entry)
        )
        censoring = np.broadcast_to(censoring, time.shape)
        group = np.broadcast_to(np.asarray(group, dtype=np.intp), time.shape)
        _validate(time, censoring, time_upper, count, entry)

        groups = int(group.max(initial=-1)) + 1
        has_intervals = censoring.max(initial=0) > Censoring.RIGHT
        if not (has_intervals or entry.any() or (count != 1).any()):
            is_censored = censoring == Censoring.RIGHT
            return cls._of_single_lives(group, time, is_censored, groups)._with_zeros_censored()
        count, entry = (np.broadcast_to(column, time.shape) for column in (count, entry))
        lower, upper = time.copy(), np.where(censoring == Censoring.RIGHT, np.inf, time)
        if has_intervals:
            lower = np.where(censoring == Censoring.LEFT, entry, time)
            upper = np.where(censoring == Censoring.INTERVAL, time_upper, upper)
        return cls.from_intervals(group, lower, upper, entry, count, groups)._with_zeros_censored()

    @classmethod
    def _of_single_lives(
        cls, group: Ints, time: Floats, is_censored: Mask, groups: int
    ) -> "LifeSample":
        """The usual sample, whose rows fit in one number each and so are quick to sort.

        The bits of a time rise with it. Without the sign, they leave room for the censoring.
        """
        rows = ((time.view(np.uint64) << 1) | is_censored)[order_by_group(group)]
        offsets = offsets_of(np.bincount(group))
        for own in np.split(rows, offsets[1:-1]):
            own.sort()
        is_first = np.append(starts_run(rows), True)
        is_first[offsets] = True
        starts = np.flatnonzero(is_first)
        rows = rows[starts[:-1]]
        lower = (rows >> 1).view(float)
        return cls(
            group=np.arange(groups).repeat(np.diff(starts.searchsorted(offsets))),
            lower=lower,
            upper=np.where(rows & 1, np.inf, lower),
            entry=np.broadcast_to(0.0, len(rows)),
            count=np.diff(starts).astype(float),
            zeros=np.zeros(groups),
            zero_limit=np.full(groups, np.nan),
        )

    @classmethod
    def from_intervals(
        cls, group: Ints, lower: Floats, upper: Floats, entry: Floats, count: Floats, groups: int
    ) -> "LifeSample":
        """Sort and merge rows that are known to be valid."""
        if not (is_sorted(group, lower, upper, entry) and count.all()):
            order = order_within_groups(group, lower, upper, entry)
            if not count.all():
                order = order[count[order] > 0]
            group = take_rows(group, order)
            lower, upper, entry, count = (
                take_rows(each, order) for each in (lower, upper, entry, count)
            )
        if not (first := starts_run(group, lower, upper, entry)).all():
            kept = np.flatnonzero(first)
            group, count = take_rows(group, kept), np.add.reduceat(count, kept)
            lower, upper, entry = (take_rows(each, kept) for each in (lower, upper, entry))
        return cls(group, lower, upper, entry, count, np.zeros(groups), np.full(groups, np.nan))

    @classmethod
    def joined(cls, samples: Sequence["LifeSample"]) -> "LifeSample":
        """Return the groups of several samples, one sample after another."""
        if len(samples) == 1:
            return samples[0]
        firsts = np.cumsum([0, *(each.groups for each in samples[:-1])])
        pairs = zip(samples, firsts, strict=True)
        shifted = [replace(each, group=each.group + first) for each, first in pairs]
        columns = ([getattr(each, field.name) for each in shifted] for field in fields(cls))
        return cls(*map(np.concatenate, columns))

    def _with_zeros_censored(self) -> "LifeSample":
        """Treat failures recorded at zero as left-censored at the recording resolution."""
        at_zero = np.flatnonzero(self.upper == 0)
        if not len(at_zero):
            return self
        zeros, limit, upper = self.zeros.copy(), self.zero_limit.copy(), self.upper.copy()
        for row, group in zip(at_zero, self.group[at_zero], strict=True):
            times = self.only(group).recorded_times()
            if len(times):
                limit[group] = recording_step(times) or times.min()
            zeros[group] = self.count[row]
            upper[row] = limit[group] if len(times) else 1.0  # alone, any limit tells as little
        merged = self.from_intervals(
            self.group, self.lower, upper, self.entry, self.count, self.groups
        )
        return replace(merged, zeros=zeros, zero_limit=limit)

    @property
    def groups(self) -> int:
        return len(self.zeros)

    @cached_property
    def offsets(self) -> Ints:
        return np.searchsorted(self.group, np.arange(self.groups + 1))

    @cached_property
    def sizes(self) -> Ints:
        """The number of rows in each group."""
        return np.diff(self.offsets)

    @cached_property
    def failed(self) -> Mask:
        return np.isfinite(self.upper)

    @cached_property
    def exact(self) -> Mask:
        return np.equal(self.lower, self.upper)

    @cached_property
    def last_seen(self) -> Floats:
        """The age at which each row was found failed, or last seen working."""
        return np.where(self.failed, self.upper, self.lower)

    @cached_property
    def units(self) -> Floats:
        return self.total(self.count)

    @cached_property
    def failures(self) -> Floats:
        return self.total(self.count * self.failed)

    @cached_property
    def inspected(self) -> Mask:
        """Whether each group has a failure, recorded zeros apart, known only to an interval."""
        return self.total(self.count * (self.failed & ~self.exact)) > self.zeros

    @cached_property
    def exposure(self) -> Floats:
        """Each group's total time on test: the time for which its units were seen working."""
        return self.total(self.count * (self.lower - self.entry))

    def total(self, per_row: Floats) -> Floats:
        """Sum over each group's rows."""
        return sum_runs(per_row, self.sizes)

    def recorded_times(self) -> Floats:
        """Every positive time in the records, unsorted and with repeats."""
        times = np.concatenate([self.lower, self.upper[self.failed & ~self.exact], self.entry])
        return times[times > 0]

    @cached_property
    def rounding_step(self) -> float:
        """The step to which a single group's failure times were rounded.

        It is 0 unless the rounding tied more than a tenth of them.
        """
        times = self.lower[self.exact]
        distinct = len(times[:1]) + np.count_nonzero(np.diff(times) > 1e-9 * times[1:])
        return recording_step(times) if distinct < 0.9 * self.count[self.exact].sum() else 0.0

    def unrounded(self, step: Floats) -> "LifeSample":
        """Replace rounded failure times by their intervals, in each group whose `step` is not 0."""
        rows = self.failed & (step > 0)[self.group]
        if not rows.any():
            return self
        lower, upper, entry = self.lower.copy(), self.upper.copy(), self.entry.copy()
        group = self.group[rows]
        lower[rows], upper[rows], entry[rows] = rounding_interval(
            lower[rows], entry[rows], step[group], self.zeros[group] > 0
        )
        return self.from_intervals(self.group, lower, upper, entry, self.count, self.groups)

    def has_common_schedule(self) -> bool:
        """Say whether a single group has no record that begins or ends in a failure's interval.

        If so, the order of all events is known, and a failure can be put at its interval's end.
        """
        bracketed = self.failed & ~self.exact
        if not bracketed.any():
            return True
        times = np.sort(self.recorded_times())
        before_end = times.searchsorted(self.upper[bracketed], "left")
        return bool((before_end <= times.searchsorted(self.lower[bracketed], "right")).all())

    def take(self, groups: Ints) -> "LifeSample":
        """Return the given groups, numbered afresh from 0."""
        sizes = self.sizes[groups]
        rows = rows_of(self.offsets[groups], sizes)
        return self._subset(np.repeat(np.arange(len(groups)), sizes), rows, groups)

    def only(self, group: int) -> "LifeSample":
        """Return a sample of one group, without copying its rows."""
        if self.groups == 1:
            return self
        if group not in self._single_groups:
            rows = slice(self.offsets[group], self.offsets[group + 1])
            numbers = np.zeros(self.sizes[group], np.intp)
            self._single_groups[group] = self._subset(numbers, rows, slice(group, group + 1))
        return self._single_groups[group]

    @cached_property
    def _single_groups(self) -> dict[int, "LifeSample"]:
        """The samples that `only` has made, with whatever has been worked out about each."""
        return {}

    def _subset(self, group: Ints, rows: Ints | slice, groups: Ints | slice) -> "LifeSample":
        columns = (self.lower[rows], self.upper[rows], self.entry[rows], self.count[rows])
        return LifeSample(group, *columns, self.zeros[groups], self.zero_limit[groups])


def _validate(
    time: Floats, censoring: Ints, time_upper: Floats, count: Floats, entry: Floats
) -> None:
    """Raise an `InputError` that names the first few rows that break each rule."""
    interval = censoring == Censoring.INTERVAL
    failed_at_time = (censoring == Censoring.NONE) | (censoring == Censoring.LEFT)
    rules = [
        (np.isnan(time), "time is missing. Fill it in or remove the row."),
        (time < 0, "time is {time:g}, but a life cannot be negative. Correct or remove the row."),
        (
            time == np.inf,
            'time is infinite. Give the age last seen working, with status "censored".',
        ),
        (
            interval & ~np.isfinite(time_upper),
            'status is "interval" but time_upper is missing or infinite. Give the age by which '
            'the unit had failed, or use status "censored".',
        ),
        (
            interval & (time_upper < time),
            "time_upper {time_upper:g} is before time {time:g}. Swap or correct them.",
        ),
        (
            failed_at_time & ((time_upper > time) | (time_upper < time)),
            'time_upper {time_upper:g} differs from time {time:g}, but status is not "interval". '
            "Change the status or clear time_upper.",
        ),
        (
            (censoring == Censoring.RIGHT) & np.isfinite(time_upper) & (time_upper > time),
            'a censored unit has time_upper {time_upper:g}. Use status "interval" if it had '
            "failed by then, or clear time_upper.",
        ),
        (
            ~np.isfinite(count) | (count < 0) | (count != np.rint(count)),
            "count is {count:g}. Give a whole number of units, 0 or more.",
        ),
        (
            ~np.isfinite(entry) | (entry < 0),
            "entry is {entry:g}. Give the age at which watching began, or 0 for a new unit.",
        ),
        (
            (entry > 0)
            & (
                (entry > time)
                | (entry == time) & (failed_at_time | (time_upper == time) & interval)
            ),
            "entry {entry:g} is not before time {time:g}. Both are ages: entry when watching "
            "began, time when it ended. Correct or remove the row.",
        ),
    ]
    problems, named = [], {"time": time, "time_upper": time_upper, "count": count, "entry": entry}
    for broken, message in rules:
        if not broken.any():
            continue
        rows = np.flatnonzero(np.broadcast_to(broken, time.shape))
        for row in rows[:_ROWS_NAMED]:
            values = {name: np.broadcast_to(each, time.shape)[row] for name, each in named.items()}
            problems.append(f"row {row + 1}: {message.format(**values)}")
        if len(rows) > _ROWS_NAMED:
            problems.append(f"… and {len(rows) - _ROWS_NAMED:,} more rows like that.")
    if problems:
        raise InputError(*problems)
