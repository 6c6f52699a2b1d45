"""The `bursts` table: the short periods in which many units failed, and which units those were."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData, month_number, once_per_fleet
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.analysis.frames import stack
from fieldrel.arrays import Floats, Mask
from fieldrel.messages import say
from fieldrel.schema.frames import table_frame
from fieldrel.stats import alerts
from fieldrel.stats.life.arrays import stable_order

DAY_HOURS = 24.0
IN_BURSTS = say("Many failures came in bursts, which these bounds do not allow for.")

# Bursts that add less than this share to the variance widen an interval by under a tenth.
_LEAST_ADDED_VARIANCE = 0.2


@once_per_fleet
def burst_table(fleet: FleetData) -> pl.DataFrame:
    """Find many units failing within an hour or a day; only a day if most failures have no time."""
    rows = sorted(_rows(fleet), key=lambda row: row["start"])
    return stack([table_frame("bursts", rows)])


def has_bursts(fleet: FleetData, grouping: Grouping, month_no: int | None = None) -> Mask:
    """Whether each group's failures, up to a month's end or all, are much affected by bursts.

    A burst that has k of a group's r failures adds k·(k − 1) to the variance r of their count.
    """
    bursts, groups = burst_table(fleet), len(grouping.values)
    if bursts.is_empty():
        return np.zeros(groups, dtype=bool)
    rows = grouping.assign(fleet.failures, "month_no", "from_us")
    if month_no is not None:
        rows = rows.filter(pl.col("month_no") <= month_no)
    group, _, at_us = (column.to_numpy() for column in rows)
    first_us, last_us = (bursts[name].dt.epoch("us").to_numpy() for name in ("start", "last_start"))
    burst = first_us.searchsorted(at_us, "right") - 1
    is_inside = (burst >= 0) & (at_us <= last_us[burst])
    places, sizes = np.unique(burst[is_inside] * groups + group[is_inside], return_counts=True)
    added = np.bincount(places % groups, sizes * (sizes - 1), groups)
    return np.asarray(added > _LEAST_ADDED_VARIANCE * np.bincount(group, minlength=groups))


def _rows(fleet: FleetData) -> Iterator[dict[str, Any]]:
    if not (fleet.window.start and fleet.failures["period_hours"].has_nulls()):
        return
    failures = (
        fleet.staging.scan("outages")
        .filter("counted", pl.col("period_hours").is_null())
        .select(pl.col("unit").cast(pl.Categorical), "start", month_number("month", fleet.window))
        .collect()
        .rechunk()
    )
    failures = failures[stable_order(failures["start"].dt.epoch("us").to_numpy())]
    starts = failures["start"]
    local = starts.dt.convert_time_zone(fleet.settings.timezone).dt.replace_time_zone(None)
    days = local.dt.truncate("1d")
    is_daily = 2 * (local == days).sum() > failures.height
    scanned = (
        (days if is_daily else starts).dt.epoch("us").to_numpy() / 3.6e9,
        failures["unit"].to_physical().to_numpy().astype(np.int64),
        _usual_rates_per_hour(fleet)[failures["month_no"].to_numpy()],
    )
    found = list(alerts.bursts(*scanned, DAY_HOURS))
    if not is_daily:
        found = alerts.merged_bursts(list(alerts.bursts(*scanned, 1.0)), found)
    for burst in found:
        names = failures["unit"][burst.first : burst.end].cast(pl.String).unique().sort()
        yield {
            "day": local[burst.first].date(),
            "start": starts[burst.first],
            "last_start": starts[burst.end - 1],
            "within_hours": burst.width_hours,
            "units": burst.units,
            "failures": burst.end - burst.first,
            "expected": float(burst.expected),
            "p_value": float(burst.p_value),
            "unit_names": json.dumps(names.to_list(), ensure_ascii=False),
        }


def _usual_rates_per_hour(fleet: FleetData) -> Floats:
    """By month: the fleet's failures a calendar hour, in that month or to date if that is more."""
    window = fleet.window
    edges = [window.start, *window.months[1:], window.as_of]
    lengths = DAY_HOURS * pl.Series(edges, dtype=pl.Date).diff().dt.total_days().to_numpy()[1:]
    counts = np.bincount(fleet.failures["month_no"].to_numpy(), minlength=len(lengths))
    return np.maximum(counts / lengths, counts.cumsum() / lengths.cumsum())
