"""The fleet's hours, failures and repairs, added up by group and month."""

import json
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fieldrel.analysis.fleet.data import FleetData, once_per_fleet
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.analysis.fleet.record_sums import DOWNTIME_HOURS, RecordSums, cells_of
from fieldrel.arrays import Floats
from fieldrel.stats.intervals.cluster_sums import (
    GroupHours,
    PerHour,
    Span,
    accumulated,
    per_record,
)
from fieldrel.stats.intervals.clustering import Clustering
from fieldrel.stats.intervals.mttr import RepairSums
from fieldrel.stats.intervals.overdispersion import Overdispersion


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
    """One grouping's totals for every span. It can be given sums that others have shared."""

    def __init__(
        self,
        fleet: FleetData,
        grouping: Grouping,
        records: RecordSums | None = None,
        hours: GroupHours | None = None,
    ) -> None:
        self.fleet, self.records = fleet, records or RecordSums.of(fleet, grouping)
        self.hours = hours or GroupHours(grouping.members, fleet.hours)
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
        fleet, records = self.fleet, self.records

        def summed(name: str) -> Floats:
            return accumulated(records.by_month[name], span)

        def of_units(by_unit_and_month: Floats) -> Floats:
            return accumulated(self.hours.add(by_unit_and_month), span)

        def repair_sums(length: str) -> RepairSums:
            of_pair, completed = int(span != "month"), records.completed_by_cell
            hours, repairs = completed[length][of_pair], completed["repairs"][of_pair]
            return replace(
                records.repairs[length].mapped(lambda pair: accumulated(pair[of_pair], span)),
                per_repair=per_record(records.cells, hours, repairs, span),
                per_hour=self._per_hour(length, span),
            )

        counts = self._per_hour("failures", span)
        repairs = repair_sums("repair_hours")
        return MonthlyTotals(
            hours=self.hours.unit_powers(span)[1],
            service_hours=of_units(fleet.service_hours),
            maintenance_hours=of_units(fleet.maintenance_hours),
            **{column: summed(column) for column in DOWNTIME_HOURS},
            failures=counts.total,
            unknown_repairs=summed("unknown"),
            without_repair=summed("none"),
            repairs=repairs,
            outages=repair_sums("downtime_hours") if fleet.has_waiting else repairs,
            overdispersion=Overdispersion(counts),
            has_repair_times=_has_repair_times(fleet)[-1 if span == "total" else 0 :],
        )

    def _per_hour(self, column: str, span: Span) -> Clustering:
        """The clustering of the failures, or of a column of the downtime."""
        if (column, span) not in self._sums:
            sums = PerHour(self.records.cells, self.records.by_cell[column], self.hours, span)
            self._sums[column, span] = self._sums[column, "month"] = sums
        return self._sums[column, span].clustering(span)


def failure_clustering(fleet: FleetData, grouping: Grouping) -> Clustering:
    """The clustering of each group's failures over the whole window, in a single column."""
    failures = grouping.assign(fleet.failures, "unit_no", "month_no")
    cells, (cell,) = cells_of(grouping, (len(grouping.values), len(fleet.months)), failures)
    counts, hours = np.bincount(cell).astype(float), GroupHours(grouping.members, fleet.hours)
    return PerHour(cells, counts, hours, "total").clustering("total")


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
