"""The alerts on bursts."""

from collections.abc import Iterator

import polars as pl

from fieldrel.analysis.alerts.alert import Alert
from fieldrel.analysis.fleet.bursts import DAY_HOURS
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.messages import say


def burst_alerts(fleet: FleetData, bursts: pl.DataFrame) -> Iterator[Alert]:
    """An alert for each day on which a burst began, about the one that hit most units."""
    if bursts.is_empty():
        return
    fullest = bursts.sort("units", descending=True, maintain_order=True)
    fullest = fullest.with_columns(pl.col("start").dt.convert_time_zone(fleet.settings.timezone))
    for row in fullest.unique("day", keep="first", maintain_order=True).iter_rows(named=True):
        day = row["day"]
        told = {"units": row["units"], "day": day, "time": f"{row['start']:%H:%M}"}
        if row["within_hours"] < DAY_HOURS:
            sentence = say(
                "A burst on {day:date}: {units:unit|units} failed within an hour from {time}.",
                **told,
            )
        else:
            sentence = say("A burst on {day:date}: {units:unit|units} failed within a day.", **told)
        evidence = row["units"], row["expected"], row["p_value"]
        yield Alert("burst", "day", str(day), day.replace(day=1), *evidence, sentence)
