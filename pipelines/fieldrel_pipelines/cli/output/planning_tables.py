"""Printing a planning table in a terminal. Its inputs were stated, so it shows no bounds."""

from fieldrel.analysis.planning.planning_model import ResultTable
from fieldrel.messages import ENGLISH, MISSING
from fieldrel.schema.tables import TABLES
from fieldrel.warehouse.reader import Row
from fieldrel_pipelines.cli.output import terminal


def print_table(table: ResultTable, rows: list[Row]) -> None:
    """Print the columns that are not empty, with text aligned left, and then the rows' reasons."""
    readable, templates = [_readable(row) for row in rows], table.printed_columns
    columns = {
        heading: [_cell(cell, row) for row in readable] for heading, cell in templates.items()
    }
    columns = {heading: cells for heading, cells in columns.items() if set(cells) != {MISSING}}
    texts = {f"{{{c.name}}}" for c in TABLES[table.name].columns if c.sql_type == "VARCHAR"}
    left = [
        number
        for number, heading in enumerate(columns)
        if templates[heading] in texts or isinstance(templates[heading], tuple)
    ]
    terminal.table(list(columns), zip(*columns.values(), strict=True), left=left)
    for reason in dict.fromkeys(_reason(table, row) for row in rows if row.get("reason")):
        terminal.line(reason)


def _reason(table: ResultTable, row: Row) -> str:
    name = None if table.has_one_reason else next(iter(row.values()))
    return f"{name}: {row['reason']}" if name else str(row["reason"])


def _cell(templates: str | tuple[str, ...], row: Row) -> str:
    if isinstance(templates, str):
        return ENGLISH(templates, **row)
    written = (ENGLISH(template, **row) for template in templates)
    return next((text for text in written if not text.endswith(MISSING)), MISSING)


def _readable(row: Row) -> Row:
    """The row with each time in minutes as well, and with words for a boolean or empty text."""
    minutes = {
        name.replace("_hours", "_minutes"): hours and 60 * hours
        for name, hours in row.items()
        if name.endswith("_hours")
    }
    words = {name: "yes" if v else "no" for name, v in row.items() if isinstance(v, bool)}
    return row | minutes | words | {name: "none" for name, value in row.items() if value == ""}
