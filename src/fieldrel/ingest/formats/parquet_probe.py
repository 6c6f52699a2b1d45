"""A program that tries a Parquet file in a process of its own, before `parquet.py` reads it.

On a damaged file Polars may panic, or abort its whole process on an impossible allocation.
The program reads pickled requests from stdin and writes a pickled answer to each on stdout,
until stdin closes. It imports only Polars, so that it starts quickly.
"""

import io
import pickle
import sys
from collections.abc import Callable
from pathlib import Path

import polars as pl


def shape(content: bytes | Path) -> tuple[int, int]:
    """The numbers of rows and of plain fields, which the file's metadata gives."""
    table = _scan(content)
    width = sum(map(_count_fields, table.collect_schema().dtypes()))
    return table.select(pl.len()).collect().item(), width


def some_rows(
    path: Path, first: int, count: int, positions: list[int] | None, most_bytes: int
) -> tuple[int, pl.DataFrame | None]:
    """The size of these rows' texts in these columns and, unless that is too large, the rows."""
    table = _scan(path).slice(first, count)
    rows = (table if positions is None else table.select(pl.nth(positions))).collect()
    size = sum(map(_text_bytes, rows))
    return size, rows if size <= most_bytes else None


def text_bytes(content: bytes) -> int:
    """Decode the file and measure its texts, each as often as it is repeated."""
    return sum(map(_text_bytes, read_table(content)))


def read_table(content: bytes) -> pl.DataFrame:
    return _scan(content).collect()


def _scan(content: bytes | Path) -> pl.LazyFrame:
    """The table, with a column for each field of a struct, named with dots."""
    source = content if isinstance(content, Path) else io.BytesIO(content)
    table = pl.scan_parquet(source, glob=False, hive_partitioning=False)
    while nested := table.select(pl.selectors.struct()).collect_schema().names():
        table = table.unnest(nested, separator=".")
    return table


def _count_fields(dtype: object) -> int:
    if isinstance(dtype, pl.Struct):
        return sum(_count_fields(field.dtype) for field in dtype.fields)
    return _count_fields(dtype.inner) if isinstance(dtype, pl.List | pl.Array) else 1


def _text_bytes(column: pl.Series) -> int:
    if isinstance(column.dtype, pl.Struct):
        return sum(map(_text_bytes, column.struct.unnest()))
    if isinstance(column.dtype, pl.List | pl.Array):
        items = column.explode(empty_as_null=False)
        return len(items) + _text_bytes(items)
    if isinstance(column.dtype, pl.Categorical | pl.Enum):
        return int(column.cat.len_bytes().cast(pl.Int64).sum())
    if isinstance(column.dtype, pl.String | pl.Binary):
        return int(column.cast(pl.Binary).bin.size().cast(pl.Int64).sum())
    if (column.dtype.is_temporal() or column.dtype.is_decimal()) and column.count():
        # A value outside the calendar panics only when it is converted.
        extremes = column.gather([column.arg_min() or 0, column.arg_max() or 0])
        if not isinstance(column.dtype, pl.Duration):
            extremes.cast(pl.String)
    return 0


def _serve() -> None:
    """Answer each request with a pair: "result", "error" or "crash", and the value or message."""
    functions: list[Callable[..., object]] = [shape, text_bytes, some_rows]
    by_name = {function.__name__: function for function in functions}
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        name, arguments = pickle.load(sys.stdin.buffer)
        answer: tuple[str, object]
        try:
            answer = "result", by_name[name](*arguments)
        except pl.exceptions.PanicException:
            answer = "crash", "it cannot be decoded"
        except Exception as error:
            answer = "error", str(error)
        del arguments
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        del answer


if __name__ == "__main__":
    _serve()
