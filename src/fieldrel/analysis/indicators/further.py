"""The indicators that a study has only if it asks for them, to date at each month's end.

The formulas are those of the manual's page "Further indicators".
"""

from dataclasses import dataclass, replace
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from fieldrel.analysis.columns import bounded, count_by
from fieldrel.analysis.fleet.clock import HOUR_US
from fieldrel.analysis.fleet.data import FleetData, month_number, unit_number
from fieldrel.analysis.fleet.events import numbered_events
from fieldrel.analysis.fleet.groups import Grouping, whole_fleet
from fieldrel.analysis.fleet.totals import MonthlyTotals, monthly_totals
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.indicators.estimates import Estimate, Estimates
from fieldrel.arrays import Floats
from fieldrel.stats.intervals.mtbf import Bounds, ratio
from fieldrel.stats.intervals.share import share_bounds
from fieldrel.study.requirement import FURTHER_INDICATORS


@dataclass(frozen=True)
class FurtherEstimates:
    """Arrays have a row for each group and a column for each month.

    Each bound is wrong with probability `tail`. `within_hours` and `authorised` are a
    requirement's `hours` and `authorised`.
    """

    fleet: FleetData
    grouping: Grouping
    totals: MonthlyTotals
    tail: float
    within_hours: float | None = None
    authorised: int | None = None

    def totals_of(self, indicator: str) -> MonthlyTotals:
        """The failures and hours that the indicator rests on."""
        return self._in_storage if indicator == "storage_life" else self.totals

    @property
    def storage_life(self) -> Estimate:
        """Hours in storage per failure in storage."""
        return Estimates(self._in_storage, self.tail).mtbf

    @property
    def efficiency(self) -> Estimate:
        """1 − Σ lost share × downtime / (T + downtime): serviceability, if every share is 1."""
        fleet, shares = self.fleet, self.fleet.staging.read("partial_outages")

        def weighed(rows: pl.DataFrame) -> pl.DataFrame:
            share = pl.col("row_id").replace_strict(*shares, default=1.0, return_dtype=pl.Float64)
            hours = pl.selectors.by_name(
                "repair_hours", "waiting_hours", "downtime_hours", require_all=False
            )
            return rows.with_columns(hours * share.fill_null(1))

        lost = monthly_totals(
            replace(fleet, failures=weighed(fleet.failures), downtime=weighed(fleet.downtime)),
            self.grouping,
            to_date=True,
        )
        whole = self.totals
        kept_hours = (
            whole.repair_hours + whole.waiting_hours - lost.repair_hours - lost.waiting_hours
        )
        return Estimates(replace(lost, hours=whole.hours + kept_hours), self.tail).serviceability

    @property
    def operational_availability(self) -> Estimate:
        """Availability × exp(−t / MTBF): being up at any moment, and staying up for t hours.

        The product of two bounds holds at least as often as each, because their margins add up
        on the log scale whatever the correlation between them.
        """
        up, mtbf = self._estimates.availability, self._estimates.mtbf

        def product(share: Floats, mtbf_hours: Floats) -> Floats:
            return share * np.exp(-(self.within_hours or 0) / mtbf_hours)

        def both(shares: Bounds, hours: Bounds) -> Bounds:
            return Bounds(product(shares.lower, hours.lower), product(shares.upper, hours.upper))

        return Estimate(
            product(up.value, mtbf.value),
            both(up.classical, mtbf.classical),
            both(up.robust, mtbf.robust),
        )

    @property
    def restored_within(self) -> Estimate:
        """The share of stoppages that were over within t hours, waiting included.

        One whose outcome is not known is late for the lower bound and in time for the upper.
        Failures that share a row are one trial.
        """
        in_time, late, _, trials = self._stoppages
        bounds = Bounds(
            share_bounds(trials * self.restored_range.lower, trials, self.tail).lower,
            share_bounds(trials * self.restored_range.upper, trials, self.tail).upper,
        )
        return Estimate(ratio(in_time, in_time + late), bounds, bounds)

    @property
    def restored_range(self) -> Bounds:
        """The least and the greatest share that the records allow to have been over in time."""
        in_time, late, count, _ = self._stoppages
        return Bounds(ratio(in_time, count), ratio(count - late, count))

    @property
    def prevented_share(self) -> Estimate:
        """Damage / (damage + failures). A journal that has listed no damage yet gives none."""
        damage = numbered_events(self.fleet, pl.col("kind") == "damage")
        is_recorded = np.bincount(damage["month_no"], minlength=len(self.fleet.months)).cumsum() > 0
        caught = self._to_date(self.grouping.assign(damage))
        faults = (caught + self.totals.failures) * is_recorded
        bounds = share_bounds(caught, faults, self.tail)
        return Estimate(ratio(caught, faults), bounds, bounds)

    @property
    def readiness(self) -> Estimate:
        """The mean number of units in service and not down, over `authorised`, and at most 1.

        The downtime has the same relative margins as it has in the serviceability.
        """
        totals, up = self.totals, self._estimates.serviceability
        authorised_hours = totals.service_hours
        if self.authorised:
            first_us, last_us = self.fleet.window.limits_us(self._zone)
            elapsed_hours = (np.minimum(self._month_starts_us[1:], last_us) - first_us) / HOUR_US
            authorised_hours = self.authorised * elapsed_hours[None]
        down_hours = totals.service_hours * (1 - self._estimates.calendar_availability)

        def share(factor: Floats | float) -> Floats:
            up_hours = totals.service_hours - factor * down_hours
            return ratio(up_hours, authorised_hours).clip(0, 1)

        def moved(bounds: Bounds) -> Bounds:
            most, least = (
                ratio(ratio(1, bound) - 1, ratio(1, up.value) - 1)
                for bound in (bounds.lower, bounds.upper)
            )
            in_service = ratio(totals.service_hours, authorised_hours).clip(0, 1)
            return Bounds(share(most), np.fmin(share(least), in_service))

        return Estimate(share(1), moved(up.classical), moved(up.robust))

    @cached_property
    def _estimates(self) -> Estimates:
        return Estimates(self.totals, self.tail)

    @cached_property
    def _stoppages(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Those known by each month's end to be in time and to be late, all, and all rows."""
        limit, hours = self.within_hours or 0, pl.col("downtime_hours").round(6)
        stopped = self.grouping.assign(self.fleet.failures.filter(pl.col("repair") != "none"))
        timed = stopped.filter(~pl.col("averaged"))
        late = timed.filter(hours > limit)
        due_us = late["from_us"].to_numpy() + limit * HOUR_US
        due_months = np.searchsorted(self._month_starts_us[1:-1], due_us, "right")
        return (
            self._to_date(timed.filter(hours <= limit, repair="complete"), "repair_month_no"),
            self._to_date(late.with_columns(month_no=pl.Series(due_months))),
            self._to_date(stopped),
            self._to_date(stopped.filter(~pl.col("is_copy"))),
        )

    @cached_property
    def _in_storage(self) -> MonthlyTotals:
        fleet, hours = self.fleet, np.zeros_like(self.fleet.hours)
        stored = fleet.staging.read("exposure").select(
            unit_number(fleet.units), month_number("month", fleet.window), "storage_hours"
        )
        hours[stored["unit"], stored["month_no"]] = stored["storage_hours"]
        rows = numbered_events(fleet, pl.col("in_storage") & pl.col("chargeable")).drop("copy_no")
        rows = rows.with_columns(repair=pl.lit("none"))
        failures = rows.cast({name: fleet.failures.schema[name] for name in rows.columns})
        in_storage = replace(
            fleet,
            hours=hours,
            failures=stack([fleet.failures.clear(), failures.sort("unit_no", "from_us")]),
            downtime=fleet.downtime.clear(),
        )
        return monthly_totals(in_storage, self.grouping, to_date=True)

    @property
    def _zone(self) -> ZoneInfo:
        return ZoneInfo(self.fleet.settings.timezone)

    @property
    def _month_starts_us(self) -> list[int]:
        return self.fleet.window.month_starts_us(self._zone)

    def _to_date(self, rows: pl.DataFrame, month: str = "month_no") -> Floats:
        return count_by(rows, month, self.totals.failures.shape).cumsum(axis=1)


def further_indicators(fleet: FleetData) -> pl.DataFrame:
    """The `further_indicators` table: the whole fleet's, where settings or records ask for one."""
    settings = fleet.settings
    asked = [
        (each.indicator, each.hours, each.authorised)
        for each in settings.requirement
        # The units authorised to a group say nothing of the fleet.
        if each.indicator in FURTHER_INDICATORS and not (each.authorised and each.group)
    ]
    asked += [("storage_life", None, None)] * bool(settings.storage_modes)
    asked += [("efficiency", None, None)] * bool(fleet.staging.height("partial_outages"))
    if not asked or fleet.units.is_empty():
        return stack([])
    grouping, tail = whole_fleet(fleet), (1 - settings.confidence) / 2
    totals, rows = monthly_totals(fleet, grouping, to_date=True), []
    for indicator, within_hours, authorised in dict.fromkeys(asked):
        estimates = FurtherEstimates(fleet, grouping, totals, tail, within_hours, authorised)
        found: Estimate = getattr(estimates, indicator)
        columns = {
            "failures": estimates.totals_of(indicator).failures,
            "hours": estimates.totals_of(indicator).hours,
            "indicator": indicator,
            "within_hours": pl.lit(within_hours, pl.Float64),
            "authorised": pl.lit(authorised, pl.Int64),
            **bounded("estimate", found.value, found.robust),
            "confidence": settings.confidence,
        }
        rows.append(frame_of(columns).tail(1))
    return stack(rows)
