"""The `bursts` table: the short periods in which many units failed, and which units those were."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from fieldrel.analysis.alerts.alert import Alert
from fieldrel.analysis.fleet.data import FleetData, month_number, once_per_fleet
from fieldrel.analysis.frames import stack
from fieldrel.arrays import Floats
from fieldrel.messages import say
from fieldrel.schema.frames import table_frame
from fieldrel.stats import alerts

_DAY_HOURS = 24.0


@once_per_fleet
def burst_table(fleet: FleetData) -> pl.DataFrame:
    """Find many units failing within an hour or a day; only a day if most failures have no time."""
    rows = sorted(_rows(fleet), key=lambda row: row["start"])
    return stack([table_frame("bursts", rows)])


def burst_alerts(fleet: FleetData, bursts: pl.DataFrame) -> Iterator[Alert]:
    """An alert for each day on which a burst began, about the one that hit most units."""
    if bursts.is_empty():
        return
    fullest = bursts.sort("units", descending=True, maintain_order=True)
    fullest = fullest.with_columns(pl.col("start").dt.convert_time_zone(fleet.settings.timezone))
    for row in fullest.unique("day", keep="first", maintain_order=True).iter_rows(named=True):
        day = row["day"]
        told = {"units": row["units"], "day": day, "time": f"{row['start']:%H:%M}"}
        if row["within_hours"] < _DAY_HOURS:
            sentence = say(
                "A burst on {day:date}: {units:unit|units} failed within an hour from {time}.",
                **told,
            )
        else:
            sentence = say("A burst on {day:date}: {units:unit|units} failed within a day.", **told)
        evidence = row["units"], row["expected"], row["p_value"]
        yield Alert("burst", "day", str(day), day.replace(day=1), *evidence, sentence)


def _rows(fleet: FleetData) -> Iterator[dict[str, Any]]:
    if not (fleet.window.start and fleet.failures["period_hours"].has_nulls()):
        return
    failures = (
        fleet.staging.scan("outages")
        .filter("counted", pl.col("period_hours").is_null())
        .select(pl.col("unit").cast(pl.Categorical), "start", month_number("month", fleet.window))
        .sort("start", maintain_order=True)
        .collect()
    )
    starts = failures["start"]
    local = starts.dt.convert_time_zone(fleet.settings.timezone).dt.replace_time_zone(None)
    days = local.dt.truncate("1d")
    is_daily = 2 * (local == days).sum() > failures.height
    scanned = (
        (days if is_daily else starts).dt.epoch("us").to_numpy() / 3.6e9,
        failures["unit"].to_physical().to_numpy().astype(np.int64),
        _usual_rates_per_hour(fleet)[failures["month_no"].to_numpy()],
    )
    found = list(alerts.bursts(*scanned, _DAY_HOURS))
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
    lengths = _DAY_HOURS * pl.Series(edges, dtype=pl.Date).diff().dt.total_days().to_numpy()[1:]
    counts = np.bincount(fleet.failures["month_no"].to_numpy(), minlength=len(lengths))
    return np.maximum(counts / lengths, counts.cumsum() / lengths.cumsum())
