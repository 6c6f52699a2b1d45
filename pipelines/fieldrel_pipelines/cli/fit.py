"""`fieldrel fit`: life distributions of one table of lives, with no study."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fieldrel.errors import InputError, Setting, reworded
from fieldrel_pipelines.cli.options import (
    Confidence,
    Decimal,
    Encoding,
    File,
    Json,
    Sheet,
    check_plot,
    check_positive,
    check_range,
)
from fieldrel_pipelines.cli.output import terminal

Table = Literal[
    "fits", "failure_modes", "replacement_ages", "failure_forecasts", "burn_in", "weibayes"
]


def _check_percents(values: list[float] | None) -> list[float] | None:
    if not all(0 < value < 100 for value in values or []):
        raise typer.BadParameter("give a percentage between 0 and 100, such as 95.")
    return values


def _check_ages(values: list[float] | None) -> list[float] | None:
    for value in values or []:
        check_positive(value)
    return values


def _term(metavar: str, about: str) -> Any:
    return typer.Option(
        metavar=metavar, callback=check_range(1e-9, 1e15), help=about, rich_help_panel="Decisions"
    )


def _as_option(setting: Setting) -> str:
    option = "--" + setting.key.removesuffix("_hours").replace("_", "-")
    return f'`{option} "{setting.value}"`' if setting.value else option


def fit(
    file: File,
    by: Annotated[str | None, typer.Option(metavar="COLUMN", help="Fit each value apart.")] = None,
    modes: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN",
            help="Fit competing modes: one column of names, or a yes/no column for each mode.",
        ),
    ] = None,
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
    weibull_shape: Annotated[
        float | None, _term("SHAPE", "A shape that is known, for few failures or none (Weibayes).")
    ] = None,
    forecast: Annotated[
        float | None, _term("TIME", "How many survivors will fail in so much more time each.")
    ] = None,
    failure_cost: Annotated[float | None, _term("COST", "Of a failure in service.")] = None,
    planned_cost: Annotated[
        float | None, _term("COST", "Of a planned replacement: gives the best age for it.")
    ] = None,
    burn_in_cost: Annotated[
        float | None, _term("COST", "Of burn-in, per unit of time: gives its best length.")
    ] = None,
    factory_cost: Annotated[float | None, _term("COST", "Of a failure in burn-in.")] = None,
    warranty: Annotated[float | None, _term("TIME", "The warranty that follows burn-in.")] = None,
    table: Annotated[
        Table | None, typer.Option(metavar="NAME", help="The table that --json prints.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Write the probability plot and other charts."),
    ] = None,
    confidence: Confidence = 0.9,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    json: Json = False,
) -> None:
    """Fit life distributions to a table of lives, in its own unit of time."""
    import polars as pl

    from fieldrel.analysis.life.decisions.rows import Style
    from fieldrel.analysis.life.fits import fit_life
    from fieldrel.analysis.life.frame_decisions import decision_tables
    from fieldrel.analysis.life.mode_input import has_survivors_apart, read_groups
    from fieldrel.ingest.lone_file import read_life_file
    from fieldrel_pipelines.cli.life_file import life_terms, lives_of
    from fieldrel_pipelines.cli.output.decisions import TITLES, print_decisions, print_modes
    from fieldrel_pipelines.cli.output.figures import print_columns
    from fieldrel_pipelines.cli.output.fits import print_fits, print_life_table
    from fieldrel_pipelines.cli.single_file import as_table_rows, source_of

    source = source_of(
        file, column or [], sheet, decimal, encoding, table="life", statuses=value or []
    )
    check_plot(plot)
    if table and not json:
        raise InputError("--table chooses what --json prints. Add --json, or leave it out.")
    series = read_life_file(file, source, by, modes or [])
    try:
        terms = life_terms(
            modes=modes,
            weibull_shape=weibull_shape,
            forecast_hours=forecast,
            failure_cost=failure_cost,
            planned_cost=planned_cost,
            burn_in_cost=burn_in_cost,
            factory_cost=factory_cost,
            warranty_hours=warranty,
        )
        lives, mode_columns, assumption = lives_of(series, by, modes or [])
        group_column = "group" if by else None
        groups = read_groups(lives, group_column, mode_columns, header=by)
        groups = replace(groups, group_by=by or groups.group_by)
        fits = fit_life(
            lives,
            by=group_column,
            modes=mode_columns,
            families=family,
            confidence=confidence,
            gamma_percent=gamma_percent or [],
            reliability_at=reliability_at or [],
        )
        style = Style(confidence, series.time_unit)
        decided = decision_tables(lives, groups, terms, style, family or [])
    except InputError as error:
        raise reworded(error, _as_option).at(str(file)) from None
    fits = fits.with_columns(
        group_by=pl.lit(groups.group_by), time_unit=pl.lit(series.time_unit), applicable=True
    )
    tables = {name: as_table_rows(name, rows) for name, rows in {**decided, "fits": fits}.items()}

    print_columns(series)
    if assumption:
        terminal.aside(assumption)
    if by and has_survivors_apart(groups.sample):
        terminal.aside(
            f'Warning: the groups that have failures have no survivors. If "{by}" tells how a '
            "life ended, these fits are wrong: use --modes in place of --by."
        )
    if json:
        first = next(name for name in (*TITLES, "fits") if tables[name])
        terminal.as_json(tables[table or first])
    else:
        for group in fits.partition_by("group_value", maintain_order=True):
            print_fits(group.sort("aicc", nulls_last=True, maintain_order=True).to_dicts())
        if modes:
            print_modes(tables["failure_modes"])
        print_decisions(tables)
    prints_life_table = series.has_classes and not json
    if not (plot or prints_life_table):
        return
    from fieldrel.analysis.life.analysis import analyse_lives

    found = analyse_lives(groups, None, confidence, variable="life", families=family)
    if prints_life_table:
        for group in found.life_table.partition_by("group_value", maintain_order=True):
            print_life_table(group.to_dicts(), by or ("mode" if modes else None))
    if plot:
        from fieldrel_dashboards.file_pages import write_life_page

        curves = {"life_curves": found.life_curves, "probability_points": found.probability_points}
        drawn = tables | {name: rows.to_dicts() for name, rows in curves.items()}
        write_life_page(file.name, drawn | {"fits": fits.to_dicts()}, plot)
        terminal.aside(f"Probability plot: {plot}")
