"""Competing modes and decisions for a study's life tables, or its units that are not repaired."""

from functools import partial

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.bursts import IN_BURSTS, has_bursts
from fieldrel.analysis.fleet.data import FleetData, unit_number
from fieldrel.analysis.fleet.groups import attribute_names, find_column, whole_fleet
from fieldrel.analysis.life.decisions.forecast import Outlook
from fieldrel.analysis.life.decisions.rows import Rows, Style
from fieldrel.analysis.life.frame_decisions import whole_life_rows
from fieldrel.analysis.life.input import GroupedLives, read_lives
from fieldrel.analysis.life.mode_input import read_modes
from fieldrel.analysis.life.parts.events import renewed_components
from fieldrel.analysis.life.parts.outlook import present_usage
from fieldrel.errors import InputError, suggest
from fieldrel.ingest.lone_file import LIFE_COLUMNS
from fieldrel.stats.life.decisions.forecast import InService
from fieldrel.study.base import refuse

_OF_FAILED_UNITS = {"component": "failed_component", "origin": "origin"}


def mode_columns(fleet: FleetData) -> list[str]:
    """The columns of `life` that `modes` names. For units, these may be `component` or `origin`."""
    lives, columns = fleet.staging.scan("life").head(0).collect(), []
    known = [*attribute_names(lives), *([] if fleet.settings.repairable else _OF_FAILED_UNITS)]
    for name in fleet.settings.life.modes or []:
        if not (column := find_column(lives, name) or (name in known and _OF_FAILED_UNITS[name])):
            raise InputError(
                f'life.modes: no life table has a column "{name}". {suggest(name, known)}'
            )
        columns.append(column)
    return columns


def lives_by_mode(fleet: FleetData) -> GroupedLives:
    columns = mode_columns(fleet)
    try:
        return read_modes(fleet.staging.read("life").select(*LIFE_COLUMNS, *columns), columns)
    except InputError as error:
        raise error.at("life.modes") from None


def check_life_settings(fleet: FleetData) -> None:
    """Raise `InputError` if `[life]` or a `[[component]]` asks for lives that there are not."""
    terms = fleet.settings.life
    if fleet.units.height or fleet.staging.height("life"):
        _check_part_lives(fleet)
    if (terms.modes or terms.asks_decisions) and not fleet.staging.height("life"):
        raise InputError(
            "life: the study has no life table, and no lives of units that are not repaired. "
            "For a part that is replaced, put these keys under its `[[component]]`."
        )
    if terms.modes:
        lives_by_mode(fleet)


def _check_part_lives(fleet: FleetData) -> None:
    settings, renewed = fleet.settings, {each.name for each in renewed_components(fleet)}
    why = 'nothing renews it. Set `renewed_by = "failure"`, or remove those keys.'
    if fleet.units.is_empty() or not settings.repairable:
        why = (
            "that takes a journal of repaired units. Remove `renewed_by`, and put any other such "
            "keys under `[life]`."
        )
    refuse(
        {
            f'component "{each.name}": its keys ask for the lives of its parts, but {why}': (
                each.name not in renewed and (each.renewed_by or each.asks_decisions)
            )
            for each in settings.component
        }
        | {
            "life.extra_families: these are not fitted to times between failures, and the study "
            "has no lives. Give a `[[component]]` its `renewed_by`, or remove the key.": (
                settings.life.extra_families and not (renewed or fleet.staging.height("life"))
            )
        }
    )


def fleet_rows(fleet: FleetData) -> Rows:
    """The rows for all the lives together. Units with dates get a forecast without asking."""
    terms, style = fleet.settings.life, Style(fleet.settings.confidence)
    has_dates = bool(fleet.window.as_of) and not fleet.settings.repairable
    if not ((terms.modes or terms.asks_decisions or has_dates) and fleet.staging.height("life")):
        return
    lives = fleet.staging.read("life")
    sample = read_lives(lives.select(LIFE_COLUMNS), None).sample
    by_mode = lives_by_mode(fleet) if terms.modes else None
    by_month = partial(_running_units, fleet, lives) if has_dates else None
    outlook = None if terms.forecast_hours else by_month
    reasons = [IN_BURSTS] if has_dates and has_bursts(fleet, whole_fleet(fleet)).any() else []
    yield from whole_life_rows(sample, by_mode, terms, style, outlook, reasons)


def _running_units(fleet: FleetData, lives: pl.DataFrame) -> Outlook:
    running = lives.drop_nulls("unit").filter(status="censored")
    usage = present_usage(fleet)[running.select(unit_number(fleet.units)).to_series()]
    in_use = usage > 0
    return Outlook(
        InService(running["time"].to_numpy()[in_use], usage[in_use], np.ones(in_use.sum()))
    )
