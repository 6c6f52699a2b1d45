"""Writing workbooks in which text is always text, never a formula or a link."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from io import BytesIO
from pathlib import Path

import xlsxwriter

from fieldrel.atomic import replacing
from fieldrel.phrases import Writer

MOST_ROWS = 1_000_000
_MOST_CHARACTERS = 32_767
_WIDTHS = (10, 60)
# A workbook records when it was made; a fixed date keeps a rerun's files the same.
_CREATED = datetime(2000, 1, 1)


class Workbook:
    def __init__(self, book: xlsxwriter.Workbook, t: Writer) -> None:
        day = t("yyyy-mm-dd")
        self.book = book
        self.header = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        self.text = book.add_format({"text_wrap": True, "valign": "top"})
        self.number = book.add_format({"valign": "top"})
        self.day = book.add_format({"num_format": day, "valign": "top"})
        self.moment = book.add_format({"num_format": f"{day} hh:mm", "valign": "top"})

    def add_sheet(
        self, name: str, headers: Sequence[str], rows: Iterable[Sequence[object]]
    ) -> None:
        sheet = self.book.add_worksheet(name)
        widths = [min(len(header), 2 * _WIDTHS[0]) for header in headers]
        for column, header in enumerate(headers):
            sheet.write_string(0, column, header, self.header)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if value is not None:
                    width = self._write(sheet, number, column, value)
                    widths[column] = max(widths[column], width)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(max(width + 2, _WIDTHS[0]), _WIDTHS[1]))
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def _write(
        self, sheet: xlsxwriter.worksheet.Worksheet, row: int, column: int, value: object
    ) -> int:
        """Returns the width that the cell needs."""
        match value:
            case datetime():
                sheet.write_datetime(row, column, value.replace(tzinfo=None), self.moment)
                return 16
            case date():
                sheet.write_datetime(row, column, value, self.day)
                return 10
            case int() | float():
                sheet.write_number(row, column, value, self.number)
                return 10
        text = str(value)[:_MOST_CHARACTERS]
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for ready-made markup.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], self.text)
        else:
            sheet.write_string(row, column, text, self.text)
        return len(text)


@contextmanager
def workbook(path: Path, t: Writer) -> Iterator[Workbook]:
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        yield Workbook(book, t)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())
