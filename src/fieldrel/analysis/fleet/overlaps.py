"""Failures that began during another outage. They stop no unit, but a component has failed."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.analysis.fleet.classes import class_columns
from fieldrel.analysis.fleet.data import FleetData, month_number, once_per_fleet, unit_number
from fieldrel.analysis.fleet.groups import component_names
from fieldrel.study.component import Component

ROW_KEY = ["source_file", "source_sheet", "source_row", "record_no"]
AS_TEXT = pl.col("source_file", "source_sheet", "component").cast(pl.String)


@once_per_fleet
def overlapping_failures(fleet: FleetData) -> pl.DataFrame:
    """The window's failures that name a component, but are uncounted and have no outage."""
    zone, is_uncounted = fleet.settings.timezone, ~pl.col("counted") & (pl.col("kind") == "failure")
    first_us, _ = fleet.window.limits_us(ZoneInfo(zone))
    events, outages = (
        fleet.staging.scan(table).filter(is_uncounted).with_columns(AS_TEXT)
        for table in ("events", "outages")
    )
    return (
        events.filter("chargeable", ~pl.col("in_storage"), ~pl.col("is_continuation"))
        .drop_nulls("component")
        .join(outages.select(ROW_KEY), ROW_KEY, "anti", nulls_equal=True)
        .with_columns(count=pl.int_ranges("count"))
        .explode("count")
        .with_columns(pl.col("start").dt.convert_time_zone(zone))
        .select(
            month_number("start", fleet.window).alias("month_no"),
            pl.col("origin", "component", "nature").cast(pl.String),
            *class_columns(fleet.classes),
            unit_no=unit_number(fleet.units),
            from_us=pl.col("start").dt.epoch("us").fill_null(first_us),
        )
        .filter(pl.col("from_us") >= first_us)
        .collect()
    )


def with_their_components(fleet: FleetData) -> FleetData:
    """The same data, with the components that only overlapping failures name declared too."""
    named = set(overlapping_failures(fleet)["component"]) - set(component_names(fleet))
    declared = [*fleet.settings.component, *(Component(name=name) for name in sorted(named))]
    return replace(fleet, settings=fleet.settings.model_copy(update={"component": declared}))
