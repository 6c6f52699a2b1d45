"""The ledger's last step: gathering the notices of the readings, the rules and the window."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.ingest.files import ParsedFile
from fieldrel.ledger import occurrences
from fieldrel.ledger.coverage import Coverage, empty_files
from fieldrel.ledger.daily_hours import DailyHours
from fieldrel.ledger.load import list_parts
from fieldrel.ledger.occurrences import Occurrence
from fieldrel.ledger.record_dates import window_notices
from fieldrel.ledger.scripts import run
from fieldrel.ledger.window import Window
from fieldrel.storage import database
from fieldrel.storage.database import Connection
from fieldrel.study.settings import Settings

# A row that a file has lost has its `input_table`. A record of a file that is gone has none.
EARLIER_RECORDS_SCHEMA = pl.Schema(
    {**dict.fromkeys(("source_file", "input_table", "unit"), pl.String()), "start_us": pl.Int64()}
)


def gather_notices(
    connection: Connection,
    settings: Settings,
    window: Window,
    files: list[ParsedFile],
    units: pl.DataFrame,
    earlier: pl.DataFrame | None,
) -> pl.DataFrame:
    """Return the `notices` table, and prepare `occurrences`, of which questions are made."""
    parts = list_parts(files)
    earlier = EARLIER_RECORDS_SCHEMA.to_frame() if earlier is None else earlier
    run(connection, "notices/stray_dates")
    found = [
        *occurrences.of_readings(files),
        *(
            Occurrence("file_removed", subject=name, source_file=name)
            for name in _removed_files(connection, earlier.filter(pl.col("input_table").is_null()))
        ),
        *_removed_rows(earlier.drop_nulls("input_table"), settings.timezone),
        *window_notices(connection, settings, window),
        *empty_files(parts, settings),
    ]
    if window.start and window.as_of:
        length, zone = (window.as_of - window.start).days, ZoneInfo(settings.timezone)
        clock = DailyHours(connection, window.start, length, zone)
        found += Coverage(connection, settings, clock, parts, units).occurrences()
    occurrences.load_occurrences(connection, found)
    run(connection, "notices/occurrences")
    return occurrences.notices_table(connection, found)


def _removed_rows(rows: pl.DataFrame, timezone: str) -> Iterator[Occurrence]:
    start = pl.col("start_us").cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(timezone)
    detail = pl.concat_str("unit", start.dt.strftime("%F %R"), separator=" ", ignore_nulls=True)
    found = rows.select(
        "source_file", "input_table", subject="source_file", detail=detail, from_us="start_us"
    )
    for row in found.iter_rows(named=True):
        yield Occurrence("rows_removed", content="{input_table}|{detail}".format(**row), **row)


def _removed_files(connection: Connection, earlier: pl.DataFrame) -> list[str]:
    """The files that are gone with a record that no other file has taken over."""
    if earlier.is_empty():
        return []
    database.create_table(connection, "earlier_records", earlier)
    found = connection.sql("""
        SELECT DISTINCT source_file FROM earlier_records
        ANTI JOIN (
            SELECT name_key(unit) AS key, coalesce(period_from_us, start_us) AS at_us
            FROM all_records JOIN names USING (unit_no)
            UNION ALL
            SELECT name_key(unit), epoch_us(start) FROM parsed_events WHERE cause IS NOT NULL
            UNION ALL
            SELECT name_key(unit), NULL FROM parsed_units
        ) ON key = name_key(unit) AND at_us IS NOT DISTINCT FROM start_us
        ORDER BY ALL
    """)
    return [file for (file,) in found.fetchall()]
