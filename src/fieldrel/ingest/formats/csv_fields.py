"""Splitting lines of delimited text into fields.

Polars splits the lines that are plainly one row each. The others, with a stray quote or with
text over several lines, go through the slower and more forgiving `csv` module.
"""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from typing import cast

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.formats import limits
from fieldrel.ingest.formats.grid import PADDING, fitting_width, tidy

_BATCH_ROWS = 100_000
_SPLIT_ROWS = 250_000
_TEXT = pl.col("text")
_UNQUOTED_TEXT = _TEXT.str.replace_all('"[^"]*"', "")
_Splitter = Callable[[pl.DataFrame, int, str], pl.LazyFrame]
_Batches = deque[tuple[pl.DataFrame, int, _Splitter]]  # the rows, their width and how to split them


def split_fields(content: bytes, delimiter: str) -> pl.DataFrame:
    """Tidy cells, then each row's first `line`, whether it `is_cut`, and its number of `fields`.

    A row far wider than the others is cut: its last cell holds all the rest of its text.
    """
    lines = pl.read_lines(content, name="text").with_row_index("line", offset=1)
    limits.check("The number of rows", lines.height, limits.ROWS)
    quoted = lines.clear()
    parsed = _parsed_rows([], [])
    if b'"' in content:
        mark = f"\\x{ord(delimiter):02x}"
        field = f'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
        is_regular = lines["text"].str.contains(f"^{field}(?:{mark}{field})*$")
        parsed, taken = _parse(lines["text"], (~is_regular).arg_true(), delimiter)
        lines = lines.filter(is_regular.scatter(taken, False))
        has_quotes = lines["text"].str.contains('"', literal=True)
        lines, quoted = lines.filter(~has_quotes), lines.filter(has_quotes)
    lines = lines.lazy().with_columns(fields=_count_fields(_TEXT, delimiter)).collect()
    quoted = quoted.with_columns(fields=_count_fields(_UNQUOTED_TEXT, delimiter))

    fields = pl.concat(part["fields"] for part in (lines, quoted, parsed))
    width = cast(int, fields.max())
    # Fields take a few bytes each, so a grid with more cells than that is mostly blanks.
    if width > limits.COLUMNS or width * len(fields) > max(len(content) // 2, limits.grid_cells(0)):
        batches = _sparse_batches(lines, quoted, parsed, delimiter)
    else:
        batches = _batches(lines, quoted, parsed)
    if not batches:
        return split_fields(b"\n", delimiter)
    # Each batch of lines is let go once it is split, so that the file is never in memory twice.
    del lines, quoted, parsed
    frames = [_cells(*batches.popleft(), delimiter) for _ in range(len(batches))]
    cells = pl.concat(frames, how="diagonal_relaxed")
    cells = cells if cells["line"].is_sorted() else cells.sort("line")
    return cells.select(*map(str, range(cells.width - 3)), "line", "is_cut", "fields")


def _count_fields(text: pl.Expr, delimiter: str) -> pl.Expr:
    return text.str.count_matches(delimiter, literal=True) + 1


def _batches(plain: pl.DataFrame, quoted: pl.DataFrame, parsed: pl.DataFrame) -> _Batches:
    """The lines without quotes, the lines with them, and the rows that `csv` parsed."""
    batches: _Batches = deque()
    for rows, split in ((plain, _split_plain), (quoted, _split_quoted), (parsed, _split_parsed)):
        width = cast(int, rows.get_column("width", default=rows["fields"]).max())
        batches += ((batch, width, split) for batch in rows.iter_slices(_SPLIT_ROWS))
    return batches


def _cells(batch: pl.DataFrame, width: int, split: _Splitter, delimiter: str) -> pl.DataFrame:
    is_cut = batch["is_cut"] if "is_cut" in batch.columns else False
    cells = tidy(split(batch, width, delimiter))
    return cells.with_columns(batch["line"], batch["fields"], is_cut=is_cut).rechunk()


def _sparse_batches(
    plain: pl.DataFrame, quoted: pl.DataFrame, parsed: pl.DataFrame, delimiter: str
) -> _Batches:
    """Like `_batches`, but without blank lines and trailing delimiters, and with wide rows cut."""

    def trim(lines: pl.DataFrame, text: pl.Expr) -> pl.DataFrame:
        lines = lines.with_columns(_TEXT.str.strip_chars_end(delimiter)).filter(_TEXT != "")
        return lines.with_columns(width=_count_fields(text, delimiter))

    plain, quoted = trim(plain, _TEXT), trim(quoted, _UNQUOTED_TEXT)
    parsed = parsed.with_columns(width="fields")
    widths = pl.concat(part["width"] for part in (plain, quoted, parsed))
    width = fitting_width(widths, int(widths.cast(pl.Int64).sum()))

    is_wide = pl.col("width") > width
    wide = pl.concat([plain.filter(is_wide), quoted.filter(is_wide)])
    csv.field_size_limit(limits.FILE_BYTES - 1)
    rows = list(csv.reader(wide["text"], delimiter=delimiter))
    wide = _parsed_rows(wide["line"].to_list(), rows).with_columns(wide["fields"], wide["width"])
    row = pl.col("row")
    rest = row.list.slice(width).list.join(delimiter).str.strip_chars(PADDING + delimiter)
    parsed = (
        pl.concat([parsed, wide])
        .sort("line")
        .with_columns(
            row=pl.concat_list(row.list.head(width), rest),
            width=pl.col("width").clip(upper_bound=width + 1),
            is_cut=rest != "",
        )
    )
    return _batches(plain.filter(~is_wide), quoted.filter(~is_wide), parsed)


def _split_plain(lines: pl.DataFrame, width: int, delimiter: str) -> pl.LazyFrame:
    return lines.lazy().select(_TEXT.str.split_exact(delimiter, width - 1)).unnest("text")


def _split_quoted(lines: pl.DataFrame, width: int, delimiter: str) -> pl.LazyFrame:
    text = io.BytesIO(delimiter.join(f"c{index}" for index in range(width)).encode() + b"\n")
    text.seek(0, io.SEEK_END)
    lines.select("text").write_csv(text, include_header=False, quote_style="never")
    return pl.read_csv(text.getvalue(), separator=delimiter, infer_schema=False).lazy()


def _split_parsed(rows: pl.DataFrame, width: int, delimiter: str) -> pl.LazyFrame:
    return rows.lazy().select(
        pl.col("row").list.get(index, null_on_oob=True).alias(str(index)) for index in range(width)
    )


def _parse(texts: pl.Series, openings: pl.Series, delimiter: str) -> tuple[pl.DataFrame, list[int]]:
    """The rows that start at these positions, and the positions of all their lines."""
    frames = [_parsed_rows([], [])]
    taken: list[int] = []
    for batch in range(0, len(openings), _BATCH_ROWS):
        starts, rows = [], []
        for start in openings[batch : batch + _BATCH_ROWS].to_list():
            if not taken or start > taken[-1]:
                row, length = _row_at(texts, start, delimiter)
                taken += range(start, start + length)
                starts.append(start + 1)
                rows.append(row)
        frames.append(_parsed_rows(starts, rows))
    return pl.concat(frames), taken


def _parsed_rows(lines: list[int], rows: list[list[str]]) -> pl.DataFrame:
    """A frame of each row's first `line`, its `row` as a list, and its number of `fields`."""
    fields = pl.Series([len(row) for row in rows], dtype=pl.UInt32)
    cells = pl.Series("row", [cell for row in rows for cell in row], dtype=pl.String)
    line_of_cell = [line for line, row in zip(lines, rows, strict=True) for _ in row]
    return (
        pl.DataFrame([pl.Series("line", line_of_cell, dtype=pl.UInt32), cells])
        .group_by("line", maintain_order=True)
        .agg("row")
        .with_columns(fields=fields)
    )


def _row_at(texts: pl.Series, start: int, delimiter: str) -> tuple[list[str], int]:
    """One row and its number of lines. A stray quote must not swallow the rows below it."""
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for position in range(start, len(texts)):
            taken.append(texts[position] + "\n")
            yield taken[-1]

    csv.field_size_limit(limits.FIELD_CHARACTERS)
    try:
        row = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))
        if len(taken) > 1 or row[-1].endswith("\n"):
            full_rows = sum(line.count(delimiter) >= len(row) - 1 > 0 for line in taken)
            holds_rows = full_rows == len(taken) > 1 and all(re.search(r"\d", t) for t in taken)
            if holds_rows or not _is_well_formed("".join(taken), delimiter):
                raise csv.Error
    except csv.Error:
        raise InputError(
            f'row {start + 1} opens a quote (") that runs on into the rows below. '
            "Close or remove the quote."
        ) from None
    return row, len(taken)


def _is_well_formed(row: str, delimiter: str) -> bool:
    mark = re.escape(delimiter)
    field = f' *+(?:"(?:[^"]|"")*+" *+|[^" {mark}\n][^{mark}\n]*|)'
    return re.fullmatch(f"{field}(?:{mark}{field})*\n?", row) is not None
