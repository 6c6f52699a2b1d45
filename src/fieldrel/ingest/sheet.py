"""Finding the table in a grid: its header, and the rows below it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import polars as pl

from fieldrel.ingest.formats import Grid
from fieldrel.ingest.vocabulary import header_matches, header_unit
from fieldrel.names import word_key

HEADER_SEARCH_ROWS = 50

Row = Sequence[str | None]


@dataclass(frozen=True)
class Sheet:
    """Rows under their headers. `rows` has `source_row`, and a `cause` where it is no record."""

    grid: Grid
    header_row: int | None
    cells: pl.DataFrame
    rows: pl.DataFrame
    units: dict[str, str | None]  # each header's unit of time

    @property
    def headers(self) -> list[str]:
        return list(self.units)

    def column(self, header: str) -> pl.Series:
        return self.cells.to_series(self.headers.index(header))

    def sample(self, header: str) -> pl.Series:
        """Up to a few hundred of a column's values, whatever the order of the rows."""
        values = self.column(header).filter(self.rows["cause"].is_null()).drop_nulls()
        return values.bottom_k_by(values.hash(), 500) if len(values) > 5000 else values


def find_table(grid: Grid, configured_headers: Collection[str]) -> Sheet:
    """Skip what is above the header and all blank rows, and mark rows that are not records."""
    filled = grid.cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
    cells, numbers = grid.cells.filter(filled), grid.row_numbers.filter(filled)
    header_row, below = None, None
    names: Row = grid.header or []
    if grid.header is None and cells.height:
        top = cells.head(HEADER_SEARCH_ROWS).rows()
        index = _header_index(top, {word_key(header) for header in configured_headers})
        names = _joined_with_groups(top[index], top[index - 1] if index else ())
        header_row, cells, numbers = numbers[index], cells[index + 1 :], numbers[index + 1 :]
        above_and_own = [row for row in top[: index + 1] if sum(map(bool, row)) > 1][:-1]
        repeats = pl.any_horizontal(map(_equals, [top[index], *above_and_own]))
        below = cells.row(0) if cells.height and _is_units_row(cells.row(0), names) else None
    else:
        repeats = pl.lit(False)

    width = max((index + 1 for index, name in enumerate(names) if name), default=0)
    overflow = [pl.nth(index).is_not_null() for index in range(width, cells.width)]
    is_ragged = grid.format == "csv" and len(names) > 0
    rows = cells.with_columns(source_row=numbers).select(
        "source_row",
        cause=pl.when(pl.col("source_row").is_in(grid.damaged))
        .then(pl.lit("not_a_record"))
        .when(repeats)
        .then(pl.lit("repeated_header"))
        .when((pl.int_range(pl.len()) == 0) & (below is not None))
        .then(pl.lit("units_row"))
        .when(pl.any_horizontal(False, *overflow) & is_ragged)
        .then(pl.lit("extra_fields")),
    )
    headers = _distinct([*names, *[None] * cells.width][: cells.width])
    units = {
        header: header_unit(header) or (header_unit(below[index] or "") if below else None)
        for index, header in enumerate(headers)
    }
    return Sheet(grid, header_row, cells, rows, units)


def _header_index(rows: Sequence[Row], configured: set[str]) -> int:
    """The row with the most known headers, or else the first one as wide as the table."""
    width = Counter(sum(map(bool, row)) for row in rows).most_common(1)[0][0]

    def merit(row: Row) -> tuple[int, bool]:
        texts = {cell for cell in row if cell}
        known = sum(word_key(text) in configured or bool(header_matches(text)) for text in texts)
        is_data = any(not re.search(r"[^\W\d_]", text) and re.search(r"\d", text) for text in texts)
        is_wide = len(texts) >= width
        return (known if known > 2 or not is_data else 0), is_wide

    return max(range(len(rows)), key=lambda index: merit(rows[index]))


def _joined_with_groups(header: Row, above: Row) -> Row:
    """Complete blank or repeated headers, such as "дата" twice, from a row of group names."""
    if sum(map(bool, above)) < 2:
        return header
    counts, names, group = Counter(header), [], None
    for name, over in zip(header, above, strict=True):
        group = over or group
        names.append(f"{group} {name}" if name and group and counts[name] > 1 else name or over)
    return names


def _is_units_row(row: Row, names: Row) -> bool:
    """A row such as `, , год, хв` under the header, or one that numbers the columns."""
    cells = [cell for cell in row if cell]
    if len(cells) > 3 and cells == [str(number) for number in range(1, len(cells) + 1)]:
        return True

    def is_a_unit(cell: str) -> bool:
        is_unit = header_unit(cell) and len(cell.split()) <= 2 and not re.search(r"\d", cell)
        return bool(is_unit or re.fullmatch(r"[(\[]\D*[)\]]|[dmyhsдмргч.:/ -]{5,}", cell.lower()))

    return len(names) > 1 and all(map(is_a_unit, cells))


def _equals(row: Row) -> pl.Expr:
    """True for rows that say the same as this one, in any letter case."""
    return pl.all_horizontal(
        pl.nth(index).str.contains(f"(?i)^{pl.escape_regex(cell)}$").fill_null(False)
        for index, cell in enumerate(row)
        if cell
    )


def _distinct(names: Row) -> list[str]:
    """One usable name a column: blanks become "column 3", and repeats get "(2)"."""
    headers: list[str] = []
    for position, name in enumerate(names, 1):
        header = base = " ".join((name or "").split()) or f"column {position}"
        copies = 1
        while header in headers:
            copies += 1
            header = f"{base} ({copies})"
        headers.append(header)
    return headers
