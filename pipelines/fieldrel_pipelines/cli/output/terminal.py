"""Everything that is printed. Users' text is shown as text, never as markup or control codes."""

import csv
import io
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, time
from decimal import Decimal
from typing import Any

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_UNLIMITED_WIDTH = 10_000

_recorded: ContextVar[list[Any] | None] = ContextVar("recorded", default=None)


def prepare() -> None:
    """Write UTF-8 to files and pipes, where Windows would use a code page without Cyrillic.

    A terminal keeps its own encoding, and shows an escape for any letter that this lacks.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def plain(text: object) -> str:
    """Escape control characters, so that users' text cannot drive the terminal."""
    escaped = _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))
    return escaped.replace("\u00a0", " ")


def _console(*, stderr: bool = False) -> Console:
    """Return a console that wraps lines in a terminal, and leaves them whole in a pipe."""
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, width=None if is_terminal else _UNLIMITED_WIDTH)


def line(text: str = "", style: str = "", *, indent: int = 0) -> None:
    _record("line", text=text, style=style, indent=indent)
    console = _console()
    if indent and console.is_terminal:
        console.print(Padding.indent(Text(plain(text), style), indent))
    else:
        console.print(Text(" " * indent + plain(text), style), soft_wrap=True)


def aside(text: str) -> None:
    """Print to standard error, so that the text does not mix with the results."""
    _console(stderr=True).print(Text(plain(text)), soft_wrap=True)


def fail(*problems: str) -> None:
    if len(problems) == 1:
        aside(f"Error: {problems[0]}")
        return
    aside(f"Error: {len(problems)} problems.")
    for problem in problems:
        aside(f"- {problem}")


def table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    left: Iterable[int] = (0,),
    widths: Sequence[int] = (),
) -> None:
    """Print a table. Columns are aligned right, except those whose index is in `left`.

    With `widths`, each column has that width, and longer cells are wrapped.
    """
    rows, left = [list(map(str, row)) for row in rows], list(left)
    _record("table", headers=list(headers), rows=rows, left=left, widths=list(widths))
    grid, to_left = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False), set(left)
    for index, header in enumerate(headers):
        side = "left" if index in to_left else "right"
        grid.add_column(Text(plain(header)), justify=side, overflow="fold")  # type: ignore[arg-type]
    for column, width in zip(grid.columns, widths, strict=False):
        column.width = width
    for row in rows:
        grid.add_row(*(Text(plain(cell)) for cell in row))
    _console().print(grid)


@contextmanager
def recording() -> Iterator[list[Any]]:
    """Yield a list that gathers the lines and tables printed, as JSON values for `repeat`."""
    calls: list[Any] = []
    token = _recorded.set(calls)
    try:
        yield calls
    finally:
        _recorded.reset(token)


def repeat(calls: Iterable[Any]) -> None:
    """Print what was recorded, fitted to the terminal as it is now."""
    for kind, arguments in calls:
        line(**arguments) if kind == "line" else table(**arguments)


def _record(kind: str, **arguments: object) -> None:
    if (calls := _recorded.get()) is not None:
        calls.append((kind, arguments))


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a step: with the time so far in a terminal, or as a line."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield lambda step: aside(f"{step}...")
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True) as shown:
        task = shown.add_task("Starting", total=None)
        yield lambda step: shown.update(task, description=plain(step))


def as_json(rows: Iterable[Mapping[str, object]]) -> None:
    """Print the rows as a JSON array, in ASCII so that no encoding or terminal can alter it."""
    lines = ",\n".join(json.dumps(_portable(dict(row))) for row in rows)
    sys.stdout.write(f"[\n{lines}\n]\n" if lines else "[]\n")


def as_csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print CSV in UTF-8. Control characters are escaped only if it goes to a terminal."""
    shown = plain if sys.stdout.isatty() else str
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_MINIMAL)
    writer.writerows(
        ["" if cell is None else shown(cell) for cell in row] for row in [headers, *rows]
    )
    sys.stdout.buffer.write(text.getvalue().encode())


def _portable(value: object) -> object:
    match value:
        case dict():
            return {str(key): _portable(item) for key, item in value.items()}
        case list() | tuple():
            return [_portable(item) for item in value]
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case date() | time():
            return value.isoformat()
        case None | int() | str():
            return value
    return str(value)
