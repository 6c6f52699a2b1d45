"""The rates and repair times that a model takes, as draws, and the assumptions behind them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.totals import journal_has
from fieldrel.analysis.planning.field_records import FieldRecord
from fieldrel.analysis.planning.rows import listed
from fieldrel.analysis.planning.subjects import Subject, journal_subjects
from fieldrel.arrays import Floats
from fieldrel.messages import Message, say
from fieldrel.stats import SIGNIFICANCE
from fieldrel.study.planning.rates import RateSource, RepairSource

_FLEET_STREAM = 0  # each subject has the next two: for its rate, and for its repairs
_FULL_TIME = 0.9  # of the calendar hours; units that run less are part-time


@dataclass(frozen=True)
class Inputs:
    """A model's inputs as known at one month's end. One that the records do not give is NaN.

    An input from the journal is an array of draws whose first value is the estimate. A stated input
    is an array of one value.
    """

    sources: Sequence[RateSource]
    record: FieldRecord | None  # None if all is stated
    month_no: int = -1

    @classmethod
    def of(cls, fleet: FleetData | None, sources: Iterable[RateSource], **terms: Any) -> "Inputs":
        """The inputs for these sections. `terms` are further fields of their `FieldRecord`."""
        sources = list(sources)
        subjects = journal_subjects(sources)
        return cls(sources, FieldRecord(fleet, subjects, **terms) if fleet and subjects else None)

    def with_unattributed(self) -> "Inputs":
        """The same inputs, with the failures of unknown component charged to every component."""
        return replace(self, record=self.record and replace(self.record, with_unattributed=True))

    @property
    def unattributed_failures(self) -> int | None:
        return self.record.unattributed_failures if self.record else None

    def failures(self, source: RateSource) -> int | None:
        """The number of failures behind a rate; None if the rate is stated."""
        if not (self.record and source.is_from_journal):
            return None
        return int(self.record.sums.failures[self._cell(source)])

    def unit_rate(self, source: RateSource) -> Floats:
        """The failures per operating hour of all the pieces in a unit together."""
        if not (self.record and source.is_from_journal):
            return np.array([source.stated_rate], dtype=float)
        row, _ = cell = self._cell(source)
        return self.record.rates.at(cell, 2 * row + 1)

    def piece_rate(self, source: RateSource) -> Floats:
        """The failures per operating hour of one piece."""
        pieces = Subject.of(source).declared(self.record.fleet).quantity if self.record else 1
        return self.unit_rate(source) / pieces

    def repair_hours(self, source: RepairSource) -> Floats:
        """The mean repair hours. With too few repairs, the fleet's mean or its own if longer."""
        if source.mttr or not (self.record and source.is_from_journal):
            return np.array([source.mttr or np.nan])
        row, _ = cell = self._cell(source)
        if not self.borrows_repairs(source):
            return self.record.repairs.at(cell, 2 * row + 2)
        whole, own = self.record.fleet_repairs.at((0, self.month_no), _FLEET_STREAM), self.record
        so_far = own.repair_sums.hours[cell] / max(own.repair_sums.completed[cell], 1)
        return whole * np.maximum(so_far / whole[0], 1)

    def borrows_repairs(self, source: RepairSource) -> bool:
        """Whether it has too few timed repairs, so that the fleet's repair times stand in."""
        if source.mttr or not (self.record and source.is_from_journal):
            return False
        return bool(np.isnan(self.record.repairs.estimate[self._cell(source)]))

    def gaps(self, repaired: Sequence[RepairSource] = ()) -> list[Message]:
        """The gaps in the records that leave no figures. `repaired` also need repair times."""
        if not self.record:
            return []
        if idle := self._labels(self.record.sums.hours[:, self.month_no] == 0):
            return [say("No operating hours are on record for: {names}.", names=idle)]
        borrowing = self._borrowing(repaired)
        if borrowing and np.isnan(self.record.fleet_repairs.estimate[0, self.month_no]):
            return [
                say(
                    "Too few repairs of known length are on record. State `mttr` for: {names}.",
                    names=borrowing,
                )
            ]
        return []

    def assumptions(self, repaired: Sequence[RepairSource] = ()) -> Iterator[Message]:
        """Messages on what stands in for missing records, and on what repair times include."""
        if not self.record:
            return
        if failure_free := self._labels(self.record.sums.failures[:, self.month_no] == 0):
            yield say(
                "No failures yet, so the estimate allows for one: {names}.", names=failure_free
            )
        yield from self._overlap_assumptions()
        if borrowing := self._borrowing(repaired):
            yield say(
                "Too few repairs, so the fleet's repair times stand in: {names}.", names=borrowing
            )
        if any(source.is_from_journal and not source.mttr for source in repaired):
            if self.record.with_waiting or not journal_has(self.record.fleet, "waiting_hours"):
                yield say("Any waiting counts as part of a repair here.")
            else:
                yield say("The repair times used here leave out waiting.")

    def mode_assumptions(self) -> Iterator[Message]:
        """A message on components with operating modes, whose rates hold at the fleet's mix."""
        if not (record := self.record):
            return
        if names := listed(s.label for s in record.subjects if s.declared(record.fleet).modes):
            yield say("Taken to be powered as much as in the fleet: {names}.", names=names)

    def part_time_assumptions(self) -> Iterator[Message]:
        """A message if units run part-time, for a one-subject model that assumes no breaks."""
        if not self.record:
            return
        sums, cell = self.record.sums, (0, self.month_no)
        free = (sums.service_hours - sums.downtime_hours - sums.maintenance_hours)[cell]
        if sums.hours[cell] < _FULL_TIME * free:
            yield say(
                "The units operate {share:percent} of the time, but these figures are for running "
                "without a break.",
                share=float(sums.hours[cell] / free),
            )

    def warnings(self) -> Iterator[Message]:
        """Messages on why the truth may be worse than the bounds say."""
        if not self.record:
            return
        p_values, is_worsening = self.trends()
        if rising := self._labels((p_values <= SIGNIFICANCE) & is_worsening):
            yield say(
                "The failure rate is rising, so today is worse than this average: {names}.",
                names=rising,
            )
        count = self.unattributed_failures
        if count and any(each.names_class(self.record.fleet) for each in self.record.subjects):
            yield say(
                "The figures leave out {count:failure|failures} of unknown component or class.",
                count=count,
            )
        elif count:
            yield say(
                "The figures leave out {count:failure|failures} of unknown component.", count=count
            )

    def trends(self) -> tuple[Floats, NDArray[np.bool_]]:
        """Each subject's Bonferroni-adjusted trend p-value, and whether its rate is rising."""
        assert self.record
        month_no = self.month_no % len(self.record.fleet.months)
        p_values, is_worsening = self.record.windows.trend(month_no)
        return np.minimum(p_values * np.isfinite(p_values).sum(), 1), is_worsening

    def _overlap_assumptions(self) -> Iterator[Message]:
        assert self.record
        month_no = self.month_no % len(self.record.fleet.months)
        if not (count := int((self.record.overlapping["month_no"] <= month_no).sum())):
            return
        if self.record.with_overlapping:
            yield say(
                "The demand includes {count:failure|failures} that began during another outage.",
                count=count,
            )
        else:
            yield say(
                "The rates leave out {count:failure|failures} that began during another outage, "
                "so the pieces fail more often than shown.",
                count=count,
            )

    def _cell(self, source: RateSource) -> tuple[int, int]:
        assert self.record
        return self.record.row(Subject.of(source)), self.month_no

    def _labels(self, chosen: Iterable[object]) -> str:
        assert self.record
        return listed(name for name, is_in in zip(self.record.labels, chosen, strict=True) if is_in)

    def _borrowing(self, repaired: Sequence[RepairSource]) -> str:
        return listed(Subject.of(each).label for each in repaired if self.borrows_repairs(each))
