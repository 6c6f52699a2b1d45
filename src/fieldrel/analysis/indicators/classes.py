"""The `failure_classes` table: how the failures divide over the values of each kept column."""

import numpy as np
import polars as pl

from fieldrel.analysis.columns import bounded
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import by_class
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.stats.intervals.mtbf import mtbf_bounds, ratio
from fieldrel.stats.intervals.share import share_bounds


def failure_classes(fleet: FleetData) -> pl.DataFrame:
    """A class divides the failures and not the hours, so each value has all of the fleet's."""
    return stack([_rows(fleet, name) for name in fleet.classes if fleet.failures.height])


def _rows(fleet: FleetData, name: str) -> pl.DataFrame:
    grouping, tail = by_class(fleet, name, name), (1 - fleet.settings.confidence) / 2
    groups = grouping.assign(fleet.failures, "unit_no")["group_no"]
    failures, hours = np.bincount(groups, minlength=len(grouping.values)), fleet.hours.sum()
    columns = {
        "value": pl.Series(grouping.values),
        "class": name,
        "failures": failures,
        "hours": hours,
        **bounded("share", failures / len(groups), share_bounds(failures, len(groups), tail)),
        **bounded("mtbf", ratio(hours or np.nan, failures), mtbf_bounds(hours, failures, tail)),
        "confidence": fleet.settings.confidence,
    }
    rows = frame_of(columns).filter(pl.col("failures") > 0)
    return rows.sort("failures", "value", descending=[True, False])
