"""Printing a query's rows so that they fit the terminal's width."""

import shutil
from collections.abc import Sequence
from itertools import accumulate

from rich.cells import cell_len

from fieldrel_pipelines.cli.output import terminal

_FALLBACK_SIZE = (120, 24)  # of a pipe or a file, unless COLUMNS is set
_GAP = 3  # between two columns
_NARROWEST_TEXT = 28  # to which a column of text is wrapped
_MOST_RECORDS = 20  # that are shown one below the other


def print_rows(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a table, with long texts wrapped. No number is ever cut or wrapped.

    If that is too wide, a few rows are shown with a line for each column, and many rows with only
    their first columns.
    """
    width = shutil.get_terminal_size(_FALLBACK_SIZE).columns
    cells = [[_cell(value) for value in row] for row in rows]
    is_text = [any(isinstance(row[i], str) for row in rows) for i in range(len(headers))]
    whole = [
        max(cell_len(terminal.plain(cell)) for cell in column)
        for column in zip(headers, *cells, strict=True)
    ]
    least = [min(n, _NARROWEST_TEXT) if text else n for n, text in zip(whole, is_text, strict=True)]
    fitting = sum(end - _GAP <= width for end in accumulate(n + _GAP for n in least))
    if fitting < len(headers) and rows and (len(rows) <= _MOST_RECORDS or not fitting):
        _print_records(headers, cells, width)
        return
    shown = max(fitting, 1)
    widths, spare = least[:shown], width - sum(least[:shown]) - _GAP * (shown - 1)
    # The columns that lack least come first, so that what they leave goes to the longest texts.
    for done, index in enumerate(sorted(range(shown), key=lambda i: whole[i] - least[i])):
        added = min(whole[index] - least[index], max(spare, 0) // (shown - done))
        widths[index], spare = widths[index] + added, spare - added
    terminal.table(
        headers[:shown],
        (row[:shown] for row in cells),
        left=(index for index in range(shown) if is_text[index]),
        widths=widths,
    )
    if left_out := headers[shown:]:
        terminal.aside(
            f"These columns do not fit: {', '.join(left_out)}. Select fewer columns, add "
            f"LIMIT {_MOST_RECORDS}, or use --csv."
        )


def _print_records(headers: Sequence[str], cells: list[list[str]], width: int) -> None:
    names = min(max(cell_len(terminal.plain(header)) for header in headers), width // 2)
    for number, row in enumerate(cells, 1):
        if number > 1:
            terminal.line()
        values = min(max(cell_len(terminal.plain(cell)) for cell in row), width - names - _GAP)
        terminal.table(
            [f"Row {number}", ""],
            zip(headers, row, strict=True),
            left=(0, 1),
            widths=(max(names, len(f"Row {number}")), max(values, 1)),
        )


def _cell(value: object) -> str:
    if value is None:
        return "NULL"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
