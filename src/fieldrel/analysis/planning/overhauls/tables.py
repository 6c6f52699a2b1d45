"""The `overhauls` table."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial

from fieldrel.analysis.fleet.clock import YEAR_DAYS
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.overhauls.schedule import Due, due_next
from fieldrel.analysis.planning.overhauls.units import (
    Unit,
    fleet_units,
    stated_units,
)
from fieldrel.analysis.planning.planning_model import Solver, Validations
from fieldrel.analysis.planning.rows import Row, Rows, listed, reason_columns
from fieldrel.errors import InputError
from fieldrel.messages import Message, say
from fieldrel.study.planning.file import PlanningFile
from fieldrel.study.planning.overhauls import Overhaul
from fieldrel.study.planning.sections import PlanningSettings

_FARTHEST_YEARS = 200


def _all_rows(settings: PlanningSettings, fleet: FleetData | None) -> Iterator[Rows]:
    as_of = _as_of(settings, fleet)
    yield {
        "overhauls": [
            _row(unit, due, as_of)
            for each in settings.overhaul
            for unit in _units(each, fleet, as_of)
            for due in due_next(each, unit, as_of)
        ]
    }


def _validations(settings: PlanningSettings, fleet: FleetData | None) -> Validations:
    covered: dict[str, set[str | None]] = {"repair cycle": set(), "warranty": set()}

    def check(section: Overhaul) -> None:
        names = [unit.name for unit in _units(section, fleet, _as_of(settings, fleet))]
        for kind, has in (
            ("repair cycle", section.has_repairs),
            ("warranty", section.has_warranty),
        ):
            if has and (twice := listed(n for n in names if n and n in covered[kind])):
                raise InputError(
                    f"an earlier [[overhaul]] gives a {kind} to {twice}. Narrow the `group`."
                )
            covered[kind].update(names if has else ())

    return {f"overhaul[{n}]": partial(check, each) for n, each in enumerate(settings.overhaul, 1)}


SOLVER = Solver(_all_rows, lambda _: {}, _validations)


def _as_of(settings: PlanningSettings, fleet: FleetData | None) -> date | None:
    if fleet:
        return fleet.window.as_of
    return settings.as_of if isinstance(settings, PlanningFile) else None


def _units(settings: Overhaul, fleet: FleetData | None, as_of: date | None) -> list[Unit]:
    if fleet:
        return list(fleet_units(fleet, settings))
    if settings.group:
        raise InputError("`group` needs a register. List each `unit`, or use `fieldrel run`.")
    if lacking := listed(each.name for each in settings.unit if each.hours is None):
        raise InputError(f"give the `hours` of {lacking}.")
    if not as_of and any(each.in_service for each in settings.unit):
        raise InputError("`in_service` needs today's date. Write `as_of` at the top of the file.")
    return stated_units(settings)


def _row(unit: Unit, due: Due, as_of: date | None) -> Row:
    def day(yearly_hours: float) -> date | None:
        is_known = not math.isnan(yearly_hours)
        return _day(as_of, due.first_limit(unit, yearly_hours)[1]) if is_known else None

    by, years = due.first_limit(unit, unit.yearly_hours)
    hours_left = due.hours_left if by == "hours" else None
    return {
        "unit": unit.name,
        "work": due.work,
        "by": by,
        "due": _day(as_of, years),
        "due_earliest": day(unit.busiest_yearly_hours),
        "due_latest": day(unit.quietest_yearly_hours if math.isfinite(years) else 0),
        "overdue": due.is_passed,
        "years_left": years,
        "hours_left": hours_left,
        "due_hours": None if hours_left is None else unit.hours + hours_left,
        "hours": unit.hours,
        "yearly_hours": unit.yearly_hours,
        "last_overhaul": unit.last_overhaul,
        **reason_columns([*_reasons(unit, due), *_on_completed_work(unit, due)]),
    }


def _day(as_of: date | None, years: float) -> date | None:
    if not (as_of and abs(years) < min(_FARTHEST_YEARS, as_of.year - 1, 9998 - as_of.year)):
        return None
    return as_of + timedelta(days=math.floor(round(years * YEAR_DAYS, 6)))


def _on_completed_work(unit: Unit, due: Due) -> Iterator[Message]:
    """A list of words picks out the completed work, so the reader must see what it picked."""
    if not unit.past or due.work == "warranty_end":
        return
    if row := unit.completing_rows.get("overhaul"):
        yield say("Taken as a completed overhaul: “{text}”, {day:date} ({file}, row {row}).", **row)
    elif not due.is_passed:
        yield say(
            "No maintenance row is recognised as a completed overhaul: see `overhaul_words` and "
            "`keep`."
        )
    if row := unit.completing_rows.get("medium_repair"):
        yield say(
            "Taken as a completed medium repair: “{text}”, {day:date} ({file}, row {row}).", **row
        )


def _reasons(unit: Unit, due: Due) -> Iterator[Message]:
    hours, age = due.hours_left, due.age_years_left
    if named_on := unit.not_completed.get(due.work):
        yield say("The row of {day:date} names this work, but not as done.", day=named_on)
    if due.is_passed:
        if unit.past and due.work != "warranty_end" and not named_on:
            yield say(
                "No maintenance row marks it as done: see `overhaul_words`, `medium_words` and "
                "`keep`."
            )
            if not (unit.last_overhaul or unit.hours <= unit.past[0][-1] + 1):
                yield say(
                    "If it was done before the journal began, list the `unit` with that work."
                )
        return
    if age is not None and math.isnan(age):
        yield say("Its date of entering service is not known, so its age may bring this forward.")
    if hours is None:
        return
    if math.isnan(hours):
        yield say("Its hours since new are not known, so they may bring this forward.")
    elif math.isnan(unit.yearly_hours):
        yield say("Its usage is not known, so its hours give no date. State `yearly_hours`.")
    elif not unit.yearly_hours:
        yield say("It has not run lately, so its hours give no date.")
    if unit.has_gaps:
        yield say("The record of its hours has gaps, so it may have run more.")
