"""Printing how each file was read, and why some of its rows were not used."""

import polars as pl

from fieldrel.ingest.files import ParsedFile
from fieldrel.ingest.reading import Reading
from fieldrel.quality.rejections import CAUSES
from fieldrel.study.inputs import TABLES_WITH_ATTRIBUTES
from fieldrel_pipelines.cli.output import terminal

_EXAMPLES = 3


def print_readings(name: str, files: list[ParsedFile]) -> None:
    """Print the format of each sheet of the named file, and the role given to each column."""
    terminal.line(name, "bold")
    for parsed in files:
        for reading in parsed.readings:
            if parsed.file.name == name and reading.table:
                _print_reading(reading)


def _print_reading(reading: Reading) -> None:
    facts = {
        "sheet": reading.sheet and f'"{reading.sheet}"',
        "table": reading.table,
        "read as": reading.form if reading.form != reading.table else None,
        "format": reading.format,
        "encoding": reading.encoding,
        "separator": reading.delimiter and f'"{reading.delimiter}"',
        "header in row": reading.header_row,
        "dates": " and ".join(reading.dates),
    }
    terminal.line(", ".join(f"{name} {value}" for name, value in facts.items() if value), indent=2)
    for step in reading.steps:
        terminal.line(f"{step[0].upper()}{step[1:]}.", indent=4)
    if kind := reading.settings.get("kind"):
        terminal.line(f"Every row is taken as {kind}.", indent=4)
    for role, headers in reading.columns.items():
        unit = f" (in {reading.time_units[role]})" if role in reading.time_units else ""
        terminal.line(f"{role:<16}{' + '.join(headers)}{unit}{_origin(reading, role)}", indent=4)
    if reading.kept:
        terminal.line(f"{'(kept)':<16}{', '.join(reading.kept)}", indent=4)
    if reading.unused:
        role = "(attributes)" if reading.table in TABLES_WITH_ATTRIBUTES else "(not read)"
        terminal.line(f"{role:<16}{', '.join(reading.unused)}", indent=4)


def _origin(reading: Reading, role: str) -> str:
    """What a role is taken to be, where that is not simply the whole of a cell."""
    if value := reading.constants.get(role):
        return f": {value}"
    pattern = reading.settings.get("pattern", {}).get(role)
    return f", the part that matches {pattern}" if pattern else ""


def print_causes(rows: pl.DataFrame) -> None:
    """Print the number of rows for each cause, with the first few as examples."""
    for (code,), found in rows.group_by("cause", maintain_order=True):
        cause = CAUSES[str(code)]
        style = "yellow" if cause.fate == "rejected" else ""
        terminal.line(f"{found.height:,} {cause.fate}: {cause.text}", style, indent=2)
        for row in found.head(_EXAMPLES).to_dicts():
            value = row.get("value") and f'"{row["value"][:80]}"'
            place = [row["source_sheet"], f"row {row['source_row']}", row.get("column_name"), value]
            terminal.line(", ".join(filter(None, place)), indent=4)
