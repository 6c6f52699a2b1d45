"""Each unit's hours, age, usage and last repairs: as stated, or from the register and journal."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.classes import class_names, find_class
from fieldrel.analysis.fleet.clock import HOUR_US, YEAR_DAYS
from fieldrel.analysis.fleet.data import FleetData, unit_number
from fieldrel.analysis.fleet.groups import match_values, select
from fieldrel.analysis.planning.overhauls.completed_work import says_completed
from fieldrel.arrays import Floats, Ints
from fieldrel.errors import InputError
from fieldrel.study.planning.overhauls import Overhaul, StatedUnit

_RECENT_MONTHS, _SPREAD_MONTHS = 3, 12
_FORTNIGHT_HOURS = 14 * 24
_LONGEST_TEXT = 120


@dataclass(frozen=True)
class Unit:
    """A unit as of now. A figure that is not known is NaN."""

    name: str | None = None  # None for a new unit that stands for any
    hours: float = 0.0
    in_service: date | None = None
    yearly_hours: float = math.nan
    busiest_yearly_hours: float = math.nan
    quietest_yearly_hours: float = math.nan
    hours_since_overhaul: float | None = None  # None if it has had none
    last_overhaul: date | None = None
    has_had_medium: bool = False  # since the last overhaul
    has_gaps: bool = False  # in the record of its hours
    # For each kind of work, the day of the last row that names it, if that says it was not done.
    not_completed: dict[str, date] = field(default_factory=dict)
    # The journal's rows that its cycle goes by, each with the work that it is taken to complete.
    completing_rows: dict[str, dict[str, Any]] = field(default_factory=dict)
    # The hours that it has run since each month's start, and how many years ago that was.
    past: tuple[Floats, Floats] | None = None

    def years_until(self, hours_left: float, yearly_hours: float) -> float:
        """When it will have run so many more hours. For the past, −∞ is before the records."""
        if hours_left >= 0:
            return hours_left / yearly_hours if yearly_hours else math.inf
        return (
            -float(np.interp(-hours_left, *self.past, right=math.inf)) if self.past else -math.inf
        )


def stated_units(settings: Overhaul) -> list[Unit]:
    """The listed units, or else a new one."""
    unknown = (Unit(each.name, math.nan) for each in settings.unit)
    listed = [_completed(u, settings, own) for u, own in zip(unknown, settings.unit, strict=True)]
    return listed or [_completed(Unit(), settings, None)]


def unit_numbers(fleet: FleetData, settings: Overhaul) -> Ints:
    """The group's units that are still in service. Raises `InputError` for what does not fit."""
    if fleet.units.is_empty() or not fleet.window.as_of:
        raise InputError("it needs units, and a journal with dates. Use `fieldrel plan overhauls`.")
    if kept := [name for name in settings.group or {} if find_class(fleet.classes, name)]:
        raise InputError(f'`group` picks units, but "{kept[0]}" is a class of failure.')
    members = select(fleet, settings.group or {}, ["all"]).attributed.members.indices
    match_values(fleet.units["unit"][members], [each.name for each in settings.unit], "unit")
    retired = _days(fleet, fleet.units["retired"])
    is_gone = (retired <= fleet.window.as_of).fill_null(False).to_numpy()
    return np.sort(members[~is_gone[members]]).astype(np.int64)


def fleet_units(fleet: FleetData, settings: Overhaul) -> Iterator[Unit]:
    """The group's units from the records. What is stated for one fills in what those lack."""
    names, in_service = fleet.units["unit"].to_list(), _days(fleet, fleet.units["in_service"])
    spelled = match_values(names, [each.name for each in settings.unit], "unit")
    stated = dict(zip(spelled, settings.unit, strict=True))
    stretches = fleet.stretches.group_by("unit_no").agg(
        hours=pl.col("age_hours").max() + pl.col("until_hours").max(), has_gaps=pl.len() > 1
    )
    totals = {unit_no: (hours, has_gaps) for unit_no, hours, has_gaps in stretches.iter_rows()}
    naming = {
        "overhaul": _rows_naming(fleet, settings.overhaul_words),
        "medium_repair": _rows_naming(fleet, settings.medium_words),
    }
    completed = {work: _last_completed(fleet, rows) for work, rows in naming.items()}
    not_completed = {work: _last_not_completed(fleet, rows) for work, rows in naming.items()}
    usage, (run_since, years_ago) = _yearly_hours(fleet), _past(fleet)
    for number in unit_numbers(fleet, settings).tolist():
        hours, has_gaps = totals.get(number, (None, False))
        rows = {work: last[number] for work, last in completed.items() if number in last}
        overhaul, medium = rows.get("overhaul"), rows.get("medium_repair")
        if overhaul and medium and overhaul["day"] >= medium["day"]:
            del rows["medium_repair"]
        unit = Unit(
            names[number],
            math.nan if hours is None else hours,
            in_service[number],
            *usage[number].tolist(),
        )
        unit = replace(
            unit,
            hours_since_overhaul=overhaul["hours_since"] if overhaul else None,
            last_overhaul=overhaul["day"] if overhaul else None,
            has_had_medium="medium_repair" in rows,
            completing_rows=rows,
            has_gaps=has_gaps,
            not_completed={w: days[number] for w, days in not_completed.items() if number in days},
            past=(run_since[number], years_ago),
        )
        yield _completed(unit, settings, stated.get(names[number]))


def _completed(unit: Unit, settings: Overhaul, stated: StatedUnit | None) -> Unit:
    def first_known(*values: float | None) -> float:
        return next((v for v in values if v is not None and not math.isnan(v)), math.nan)

    own = stated.yearly_hours if stated else None
    unit = replace(unit, yearly_hours=first_known(unit.yearly_hours, own, settings.yearly_hours))
    if not stated:
        return unit
    hours = first_known(unit.hours, stated.hours)
    unit = replace(unit, hours=hours, in_service=unit.in_service or stated.in_service)
    if unit.last_overhaul:  # the journal's is later than any that is stated
        return unit
    overhaul, medium = stated.last_overhaul_hours, stated.last_medium_hours
    if max(overhaul or 0, medium or 0) > hours:
        raise InputError(f'unit "{unit.name}": its last repair is past its {hours:,.0f} hours.')
    return replace(
        unit,
        hours_since_overhaul=None if overhaul is None else hours - overhaul,
        has_had_medium=unit.has_had_medium or (medium or 0) > (overhaul or 0),
    )


def _days(fleet: FleetData, moments: pl.Series) -> pl.Series:
    return moments.dt.convert_time_zone(fleet.settings.timezone).dt.date()


def _yearly_hours(fleet: FleetData) -> Floats:
    """Each unit's recent hours a year in service, then those of its busiest and quietest month."""
    working = np.flatnonzero(fleet.hours.sum(axis=0))
    recent, spread = working[-_RECENT_MONTHS:], working[-_SPREAD_MONTHS:]
    with np.errstate(invalid="ignore", divide="ignore"):
        usual = fleet.hours[:, recent].sum(axis=1) / fleet.service_hours[:, recent].sum(axis=1)
        monthly = (fleet.hours / fleet.service_hours)[:, spread]
    monthly[fleet.service_hours[:, spread] < _FORTNIGHT_HOURS] = np.nan
    shares = np.column_stack([usual, monthly])
    extremes = np.fmax.reduce(shares, axis=1), np.fmin.reduce(shares, axis=1)
    return 24 * YEAR_DAYS * np.column_stack([usual, *extremes])


def _past(fleet: FleetData) -> tuple[Floats, Floats]:
    """Going back month by month: the hours that each unit has run since, and the years."""
    start, as_of = fleet.window.start, fleet.window.as_of
    assert start and as_of
    days = [(as_of - max(month, start)).days for month in reversed(fleet.window.months)]
    run = np.pad(fleet.hours[:, ::-1].cumsum(axis=1), ((0, 0), (1, 0)))
    return run, np.array([0, *days]) / YEAR_DAYS


def _rows_naming(fleet: FleetData, words: list[str]) -> pl.DataFrame:
    """The maintenance rows that have one of the words, and whether each `is_completed`."""
    texts = ["description", "component", *class_names(fleet.staging)]
    has_word = (
        pl.col(name)
        .cast(pl.String)
        .str.to_lowercase()
        .str.contains_any([word.lower() for word in words])
        for name in texts
    )
    rows = (
        fleet.staging.scan("events")
        .filter(pl.col("kind").is_in(["maintenance", "planned_replacement"]))
        .filter(pl.any_horizontal(has_word))
        .collect()
    )
    is_completed = [says_completed(cells, words) for cells in rows.select(texts).iter_rows()]
    marks = pl.Series("is_completed", is_completed, pl.Boolean)
    return rows.select(
        "start",
        marks,
        unit_no=unit_number(fleet.units),
        file=pl.concat_str("source_file", "source_sheet", separator=", ", ignore_nulls=True),
        row="source_row",
        text=pl.concat_str(texts, separator="; ", ignore_nulls=True).str.head(_LONGEST_TEXT),
    )


def _last_not_completed(fleet: FleetData, rows: pl.DataFrame) -> dict[int, date]:
    """The units whose last such row does not say that the work was done, each with its day."""
    last = rows.sort("start", "is_completed").unique("unit_no", keep="last")
    last = last.filter(is_completed=False)
    return dict(zip(last["unit_no"], _days(fleet, last["start"]), strict=True))


def _last_completed(fleet: FleetData, rows: pl.DataFrame) -> dict[int, dict[str, Any]]:
    """By unit, the last row of completed work: its `file`, `row`, `text`, `day`, `hours_since`."""
    last = rows.filter("is_completed").sort("start", "file", "row").unique("unit_no", keep="last")
    if last.is_empty():
        return {}
    since_us = pl.col("until_us") - pl.max_horizontal("from_us", pl.col("start").dt.epoch("us"))
    run = (
        fleet.staging.scan("running")
        .with_columns(unit_no=unit_number(fleet.units))
        .join(last.lazy().select("unit_no", "start"), "unit_no")
        .group_by("unit_no")
        .agg(hours=(pl.col("rate") * since_us.clip(0) / HOUR_US).sort().sum())
        .collect()
    )
    hours = dict(run.iter_rows())
    found = last.select("file", "row", "text", day=_days(fleet, last["start"])).to_dicts()
    rows_by_unit = zip(last["unit_no"], found, strict=True)
    return {number: row | {"hours_since": hours.get(number, 0.0)} for number, row in rows_by_unit}
