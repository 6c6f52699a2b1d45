"""Reading a Parquet file of snapshots that may be too long for memory, a batch of rows at a time.

The first rows are read as any sheet is, which settles the columns. Of the other rows only the
columns in use are decoded. They are gone through twice, since a row's hours depend on the rows of
its unit in other batches.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import polars as pl

from fieldrel.errors import InputError, Problem, Setting
from fieldrel.ingest.columns.words import FIRM
from fieldrel.ingest.file_reading import Days, FileReading, read_file
from fieldrel.ingest.formats.parquet import ParquetRows, is_parquet
from fieldrel.ingest.layouts.filters import filter_rows, with_filter_steps
from fieldrel.ingest.layouts.selection import under_given_names
from fieldrel.ingest.reading import Part, Rules
from fieldrel.ingest.sheet_notice import MOST_ROWS, SheetNotice
from fieldrel.ingest.study_context import Survey
from fieldrel.ingest.tables.assembly import assemble
from fieldrel.ingest.tables.snapshots import SNAPSHOTS, follow_units, snapshot_records, unit_series
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.study.source import Source

HEAD_ROWS = 20_000  # A file with no more is read whole.
BATCH_ROWS = 500_000
_LABEL_COLUMNS = 3  # in which a row of totals is looked for


def long_snapshots(path: Path, source: Source) -> ParquetRows | None:
    """The file's rows, if they are to be read in batches."""
    if source.table != "snapshots" or source.query or source.database or not is_parquet(path):
        return None
    rows = ParquetRows(path)
    return rows if rows.height > HEAD_ROWS else None


def read_in_batches(
    rows: ParquetRows, name: str, rules: Rules, survey: Survey, window: Days | None, scratch: Path
) -> FileReading:
    """Like `read_file`. The records that it returns may be read from files in `scratch`."""
    sheet = under_given_names(rows.grid(0, HEAD_ROWS), name)
    result = read_file([sheet], rules, survey, window)
    if result.problems:
        return result
    head = result.parts[0].typed
    assert head
    if head.sheet.headers != sheet.headers or head.sheet.rows.height != HEAD_ROWS:
        raise InputError(
            f"has over {HEAD_ROWS:,} rows of snapshots, so each must be of one unit and one date. "
            "Export it in that layout, or reshape it with `query`."
        )
    batches = _Batches(rows, head)
    counts = batches.write(scratch)
    filtered = with_filter_steps(sheet, rules.source, batches.left_out, rows.height)
    of_head = [n for n in result.parts[0].reading.notices if n not in head.notices]
    notices = [n for n in of_head if n.code != "all_filtered"] + [*filtered.notices]
    for index, part in enumerate(result.parts):
        table = part.reading.table
        reading = replace(
            part.reading,
            rows_read=counts[str(table)],
            steps=[*filtered.steps],
            dates=[*batches.date_forms],
            is_blank=batches.left_out.total() == rows.height,
            notices=[] if index else [*notices, *_joined(batches.notices)],
        )
        result.parts[index] = Part(reading, pl.concat(batches.records[str(table)]))
    result.survey.days.extend(batches.days)
    # Other files can only change which column is the unit, and a file for each day has many others.
    result.needs_context &= head.mapping.weights["unit"] <= FIRM or any(
        header not in sheet.headers for header in head.mapping.used
    )
    return result


@dataclass
class _Batches:
    """All the rows under the mapping of the first, and what was found while writing them."""

    rows: ParquetRows
    head: TypedSheet
    records: defaultdict[str, list[pl.LazyFrame]] = field(default_factory=lambda: defaultdict(list))
    left_out: Counter[str] = field(default_factory=Counter)  # by each name in `where`
    notices: list[SheetNotice] = field(default_factory=list)
    date_forms: dict[str, None] = field(default_factory=dict)
    days: list[date] = field(default_factory=list)

    def write(self, folder: Path) -> Counter[str]:
        """Return each table's number of records. Those of several batches wait in files."""
        only = [*self._typed(SNAPSHOTS.roles)] if self.rows.height <= BATCH_ROWS else None
        followed = only or self._typed(["unit", "at", "meter_hours"])
        pace = follow_units(pl.concat(unit_series(typed) for typed, _ in followed))
        counts = Counter[str]()
        for number, (typed, left_out) in enumerate(only or self._typed(SNAPSHOTS.roles)):
            for records in snapshot_records(typed, pace.of_rows(number * BATCH_ROWS, BATCH_ROWS)):
                rows, count = assemble(typed, [records], [], [])
                if not only:
                    path = folder / f"{records.table}-{number:06}.parquet"
                    rows.sink_parquet(path, compression="lz4")
                    rows = pl.scan_parquet(path, glob=False)
                self.records[records.table].append(rows)
                counts[records.table] += count
            self.left_out.update(left_out)
            self.notices += typed.notices
            self.date_forms |= dict.fromkeys(typed.date_forms)
            days = typed.values["at"].dt.date()
            self.days += [day for day in (days.min(), days.max()) if isinstance(day, date)]
        if {"day first", "month first"} <= self.date_forms.keys():
            raise InputError(
                Problem(
                    "some dates have the day first and some the month. Set ",
                    Setting("date_format"),
                    ', such as "%d/%m/%Y" or "%m/%d/%Y".',
                )
            )
        return counts

    def _typed(self, roles: list[str]) -> Iterator[tuple[TypedSheet, dict[str, int]]]:
        head, whole = self.head, self.head.sheet
        positions = [whole.headers.index(header) for header in self._headers]
        required = [role.name for role in SNAPSHOTS.required]
        for first in range(0, self.rows.height, BATCH_ROWS):
            grid = self.rows.grid(first, BATCH_ROWS, positions)
            sheet = under_given_names(replace(grid, header=self._headers), whole.file)
            sheet = replace(sheet, fixed=whole.fixed)
            sheet, left_out = filter_rows(sheet, head.source, head.evidence.context)
            yield (
                TypedSheet(sheet, head.mapping, head.evidence, roles, required, head.timezone),
                left_out,
            )

    @cached_property
    def _headers(self) -> list[str]:
        sheet = self.head.sheet
        used = {*self.head.mapping.used, *sheet.consumed, *sheet.headers[:_LABEL_COLUMNS]}
        return [header for header in sheet.headers if header in used]


def _joined(notices: Iterable[SheetNotice]) -> list[SheetNotice]:
    """One notice for each code and subject, with the first one's example."""
    joined: dict[tuple[str, str], SheetNotice] = {}
    for notice in notices:
        first = joined.get(key := (notice.code, notice.subject), replace(notice, count=0, rows=[]))
        rows = [*first.rows, *notice.rows][:MOST_ROWS]
        joined[key] = replace(first, count=first.count + notice.count, rows=rows)
    return [*joined.values()]
