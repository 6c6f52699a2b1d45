"""The fleet's records as failure histories, for the analyses of recurrent failures."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.analysis.fleet.period_failures import lacks_course
from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.arrays import is_sorted, offsets_of, order_by_group, starts_run, sum_runs
from fieldrel.stats.recurrence.histories import SAME_HOURS, Histories
from fieldrel.stats.recurrence.trend import LEAST_FAILURES, lewis_robinson, monthly_slope


@dataclass(frozen=True)
class ObservationWindows:
    """A window for each unit of each group: the unit's observed operating hours, end to end."""

    fleet: FleetData
    histories: Histories  # an age that is not known is NaN
    unit_no: Ints  # of each window
    month_no: Ints  # of each failure
    lacks_course: Mask  # of each group: its totals are too coarse to show a trend

    @classmethod
    def of(cls, fleet: FleetData, grouping: Grouping) -> "ObservationWindows":
        """The windows of the grouping's units that have operating hours."""
        hours, shape = fleet.hours.sum(axis=1), grouping.members.shape
        failures = grouping.assign(fleet.failures, "unit_no", "month_no", "clock_hours")
        group, unit, month_no, elapsed = (column.to_numpy() for column in failures)
        failed = group * np.intp(shape[1]) + unit
        failed, elapsed, month_no = sorted_by_clock(group, failed, elapsed, month_no)
        if not (hours > 0).all():
            has_hours = (hours > 0)[failed % shape[1]]
            failed, elapsed, month_no = (each[has_hours] for each in (failed, elapsed, month_no))

        # A unit in which a component failed carries it, whatever the settings say.
        members = np.ravel_multi_index(grouping.members.nonzero(), shape)
        opens_window = np.flatnonzero(starts_run(failed))
        pairs = np.sort(np.append(members, failed[opens_window]), stable=True)
        pairs = pairs[starts_run(pairs) & (hours[pairs % len(hours)] > 0)]
        groups, units = np.unravel_index(pairs, shape)
        window = pairs.searchsorted(failed[opens_window])
        window = window.repeat(np.diff(opens_window, append=len(failed)))
        del failed
        sizes, length = np.bincount(groups, minlength=shape[0]), hours[units]
        elapsed = np.minimum(np.maximum(elapsed, 0), length.take(window))
        histories = Histories(sizes, _ages(fleet)[units], length, window, elapsed)
        return cls(fleet, histories, units, month_no, lacks_course(fleet, grouping))

    def trend(self, month_no: int | None = None) -> tuple[Floats, Mask]:
        """Each group's p-value of a trend, and whether its rate leans to worsening.

        It uses the records up to a month's end, or all of them. The p-value is NaN with too few
        failures, and for units that are not repaired.
        """
        p_values, is_worsening, _ = self.trend_test(month_no)
        is_tested = self.fleet.settings.repairable & ~self.lacks_course
        return np.where(is_tested, p_values, np.nan), is_worsening

    def trend_test(self, month_no: int | None = None) -> tuple[Floats, Mask, Mask]:
        """The same by the monthly slope, or else by Lewis–Robinson, and where it is the former."""
        hours = self.fleet.hours if month_no is None else self.fleet.hours[:, : month_no + 1]
        counts, by_month = self._inner_counts() if month_no is None else self._counts_by(month_no)
        failed, sizes = np.flatnonzero(counts), self.histories.sizes
        starts = failed.searchsorted(offsets_of(sizes))
        by_unit = csr_array(
            (counts[failed], self.unit_no[failed], starts), (len(sizes), len(hours))
        )
        found = monthly_slope(by_unit, by_month, hours)
        is_monthly = ~np.isnan(found.p_value)
        if (is_monthly | (by_month.sum(axis=1) < LEAST_FAILURES)).all():
            return found.p_value, found.is_worsening, is_monthly
        other = lewis_robinson(self.histories if month_no is None else self._seen_by(month_no))
        return (
            np.where(is_monthly, found.p_value, other.p_value),
            np.where(is_monthly, found.is_worsening, other.is_worsening),
            is_monthly,
        )

    def _seen_by(self, month_no: int) -> Histories:
        """The histories as they stood at a month's end."""
        whole, past = self.histories, self.month_no <= month_no
        length = self.fleet.hours[:, : month_no + 1].sum(axis=1)[self.unit_no]
        return replace(whole, length=length, window=whole.window[past], elapsed=whole.elapsed[past])

    def _inner_counts(self) -> tuple[Floats, Floats]:
        """The failures inside their windows: by window, and by group and month."""
        inner, shape = self.histories.inner, (len(self.histories.sizes), self.fleet.hours.shape[1])
        places = inner.by_failure(inner.group * shape[1]) + self.month_no[self.histories.is_inner]
        by_month = np.bincount(places, minlength=shape[0] * shape[1])
        return inner.counts, by_month.reshape(shape).astype(float)

    def _counts_by(self, month_no: int) -> tuple[Floats, Floats]:
        """The same at a month's end, without another pass over all the failures."""
        (settled, closing), whole = self._by_window_and_month, self.histories
        table = settled[:, : month_no + 1].copy()
        closing = closing[self.month_no[closing] <= month_no]
        length = self.fleet.hours[self.unit_no[whole.window[closing]], : month_no + 1].sum(axis=1)
        inner = closing[length - whole.elapsed[closing] > SAME_HOURS]
        np.add.at(table, (whole.window[inner], self.month_no[inner]), 1)
        return table.sum(axis=1), sum_runs(table.T, whole.sizes).T

    @cached_property
    def _by_window_and_month(self) -> tuple[Floats, Ints]:
        """Counts of the failures that are inner from their own month on, and the other failures.

        Those others close their window as it stood then. One that opens a window is in neither.
        """
        whole, shape = self.histories, (len(self.unit_no), self.fleet.hours.shape[1])
        places = whole.window * shape[1] + self.month_no
        left = self.fleet.hours.cumsum(axis=1)[self.unit_no].take(places) - whole.elapsed
        is_later, is_closing = whole.elapsed > SAME_HOURS, left <= SAME_HOURS
        settled = np.bincount(places[is_later & ~is_closing], minlength=shape[0] * shape[1])
        return settled.reshape(shape).astype(float), np.flatnonzero(is_later & is_closing)


def sorted_by_clock(
    group: Ints, place: Ints, clock_hours: Floats, *others: np.ndarray
) -> list[np.ndarray]:
    """All the columns but `group`, sorted by `place` and then by the clock.

    `place` is a number that rises with the group and the unit. The ledger lists each unit's
    failures in order, so sorting by group alone, which is quick, is nearly always enough.
    """
    order = order_by_group(group)
    columns = [each[order] for each in (place, clock_hours, *others)]
    if is_sorted(*columns[:2]):
        return columns
    order = np.lexsort((columns[1], columns[0]))
    return [each[order] for each in columns]


def _ages(fleet: FleetData) -> Floats:
    """Each unit's age in hours when observation began; NaN if unknown or its log has a gap."""
    ages, stretches = np.full(fleet.units.height, np.nan), fleet.stretches
    ages[stretches["unit_no"]] = stretches["age_hours"].to_numpy()
    ages[stretches.filter(stretch=2)["unit_no"]] = np.nan
    return ages
