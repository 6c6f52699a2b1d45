"""A query's values as the text that a file would hold."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

import polars as pl

from fieldrel.ingest.formats import limits
from fieldrel.ingest.formats.grid import number_text
from fieldrel.ingest.layouts.header import distinct_names

_BATCH_ROWS = 50_000
_TEXT_OF: dict[type, Callable[[Any], str | None]] = {
    type(None): lambda value: None,
    bool: lambda value: "true" if value else "false",
    float: lambda value: number_text(repr(value)),
    Decimal: lambda value: number_text(format(value, "f")),
    timedelta: lambda value: f"{number_text(value.total_seconds())} s",
    bytes: lambda value: value.decode(errors="backslashreplace"),
}


def text_frame(
    names: Sequence[str], fetch: Callable[[int], Sequence[Sequence[Any]]]
) -> pl.DataFrame:
    """All the rows that `fetch` gives, a batch at a time, as columns of text. NULL stays null."""
    limits.check("The number of columns", len(names), limits.COLUMNS)
    headers = distinct_names(list(names))
    frames = [pl.DataFrame(schema=dict.fromkeys(headers, pl.String))]
    allowance = limits.Allowance("The number of rows", limits.ROWS)
    while rows := fetch(_BATCH_ROWS):
        allowance.spend(len(rows))
        frames.append(pl.DataFrame(list(map(_texts, headers, zip(*rows, strict=True)))))
    return pl.concat(frames).rechunk()


def _texts(header: str, values: Sequence[Any]) -> pl.Series:
    """Each value goes by its own type, since a column of SQLite may mix them."""
    if not set(map(type, values)) <= {str, type(None)}:
        values = [_TEXT_OF.get(type(value), str)(value) for value in values]
    return pl.Series(header, values, dtype=pl.String)
