"""What an issued document rests on, in a form that can be stored and compared later."""

import json
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.analysis.fleet.classes import find_class
from fieldrel.storage.staging import Staging
from fieldrel.study.settings import Settings

# Raise this whenever the same records would get other robust bounds. Bounds that were issued under
# another version are then shown beside today's, and are not taken for a change in the records.
BOUNDS_VERSION = 2
BOUNDS = ("mtbf_robust_lower", "mtbf_robust_upper")

_INDICATORS = (
    "units",
    "failures",
    "hours",
    "mtbf",
    *BOUNDS,
    "mttr",
    "availability",
    "serviceability",
    "utilisation",
)
# For each input: the column that dates a record, and those that can move a figure.
_RECORDS = {
    "units": (pl.col("in_service"), ("type", "retired", "initial_hours")),
    "events": (
        pl.col("start"),
        (
            "kind",
            "origin",
            "component",
            "end",
            "downtime_hours",
            "waiting_hours",
            "meter_hours",
            "count",
            "stopped",
            "period_end",
            "chargeable",
            "lost_share",
        ),
    ),
    "usage": (pl.coalesce("start", "at"), ("end", "hours", "mode", "meter_hours")),
    "life": (
        pl.lit(None, pl.Datetime("us", "UTC")),
        ("time", "status", "time_upper", "count", "entry"),
    ),
}
# Which other columns can move a verdict depends on the settings. So each is stored apart from the
# `content`, under this prefix, and is compared only if both sides have it.
OTHER_COLUMN = "column "
FIGURE_SCHEMA = pl.Schema(
    {
        "span": pl.String(),
        "subject": pl.String(),
        "figure": pl.String(),
        "value": pl.Float64(),
        "verdict": pl.String(),
    }
)


def figures_of(staging: Staging, month: date | None) -> pl.DataFrame:
    """Return the fleet's indicators and the verdicts of one month, with one figure a row.

    With no month they are those of the whole window, under the span `to_date`.
    """

    def rows(table: str, **wanted: object) -> list[dict[str, Any]]:
        staged = staging.scan(table)
        if "month" not in staged.collect_schema():
            return []
        is_wanted = pl.col("month") == month if month else pl.col("month").is_null()
        return staged.filter(is_wanted, **wanted).collect().to_dicts()

    figures: list[tuple[object, ...]] = [
        (row["span"] if month else "to_date", row["origin"], name, row[name], None)
        for row in rows("indicators", group_by="fleet")
        for name in (_INDICATORS if row["origin"] == "all" else ("failures", "mtbf"))
        if row["origin"] == "all" or row["failures"]
    ]
    figures += [
        ("verdict", row["requirement"], "estimate", row["estimate"], row["verdict"])
        for row in rows("verdicts")
    ]
    return pl.DataFrame(figures, FIGURE_SCHEMA, orient="row")


def records_before(staging: Staging, settings: Settings, as_of: date | None) -> pl.DataFrame:
    """Return the records before a day, and a row for each explicit setting."""
    zone = settings.timezone
    end = as_of and datetime.combine(as_of, time(), ZoneInfo(zone))

    def records(table: str, start: pl.Expr, details: tuple[str, ...]) -> pl.DataFrame:
        rows = staging.scan(table)
        if table == "events":
            # The usual values are left out, as they are in summaries issued without these columns.
            rows = rows.with_columns(
                pl.col("count", "lost_share").replace(1, None),
                *(pl.when(~pl.col(name)).then(pl.col(name)) for name in ("stopped", "chargeable")),
                pl.col("in_storage").replace(False, None),
            )
        if table == "life":
            rows = rows.filter(pl.col("unit").is_null())
        rows = rows.with_columns(pl.selectors.datetime().dt.convert_time_zone(zone))
        as_text = rows.with_columns(start=start.dt.convert_time_zone(zone)).with_columns(
            (pl.selectors.datetime() - pl.selectors.by_name("start")).dt.strftime("%F %T"),
            pl.selectors.float().round(6),
        )
        others = _other_columns(settings, rows.collect_schema().names(), details)
        labelled = [pl.format(f"{name} {{}}", name) for name in details]
        return (
            as_text.filter((pl.col("start") < end).fill_null(True) if end else True)
            .select(
                input_table=pl.lit(table),
                name="unit",
                start=pl.col("start").dt.convert_time_zone("UTC"),
                content=pl.concat_str(labelled, separator=", ", ignore_nulls=True),
                source_file="source_file",
                source_sheet="source_sheet",
                source_row="source_row",
                **{OTHER_COLUMN + name: pl.col(name).cast(pl.String) for name in others},
            )
            .collect()
        )

    stated = [("settings", *setting) for setting in _explicit_settings(settings)]
    frames = [records(table, *shape) for table, shape in _RECORDS.items()]
    schema = dict.fromkeys(("input_table", "name", "content"), pl.String)
    frames.append(pl.DataFrame(stated, schema, orient="row"))
    return pl.concat(frames, how="diagonal_relaxed")


def _other_columns(settings: Settings, columns: list[str], details: tuple[str, ...]) -> list[str]:
    """Those of a table that a verdict's group names, or that can move a failure to another life."""
    groups = [each.group for each in settings.requirement]
    groups += [block.group or {} for system in settings.system for block in system.blocks.values()]
    named = (name for group in groups for name in group)
    found = {find_class(columns, name) for name in ("position", "in_storage", *named)}
    return [name for name in columns if name in found and name not in ("unit", *details)]


def _explicit_settings(settings: Settings) -> Iterator[tuple[str, str]]:
    """Yield the settings that differ from their defaults, as a key and JSON.

    `as_of` is left out: it moves every month, and changes no complete month's records. So is
    `[report]`, which moves no figure.
    """
    values = settings.model_dump(
        mode="json", exclude_defaults=True, exclude={"as_of", "report", "is_duty_stated"}
    )
    for key, value in values.items():
        for item in value if isinstance(value, list) else [value]:
            yield key, json.dumps(item, ensure_ascii=False)
