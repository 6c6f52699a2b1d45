"""Writing small files as people keep them, and reading them through the core."""

import io
import re
from datetime import UTC, date, datetime, time, timedelta
from textwrap import dedent

import polars as pl
import pytest
import xlsxwriter

from fieldrel.errors import InputError
from fieldrel.ingest.file_reading import find_sheets, read_file
from fieldrel.ingest.files import parse_all
from fieldrel.ingest.reading import Part, Rules
from fieldrel.ingest.study_context import Survey
from fieldrel.quality.notices import NOTICES
from fieldrel.study.source import Source
from fieldrel.study.study import load_study
from support.studies import write_study

EVERY_FILE = '[[source]]\nfiles = "*.*"\n'
_NUMBER_FORMATS = {
    datetime: "dd.mm.yyyy hh:mm",
    date: "dd.mm.yyyy",
    time: "hh:mm",
    timedelta: "[h]:mm",
}


class Read:
    """One sheet as it was read. `read["start"]` lists a column of the usable rows."""

    def __init__(self, sheet):
        self.reading, self.rows = sheet.reading, sheet.rows.collect()
        self.table = self.reading.table
        self.columns = {role: " + ".join(names) for role, names in self.reading.columns.items()}
        self.notices = {notice.code for notice in self.reading.notices}
        faulty = self.rows.filter(pl.col("cause").is_not_null())
        self.causes = dict(faulty.select("source_row", "cause").rows())

    def __getitem__(self, column):
        return self.rows.filter(pl.col("cause").is_null())[column].to_list()


def read_sheets(content, timezone="UTC", name="journal", **settings):
    if isinstance(content, str):
        content = dedent(content).lstrip("\n").encode()
    storage_modes = [settings.pop("storage_modes")] if "storage_modes" in settings else []
    source = Source(files=[name], **settings)
    sheets, rules = (
        find_sheets(content, name, source),
        Rules(source, timezone, storage_modes=storage_modes),
    )
    result = read_file(sheets, rules, Survey(), None)
    if result.needs_context and len(sheets) > 1:
        result = read_file(sheets, rules, result.survey, None)
    if result.problems:
        raise InputError(*result.problems)
    return result.parts


def read(content, of=None, **settings):
    """The file's only table, or the one that is named."""
    parts = [part for part in read_sheets(content, **settings) if part.reading.table]
    (part,) = (part for part in parts if of in (None, part.reading.table))
    return Read(part)


def questions(readings):
    """The notices of these readings that could move a figure."""
    notices = (notice for reading in readings for notice in reading.notices)
    return [(notice.code, notice.example) for notice in notices if NOTICES[notice.code].effects]


def records(content, table, **settings):
    """The usable records of one table, from all of a file's sheets."""
    parts = (part for part in read_sheets(content, **settings) if part.reading.table == table)
    return pl.concat(part.rows for part in parts).filter(pl.col("cause").is_null()).collect()


def refusal(content, **settings):
    with pytest.raises(InputError) as raised:
        read_sheets(content, **settings)
    return str(raised.value)


def utc(*texts):
    return [text and datetime.fromisoformat(text).replace(tzinfo=UTC) for text in texts]


def xlsx(*rows, merged=(), hidden=(), options=None, **sheets):
    """Rows for one sheet, or a list of rows for each named sheet. `merged` holds ranges."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, **(options or {})}) as book:
        formats = {kind: book.add_format({"num_format": f}) for kind, f in _NUMBER_FORMATS.items()}
        for name, lines in (sheets or {"Журнал": rows}).items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for cells in merged:
                sheet.merge_range(cells, "")
            for r, row in enumerate(lines):
                for c, value in enumerate(row):
                    if isinstance(value, str) and value.startswith("#"):
                        sheet.write_formula(r, c, "=1/0", None, value)
                    elif value is not None:
                        sheet.write(r, c, value, formats.get(type(value)))
    return content.getvalue()


def book(text, **options):
    """A workbook from lines of cells between bars. A line "== NAME" starts a sheet.

    Numbers, ISO dates and times of day are stored as such, as a spreadsheet would store them.
    """
    sheets = {}
    for line in (line.strip() for line in text.strip().splitlines()):
        if line.startswith("== "):
            sheets[line[3:]] = []
        else:
            [*sheets.values()][-1].append([_stored(cell) for cell in line.split("|")])
    return xlsx(**sheets, **options)


def _stored(cell):
    for pattern, convert in (
        (r"(?:0|[1-9]\d*)(?:\.\d+)?", float),
        (r"\d{4}-\d\d-\d\d", date.fromisoformat),
        (r"\d{4}-\d\d-\d\d \d\d:\d\d", datetime.fromisoformat),
        (r"\d\d:\d\d", time.fromisoformat),
    ):
        if re.fullmatch(pattern, cell):
            return convert(cell)
    return cell or None


def parsed(folder, settings=EVERY_FILE, files=None):
    """A study's sheets that hold a table, each read with the others' help, but with no ledger."""
    study = load_study(write_study(folder, settings, files))
    return [
        Read(Part(reading, pl.scan_parquet(file.rows_path(study, index))))
        for file in parse_all(study)
        for index, reading in enumerate(file.readings)
        if reading.table
    ]
