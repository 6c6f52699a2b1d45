"""`fieldrel growth`: reliability growth models of one series of failures, with no study."""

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
    check_plot,
    check_positive,
)
from fieldrel_pipelines.cli.output import terminal


def growth(
    file: File,
    end: Annotated[
        float | None,
        typer.Option(metavar="TIME", callback=check_positive, help="The end of observation."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=NAME", help="Roles: time, interval, count, total, event."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a chart of the models.")
    ] = None,
    confidence: Confidence = 0.9,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    date_format: Annotated[
        str | None, typer.Option(metavar="FORMAT", help='Of dates in doubt, such as "d/m/yyyy".')
    ] = None,
    json: Json = False,
) -> None:
    """Fit reliability growth models to one series of failure times, dates or counts."""
    from fieldrel.analysis.growth.series import growth_curves_of, growth_rows_of, read_errors
    from fieldrel.ingest.lone_file import read_growth_file
    from fieldrel_pipelines.cli.output.figures import print_columns
    from fieldrel_pipelines.cli.output.growth import (
        describe_observation,
        print_models,
        print_reasons,
    )
    from fieldrel_pipelines.cli.single_file import as_table_rows, source_of

    source = source_of(file, column or [], sheet, decimal, encoding, date_format=date_format)
    check_plot(plot)
    series = read_growth_file(file, source)
    try:
        errors = read_errors(series.rows, end)
    except InputError as error:
        raise error.at(str(file)) from None
    print_columns(series)
    terminal.aside(describe_observation(errors))
    models = growth_rows_of(errors, confidence).sort("aic", nulls_last=True, maintain_order=True)
    rows = as_table_rows("growth", models)
    if json:
        terminal.as_json(rows)
    else:
        print_models(rows)
        print_reasons(rows)
    if plot:
        from fieldrel_dashboards.file_pages import write_growth_page

        curves = growth_curves_of(errors).to_dicts()
        write_growth_page(file.name, rows, curves, series.time_unit, plot)
        terminal.aside(f"Chart: {plot}")
