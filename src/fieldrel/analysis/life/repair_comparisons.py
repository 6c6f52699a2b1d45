"""Comparisons of repair times that allow for units whose repairs all take long, as at far sites."""

from typing import Any

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping, study_groupings
from fieldrel.analysis.life.findings import comparison_finding, finding_text
from fieldrel.arrays import Ints
from fieldrel.messages import from_json, say, to_json
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.life.nonparametric.clustered_log_rank import clustered_p_value
from fieldrel.stats.life.nonparametric.log_rank import FEWEST_UNITS, MOST_GROUPS, LogRank

_OF_SINGLE_UNITS = say(
    "With one unit in each, that may be a difference of units, and not of groups."
)


def allowing_for_units(fleet: FleetData, of_lives: pl.DataFrame) -> pl.DataFrame:
    """The log-rank tests' rows. Repair times take the clustered test where it is less sure."""
    groupings = {each.name: each for each in study_groupings(fleet) if each.name != "unit"}
    rows = of_lives.to_dicts()
    for row in rows:
        is_tested = row["variable"] == "repair" and row["p_value"] is not None
        if is_tested and (grouping := groupings.get(row["group_by"])):
            row |= _corrections(fleet, grouping, row)
    return pl.DataFrame(rows, of_lives.schema)


def _corrections(fleet: FleetData, grouping: Grouping, row: dict[str, Any]) -> dict[str, Any]:
    repairs = grouping.assign(fleet.failures, "unit_no", "repair", "repair_hours", "averaged")
    repairs = repairs.filter(pl.col("repair_hours").is_not_null(), ~pl.col("averaged"))
    sizes = np.bincount(repairs["group_no"])
    largest = np.argsort(-sizes, kind="stable")[:MOST_GROUPS]
    repairs = repairs.filter(pl.col("group_no").is_in(largest[sizes[largest] >= FEWEST_UNITS]))
    time, has_ended, group, unit = (
        column.to_numpy()
        for column in repairs.select(
            pl.col("repair_hours").round(6), pl.col("repair") == "complete", "group_no", "unit_no"
        )
    )
    p_value = clustered_p_value(time, has_ended, group, unit)
    if p_value is not None and p_value > row["p_value"]:
        test = LogRank(row["groups"], p_value=p_value)
        finding = comparison_finding(test, int(np.count_nonzero(sizes)), "repair")
        changed = {"test": "log_rank_by_unit", "p_value": p_value}
    elif row["p_value"] <= SIGNIFICANCE and _has_one_unit_each(group, unit):
        finding, changed = [*from_json(row["finding_parts"]), _OF_SINGLE_UNITS], {}
    else:
        return {}
    return changed | {"finding": finding_text(finding), "finding_parts": to_json(finding)}


def _has_one_unit_each(group: Ints, unit: Ints) -> bool:
    pairs = pl.select(group=pl.Series(group), unit=pl.Series(unit)).unique()
    return pairs.height == pairs["group"].n_unique() == pairs["unit"].n_unique()
