"""The records that a study read before, and that are gone now with their file or from it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.files import ParsedFile
from fieldrel.ledger.notices import EARLIER_RECORDS_SCHEMA
from fieldrel.storage import database
from fieldrel.study.study import Study
from fieldrel.warehouse.history.issues import latest_issue
from fieldrel.warehouse.reader import open_warehouse
from fieldrel.warehouse.removed_rows import removed_rows

_RECORDS = """
    SELECT source_file::VARCHAR AS source_file, unit, epoch_us(start) AS start_us FROM (
        SELECT source_file, unit, start FROM events UNION ALL
        SELECT source_file, unit, coalesce(start, "at") FROM usage UNION ALL
        SELECT source_file, unit, NULL FROM units UNION ALL
        SELECT source_file, unit, NULL FROM life UNION ALL
        SELECT source_file, NULL, NULL FROM rejected WHERE may_be_failure
    )
    WHERE source_file IN (SELECT unnest(?::VARCHAR[]))
"""
_STILL_ASKED = "SELECT source_file FROM questions WHERE code = 'file_removed'"


def records_of_removed_files(
    study: Study, files: list[ParsedFile], warehouse: Path | None = None
) -> pl.DataFrame:
    """From the last run's warehouse and the last issued summary. The ledger looks for each again.

    A file that the last run asked about has a record that cannot be found, so the question stays.
    Rows that a file has lost come last. They have been looked for already.
    """
    warehouse = warehouse or study.warehouse
    found = [*_of_last_run(warehouse, files), *_of_last_issue(study)]
    records = pl.concat([EARLIER_RECORDS_SCHEMA.to_frame(), *found], how="diagonal_relaxed")
    of_files = records.filter(~pl.col("source_file").is_in([parsed.file.name for parsed in files]))
    return pl.concat([of_files, removed_rows(study, files, warehouse.parent)], how="diagonal")


def _of_last_run(path: Path, files: list[ParsedFile]) -> Iterator[pl.DataFrame]:
    names, digests = {each.file.name for each in files}, {each.sha256 for each in files}
    with suppress(InputError), open_warehouse(path) as last:
        sources = last.rows("FROM sources")
        gone = [s["file"] for s in sources if s["file"] not in names and s["sha256"] not in digests]
        if gone:
            yield database.fetch(last.connection, _RECORDS, gone)
        if last.row("FROM duckdb_tables() WHERE table_name = 'questions'"):
            yield database.fetch(last.connection, _STILL_ASKED)


def _of_last_issue(study: Study) -> Iterator[pl.DataFrame]:
    if issue := latest_issue(study):
        records = issue.records()
        yield records.filter(pl.col("input_table").is_in(["events", "usage"])).select(
            pl.col("source_file").cast(pl.String),
            unit=pl.col("name").cast(pl.String),
            start_us=pl.col("start").dt.epoch("us"),
        )
