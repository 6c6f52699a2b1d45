"""A grouping's failures and downtime, added up in one pass over their rows."""

from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.arrays import Floats, Ints
from fieldrel.stats.intervals.cluster_sums import Cells
from fieldrel.stats.intervals.mttr import RepairSums

DOWNTIME_HOURS = ("repair_hours", "waiting_hours", "downtime_hours")
_OF_FAILURES = ("repair", "repair_month_no", "repair_hours", "downtime_hours", "is_copy")


@dataclass(frozen=True)
class RecordSums:
    """Sums by group and month, and by cell. The totals of every span are made from these.

    The lengths of repairs are "repair_hours" and, where anything waited, "downtime_hours". Sums
    of repairs come in pairs, on the first axis: by the month of failure, and by that of their end.
    """

    by_month: dict[str, Floats]  # of DOWNTIME_HOURS, and of the repairs "unknown" and "none"
    repairs: dict[str, RepairSums]  # for each length
    cells: Cells
    by_cell: dict[str, Floats]  # of the "failures", and of the downtime for each length
    completed_by_cell: dict[str, Floats]  # of the "repairs", and of each length

    @classmethod
    def of(cls, fleet: FleetData, grouping: Grouping) -> "RecordSums":
        """Select the grouping's rows, and add them up."""
        shape = len(grouping.values), len(fleet.months)
        lengths = ("repair_hours", "downtime_hours")[: 1 + fleet.has_waiting]
        failures = grouping.assign(fleet.failures, "unit_no", "month_no", *_OF_FAILURES)
        downtime = grouping.assign(
            fleet.downtime, "unit_no", "month_no", "repairs", *DOWNTIME_HOURS
        )
        is_complete = (failures["repair"] == "complete").fill_null(False)
        is_late = is_complete & (failures["repair_month_no"] != failures["month_no"])
        ended = failures.filter(is_late).with_columns(month_no="repair_month_no")
        cells, (failure_cell, downtime_cell, ended_cell) = cells_of(
            grouping, shape, failures, downtime, ended
        )
        failure_place, downtime_place = cells.place[failure_cell], cells.place[downtime_cell]

        def monthly(places: Ints, values: pl.Series) -> Floats:
            return _add(places, values.fill_null(0), shape[0] * shape[1]).reshape(shape)

        by_month = {name: monthly(downtime_place, downtime[name]) for name in DOWNTIME_HOURS}
        for state in ("unknown", "none"):
            by_month[state] = monthly(failure_place, failures["repair"] == state)
        by_cell, all_hours = {"failures": _add(failure_cell, None, len(cells.unit))}, {}
        for name in lengths:
            by_cell[name] = _add(downtime_cell, downtime[name].fill_null(0), len(cells.unit))
            # Alone, a month has the whole repairs of its failures, and to date the hours elapsed.
            elapsed = monthly(downtime_place, downtime[name] * downtime["repairs"])
            all_hours[name] = np.array([monthly(failure_place, failures[name]), elapsed])
        del downtime, downtime_cell, downtime_place

        in_months = _RepairBins(failure_place, cells.place[ended_cell], shape, is_complete, is_late)
        in_cells = _RepairBins(failure_cell, ended_cell, cells.unit.shape, is_complete, is_late)
        repairs, completed = {}, {"repairs": in_cells.add(None)}
        for name in lengths:
            hours = failures[name].fill_null(0).to_numpy()
            is_copy = failures["is_copy"].fill_null(False).to_numpy()
            repairs[name] = RepairSums.of(hours, all_hours[name], in_months.add, is_copy)
            completed[name] = in_cells.add(hours)
        return cls(by_month, repairs, cells, by_cell, completed)

    def joined(self, grouping: Grouping) -> "RecordSums":
        """The sums of a grouping of units, from these with a group for each unit."""
        assert grouping.group_of_unit is not None
        members, cells = grouping.members, self.cells
        shape = len(grouping.values), cells.shape[1]
        return replace(
            self,
            by_month={name: members @ sums for name, sums in self.by_month.items()},
            repairs={
                name: sums.mapped(lambda pair: np.array([members @ each for each in pair]))
                for name, sums in self.repairs.items()
            },
            cells=Cells(grouping.group_of_unit[cells.unit], cells.unit, cells.month, shape),
        )


class _RepairBins:
    """Adds up the completed repairs twice in one pass, since few end in a later month."""

    def __init__(
        self,
        bins: Ints,
        ended_bins: Ints,
        shape: tuple[int, ...],
        is_complete: pl.Series,
        is_late: pl.Series,
    ) -> None:
        """Take over the bin of each failure. `ended_bins` are those in which late repairs ended."""
        self._late, self._shape, self._size = is_late.arg_true().to_numpy(), shape, prod(shape)
        self._bins, self._late_bins = bins, (bins[self._late], ended_bins)
        bins[(is_late | ~is_complete).arg_true().to_numpy()] = self._size  # a bin that is dropped

    def add(self, values: Floats | None) -> Floats:
        """Sum a value of each failure or, given None, count them."""
        sums = np.tile(_add(self._bins, values, self._size + 1)[:-1], (2, 1))
        for each, bins in zip(sums, self._late_bins, strict=True):
            np.add.at(each, bins, 1.0 if values is None else values[self._late])
        return sums.reshape(2, *self._shape)


def cells_of(
    grouping: Grouping, shape: tuple[int, int], *tables: pl.DataFrame
) -> tuple[Cells, list[Ints]]:
    """The cells that hold the grouping's rows of these tables, and the cell of each row."""
    records = [
        [rows[name].to_numpy() for name in ("group_no", "unit_no", "month_no")] for rows in tables
    ]
    return Cells.holding(records, shape, grouping.group_of_unit)


def _add(bins: Ints, values: Any, size: int) -> Floats:
    """Sum a value of each row by bin or, given None, count the rows."""
    if values is not None and not np.any(values := np.asarray(values)):
        return np.zeros(size)
    return np.bincount(bins, values, size).astype(float, copy=False)
