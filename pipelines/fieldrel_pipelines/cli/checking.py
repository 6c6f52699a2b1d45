"""`fieldrel check`: the first steps of a run, in a folder that is thrown away."""

import json
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl
from fieldrel_dashboards.language import writer_for
from fieldrel_dashboards.rejected import write_rejected

from fieldrel.analysis.books import Books
from fieldrel.analysis.checks import check_settings
from fieldrel.errors import InputError
from fieldrel.ingest.catalogue import parse_all
from fieldrel.ledger.build import build_ledger
from fieldrel.remarks import CAUSES
from fieldrel.staging import Staging
from fieldrel.study.study import load_study
from fieldrel.warehouse.history import read_issues
from fieldrel_pipelines.cli import terminal
from fieldrel_pipelines.cli.accounts import fates_sentence, print_notices

_EXAMPLES = 3


def check_study(path: Path, as_of: date | None, rejected_file: Path | None) -> int:
    """Print the findings, and return the number of rejected rows."""
    if rejected_file and (rejected_file.suffix.lower() != ".xlsx" or rejected_file.exists()):
        raise InputError(f"--rejected {rejected_file}: give the name of a new .xlsx file.")
    with TemporaryDirectory(prefix="fieldrel-") as scratch:
        study = load_study(path, out=Path(scratch), as_of=as_of)
        staging = Staging(study.staging)
        build_ledger(study, parse_all(study))
        rejected, books = staging.read("rejected"), Books.open(study.settings, staging)
        for source in staging.read("sources").to_dicts():
            terminal.line(source["file"], "bold")
            for sheet in staging.read("sheets").filter(file=source["file"]).to_dicts():
                _print_sheet(sheet)
            terminal.line(fates_sentence([source]), indent=2)
            for rows in (rejected, staging.read("skipped").filter(fate="ignored")):
                _print_causes(rows.filter(source_file=source["file"]))
            terminal.line()
        print_notices(staging.read("notices").to_dicts())
        check_settings(books)
        read_issues(study)
    if days := books.window.days:
        terminal.line(f"Window: {days[0]} to {days[1]}, both included.")
    if rejected_file:
        write_rejected(rejected.to_dicts(), writer_for(study.settings.language), rejected_file)
        terminal.line(f"Rejected rows: {rejected_file}")
    left_out = f", leaving out the rejected rows ({rejected.height:,})" if rejected.height else ""
    terminal.line(f"The study can be run{left_out}.", "bold")
    return rejected.height


def _print_sheet(sheet: dict[str, Any]) -> None:
    facts = {
        "sheet": sheet["sheet"] and f'"{sheet["sheet"]}"',
        "table": sheet["input_table"],
        "format": sheet["format"],
        "encoding": sheet["encoding"],
        "separator": sheet["delimiter"] and f'"{sheet["delimiter"]}"',
        "header in row": sheet["header_row"],
        "date format": sheet["date_format"],
    }
    terminal.line(", ".join(f"{name} {value}" for name, value in facts.items() if value), indent=2)
    for role, headers in json.loads(sheet["columns"]).items():
        terminal.line(f"{role:<15}{' + '.join(headers)}", indent=4)
    if unused := json.loads(sheet["unused_columns"]):
        role = "(attributes)" if sheet["input_table"] in ("units", "life") else "(not read)"
        terminal.line(f"{role:<15}{', '.join(unused)}", indent=4)


def _print_causes(rows: pl.DataFrame) -> None:
    for (code,), found in rows.group_by("cause", maintain_order=True):
        cause = CAUSES[str(code)]
        style = "yellow" if cause.fate == "rejected" else ""
        terminal.line(f"{found.height:,} {cause.fate}: {cause.text}", style, indent=2)
        for row in found.head(_EXAMPLES).to_dicts():
            value = row.get("value") and f'"{row["value"][:80]}"'
            place = [row["source_sheet"], f"row {row['source_row']}", row.get("column_name"), value]
            terminal.line(", ".join(filter(None, place)), indent=4)
