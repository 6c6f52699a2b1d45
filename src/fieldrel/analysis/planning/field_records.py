"""The journal's failures, hours and repairs for several subjects, to date at each month's end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl
from scipy.sparse import vstack

from fieldrel.analysis.columns import count_by
from fieldrel.analysis.fleet.classes import class_column
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping, Selection, select
from fieldrel.analysis.fleet.histories import ObservationWindows
from fieldrel.analysis.fleet.overlaps import overlapping_failures
from fieldrel.analysis.fleet.totals import MonthlyTotals, monthly_totals
from fieldrel.analysis.fleet.what_if import with_failures, with_unplaced
from fieldrel.analysis.planning.subjects import Subject, union
from fieldrel.arrays import Floats
from fieldrel.names import name_key
from fieldrel.stats.intervals.clustering import Scatter
from fieldrel.stats.intervals.draws import RateDraws, RepairDraws
from fieldrel.stats.intervals.mtbf import ratio
from fieldrel.stats.intervals.mttr import RepairSums
from fieldrel.stats.intervals.overdispersion import Overdispersion


@dataclass(frozen=True)
class FieldRecord:
    """The records of some subjects. Arrays have the shape (distinct subjects, months)."""

    fleet: FleetData
    subjects: Sequence[Subject]
    with_waiting: bool = False
    with_unattributed: bool = False  # then every component is charged with those that name none
    with_overlapping: bool = False  # then components also count what began in another outage
    # For asking what if: rows to count as failures too, and hours to add by each month's end.
    extra: pl.DataFrame | None = None
    added_hours: Floats | float = 0

    def row(self, subject: Subject) -> int:
        """The subject's row in the arrays. Subjects that rest on the same records share one."""
        return list(self._distinct).index(self._keys[subject])

    @cached_property
    def labels(self) -> list[str]:
        return [subject.label for subject in self._distinct.values()]

    @cached_property
    def sums(self) -> MonthlyTotals:
        """The totals to date, with any `extra` failures and `added_hours`."""
        sums = monthly_totals(self._fleet_by_subject, self.grouping, to_date=True)
        sums = replace(sums, overdispersion=self._joint_overdispersion(sums))
        rows = self.fleet.failures.clear() if self.extra is None else self.extra
        return with_unplaced(sums, self.grouping, self._by_subject(rows), self.added_hours)

    @cached_property
    def rates(self) -> RateDraws:
        """Draws of the failure rate per operating hour of a unit."""
        return RateDraws.of(self.sums.hours, self.sums.failures, self.sums.overdispersion)

    @cached_property
    def repair_sums(self) -> RepairSums:
        return self.sums.outages if self.with_waiting else self.sums.repairs

    @cached_property
    def repairs(self) -> RepairDraws:
        return RepairDraws.of(self.repair_sums)

    @cached_property
    def fleet_repairs(self) -> RepairDraws:
        """Draws of the mean repair hours over all the fleet's failures, in a single row."""
        sums = monthly_totals(self.fleet, select(self.fleet, {}, ["all"]).attributed, to_date=True)
        return RepairDraws.of(sums.outages if self.with_waiting else sums.repairs)

    @cached_property
    def unattributed_failures(self) -> int:
        """How many failures name no component or class, and might be these subjects'."""
        fleet = self.fleet
        columns = ["component", *map(class_column, fleet.classes)]
        blank = fleet.failures.filter(pl.any_horizontal(pl.col(c).is_null() for c in columns))
        if blank.is_empty():
            return 0
        narrow = [own for s, own in self.selections.items() if s.component or s.names_class(fleet)]
        found = union(fleet, narrow)
        return found.with_unattributed.assign(blank).height - found.attributed.assign(blank).height

    @cached_property
    def overlapping(self) -> pl.DataFrame:
        """The failures of these subjects' components that began during another outage."""
        found = union(self.fleet, [own for s, own in self.selections.items() if s.component])
        return found.attributed.assign(overlapping_failures(self.fleet)).drop("group_no", "nature")

    @cached_property
    def windows(self) -> ObservationWindows:
        """The windows for trend tests. Only counted failures have a place on a unit's clock."""
        counted = replace(self, with_overlapping=False) if self.with_overlapping else self
        return ObservationWindows.of(counted._fleet_by_subject, self.grouping)

    @cached_property
    def selections(self) -> dict[Subject, Selection]:
        return {subject: subject.selection(self.fleet) for subject in self.subjects}

    @cached_property
    def grouping(self) -> Grouping:
        """A group for each distinct subject. It applies to the rows of `_fleet_by_subject`."""
        members = vstack([own.members for own in self._groupings], format="csr")
        return Grouping("subject", self.labels, members, pl.col("subject_no"))

    @cached_property
    def _keys(self) -> dict[Subject, tuple[str, str, bytes]]:
        """Keys that are equal for subjects that are spelled differently but share their records."""
        return {
            subject: (
                name_key(subject.component),
                subject.nature,
                found.attributed.members.indices.tobytes(),
            )
            for subject, found in self.selections.items()
        }

    @cached_property
    def _distinct(self) -> dict[tuple[str, str, bytes], Subject]:
        return {key: subject for subject, key in self._keys.items()}

    @cached_property
    def _groupings(self) -> list[Grouping]:
        found = (self.selections[subject] for subject in self._distinct.values())
        return [f.with_unattributed if self.with_unattributed else f.attributed for f in found]

    def _by_subject(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Each row once for every subject that it belongs to, since subjects may overlap."""
        return pl.concat(
            rows.lazy()
            .filter(own.keeps & own.group_no.is_not_null())
            .with_columns(subject_no=pl.lit(number, pl.Int32))
            for number, own in enumerate(self._groupings)
        ).collect(engine="in-memory")

    @cached_property
    def _fleet_by_subject(self) -> FleetData:
        """The fleet, with a `subject_no` on each failure and downtime row."""
        fleet = self.fleet
        for rows in (self.extra, self.overlapping if self.with_overlapping else None):
            if rows is not None:
                fleet = with_failures(fleet, rows)
        failures, downtime = map(self._by_subject, (fleet.failures, fleet.downtime))
        return replace(self.fleet, failures=failures, downtime=downtime)

    def _joint_overdispersion(self, sums: MonthlyTotals) -> Overdispersion:
        """Each subject's overdispersion, with its share of the covariance between subjects.

        A unit or a month that is hard on one component is often hard on all, and overlapping
        subjects count the same failures. Independent draws would average that away. Sharing the
        covariance out by the failures gives any weighted sum of the rates about its true variance,
        or more. The method is our own; `benchmarks/systems.py --coverage` checks it.
        """
        own, fleet = sums.overdispersion.clustering, self._fleet_by_subject
        failed = fleet.failures.select("month_no", group_no="unit_no")
        counts = count_by(failed, "month_no", (fleet.units.height, len(fleet.months)))
        rates = self.grouping.members.T @ np.nan_to_num(ratio(sums.failures, sums.hours))
        shares = np.nan_to_num(ratio(sums.failures, sums.failures.sum(axis=0)))

        def joint(scatter: Scatter, pooled: Floats) -> Scatter:
            common = np.maximum(pooled - scatter.squared_residuals.sum(axis=0), 0)
            return replace(scatter, squared_residuals=scatter.squared_residuals + common * shares)

        # `rates` has each unit's rate of all subjects together, as known at each month's end.
        hours = fleet.hours
        of_units = ((counts.cumsum(axis=1) - rates * hours.cumsum(axis=1)) ** 2).sum(axis=0)
        of_months = (np.triu(counts.sum(axis=0)[:, None] - hours.T @ rates) ** 2).sum(axis=0)
        squares, products, squared_hours = (
            each.cumsum(axis=1) for each in (counts**2, counts * hours, hours**2)
        )
        of_cells = (squares - 2 * rates * products + rates**2 * squared_hours).sum(axis=0)
        by_unit, by_month = joint(own.by_unit, of_units), joint(own.by_month, of_months)
        by_cell = joint(own.by_cell, of_cells)
        return Overdispersion(replace(own, by_unit=by_unit, by_month=by_month, by_cell=by_cell))
