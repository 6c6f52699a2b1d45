"""Writes a document's first page as a sheet of a workbook."""

from collections.abc import Iterator
from itertools import takewhile

from fieldrel_dashboards.documents.content import BlankLines, Block, Document, Paragraph, Signatures
from fieldrel_dashboards.documents.formats.plain_text import cell_text, note_text
from fieldrel_dashboards.excel.workbook import PageRow, Workbook
from fieldrel_dashboards.page.content import Note, Table


def add_first_page(book: Workbook, name: str, document: Document) -> None:
    rows = [PageRow("text", [document.organisation])] if document.organisation else []
    rows += [PageRow("heading", [text]) for text in (document.kind, document.title)]
    rows.append(PageRow("text", [document.period]))
    rows += [row for note in document.status for row in _rows(note)]
    for part in takewhile(lambda part: not part.starts_page, document.shown):
        rows += [PageRow("text", [""]), PageRow("heading", [part.heading])]
        rows += [row for block in part.blocks for row in _rows(block)]
    book.add_page(name, rows)


def _rows(block: Block) -> Iterator[PageRow]:
    match block:
        case Note():
            yield PageRow("text" if block.tone == "plain" else "heading", [note_text(block.text)])
        case Paragraph():
            yield PageRow("text", [f"{block.lead} {block.text}".strip()])
        case Table():
            yield PageRow("header", block.headers)
            yield from (PageRow("cells", [*map(cell_text, row)]) for row in block.rows)
            if block.footnote:
                yield PageRow("text", [note_text(block.footnote)])
        case BlankLines():
            yield from [PageRow("line", [""])] * block.count
        case Signatures():
            for role, name in block.signers:
                yield PageRow("line", [role, name, "", ""])
                yield PageRow("text", ["", *block.captions])
