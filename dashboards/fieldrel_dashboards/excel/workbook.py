"""Writes workbooks in which text is always text, never a formula or a link."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache
from io import BytesIO
from itertools import zip_longest
from math import ceil, floor, log10
from operator import truediv
from pathlib import Path
from typing import Literal, NamedTuple

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from fieldrel.messages import Writer
from fieldrel.storage.atomic import replacing

MAX_ROWS = 1_000_000
_MAX_CHARACTERS = 32_767
_COLUMN_WIDTH_RANGE = (8, 70)  # in characters
_WIDTH_FACTOR = 1.15  # A column's width counts digits, and letters are wider.
_LINE_POINTS, _MAX_ROW_POINTS = 15, 409
_CELL = {"text_wrap": True, "valign": "top", "border": 1, "border_color": "#D5DBE1"}
# A workbook records when it was made; a fixed date keeps a rerun's files the same.
_CREATED = datetime(2000, 1, 1)
_PAGE_WIDTHS = (28, 19, 19, 16, 13, 22)  # in characters


class PageRow(NamedTuple):
    """A row of a sheet that reads as a page. A single text runs across all its columns."""

    style: Literal["heading", "text", "line", "header", "cells"]
    texts: Sequence[str]


class Workbook:
    """An open workbook whose sheets all have the reports' style. `workbook` creates one."""

    def __init__(self, book: xlsxwriter.Workbook, t: Writer) -> None:
        self.book, self.date_format = book, t("yyyy-mm-dd")
        self.header = book.add_format({**_CELL, "bold": True, "bg_color": "#F4F6F8"})
        self.style = cache(
            lambda number_format: book.add_format({**_CELL, "num_format": number_format})
        )

    def add_sheet(
        self, name: str, headers: Sequence[str], rows: Iterable[Sequence[object]]
    ) -> None:
        """Add a table with a frozen header row, set to print on landscape A4."""
        sheet = self.book.add_worksheet(name)
        for column, header in enumerate(headers):
            sheet.write_string(0, column, header, self.header)
        lengths = [
            [self._write(sheet, number, column, value) for column, value in enumerate(row)]
            for number, row in enumerate(rows, 1)
        ]
        _fit_to_text(sheet, [len(header) for header in headers], lengths)
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def add_page(self, name: str, rows: Iterable[PageRow]) -> None:
        """Add a sheet of headings, paragraphs and small tables, set to print on upright A4."""
        sheet, wrapped = self.book.add_worksheet(name), {"text_wrap": True, "valign": "top"}
        styles = {
            "heading": self.book.add_format(wrapped | {"bold": True}),
            "text": self.book.add_format(wrapped),
            "line": self.book.add_format({"text_wrap": True, "bottom": 1}),
            "header": self.header,
            "cells": self.style("General"),
        }
        for column, width in enumerate(_PAGE_WIDTHS):
            sheet.set_column(column, column, width)
        for number, (style, texts) in enumerate(rows):
            widths = _PAGE_WIDTHS if len(texts) > 1 else [sum(_PAGE_WIDTHS)]
            if len(texts) == 1:
                sheet.merge_range(number, 0, number, len(_PAGE_WIDTHS) - 1, "", styles[style])
            for column, text in enumerate(texts):
                _write_text(sheet, number, column, text, styles[style])
            lines = ceil(_WIDTH_FACTOR * max(map(truediv, map(len, texts), widths)))
            fewest = 2 if style == "line" else 1
            sheet.set_row(number, min(_LINE_POINTS * max(lines, fewest), _MAX_ROW_POINTS))
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)

    def _write(self, sheet: Worksheet, row: int, column: int, value: object) -> int:
        """Write a cell according to its type, and return the number of characters shown."""
        match value:
            case None:
                return 0
            case datetime():
                style = self.style(f"{self.date_format} hh:mm")
                sheet.write_datetime(row, column, value.replace(tzinfo=None), style)
                return 16
            case date():
                sheet.write_datetime(row, column, value, self.style(self.date_format))
                return 10
            case int() | float():
                decimals = _decimals(value)
                number_format = "0.0".ljust(decimals + 2, "#") if decimals else "0"
                sheet.write_number(row, column, value, self.style(number_format))
                return len(f"{value:.{decimals}f}")
        return _write_text(sheet, row, column, str(value), self.style("General"))


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: object) -> int:
    text = text[:_MAX_CHARACTERS]
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for ready-made markup.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
    return len(text)


def _decimals(number: float) -> int:
    """Return the decimals that show five digits of a number, or of 1 − x if it is near 1."""
    if number == round(number):
        return 0
    magnitude = 1 - number if 0.9 < number < 1 else abs(number)
    return min(max(4 - floor(log10(magnitude)), 1), 15)


def _fit_to_text(sheet: Worksheet, headers: list[int], rows: list[list[int]]) -> None:
    """Size columns and rows to these lengths of text. Not every program fits wrapped rows."""
    narrowest, widest = _COLUMN_WIDTH_RANGE
    capped = [min(length, 2 * narrowest) for length in headers]
    longest = map(max, zip_longest(capped, *rows, [narrowest] * len(headers), fillvalue=0))
    widths = [min(length, widest) for length in longest]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, _WIDTH_FACTOR * width)
    for number, lengths in enumerate([headers, *rows]):
        lines = ceil(max(map(truediv, lengths, widths), default=0))
        if lines > 1:
            sheet.set_row(number, min(_LINE_POINTS * (lines + 1), _MAX_ROW_POINTS))


@contextmanager
def workbook(path: Path, t: Writer) -> Iterator[Workbook]:
    """Yield an empty workbook, which replaces the file at `path` if the block succeeds."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        yield Workbook(book, t)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())
