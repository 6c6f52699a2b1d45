"""The grid of text cells that every file format is read into, and the ways to build one."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

import polars as pl

from fieldrel.ingest.formats import limits

# White space, NUL padding, the DOS end-of-file mark and zero-width characters around a value.
PADDING = " \t\r\n\0\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_ACCENT = r"[\u0300-\u036f]"  # as a character of its own
THREE_DECIMALS = r"^-?\d{1,3}\.\d{3}$"
_EXAMPLE_CHARACTERS = 80


@dataclass(frozen=True)
class GridNotice:
    """Something that a sheet holds and its grid does not show, such as cell comments."""

    code: str  # a key of `fieldrel.quality.notices.formats.FORMAT_NOTICES`
    count: int
    example: str
    rows: tuple[int, ...] = ()  # the row numbers concerned; empty if it concerns the whole sheet


@dataclass(frozen=True)
class Grid:
    """Cells as trimmed text, null where blank, with the number each row has in its file.

    Blank rows may be left out, so a row's position does not give its number.
    """

    cells: pl.DataFrame
    row_numbers: pl.Series
    format: str
    sheet: str | None = None
    header: Sequence[str] | None = None  # for formats that name their columns
    damaged: Sequence[int] = ()  # numbers of rows that are not records; cell 0 holds their text
    fields: pl.Series | None = None  # how many each row of a delimited file has, blank or not
    merged_rows: Mapping[int, list[int]] = field(default_factory=dict)  # by column, all but the top
    is_hidden: bool = False
    encoding: str | None = None
    encoding_guessed: bool = False
    delimiter: str | None = None
    serial_epoch: str = "1899-12-30"  # the date that a workbook's day number 0 stands for
    notices: Sequence[GridNotice] = ()


def tidy(untidy: pl.DataFrame | pl.LazyFrame) -> pl.DataFrame:
    """Trim every cell, join accents to their letters, and name the columns by position."""
    positions = range(len(untidy.collect_schema()))
    trimmed = untidy.lazy().select(
        pl.nth(index).str.strip_chars(PADDING).alias(str(index)) for index in positions
    )
    cells = trimmed.select(pl.when(pl.all() != "").then(pl.all())).collect()
    return cells.with_columns(
        column.str.normalize("NFC")
        for column in cells
        if (column.str.len_chars() < column.str.len_bytes()).any()
        and column.str.contains(_ACCENT).any()
    )


def fitting_width(widths: pl.Series, content_cells: int) -> int:
    """The number of columns to keep, given how far each row reaches.

    It is the widest row's, unless a few wide rows would make a large grid nearly all blanks.
    """
    room = min(limits.grid_cells(content_cells) // max(len(widths), 1), limits.COLUMNS)
    kept = widths.filter(widths <= room)
    if 2 * len(kept) < len(widths):  # the table itself lies that far out
        limits.check("The number of columns", cast(int, widths.max()), room)
    return cast(int | None, kept.max()) or 1


def cells_from_columns(columns: Iterable[Sequence[str | None]]) -> pl.DataFrame:
    """Columns of equal length as a tidy frame, which has at least one column."""
    named = [pl.Series(str(index), texts, dtype=pl.String) for index, texts in enumerate(columns)]
    return tidy(pl.DataFrame(named or [pl.Series("0", [], dtype=pl.String)]))


def cells_from_rows(rows: Sequence[Sequence[str | None]], width: int) -> pl.DataFrame:
    """The first `width` cells of rows of any lengths, as a tidy frame."""
    return cells_from_columns(
        [row[index] if index < len(row) else None for row in rows] for index in range(width)
    )


def notice_of(code: str, rows: Sequence[int], place: str, text: str) -> GridNotice:
    """A notice about one thing in each of `rows`. The first one, at `place`, is its example."""
    return GridNotice(code, len(rows), f"{place}: {excerpt(text)}", tuple(sorted(set(rows))))


def excerpt(text: str) -> str:
    """The start of a text, on one line."""
    line = " ".join(text.split())
    return line if len(line) <= _EXAMPLE_CHARACTERS else f"{line[:_EXAMPLE_CHARACTERS]}…"


def number_text(number: float | str) -> str:
    """A stored number as text that no reader can take for thousands: 1.234 becomes 1.2340."""
    if not isinstance(number, str):
        number = f"{number:.0f}" if 1e15 <= abs(number) < 2**53 else f"{number:.15g}"
    text = number.removesuffix(".0")
    return f"{text}0" if text[-4:-3] == "." and re.match(THREE_DECIMALS, text) else text
