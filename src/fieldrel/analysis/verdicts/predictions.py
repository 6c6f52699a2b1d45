"""The `predictions` table: each requirement on a unit's MTBF, held against the predicted range."""

import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.frames import stack
from fieldrel.schema.frames import table_frame


def prediction_rows(fleet: FleetData) -> pl.DataFrame:
    """A prediction is of a whole unit's hardware, so other requirements get no row.

    `mode_figures` must be staged already.
    """
    known = [
        row["mtbf"]
        for row in fleet.staging.read("mode_figures").iter_rows(named=True)
        if row["mode_aware"] and row["basis"] != "observed" and row["mtbf"]
    ]
    rows = [
        {
            "requirement": each.name,
            "at_least": each.at_least,
            "least_mtbf": min(known),
            "greatest_mtbf": max(known),
            "outlook": _outlook(each.at_least, min(known), max(known)),
        }
        for each in fleet.settings.requirement
        if known and each.indicator == "mtbf" and each.at_least
        if {"all", "hardware"} & {*each.origin} and not (each.group or each.system)
    ]
    return stack([table_frame("predictions", rows)])


def _outlook(limit: float, least: float, greatest: float) -> str:
    if least > limit:
        return "likely"
    return "unlikely" if greatest < limit else "possible"
