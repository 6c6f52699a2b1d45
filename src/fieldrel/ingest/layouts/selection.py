"""The first step: finding each table in a grid, with its title, its header and its rows."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import polars as pl

from fieldrel.ingest.formats import Grid
from fieldrel.ingest.layouts.header import (
    SEARCH_ROWS,
    Header,
    Row,
    distinct_names,
    find_header,
    holds_data,
    is_figure,
)
from fieldrel.ingest.layouts.sheet import Sheet
from fieldrel.ingest.layouts.signatures import signature_block
from fieldrel.ingest.sheet_notice import SheetNotice
from fieldrel.ingest.values.periods import as_period
from fieldrel.ingest.values.text import each
from fieldrel.ingest.vocabulary.keywords import EXAMPLE
from fieldrel.ingest.vocabulary.topics import header_unit, is_known_header, wording
from fieldrel.names import word_key

_MOST_TABLES = 60  # in one sheet


def find_tables(grid: Grid, file: str, configured_headers: Collection[str]) -> list[Sheet]:
    """The tables of a grid, from the top. Blank rows are dropped."""
    filled = grid.cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
    cells = grid.cells if filled.all() else grid.cells.filter(filled)
    rows = pl.DataFrame({"source_row": grid.row_numbers, "fields": grid.fields}).filter(filled)
    if grid.header is not None or cells.is_empty() or _has_no_header(cells, configured_headers):
        whole = under_given_names(grid, file)
        return [whole if filled.all() else whole.take(filled.arg_true())]
    tables: list[Sheet] = []
    while cells.height:
        sheet, length = _first_table(grid, file, cells, rows, configured_headers, len(tables))
        tables.append(sheet)
        cells, rows = cells[length:], rows[length:]
    unread = [
        SheetNotice(n.code, n.count, n.example, grid.sheet or "", [*n.rows]) for n in grid.notices
    ]
    return [replace(tables[0], notices=[*tables[0].notices, *unread]), *tables[1:]]


def _has_no_header(cells: pl.DataFrame, configured: Collection[str]) -> bool:
    """Whether the first row is a record like the next: it has figures just where that has."""
    top = cells.head(SEARCH_ROWS).rows()
    first, second = top[0], top[min(1, len(top) - 1)]
    is_named = any(
        cell in configured or is_known_header(cell)
        for cell in first
        if cell and not is_figure(cell)
    )
    is_alike = list(map(is_figure, first)) == list(map(is_figure, second))
    return (
        holds_data(first)
        and is_alike
        and not is_named
        and find_header(top, configured, range(len(top))).first == 0
    )


def under_given_names(grid: Grid, file: str) -> Sheet:
    """Every row of a grid that has no header among its rows."""
    cells, rows = grid.cells, grid.row_numbers.to_frame("source_row")
    cause = pl.when(pl.col("source_row").is_in(grid.damaged)).then(pl.lit("not_a_record"))
    headers = distinct_names([*(grid.header or []), *[None] * cells.width][: cells.width])
    rows = rows.select("source_row", cause=cause, caption=pl.lit(None, pl.String))
    return Sheet(grid, file, None, cells, rows, {name: header_unit(name) for name in headers})


def _first_table(
    grid: Grid,
    file: str,
    cells: pl.DataFrame,
    rows: pl.DataFrame,
    configured: Collection[str],
    tables_above: int,
) -> tuple[Sheet, int]:
    """The table at the top of these rows, and how many of them it takes."""
    top, numbers = cells.head(SEARCH_ROWS).rows(), rows["source_row"][:SEARCH_ROWS].to_list()
    header = _topmost_header(top, configured, numbers)
    if closed_up := _without_doubled_separators(
        top, rows["fields"][:SEARCH_ROWS].to_list(), header
    ):
        top[header.last] = closed_up
        header = find_header(top, configured, numbers)
    headers, opening = distinct_names(header.names), header.last + 1
    header_row, header_fields = rows.row(header.last)
    above = rows["source_row"][: header.first].to_list()
    cells, rows = cells[opening:], rows[opening:]
    header_rows = top[header.first : opening + header.units_rows]
    repeats = cells.select(pl.any_horizontal(map(_equals, header_rows))).to_series()
    captions = _captions(cells)
    length = cells.height
    if tables_above < _MOST_TABLES:
        length = _until_next_table(cells, top[header.last], repeats, captions)
    named = [position for position, name in enumerate(header.names) if name]
    overflow = [pl.nth(position).is_not_null() for position in range(named[-1] + 1, cells.width)]
    is_ragged = pl.any_horizontal(False, *overflow) & (pl.col("fields") > (header_fields or 0))
    is_a_period = each(
        captions, lambda text: bool(as_period(text)) and not is_figure(text), pl.Boolean
    )
    rows = cells.hstack(rows).select(
        "source_row",
        cause=pl.when(pl.int_range(pl.len()) < header.units_rows)
        .then(pl.lit("units_row"))
        .when(repeats)
        .then(pl.lit("repeated_header"))
        .when(is_a_period)
        .then(pl.lit("caption_row"))
        .when(signature_block(cells[:length]).extend_constant(False, cells.height - length))
        .then(pl.lit("caption_row"))
        .when(_are_examples(cells))
        .then(pl.lit("example_row"))
        .when(is_ragged)
        .then(pl.lit("extra_fields")),
        caption=captions,
    )
    sheet = Sheet(
        grid,
        file,
        header_row,
        cells[:length],
        rows[:length],
        units={h: header_unit(h) or unit for h, unit in zip(headers, header.units, strict=True)},
        levels=dict(zip(headers, header.levels, strict=True)),
        title="; ".join(map(_title_line, top[: header.first])),
    )
    return replace(sheet, notices=_records_above(top, above, header)), opening + length


def _topmost_header(top: Sequence[Row], configured: Collection[str], numbers: list[int]) -> Header:
    """The likeliest header may be that of a second table, with another table above it."""
    header = find_header(top, configured, numbers)
    if _records_above(top, numbers[: header.first], header):
        upper = _topmost_header(top[: header.first], configured, numbers[: header.first])
        known = sum(is_known_header(name) for name in upper.names if name)
        if known > 1 and upper.last + 1 < header.first:
            return upper
    return header


def _without_doubled_separators(
    top: Sequence[Row], fields: list[int | None], header: Header
) -> tuple[str | None, ...]:
    """A header that was lined up with extra tabs has as many names as every row has fields."""
    row, own = top[header.last], fields[header.last]
    names = [name for name in row if name]
    has_gaps = list(row[: len(names)]) != names and row[0] is not None
    is_too_wide = own is not None and set(fields[header.last + 1 :]) == {len(names)}
    return (*names, *[None] * (len(row) - len(names))) if has_gaps and is_too_wide else ()


def _title_line(row: Row) -> str:
    """A label and its value in two cells read as they would in one: "Instrument: GC-7"."""
    cells = [cell for cell in row if cell]
    is_labelled = len(cells) == 2 and is_known_header(cells[0])
    return (": " if is_labelled else " ").join(cells)


def _records_above(top: Sequence[Row], numbers: list[int], header: Header) -> list[SheetNotice]:
    least_filled = max(sum(map(bool, header.names)) / 2, 2)
    rows = [
        number
        for number, row in zip(numbers, top, strict=False)
        if holds_data(row)
        and sum(map(bool, row)) > least_filled
        and 2 * sum(cell.endswith(":") or is_known_header(cell) for cell in row if cell)
        < sum(map(bool, row))
    ]
    return (
        [SheetNotice("rows_above_header", len(rows), f"row {rows[0]}", rows=rows)] if rows else []
    )


def _captions(cells: pl.DataFrame) -> pl.Series:
    """The text of each row that has only one cell, in a table of several columns."""
    is_lone = pl.sum_horizontal(pl.all().is_not_null()) == 1
    return cells.select(
        pl.when(is_lone & (cells.width > 1)).then(pl.coalesce(pl.all()))
    ).to_series()


def _are_examples(cells: pl.DataFrame) -> pl.Series:
    """An example stands right under the header, and says so in its first cell."""
    first = cells.head(3).select(pl.coalesce(pl.all())).to_series()
    marks = first.str.contains(EXAMPLE)
    return marks.extend_constant(False, cells.height - len(marks))


def _equals(row: Row) -> pl.Expr:
    """True for rows that say the same as this one, in any letter case."""
    return pl.all_horizontal(
        pl.nth(index).str.contains(f"(?i)^{pl.escape_regex(cell)}$").fill_null(False)
        if cell
        else pl.nth(index).is_null()
        for index, cell in enumerate(row)
        if cell or sum(map(bool, row)) < 2
    )


def _until_next_table(
    cells: pl.DataFrame, names: Row, repeats: pl.Series, captions: pl.Series
) -> int:
    """How many rows come before another header and the captions that are its title."""
    wordy = cells.with_row_index().filter(~repeats, captions.is_null())
    for column in cells.columns:
        wordy = wordy.filter(~pl.col(column).str.contains("[0-9]").fill_null(False))
    own = {word_key(name) for name in names if name}
    known = [
        text
        for text in pl.concat(wordy.drop("index").get_columns()).drop_nulls().unique()
        if word_key(text) in own or _names_a_column(text)
    ]
    texts = pl.exclude("index")
    count = pl.sum_horizontal(texts.is_in(known))
    openings = wordy.filter(count >= 2, 2 * count > pl.sum_horizontal(texts.is_not_null()))
    # Rows of words that follow each other are records of words, as in a register.
    starts = [*openings["index"].head(_MOST_TABLES), cells.height]
    length = next((n for n, after in pairwise(starts) if after > n + 1), cells.height)
    while 0 < length < cells.height and captions[length - 1] is not None:
        length -= 1
    return length


def _names_a_column(text: str) -> bool:
    """A signature has known words too, but only those of people."""
    found = wording(text[:200])
    return is_known_header(text) and not found.unknown_words and "person" not in found.topics
