"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.formats import limits
from fieldrel.ingest.formats.grid import Grid, cells_from_rows, tidy
from fieldrel.ingest.formats.text import Text
from fieldrel.ingest.vocabulary import header_matches

_DELIMITERS = "\t;|,"
_NO_DELIMITER = "\x1f"
_BATCH_ROWS = 100_000


def read_delimited(text: Text) -> Grid:
    content, delimiter = text.utf8, None
    if declared := re.match(rb'"?sep=([ -~\t])"?\s*?(?=\n)', content, re.IGNORECASE):
        content, delimiter = content[declared.end() :], declared[1].decode()
    if content.startswith(b"```"):
        content = re.sub(rb"(?m)^```\w*$", b"", content)
    delimiter = delimiter or _find_delimiter(content[:65_536].decode(errors="ignore"))
    cells, row_numbers = (_read_quoted if b'"' in content else _read_plain)(content, delimiter)
    return Grid(
        cells,
        row_numbers,
        format="csv",
        encoding=text.encoding,
        encoding_guessed=text.guessed,
        delimiter=delimiter.replace(_NO_DELIMITER, ""),
    )


def _find_delimiter(head: str) -> str:
    """The one that reveals the most known headers in a row, then the one on the most rows."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = list(islice(csv.reader(io.StringIO(head), delimiter=delimiter), 60))
        if delimiter == _NO_DELIMITER:
            # One column with decimal commas: only a header tells it from two columns.
            titles = [row[0] for row in rows if row and re.search(r"[^\W\de]", row[0])]
            lone = len(titles) == 1 and (
                not any(mark in titles[0] for mark in _DELIMITERS)
                or re.fullmatch(r"[^,;\t|]+, \w{1,6}\.?", titles[0])
            )
            known = bool(lone and header_matches(titles[0]))
            return known, len(rows) if lone else 0
        split = [row for row in rows if len(row) > 1]
        known_headers = (sum(bool(header_matches(cell)) for cell in row[:50]) for row in split)
        widths = Counter(map(len, split))
        return max(known_headers, default=0), max(widths.values(), default=0)

    return max(_NO_DELIMITER + _DELIMITERS, key=merit)


def _read_plain(content: bytes, delimiter: str) -> tuple[pl.DataFrame, pl.Series]:
    """Without quotes a line is a row, and Polars splits them many times faster."""
    lines = pl.read_lines(content).to_series()
    width = int(lines.str.count_matches(delimiter, literal=True).max()) + 1  # type: ignore[arg-type]
    limits.check("The number of columns", width, limits.COLUMNS)
    cells = tidy(lines.str.split_exact(delimiter, width - 1).struct.unnest())
    return cells, pl.int_range(1, cells.height + 1, eager=True)


def _read_quoted(content: bytes, delimiter: str) -> tuple[pl.DataFrame, pl.Series]:
    numbered = _numbered_rows(content, delimiter)
    frames, numbers = [], []
    while batch := list(islice(numbered, _BATCH_ROWS)):
        numbers.append(pl.Series([number for number, _ in batch]))
        frames.append(cells_from_rows([row for _, row in batch]))
    return pl.concat(frames, how="diagonal"), pl.concat(numbers)


def _numbered_rows(content: bytes, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line it starts on. A stray quote must not swallow the rows below it."""
    csv.field_size_limit(limits.FIELD_CHARACTERS)
    stream = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="\n")
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for line in stream:
            taken.append(line)
            yield line

    quoted = f'"(?:[^"]|"")*+" *+|[^" {delimiter}\n][^{delimiter}\n]*|'
    well_formed = re.compile(f" *+(?:{quoted})(?:{re.escape(delimiter)} *+(?:{quoted}))*\n?")
    number = 1
    try:
        for row in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            if len(taken) > 1 or (row and row[-1].endswith("\n")):
                full_rows = sum(line.count(delimiter) >= len(row) - 1 > 0 for line in taken)
                holds_rows = full_rows == len(taken) > 1 and all(map(_has_digit, taken))
                if holds_rows or not well_formed.fullmatch("".join(taken)):
                    raise csv.Error
            yield number, row
            number += len(taken)
            taken.clear()
    except csv.Error:
        raise InputError(
            f'row {number} opens a quote (") that runs on into the rows below. '
            "Close or remove the quote."
        ) from None


def _has_digit(line: str) -> bool:
    return any(map(str.isdigit, line))
