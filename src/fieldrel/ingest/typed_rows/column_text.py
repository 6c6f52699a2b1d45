"""The text of one role, gathered from the columns and the context behind it."""

import re
from collections.abc import Callable
from functools import partial

import polars as pl

from fieldrel.ingest.columns.context_roles import context_value
from fieldrel.ingest.columns.mapping import ColumnMapping
from fieldrel.ingest.layouts.sheet import FILE, SHEET, TITLE, Sheet
from fieldrel.ingest.roles import AGES, DURATIONS, MOMENTS
from fieldrel.ingest.values.datetimes import serial_as_date
from fieldrel.ingest.values.periods import as_period
from fieldrel.ingest.values.text import each, extract, part_of, read_names, without_placeholders
from fieldrel.ingest.values.times_of_day import (
    CLOCK,
    LOOSE_CLOCK,
    TIME_OF_DAY,
    join_day_and_clock,
    read_clocks,
)
from fieldrel.ingest.vocabulary.keywords import ONLY_TOTAL, STILL_OPEN, UNKNOWN
from fieldrel.study.inputs import KEYWORDS
from fieldrel.study.source import Source

_ALSO_BLANK = {
    **dict.fromkeys(("end", "retired", "downtime_hours"), STILL_OPEN),
    "component": UNKNOWN,
    "time_upper": ["inf", "infinity", "∞"],
}


def role_parts(sheet: Sheet, mapping: ColumnMapping, role: str) -> list[pl.Series]:
    """The role's columns, null at blanks, at placeholders and in rows that are no records."""
    parts = [_column(sheet, mapping, role, header) for header in mapping.columns[role]]
    if not sheet.is_record.all():
        parts = [part.set(~sheet.is_record, None) for part in parts]
    if role not in (*KEYWORDS, "description"):
        parts = [without_placeholders(part, _ALSO_BLANK.get(role, ())) for part in parts]
    return parts


def _column(sheet: Sheet, mapping: ColumnMapping, role: str, header: str) -> pl.Series:
    """A caption among the rows takes over from the title, wherever it gives the role a value."""
    if header in (TITLE, SHEET, FILE) and (take := _taker(mapping, role)):
        on_top = pl.lit(take(sheet.context[header]), pl.String)
        below = caption_values(sheet, mapping, role).forward_fill()
        return below.to_frame("text").select(pl.col("text").fill_null(on_top)).to_series()
    column, pattern = sheet.column(header), mapping.patterns.get(role)
    if pattern and len(mapping.columns[role]) == 1:
        return extract(column, pattern)
    return column


def caption_values(sheet: Sheet, mapping: ColumnMapping, role: str) -> pl.Series:
    """What each caption says of a role that is taken from the title."""
    take, captions = _taker(mapping, role), sheet.rows["caption"]
    if not take or TITLE not in mapping.columns[role]:
        return captions.clear(len(captions))

    def value(text: str) -> str | None:
        is_of_another_role = role not in (*MOMENTS, "year") and as_period(text)
        return None if is_of_another_role or re.match(ONLY_TOTAL, text) else take(text)

    return each(captions, value, pl.String)


def _taker(mapping: ColumnMapping, role: str) -> Callable[[str], str | None] | None:
    """What finds a role's value inside a title or a name."""
    if pattern := mapping.patterns.get(role):
        return partial(part_of, pattern=pattern)
    return partial(context_value, role) if role in ("year", "month", "start", "at") else None


def join_parts(sheet: Sheet, role: str, parts: dict[str, pl.Series], source: Source) -> pl.Series:
    """One text from a list of columns, by header."""
    columns = list(parts.values())
    if len(columns) == 1:
        return columns[0]
    if role == "unit":
        return pl.select(pl.concat_str(map(read_names, columns), separator="/")).to_series()
    if role in MOMENTS and role != "month" and len(columns) == 2:
        return join_day_and_clock(serial_as_date(columns[0], sheet.grid.serial_epoch), columns[1])
    if role in AGES + DURATIONS:  # such as hours in one column and minutes in the next
        default = (source.time.unit if role in AGES else source.time.durations) or "hours"
        columns = [
            part.str.replace(r"^[\d .,]+$", f"${{0}} {sheet.units.get(header) or default}")
            for header, part in parts.items()
        ]
    joined = pl.concat_str(columns, separator=" ", ignore_nulls=True).replace("", None)
    return pl.select(joined).to_series()


def ends_on_start_day(starts: pl.Series, ends: pl.Series, epoch: str) -> pl.Series:
    """Each end that is only a time of day, with its start's date and offset; otherwise null."""
    clocks = ends.set((ends.str.len_bytes() > len("10:30:00 AM")).fill_null(False), None)
    if not clocks.count():
        return clocks
    # Among dates, 06.03 is a date that lacks its year.
    are_loose = clocks.str.contains(LOOSE_CLOCK).sum() > 0.8 * ends.count()
    if are_loose and starts.str.contains(rf"{TIME_OF_DAY}|^\d{{5}}[.,]").any():
        clocks = read_clocks(clocks)
    starts = starts.set(~clocks.str.contains(CLOCK).fill_null(False), None)
    pattern = rf"^(?<day>.*?)(?:{TIME_OF_DAY}(?<zone>Z|[+-][\d:]+)?)?$"
    day, zone = starts.str.extract_groups(pattern).struct.unnest()
    day = serial_as_date(day.str.replace(r"^(\d{5})[.,]\d+$", "$1"), epoch)
    return day + " " + clocks + zone.fill_null("")
