"""`fieldrel fit` and `fieldrel growth`."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from fieldrel.analysis.growth_file import growth_of
from fieldrel.analysis.life_fits import fit_life
from fieldrel.errors import InputError
from fieldrel.ingest.series import Series, read_growth_file, read_life_file
from fieldrel.phrases import ENGLISH as t
from fieldrel.study.inputs import COLUMNS
from fieldrel.study.source import Source
from fieldrel.study.toml import validate
from fieldrel.warehouse.reader import Row
from fieldrel.warehouse.tables import TABLES
from fieldrel_pipelines.cli import terminal

_PARAMETERS = ("shape", "scale", "location", "scale_2", "weight")


@dataclass(frozen=True)
class Asked:
    by: str | None
    families: list[str] | None
    confidence: float
    gamma_percent: list[float]
    reliability_at: list[float]


def source_of(
    file: Path,
    columns: list[str],
    sheet: str | None,
    decimal: str | None,
    encoding: str | None,
    table: str | None = None,
) -> Source:
    if malformed := [pair for pair in columns if "=" not in pair]:
        raise InputError(*(f"--column {pair}: write it as ROLE=NAME." for pair in malformed))
    named = {role.strip(): name for role, name in (pair.split("=", 1) for pair in columns)}
    options = {"sheet": sheet, "decimal": decimal, "encoding": encoding, "table": table}
    return validate(Source, {"files": str(file), "columns": named, **options}, "options")


def fit_file(file: Path, source: Source, asked: Asked, plot: Path | None, *, as_json: bool) -> None:
    if plot and plot.suffix.lower() != ".html":
        raise InputError(f"--plot {plot}: give a name that ends in .html.")
    series = read_life_file(file, source, asked.by)
    by = "group" if asked.by else None
    lives = series.rows.select(*COLUMNS["life"], *filter(None, [by])).with_columns(
        pl.col("count").fill_null(1)
    )
    try:
        fits = fit_life(
            lives,
            by=by,
            families=asked.families,
            confidence=asked.confidence,
            gamma_percent=asked.gamma_percent,
            reliability_at=asked.reliability_at,
        )
    except InputError as error:
        raise error.at(str(file)) from None
    fits = fits.with_columns(
        group_by=pl.lit(asked.by or "fleet"), time_unit=pl.lit(series.time_unit), applicable=True
    )
    _tell_columns(series)
    if as_json:
        terminal.as_json(_as_table_rows("fits", fits))
    else:
        for group in fits.partition_by("group_value", maintain_order=True):
            _print_fits(group.sort("aicc", nulls_last=True, maintain_order=True).to_dicts())
    if plot:
        from fieldrel.analysis.life_analysis import analyse_lives
        from fieldrel_dashboards.reports import write_probability_plots

        found = analyse_lives(lives, by, asked.confidence, variable="life", families=asked.families)
        tables = (fits, found.life_curves, found.probability_points)
        write_probability_plots(file.name, *(table.to_dicts() for table in tables), plot)
        terminal.aside(f"Probability plot: {plot}")


def growth_file(
    file: Path, source: Source, end: float | None, confidence: float, *, as_json: bool
) -> None:
    series = read_growth_file(file, source)
    try:
        models = growth_of(series.rows, end, confidence)
    except InputError as error:
        raise error.at(str(file)) from None
    _tell_columns(series)
    rows = _as_table_rows("growth", models.sort("aic", nulls_last=True, maintain_order=True))
    if as_json:
        terminal.as_json(rows)
        return
    terminal.line(
        t("{failures:failure|failures}; {confidence:percent} bounds; * selected", **rows[0]), "bold"
    )
    terminal.table(
        ["Model", "Status", "a", "b", "AIC", "Fit p", "Current MTBF", "Errors remaining"],
        (
            [
                *(row["model"] + " *" * bool(row["selected"]), row["status"]),
                *(_number(row["a"], 6), _number(row["b"], 6), _number(row["aic"], 6)),
                *(_number(row["gof_p"], 2), _bounded(row, "mtbf"), _bounded(row, "remaining")),
            ]
            for row in rows
        ),
        left=(0, 1),
    )
    for row in rows:
        if row["reason"]:
            terminal.line(f"{row['model']}: {row['reason']}")


def _tell_columns(series: Series) -> None:
    read = ", ".join(f'{role} = "{header}"' for role, header in series.columns.items())
    unused = f" Not read: {', '.join(series.unused)}." if series.unused else ""
    terminal.aside(
        f"Columns: {read}.{unused} Times are in {series.time_unit or 'the unit of the file'}."
    )


def _as_table_rows(table: str, rows: pl.DataFrame) -> list[Row]:
    """With all of a warehouse table's columns, in its order, and any others after them."""
    blank = dict.fromkeys(column.name for column in TABLES[table].columns)
    return [blank | row for row in rows.to_dicts()]


def _print_fits(rows: list[Row]) -> None:
    first = rows[0]
    extras = [n for n in first if n.startswith(("life_", "reliability_")) and f"{n}_lower" in first]
    group = "" if first["group_by"] == "fleet" else f"{first['group_by']} {first['group_value']}: "
    terminal.line()
    terminal.line(
        group
        + t(
            "{n:life|lives}, {failures:exact} failed; {confidence:percent} bounds; * selected",
            **first,
        ),
        "bold",
    )

    def parameters(row: Row) -> str:
        found = (f"{name} {_number(row[name], 6)}" for name in _PARAMETERS if row[name] is not None)
        return ", ".join(found) or row["status"]

    terminal.table(
        ["Family", "Parameters", "AICc", "Fit p", "Mean", "B10", *extras],
        (
            [
                *(row["family"] + " *" * bool(row["selected"]), parameters(row)),
                *(_number(row["aicc"], 6), _number(row["gof_p"], 2)),
                *(_bounded(row, name) for name in ("mean", "b10", *extras)),
            ]
            for row in rows
        ),
        left=(0, 1),
    )
    for row in rows:
        if row["selected"] or row["status"] != "ok":
            terminal.line(f"{row['family']}: {row['finding']}")


def _number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:,.{digits}g}"


def _bounded(row: Row, name: str) -> str:
    value, lower, upper = (_number(row[f"{name}{side}"]) for side in ("", "_lower", "_upper"))
    if upper == "-":
        return value if lower == "-" else f"{value} ({lower} or more)"
    return f"{value} ({lower} to {upper})"
