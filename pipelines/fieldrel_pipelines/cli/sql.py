"""`fieldrel sql`: print the result of a query on the warehouse."""

from typing import Annotated

import typer

from fieldrel.errors import InputError
from fieldrel_pipelines.cli.options import Json, Out, StudyPath
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.output.query_rows import print_rows

_MAX_TABLE_ROWS = 1000


def sql(
    study: StudyPath,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="DuckDB SQL.")],
    out: Out = None,
    json: Json = False,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
) -> None:
    """Query the warehouse, read-only."""
    if json and csv:
        raise InputError("Choose either --json or --csv.")
    from fieldrel.warehouse.queries import result_of

    with result_of(study, out, query) as result:
        # One row more than a table shows tells whether any were left out.
        wanted = result if json or csv else result.limit(_MAX_TABLE_ROWS + 1)
        headers, rows = result.columns, wanted.fetchall()
    if json:
        terminal.as_json(dict(zip(headers, row, strict=True)) for row in rows)
    elif csv:
        terminal.as_csv(headers, rows)
    else:
        print_rows(headers, rows[:_MAX_TABLE_ROWS])
        if len(rows) > _MAX_TABLE_ROWS:
            terminal.aside(f"Only the first {_MAX_TABLE_ROWS:,} rows are shown. Use --csv for all.")
