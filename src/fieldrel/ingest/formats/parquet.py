"""Reading Parquet files, each after a trial in another process, where a crash does no harm."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.formats import limits, parquet_probe
from fieldrel.ingest.formats.grid import THREE_DECIMALS, Grid, excerpt, tidy

_START_BYTES = 4096
_ADVICE = 'If it holds daily snapshots, set `table = "snapshots"` to have it read in batches.'


def starts_as_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1") and b"\0" in content[:_START_BYTES]


def is_parquet(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return starts_as_parquet(file.read(_START_BYTES))
    return False


def read_parquet(content: bytes) -> Grid:
    """Every column as text. A struct's fields become columns, named with dots."""
    height, width = _checked_shape(content)
    most_cells = limits.parquet_cells(len(content))
    try:
        limits.check("The number of cells", height * width, most_cells)
    except InputError as error:
        raise InputError(f"{error} {_ADVICE}") from None
    # Rows that repeat a long text share one copy of it until they are converted.
    size = _PROBE.ask("text_bytes", content)
    limits.check("The unpacked size in bytes", size, limits.CELL_BYTES * most_cells)
    return _grid(parquet_probe.read_table(content), 0)


class ParquetRows:
    """A file that is read a part at a time, so that its size does not matter."""

    def __init__(self, path: Path) -> None:
        self._path = path.absolute()
        self.height = _checked_shape(self._path)[0]

    def grid(self, first: int, count: int, positions: list[int] | None = None) -> Grid:
        """So many rows from the `first`, which counts from 0, in these columns or in all."""
        most = limits.BATCH_BYTES
        size, table = _PROBE.ask("some_rows", self._path, first, count, positions, most)
        limits.check(f"The size in bytes of the text of {count:,} rows", size, most)
        return _grid(table, first)


def _checked_shape(content: bytes | Path) -> tuple[int, int]:
    height, width = _PROBE.ask("shape", content)
    limits.check("The number of columns", width, limits.COLUMNS)
    limits.check("The number of rows", height, limits.ROWS)
    if not width:
        raise InputError("is a Parquet file with no columns. Export it again.")
    return height, width


def _grid(table: pl.DataFrame, rows_above: int) -> Grid:
    try:
        cells = pl.DataFrame({str(n): _as_cells(column) for n, column in enumerate(table)})
    except pl.exceptions.PolarsError as error:
        raise _damaged(str(error)) from None
    numbers = pl.int_range(1, table.height + 1, eager=True) + rows_above
    return Grid(cells, numbers, "parquet", header=table.columns)


def _as_cells(column: pl.Series) -> pl.Series:
    """Numbers and dates are written without padding, so they need no tidying."""
    text = _as_text(column)
    is_tidy = column.dtype.is_numeric() or column.dtype.is_temporal()
    return text if is_tidy else tidy(text.to_frame()).to_series()


def _as_text(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Duration):
        return column.dt.total_seconds(fractional=True).cast(pl.String) + " s"
    if column.dtype.is_float() or column.dtype.is_decimal():
        text = column.cast(pl.String).str.strip_suffix(".0")
        return text.str.replace(THREE_DECIMALS, "${0}0")
    if column.dtype == pl.Binary:
        texts = [value and value.decode(errors="replace") for value in column.to_list()]
        return pl.Series(column.name, [text or None for text in texts], dtype=pl.String)
    if column.dtype.is_nested():
        plain = column.cast(_without_calendar(column.dtype))
        cells = [None if value is None else str(value) for value in plain.to_list()]
        return pl.Series(column.name, cells, dtype=pl.String)
    return column.cast(pl.String)


def _without_calendar(dtype: Any) -> Any:
    """A list's type with its dates and times as text or numbers, which Python can always hold."""
    if isinstance(dtype, pl.Struct):
        return pl.Struct({field.name: _without_calendar(field.dtype) for field in dtype.fields})
    if isinstance(dtype, pl.List | pl.Array):
        return pl.List(_without_calendar(dtype.inner))
    if isinstance(dtype, pl.Duration):
        return pl.Int64
    return pl.String if dtype.is_temporal() else dtype


def _damaged(detail: str) -> InputError:
    return InputError(f"is a damaged Parquet file ({excerpt(detail)}). Export it again.")


class _Probe:
    """The process that runs `parquet_probe`. It starts on first use and serves every file."""

    _process: subprocess.Popen[bytes] | None

    def __init__(self) -> None:
        self._forget()
        atexit.register(self._stop)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def ask(self, function: str, *arguments: object) -> Any:
        """The result of one of the probe's functions, or an `InputError`."""
        with self._lock:
            outcome, result = "crash", "it cannot be decoded"
            try:
                outcome, result = self._exchange((function, arguments))
            except (EOFError, pickle.UnpicklingError):
                pass
            finally:
                if outcome == "crash":  # or an interrupt; either way its state is unknown
                    self._stop()
        if outcome != "result":
            raise _damaged(result)
        return result

    def _exchange(self, request: tuple[str, object]) -> tuple[str, Any]:
        if self._process is None or self._process.poll() is not None:
            self._stop()
            self._process = subprocess.Popen(
                [sys.executable, "-P", parquet_probe.__file__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )
        assert self._process.stdin and self._process.stdout
        pickle.dump(request, self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def _stop(self) -> None:
        if process := self._process:
            self._process = None
            with suppress(OSError), process:  # which closes its pipes and waits for it
                process.kill()

    def _forget(self) -> None:
        self._lock = threading.Lock()
        self._process = None


_PROBE = _Probe()
