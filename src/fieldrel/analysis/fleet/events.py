"""Rows of the ledger's `events`, numbered like the fleet's failures so that they can be grouped."""

from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.analysis.fleet.classes import class_columns
from fieldrel.analysis.fleet.data import FleetData, month_number, unit_number


def numbered_events(fleet: FleetData, condition: pl.Expr, *columns: str) -> pl.DataFrame:
    """The matching events that began in the window, with a row for each of a row's `count`."""
    zone = fleet.settings.timezone
    first_us, _ = fleet.window.limits_us(ZoneInfo(zone))
    return (
        fleet.staging.scan("events")
        .filter(condition)
        .with_columns(pl.col("start").dt.convert_time_zone(zone))
        .select(
            month_number("start", fleet.window).clip(0).alias("month_no"),
            pl.col("origin", "component").cast(pl.String),
            *class_columns(fleet.classes),
            *columns,
            unit_no=unit_number(fleet.units),
            from_us=pl.col("start").dt.epoch("us").fill_null(first_us),
            is_total=pl.col("period_end").is_not_null(),
            copy_no=pl.int_ranges("count"),
        )
        # A total that the window cuts starts before it.
        .filter((pl.col("from_us") >= first_us) | pl.col("is_total"))
        .drop("is_total")
        .explode("copy_no")
        .collect()
    )
