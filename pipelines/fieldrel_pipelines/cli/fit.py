"""`fieldrel fit`: life distributions of one table of lives, with no study."""

from pathlib import Path
from typing import Annotated

import typer

from fieldrel.errors import InputError
from fieldrel_pipelines.cli.options import (
    Confidence,
    Decimal,
    Encoding,
    File,
    Json,
    Sheet,
    check_positive,
)
from fieldrel_pipelines.cli.output import terminal


def _check_percents(values: list[float] | None) -> list[float] | None:
    if not all(0 < value < 100 for value in values or []):
        raise typer.BadParameter("give a percentage between 0 and 100, such as 95.")
    return values


def _check_ages(values: list[float] | None) -> list[float] | None:
    for value in values or []:
        check_positive(value)
    return values


def fit(
    file: File,
    by: Annotated[str | None, typer.Option(metavar="COLUMN", help="Fit each value apart.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=NAME",
            help="Roles: time, status, time_upper, count, entry, failures, survivors.",
        ),
    ] = None,
    value: Annotated[
        list[str] | None,
        typer.Option(metavar="WORD=STATUS", help="What a status means, as in 1=failed."),
    ] = None,
    family: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Fit this family, not all of them.")
    ] = None,
    gamma_percent: Annotated[
        list[float] | None,
        typer.Option(
            metavar="PERCENT", callback=_check_percents, help="Add the life that so many outlive."
        ),
    ] = None,
    reliability_at: Annotated[
        list[float] | None,
        typer.Option(
            metavar="TIME", callback=_check_ages, help="Add the share that outlives this."
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a probability plot.")
    ] = None,
    confidence: Confidence = 0.9,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    json: Json = False,
) -> None:
    """Fit life distributions to a table of lives, in its own unit of time."""
    import polars as pl

    from fieldrel.analysis.life.fits import fit_life
    from fieldrel.ingest.lone_file import LIFE_COLUMNS, read_life_file
    from fieldrel_pipelines.cli.output.figures import print_columns
    from fieldrel_pipelines.cli.output.fits import print_fits, print_life_table
    from fieldrel_pipelines.cli.single_file import as_table_rows, source_of

    source = source_of(
        file, column or [], sheet, decimal, encoding, table="life", statuses=value or []
    )
    if plot and plot.suffix.lower() != ".html":
        raise InputError(f"--plot {plot}: give a name that ends in .html.")
    if plot and not plot.parent.is_dir():
        raise InputError(f"--plot {plot}: there is no folder {plot.parent}. Create it first.")
    series = read_life_file(file, source, by)
    group_column = "group" if by else None
    lives = series.rows.select(*LIFE_COLUMNS, *filter(None, [group_column]))
    try:
        fits = fit_life(
            lives,
            by=group_column,
            families=family,
            confidence=confidence,
            gamma_percent=gamma_percent or [],
            reliability_at=reliability_at or [],
        )
    except InputError as error:
        raise error.at(str(file)) from None
    group_by = pl.lit(by or "fleet").alias("group_by")
    fits = fits.with_columns(group_by, time_unit=pl.lit(series.time_unit), applicable=True)
    print_columns(series)
    if not series.columns.keys() & {"status", "time_upper", "survivors"}:
        terminal.aside("No status column was read, so every row counts as a failure.")
    if json:
        terminal.as_json(as_table_rows("fits", fits))
    else:
        for group in fits.partition_by("group_value", maintain_order=True):
            print_fits(group.sort("aicc", nulls_last=True, maintain_order=True).to_dicts())
    prints_life_table = series.has_classes and not json
    if not (plot or prints_life_table):
        return
    from fieldrel.analysis.life.analysis import analyse_lives

    found = analyse_lives(lives, group_column, confidence, variable="life", families=family)
    if prints_life_table:
        for group in found.life_table.partition_by("group_value", maintain_order=True):
            print_life_table(group.to_dicts(), by)
    if plot:
        from fieldrel_dashboards.reports import write_probability_plots

        curves, points = (
            table.with_columns(group_by).to_dicts()
            for table in (found.life_curves, found.probability_points)
        )
        write_probability_plots(file.name, fits.to_dicts(), curves, points, plot)
        terminal.aside(f"Probability plot: {plot}")
