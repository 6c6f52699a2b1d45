"""Which open questions bear on one requirement, and the failures and hours that they allow for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from scipy.special import betainc

from fieldrel.analysis.fleet.classes import class_column, find_class
from fieldrel.analysis.fleet.data import FleetData, unit_number
from fieldrel.analysis.fleet.groups import Grouping, component_names
from fieldrel.analysis.questions.component_names import judged_components
from fieldrel.analysis.questions.period import PERIOD_CODES
from fieldrel.analysis.questions.question import OCCURRENCE_SCHEMA, Question
from fieldrel.arrays import Floats
from fieldrel.ledger.silence import RISK
from fieldrel.names import name_key
from fieldrel.quality.notices import NOTICES
from fieldrel.quality.notices.notice import NO_EFFECT, Effect
from fieldrel.study.requirement import RATES, Requirement

_LONGEST_MONTH_HOURS = 31 * 24
_HOURS = Effect.MORE_HOURS | Effect.FEWER_HOURS
# A silence that may hold more failures than this is taken to have no bound.
_MOST_MISSING_FAILURES = 2**17


@dataclass(frozen=True)
class Bearing:
    """How one open question bears on a requirement. Months are numbered as the fleet's are."""

    question: Question
    first_month_no: int
    effects: Effect  # those that have no bound
    rows: pl.DataFrame  # the most failures that it can add
    first_row_month_no: int | None

    @property
    def has_rejected_hours(self) -> bool:
        """Whether it is about rejected usage or register rows, whose hours have a bound."""
        tables = self.question.occurrences["input_table"]
        return self.question.code == "rejected_rows" and ("usage" in tables or "units" in tables)


@dataclass(frozen=True)
class Sensitivity:
    """What the open questions may add to one requirement's records. Arrays are to date."""

    fleet: FleetData
    requirement: Requirement
    grouping: Grouping | None  # all that might belong; None where life tables are the evidence
    questions: Sequence[Question]

    @cached_property
    def bearings(self) -> list[Bearing]:
        """Those of the open questions about the records that reach the requirement's group."""
        asked = (each for each in self.questions if each.is_open and each.code not in PERIOD_CODES)
        return [bearing for each in asked if each.effects and (bearing := self._bearing(each))]

    @cached_property
    def rows(self) -> pl.DataFrame:
        """The failures that all the bounded questions together may add."""
        none = self._as_failures(OCCURRENCE_SCHEMA.to_frame())
        return pl.concat([none, *(bearing.rows for bearing in self.bearings)])

    @cached_property
    def counts(self) -> Floats:
        """How many recorded rows might belong to the group, or how many lives were rejected."""
        if not self.grouping:
            return self._rejected_from("life")
        recorded = (each.rows for each in self.bearings if each.question.is_about_rows)
        return count_to_date(self.fleet, pl.concat([self.rows.clear(), *recorded]))

    @cached_property
    def missing_hours(self) -> Floats:
        """The most hours that rejected rows may hold: a period for usage, the window for a unit."""
        fleet = self.fleet
        if not self.grouping or self.requirement.indicator == "mttr":
            return np.zeros(len(fleet.months))
        of_unit = np.maximum(fleet.service_hours, fleet.hours).max(axis=0, initial=0).cumsum()
        return self._usage_hours + self._rejected_from("units") * of_unit

    @cached_property
    def assumed_hours(self) -> Floats:
        """The most by which the calendar may overstate units whose usage rows were rejected."""
        on_calendar = self.fleet.units["hours_basis"].eq_missing("calendar").to_numpy()
        members = self.grouping.members.toarray()[0] if self.grouping else 0
        return np.minimum(((members * on_calendar) @ self.fleet.hours).cumsum(), self._usage_hours)

    @cached_property
    def lacks_unfailed_units(self) -> bool:
        """Whether only the units that failed are known."""
        return bool(self.grouping) and "no_fleet" in self.fleet.staging.read("notices")["code"]

    def _bearing(self, question: Question) -> Bearing | None:
        found = question.occurrences.filter(self._reaches(question))
        if found.is_empty():
            return None
        effects, possible = question.effects, found.clear()
        if not self.grouping:
            return Bearing(question, 0, effects, self._as_failures(possible), None)
        if NOTICES[question.code].bounded and "states" not in found["input_table"]:
            possible = self._possible_failures(question, found)
            effects &= ~Effect.MORE_FAILURES
            effects &= ~_HOURS if question.code == "rejected_rows" else ~NO_EFFECT
        elif (missing := self._missing_failures(found)) is not None:
            possible, effects = missing, effects & ~Effect.MORE_FAILURES
        rows = self.grouping.assign(self._as_failures(possible)).drop("group_no")
        first_month_no = int(self._month_numbers(found["from_us"]).min())
        first_row = None if rows.is_empty() else int(rows["month_no"].to_numpy().min())
        return Bearing(question, first_month_no, effects, rows, first_row)

    def _reaches(self, question: Question) -> pl.Expr:
        """Which of a question's occurrences are about the requirement's own records."""
        table = pl.col("input_table")
        if not self.grouping:
            return (table == "life").fill_null(Effect.OTHER_LIVES in question.effects)
        reaches = table.ne_missing("life")
        if question.code == "similar_component":
            is_own = pl.col("subject").is_in([] if self.requirement.system else self.components)
            return reaches & pl.col("component").is_in(self.components) & ~is_own
        members = self.fleet.units["unit"].filter(self.grouping.members.toarray()[0] > 0)
        others = self.fleet.units["unit"].filter(~self.fleet.units["unit"].is_in(members.implode()))
        is_silent = pl.col("units").list.eval(pl.element().is_in(members.implode())).list.any()
        reaches &= is_silent.fill_null(True)
        # Failures or hours may move from a unit outside the group to one in it.
        if not question.effects & (Effect.OTHER_GROUP | Effect.MORE_FAILURES):
            reaches &= ~pl.col("unit").is_in(others.implode()).fill_null(False) | (
                question.code == "rejected_rows"
            )
        return reaches

    def _possible_failures(self, question: Question, found: pl.DataFrame) -> pl.DataFrame:
        """A row for each failure that the rows may record.

        Any rejected event may move a utilisation, and may be the end of a repair.
        """
        counts, indicator = pl.col("failures").fill_null(1), self.requirement.indicator
        may_be_an_end = Effect.SHORTER_REPAIRS in question.effects
        if indicator == "utilisation" or (may_be_an_end and indicator not in (*RATES, "life")):
            counts = counts.clip(1)
        events = found.filter(pl.col("input_table").fill_null("events") == "events")
        repeats = events.select(counts.clip(0, _MOST_MISSING_FAILURES)).to_series().to_numpy()
        return events[np.arange(events.height).repeat(repeats)]

    def _missing_failures(self, silences: pl.DataFrame) -> pl.DataFrame | None:
        """The most failures that silences may hold, spread evenly; None if there is no bound."""
        assert self.grouping
        if silences["hours_ratio"].has_nulls():
            return None
        failures, moments = self.grouping.assign(self.fleet.failures, "unit_no"), []
        names = self.fleet.units["unit"].gather(failures["unit_no"])
        for silence in silences.iter_rows(named=True):
            seen = names.is_in(silence["units"]).sum() if silence["units"] else len(names)
            if (most := most_missing_failures(int(seen), silence["hours_ratio"])) is None:
                return None
            moments += [np.linspace(silence["from_us"], silence["until_us"], most, endpoint=False)]
        rows = pl.DataFrame(
            {"from_us": np.concatenate(moments).astype(np.int64)}, {"from_us": pl.Int64}
        )
        judged = self.components[0] if self.components and not self.requirement.system else None
        unknown = pl.lit(None, pl.String)
        return rows.with_columns(unit=unknown, origin=unknown, component=pl.lit(judged, pl.String))

    def _as_failures(self, rows: pl.DataFrame) -> pl.DataFrame:
        """What is not known is taken where it does most harm: the start, a class that counts."""
        spelled = {name_key(name): name for name in self._component_names}
        named = rows["component"].drop_nulls().unique()
        first_us = int(self._month_starts_us[0])
        classes = {
            class_column(kept): pl.lit(wanted[0])
            for name, wanted in self.requirement.group.items()
            if (kept := find_class(self.fleet.classes, name))
        }
        return rows.select(
            **classes,
            month_no=pl.Series(self._month_numbers(rows["from_us"]), dtype=pl.Int32),
            unit_no=unit_number(self.fleet.units),
            from_us=pl.col("from_us").fill_null(first_us).clip(first_us),
            origin=pl.col("origin").fill_null(self.requirement.origin[0]),
            component=pl.col("component").replace({n: spelled.get(name_key(n), n) for n in named}),
        )

    def _month_numbers(self, moments_us: pl.Series) -> np.ndarray:
        starts = self._month_starts_us
        found = np.searchsorted(starts, moments_us.fill_null(starts[0]).to_numpy(), "right") - 1
        return found.clip(0, len(self.fleet.months) - 1)

    @cached_property
    def _month_starts_us(self) -> list[int]:
        window, zone = self.fleet.window, ZoneInfo(self.fleet.settings.timezone)
        return [window.limits_us(zone)[0], *window.month_starts_us(zone)[1:]]

    @cached_property
    def components(self) -> list[str]:
        return judged_components(self.fleet, self.requirement)

    @cached_property
    def _component_names(self) -> list[str]:
        return component_names(self.fleet)

    @cached_property
    def _usage_hours(self) -> Floats:
        if not (rows := self._rejected_from("usage")).any():
            return rows
        length = (pl.col("end") - pl.col("start")).dt.total_hours().max()
        longest = self.fleet.staging.scan("usage").select(length).collect().item()
        return rows * max(longest or 0, _LONGEST_MONTH_HOURS)

    def _rejected_from(self, table: str) -> Floats:
        """The number of a table's rejected rows that are still in question."""
        counts = np.zeros(len(self.fleet.months))
        for each in self.bearings:
            if each.question.code == "rejected_rows":
                moments_us = each.question.occurrences.filter(input_table=table)["from_us"]
                counts += np.bincount(self._month_numbers(moments_us), minlength=len(counts))
        return counts.cumsum()


def most_missing_failures(seen: int, hours_ratio: float) -> int | None:
    """The failures that `hours_ratio` times the hours exceed only with the chance `RISK`.

    It is the upper prediction limit of a Poisson count: given the total, the split between the two
    periods is binomial. None stands for a number too large to be of use.
    """
    counts = np.arange(min(int((seen + 10) * (hours_ratio + 1) * 4), _MOST_MISSING_FAILURES))
    enough = np.flatnonzero(betainc(seen + 1, counts + 1, 1 / (1 + hours_ratio)) >= 1 - RISK)
    return int(enough[0]) if len(enough) else None


def count_to_date(fleet: FleetData, rows: pl.DataFrame) -> Floats:
    """The number of rows up to each month's end."""
    counts = np.bincount(rows["month_no"].to_numpy(), minlength=len(fleet.months))
    return counts.cumsum().astype(float)
