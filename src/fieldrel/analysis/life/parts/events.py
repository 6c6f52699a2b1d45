"""Which components are renewed, and the journal's rows that end their parts' lives."""

from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.analysis.fleet.clock import HOUR_US
from fieldrel.analysis.fleet.data import FleetData, month_number, unit_number
from fieldrel.names import name_key
from fieldrel.study.component import Component

PLANNED = "planned_replacement"
PLACE = ["unit_no", "place"]

_AS_TEXT = pl.col("kind", "origin", "component", "position").cast(pl.String)


def renewed_components(fleet: FleetData) -> list[Component]:
    """The components whose parts have lives, by name, each with its `renewed_by` filled in.

    One that has planned replacements, or terms for a decision, is renewed by failure by default.
    """
    if fleet.units.is_empty() or not fleet.settings.repairable:
        return []
    planned = _named_by(fleet, PLANNED)
    components = {name: Component(name=name) for name in planned}
    components |= {each.name: each for each in fleet.settings.component}
    return [
        each if each.renewed_by is not None else each.model_copy(update={"renewed_by": ["failure"]})
        for name, each in sorted(components.items())
        if name in planned or each.renewed_by or (each.renewed_by is None and each.asks_decisions)
    ]


def maintained_components(fleet: FleetData) -> set[str]:
    """The components that a row of plain maintenance names."""
    return _named_by(fleet, "maintenance")


def _named_by(fleet: FleetData, kind: str) -> set[str]:
    tables = (fleet.staging.scan(name).filter(kind=kind) for name in ("events", "earlier_events"))
    named = (rows.select("component").drop_nulls().unique().collect() for rows in tables)
    return {name for rows in named for name in rows["component"]}


def renewed_component(fleet: FleetData, name: str) -> Component | None:
    """The renewed component that a setting names, however it spells it."""
    return next((c for c in renewed_components(fleet) if name_key(c.name) == name_key(name)), None)


def renewing_kinds(component: Component) -> list[str]:
    return [PLANNED, *(component.renewed_by or [])]


def place_of(rows: pl.DataFrame) -> pl.Series:
    """Each row's position, the same for all its spellings."""
    positions = rows["position"].cast(pl.String)
    distinct = positions.drop_nulls().unique()
    keys = pl.Series(list(map(name_key, distinct)), dtype=pl.String)
    return positions.replace_strict(distinct, keys, default=None, return_dtype=pl.String)


def part_events(fleet: FleetData, component: Component, is_failure: pl.Expr) -> pl.DataFrame:
    """The rows in observed time that end a life, with the unit's `stretch` and `clock` at each.

    `is_failure` picks, among the chargeable failures, those that count as `failed`. It may also
    pick some that name no component. The component's other failures end a life as a suspension.
    """
    zone, events = fleet.settings.timezone, fleet.staging.scan("events")
    rows = (
        events.filter(
            (pl.col("component").cast(pl.String) == component.name) | pl.col("component").is_null(),
            pl.col("kind").cast(pl.String).is_in(["failure", *renewing_kinds(component)]),
        )
        .select(
            _AS_TEXT,
            *("counted", "count", "meter_hours", "chargeable", "in_storage"),
            pl.col("start", "end").dt.convert_time_zone(zone),
            unit_no=unit_number(fleet.units),
            has_period=pl.col("period_end").is_not_null(),
        )
        .with_columns(
            failed=((pl.col("kind") == "failure") & pl.col("chargeable") & ~pl.col("in_storage"))
            & is_failure.fill_null(False),
            month_no=month_number("start", fleet.window),
        )
        .filter(pl.col("component").is_not_null() | pl.col("failed") & pl.col("counted"))
        .collect()
    )
    rows = rows.with_columns(place=place_of(rows))
    return _by_date(fleet, rows) if fleet.window.start else _by_age(fleet, rows)


def without_repeats(events: pl.DataFrame) -> pl.DataFrame:
    """Sort each place's rows, and drop those that are part of a failure's own repair.

    These are a second failure that the ledger merged into the first one's outage, and a replacement
    at the failure's moment, during its outage, or on its day unless it is timed and came earlier.
    """
    is_failure = pl.col("kind") == "failure"
    rows = events.sort(*PLACE, "at_us", ~is_failure, ~pl.col("counted"), ~pl.col("failed"))

    def of_failure(column: str, fill: str) -> pl.Expr:
        own = pl.when(is_failure).then(column)
        shifted = own.shift(1).forward_fill() if fill == "earlier" else own.backward_fill()
        return shifted.over(PLACE)

    is_within = (pl.col("at_us") <= of_failure("until_us", "earlier")).fill_null(False)
    is_untimed = pl.col("start") == pl.col("start").dt.truncate("1d")
    same_day = (pl.col("day") == of_failure("day", "earlier")) | (
        is_untimed & (pl.col("day") == of_failure("day", "later"))
    )
    is_repeat = (
        pl.when(is_failure)
        .then(is_within & ~pl.col("counted"))
        .otherwise(is_within | same_day.fill_null(False))
    )
    return rows.with_columns(day=pl.col("start").dt.date()).filter(~is_repeat).drop("day")


def _by_age(fleet: FleetData, rows: pl.DataFrame) -> pl.DataFrame:
    """A journal with no dates gives the unit's age at each row."""
    stretches = fleet.stretches.select("unit_no", "stretch", "age_hours")
    at_us = (pl.col("meter_hours") * HOUR_US).round().cast(pl.Int64)
    return (
        rows.join(stretches, "unit_no")
        .with_columns(
            clock=pl.col("meter_hours") - pl.col("age_hours"), at_us=at_us, until_us=at_us
        )
        .filter(pl.col("clock") >= 0)
    )


def _by_date(fleet: FleetData, rows: pl.DataFrame) -> pl.DataFrame:
    first_us, _ = fleet.window.limits_us(ZoneInfo(fleet.settings.timezone))
    rows = rows.with_columns(
        at_us=pl.col("start").dt.epoch("us"), until_us=pl.coalesce("end", "start").dt.epoch("us")
    ).filter(pl.col("at_us") >= first_us)
    stretches = fleet.stretches.select(
        *("unit_no", "stretch", "from_hours", "until_hours"),
        at_us=pl.col("start").dt.epoch("us"),
        observed_until_us=pl.col("end").dt.epoch("us"),
    )
    for table in (stretches, _clock_changes(fleet, rows["unit_no"].unique())):
        rows = rows.sort("at_us").join_asof(
            table.sort("at_us"), on="at_us", by="unit_no", check_sortedness=False
        )
    run = pl.col("hours") + pl.col("rate") * (pl.col("at_us") - pl.col("changed_us")) / HOUR_US
    return rows.filter(pl.col("at_us") <= pl.col("observed_until_us")).with_columns(
        clock=run.fill_null(0).clip("from_hours", "until_hours")
    )


def _clock_changes(fleet: FleetData, units: pl.Series) -> pl.DataFrame:
    """Each moment at which a unit's hours change pace, with the `hours` so far and the `rate`."""
    spans = fleet.staging.scan("running").with_columns(unit_no=unit_number(fleet.units))
    spans = spans.filter(pl.col("unit_no").is_in(units.implode()))
    changes = pl.concat(
        [
            spans.select("unit_no", at_us="from_us", change="rate"),
            spans.select("unit_no", at_us="until_us", change=-pl.col("rate")),
        ]
    ).sort("unit_no", "at_us", "change")
    step = (pl.col("rate").shift() * pl.col("at_us").diff() / HOUR_US).fill_null(0)
    return (
        changes.with_columns(rate=pl.col("change").cum_sum().over("unit_no").clip(0))
        .select(
            "unit_no", "at_us", "rate", changed_us="at_us", hours=step.cum_sum().over("unit_no")
        )
        .unique(["unit_no", "at_us"], keep="last", maintain_order=True)
        .collect()
    )
