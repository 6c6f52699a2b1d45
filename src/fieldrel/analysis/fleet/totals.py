"""The fleet's hours, failures and repairs, added up by group and month."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fieldrel.analysis.fleet.data import FleetData, once_per_fleet
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.arrays import Floats
from fieldrel.stats.intervals.cluster_sums import (
    Cells,
    GroupHours,
    PerHour,
    Span,
    accumulated,
    per_record,
)
from fieldrel.stats.intervals.clustering import Clustering
from fieldrel.stats.intervals.mttr import RepairSums
from fieldrel.stats.intervals.overdispersion import Overdispersion

_REPAIR_COLUMNS = ("month_no", "repair_month_no", "repair_hours", "downtime_hours", "is_copy")
_DOWNTIME_HOURS = ("repair_hours", "waiting_hours", "downtime_hours")


@dataclass(frozen=True)
class MonthlyTotals:
    """Sums with a row for each group and a column for each month."""

    hours: Floats
    service_hours: Floats
    maintenance_hours: Floats
    repair_hours: Floats
    waiting_hours: Floats
    downtime_hours: Floats
    failures: Floats
    unknown_repairs: Floats
    without_repair: Floats  # failures that stopped nothing, or ended a life
    repairs: RepairSums  # active repair alone
    outages: RepairSums  # with waiting
    overdispersion: Overdispersion
    has_repair_times: NDArray[np.bool_]  # one row: whether the study had any by then


def monthly_totals(fleet: FleetData, grouping: Grouping, *, to_date: bool) -> MonthlyTotals:
    """The grouping's totals for each month alone or, with `to_date`, up to each month's end."""
    return Aggregator(fleet, grouping).totals(to_date=to_date)


class Aggregator:
    """One grouping's failures and downtime, selected once for the totals of every span."""

    def __init__(self, fleet: FleetData, grouping: Grouping) -> None:
        self.fleet, self.hours = fleet, GroupHours(grouping.members, fleet.hours)
        self.shape = (len(grouping.values), len(fleet.months))
        self.failures = grouping.assign(fleet.failures, "unit_no", "repair", *_REPAIR_COLUMNS)
        is_complete = self.failures["repair"] == "complete"
        self.completed = self.failures if is_complete.all() else self.failures.filter(is_complete)
        self.downtime = grouping.assign(
            fleet.downtime, "unit_no", "month_no", "repairs", *_DOWNTIME_HOURS
        )
        self._sums: dict[tuple[str, Span], PerHour] = {}

    def totals(self, *, to_date: bool) -> MonthlyTotals:
        """The totals of each month alone or, with `to_date`, of each with all before it.

        To date, a repair is as far along as it was at the month's end, so the column equals the
        total of a run that stopped there. Alone, a month has the whole repairs of its own failures.
        """
        return self._totals("to_date" if to_date else "month")

    def whole_window(self) -> MonthlyTotals:
        """The last column of the totals to date, without the work of the others."""
        return self._totals("total")

    def _totals(self, span: Span) -> MonthlyTotals:
        fleet = self.fleet

        def summed(name: str) -> Floats:
            return accumulated(self._monthly_sums[name], span)

        def of_units(by_unit_and_month: Floats) -> Floats:
            return accumulated(self.hours.add(by_unit_and_month), span)

        repair_month = "month_no" if span == "month" else "repair_month_no"
        counts = self._per_hour("failures", span)

        def repair_sums(column: str) -> RepairSums:
            # The parts are made one after another, so that no two hold their records at once.
            per_hour = self._per_hour(column, span)
            hours, is_copy = (self.completed[name].to_numpy() for name in (column, "is_copy"))
            per_repair = per_record(_cells(self.completed, self.shape, repair_month), hours, span)
            so_far = summed(f"{'whole' if span == 'month' else 'elapsed'} {column}")
            add = self._adder(self.completed, repair_month)
            sums = RepairSums.of(hours, so_far, lambda each: accumulated(add(each), span), is_copy)
            return replace(sums, per_repair=per_repair, per_hour=per_hour)

        repairs = repair_sums("repair_hours")
        return MonthlyTotals(
            hours=self.hours.unit_powers(span)[1],
            service_hours=of_units(fleet.service_hours),
            maintenance_hours=of_units(fleet.maintenance_hours),
            **{column: summed(column) for column in _DOWNTIME_HOURS},
            failures=counts.total,
            unknown_repairs=summed("unknown"),
            without_repair=summed("none"),
            repairs=repairs,
            outages=repair_sums("downtime_hours") if fleet.has_waiting else repairs,
            overdispersion=Overdispersion(counts),
            has_repair_times=_has_repair_times(fleet)[-1 if span == "total" else 0 :],
        )

    def _adder(self, rows: pl.DataFrame, month: str = "month_no") -> Callable[[Any], Floats]:
        """A function that sums a value of each row by group and month."""
        places = rows["group_no"].to_numpy().astype(np.intp)
        places *= self.shape[1]
        places += rows[month].to_numpy()

        def add(values: Any) -> Floats:
            if not np.any(values := np.asarray(values)):
                return np.zeros(self.shape)
            sums = np.bincount(places, values, self.shape[0] * self.shape[1])
            return sums.reshape(self.shape).astype(float, copy=False)

        return add

    @cached_property
    def _monthly_sums(self) -> dict[str, Floats]:
        """The plain sums that every span is made from.

        A repair's "whole" hours are in its failure's month, and its "elapsed" ones where they fell.
        """
        failures, downtime = self.failures, self.downtime
        of_failures, of_downtime = self._adder(failures), self._adder(downtime)
        sums = {column: of_downtime(downtime[column].fill_null(0)) for column in _DOWNTIME_HOURS}
        sums |= {state: of_failures(failures["repair"] == state) for state in ("unknown", "none")}
        for column in ("repair_hours", "downtime_hours")[: 1 + self.fleet.has_waiting]:
            elapsed = downtime[column] * downtime["repairs"]
            sums[f"whole {column}"] = of_failures(failures[column].fill_null(0))
            sums[f"elapsed {column}"] = of_downtime(elapsed.fill_null(0))
        return sums

    def _per_hour(self, column: str, span: Span) -> Clustering:
        """The clustering of the failures, or of a column of the downtime."""
        if (column, span) not in self._sums:
            rows = self.failures if column == "failures" else self.downtime
            cells = _cells(rows, self.shape)
            if column == "failures":
                values = cells.counts
            else:
                values = cells.add(rows[column].fill_null(0).to_numpy())
            sums = PerHour(cells, values, self.hours, span)
            self._sums[column, span] = self._sums[column, "month"] = sums
        return self._sums[column, span].clustering(span)


def failure_clustering(fleet: FleetData, grouping: Grouping) -> Clustering:
    """The clustering of each group's failures over the whole window, in a single column."""
    failures = grouping.assign(fleet.failures, "unit_no", "month_no")
    cells = _cells(failures, (len(grouping.values), len(fleet.months)))
    hours = GroupHours(grouping.members, fleet.hours)
    return PerHour(cells, cells.counts, hours, "total").clustering("total")


def _cells(rows: pl.DataFrame, shape: tuple[int, int], month: str = "month_no") -> Cells:
    group, unit, month_no = (rows[name].to_numpy() for name in ("group_no", "unit_no", month))
    return Cells(group, unit, month_no, shape)


def journal_has(fleet: FleetData, *columns: str) -> bool:
    """Whether any journal of events or states has one of these columns, filled in or not."""
    return not _journal_columns(fleet).isdisjoint(columns)


@once_per_fleet
def _journal_columns(fleet: FleetData) -> frozenset[str]:
    journals = fleet.staging.read("sheets").filter(
        pl.col("input_table").is_in(["events", "states"])
    )
    return frozenset(column for mapping in journals["columns"] for column in json.loads(mapping))


@once_per_fleet
def _has_repair_times(fleet: FleetData) -> NDArray[np.bool_]:
    """Whether repair times were on record by each month. Before any failure, a column will do."""

    def by_then(rows: pl.DataFrame, counts: pl.Expr) -> NDArray[np.bool_]:
        first = rows.select(pl.col("month_no").filter(counts).min()).item()
        return np.arange(len(fleet.months)) >= (np.inf if first is None else first)

    hours = pl.col("repair_hours")
    is_known = by_then(fleet.failures, hours.is_not_null()) | by_then(fleet.downtime, hours > 0)
    is_clean = ~by_then(fleet.failures, pl.col("repair") != "none")
    if is_clean.any() and fleet.settings.repairable:
        is_known |= is_clean & journal_has(fleet, "end", "downtime_hours", "edge", "state")
    return is_known
