"""What the dates of the records say of the window: where it lies, and what falls outside it."""

from collections.abc import Iterator
from datetime import timedelta
from zoneinfo import ZoneInfo

from fieldrel.errors import InputError
from fieldrel.ledger.occurrences import Occurrence
from fieldrel.ledger.window import Window, day_of, find_window, next_month
from fieldrel.storage.database import Connection
from fieldrel.study.settings import Settings


def window_of_records(connection: Connection, settings: Settings, zone: ZoneInfo) -> Window:
    [(first_us, last_us)] = connection.execute("""
        SELECT min(coalesce(period_from_us, start_us)), max(greatest(
                   start_us, period_end_us - 1, open_until_us - 1,
                   CASE WHEN kind = 'usage' OR form = 'state' THEN end_us - 1 END
               ))
        FROM records
    """).fetchall()
    recorded = None if first_us is None else (day_of(first_us, zone), day_of(last_us, zone))
    try:
        return find_window(settings, recorded)
    except InputError as error:
        raise InputError(*error.problems, *_first_rejections(connection)) from None


def window_notices(
    connection: Connection, settings: Settings, window: Window
) -> Iterator[Occurrence]:
    """The notices of stated dates that may not do what was meant. Needs `stray_dates`."""
    if not window.as_of:
        if stated := settings.start or settings.as_of:
            yield Occurrence("window_unused", str(stated))
        return
    if settings.as_of and settings.as_of + timedelta(1) == next_month(settings.as_of):
        yield Occurrence("month_end_as_of", str(settings.as_of))
    zone = ZoneInfo(settings.timezone)
    later = connection.execute("""
        SELECT file, count(*), max(CASE kind WHEN 'usage' THEN end_us - 1 ELSE start_us END)
        FROM all_records
        SEMI JOIN (FROM unused_rows WHERE cause = 'outside_window') USING (row_id)
        ANTI JOIN stray_dates USING (row_id)
        JOIN parts ON part_id = part_of(row_id)
        WHERE start_us >= setting('until_us') AND kind != 'end'
          AND NOT (kind = 'usage' AND hours = 0)
        GROUP BY file ORDER BY file
    """).fetchall()
    for file, count, last_us in later:
        yield Occurrence(
            "records_after_as_of",
            f"{window.as_of} – {day_of(last_us, zone)}",
            source_file=file,
            count=count,
            answers=[f"as_of = {day_of(max(row[2] for row in later), zone) + timedelta(1)}"],
            from_us=window.limits_us(zone)[1],
        )


def _first_rejections(connection: Connection) -> list[str]:
    """The first row of each cause, to explain why nothing was usable."""
    found = connection.sql("""
        SELECT concat_ws(', ', file, 'row ' || row_of(row_id), column_name, '"' || value || '"')
               || ': ' || text
        FROM unused_rows JOIN causes USING (cause) JOIN parts ON part_id = part_of(row_id)
        WHERE fate = 'rejected'
        QUALIFY row_number() OVER (PARTITION BY cause ORDER BY row_id) = 1
        ORDER BY row_id
    """)
    return [line for (line,) in found.fetchall()]
