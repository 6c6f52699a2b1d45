"""The `renewals` table, the decisions for each renewed component, and its sample for `fits`."""

from functools import partial

import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.frames import stack
from fieldrel.analysis.life.decisions.rows import Row, Rows, Style, reason_columns
from fieldrel.analysis.life.decisions.tables import decision_rows
from fieldrel.analysis.life.parts.events import renewed_components
from fieldrel.analysis.life.parts.lives import PartLives
from fieldrel.analysis.life.parts.outlook import PartOutlook
from fieldrel.messages import say


def part_sample(fleet: FleetData) -> pl.DataFrame:
    """The lives of every renewed component that has any, with its name as `group_value`."""
    columns = ("time", "status", "count", "entry")
    return stack(
        [
            parts.lives().select(*columns, group_value=pl.lit(component.name))
            for component in renewed_components(fleet)
            if not (parts := PartLives(fleet, component)).obstacle
        ]
    )


def part_rows(fleet: FleetData) -> Rows:
    style = Style(fleet.settings.confidence)
    for component in renewed_components(fleet):
        found = PartOutlook(PartLives(fleet, component))
        yield "renewals", {"component": component.name, **_renewals(found)}
        names = {"group_by": "component", "group_value": component.name, "variable": "part_life"}
        outlook = partial(found.outlook, component.forecast_hours)
        yield from decision_rows(names, found.sample, found.model, component, style, outlook)


def _renewals(found: PartOutlook) -> Row:
    if obstacle := found.parts.obstacle:
        reasons = [obstacle.reason, say("Only its failure rate is given.")]
        return {"status": obstacle.status, **reason_columns(reasons)}
    lives, spells = found.lives, found.parts.spells
    failures = int(lives.filter(status="failed")["count"].sum())
    replacements = int(lives.filter("replaced")["count"].sum())
    counts = {
        "failures": failures,
        "replacements": replacements,
        "running": int(lives["count"].sum()) - failures - replacements,
    }
    reasons = [
        say(
            "Lives ended by a failure: {failures:exact}; by a replacement: {replacements:exact}; "
            "not ended: {running:exact}.",
            **counts,
        )
    ]
    if unknown := int(spells.filter(pl.col("born").is_null())["count"].sum()):
        reasons.append(say("Left out, as their start is unknown: {count:exact}.", count=unknown))
    return {
        "status": "ok",
        **counts,
        "unknown_age": unknown,
        **reason_columns(reasons + found.omissions),
    }
