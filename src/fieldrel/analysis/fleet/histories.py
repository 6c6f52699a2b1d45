"""The fleet's records as failure histories, for the analyses of recurrent failures."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.analysis.fleet.period_failures import lacks_course
from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.arrays import offsets_of, starts_run
from fieldrel.stats.recurrence.histories import Histories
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
        failed = np.ravel_multi_index((group, unit), shape)
        rows = order_by_clock(group, failed, elapsed)
        rows = rows[(hours > 0)[unit][rows]]
        failed = failed[rows]

        # A unit in which a component failed carries it, whatever the settings say.
        members = np.ravel_multi_index(grouping.members.nonzero(), shape)
        opens_window = starts_run(failed)
        pairs = np.sort(np.append(members, failed[opens_window]), stable=True)
        pairs = pairs[starts_run(pairs) & (hours[pairs % len(hours)] > 0)]
        groups, units = np.unravel_index(pairs, shape)
        window = pairs.searchsorted(failed[opens_window])[opens_window.cumsum() - 1]
        sizes, length = np.bincount(groups, minlength=shape[0]), hours[units]
        elapsed = elapsed[rows].clip(0, length[window])
        histories = Histories(sizes, _ages(fleet)[units], length, window, elapsed)
        return cls(fleet, histories, units, month_no[rows], lacks_course(fleet, grouping))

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
        seen, months, hours = self.histories, self.month_no, self.fleet.hours
        if month_no is not None:
            past, hours = months <= month_no, hours[:, : month_no + 1]
            length, months = hours.sum(axis=1)[self.unit_no], months[past]
            seen = replace(
                seen, length=length, window=seen.window[past], elapsed=seen.elapsed[past]
            )
        inner, groups = seen.inner, len(seen.sizes)
        failed = np.flatnonzero(inner.counts)
        starts = failed.searchsorted(offsets_of(seen.sizes))
        by_unit = csr_array(
            (inner.counts[failed], self.unit_no[failed], starts), (groups, len(hours))
        )
        places = seen.group[inner.window] * hours.shape[1] + months[seen.is_inner]
        by_month = np.bincount(places, minlength=groups * hours.shape[1]).astype(float)
        found = monthly_slope(by_unit, by_month.reshape(groups, hours.shape[1]), hours)
        is_monthly = ~np.isnan(found.p_value)
        if (is_monthly | (inner.failures < LEAST_FAILURES)).all():
            return found.p_value, found.is_worsening, is_monthly
        other = lewis_robinson(seen)
        return (
            np.where(is_monthly, found.p_value, other.p_value),
            np.where(is_monthly, found.is_worsening, other.is_worsening),
            is_monthly,
        )


def order_by_clock(group: Ints, place: Ints, clock_hours: Floats) -> Ints:
    """The order by `place`, a number that rises with the group and the unit, and then by the clock.

    The ledger lists each unit's failures in order. Sorting by group first, which is quick for a
    short integer, leaves long sorted runs, and the clock then seldom needs sorting at all.
    """
    order = np.argsort(group.astype(np.min_scalar_type(group.max(initial=0))), stable=True)
    order = order[np.argsort(place[order], stable=True)]
    is_sorted = (starts_run(place[order])[1:] | (np.diff(clock_hours[order]) >= 0)).all()
    return order if is_sorted else np.lexsort((clock_hours, place))


def _ages(fleet: FleetData) -> Floats:
    """Each unit's age in hours when observation began; NaN if unknown or its log has a gap."""
    ages, stretches = np.full(fleet.units.height, np.nan), fleet.stretches
    ages[stretches["unit_no"]] = stretches["age_hours"].to_numpy()
    ages[stretches.filter(stretch=2)["unit_no"]] = np.nan
    return ages
