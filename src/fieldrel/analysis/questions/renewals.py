"""Planned work of which nothing says whether it renews a part, or which part."""

from collections.abc import Iterator

import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.life.parts.events import PLANNED, renewed_components
from fieldrel.analysis.life.parts.outlook import unnamed_replacements
from fieldrel.analysis.questions.component_names import judged_components
from fieldrel.study.toml_text import toml_lines

_ANSWERS: list[list[str]] = [["failure", "maintenance"], ["failure"], []]


def unclear_renewal_occurrences(fleet: FleetData) -> Iterator[pl.DataFrame]:
    yield from _of_maintenance(fleet)
    yield from _of_unnamed_replacements(fleet)


def _of_unnamed_replacements(fleet: FleetData) -> Iterator[pl.DataFrame]:
    """The planned replacements that name no component, if the lives of any part are used."""
    if not fleet.settings.repairable or (rows := unnamed_replacements(fleet)).is_empty():
        return
    of_lives = (each for each in fleet.settings.requirement if each.indicator == "life")
    if renewed_components(fleet) or any("component" in each.group for each in of_lives):
        yield rows.select(
            *("source_file", "source_sheet", "source_row", "unit"),
            code=pl.lit("unnamed_replacement"),
            subject="source_file",
            input_table=pl.lit("events"),
            from_us=pl.col("start").dt.epoch("us"),
            count=1,
            failures=0,
        )


def _of_maintenance(fleet: FleetData) -> Iterator[pl.DataFrame]:
    """The maintenance rows of each such component that has no planned replacements either."""
    settings = fleet.settings
    judged = {c for each in settings.requirement for c in judged_components(fleet, each)}
    judged |= {each.name for each in settings.component if each.asks_decisions}
    judged -= {each.name for each in settings.component if each.renewed_by is not None}
    if not (judged and settings.repairable):
        return
    rows = (
        fleet.staging.scan("events")
        .cast({pl.Enum: pl.String, pl.Categorical: pl.String})
        .filter(pl.col("component").is_in(judged), pl.col("kind").is_in(["maintenance", PLANNED]))
        .filter((pl.col("kind") != PLANNED).all().over("component"))
        .collect()
    )
    declared = {each.name for each in settings.component}
    for (name,), own in rows.partition_by("component", as_dict=True).items():
        # A declared component cannot be appended again, so the question's text says what to add.
        answers = [
            "[[component]]\n" + toml_lines({"name": name, "renewed_by": kinds})
            for kinds in ([] if name in declared else _ANSWERS)
        ]
        yield own.select(
            *("source_file", "source_sheet", "source_row", "unit", "component"),
            code=pl.lit("unclear_renewal"),
            subject=pl.lit(name),
            detail=pl.lit(name),
            input_table=pl.lit("events"),
            from_us=pl.col("start").dt.epoch("us"),
            count=1,
            failures=0,
            answers=pl.lit(answers, pl.List(pl.String)),
        )
