"""Writes a document as an editable Word file. Text only ever goes into runs, so it stays text."""

import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from fieldrel.messages import Writer
from fieldrel_dashboards.documents.content import BlankLines, Block, Document, Paragraph, Signatures
from fieldrel_dashboards.documents.formats.plain_text import cell_text, note_text
from fieldrel_dashboards.page.content import Note, Table

_TEXT_WIDTH_MM = 175
_FONT = "Times New Roman"
_LOCALES = {"en": "en-GB", "uk": "uk-UA"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MAX_TITLE_LENGTH = 255
_MAX_UNBROKEN_ROWS = 12
# In characters: a column is as wide as its longest word up to the first, or text up to the second.
_LONGEST_WORD, _LONGEST_TEXT = 20, 45
_CHARACTER_MM, _CELL_MARGINS_MM = 1.75, 4
# A fixed date keeps a rerun's files the same, and tells them from those that Word has saved.
_CREATED = datetime(2000, 1, 1)
# Each style's size in points, whether it is bold, and the points before and after it.
_STYLES = {
    "Normal": (11, False, 0, 5),
    "Title": (14, True, 3, 5),
    "Heading 1": (12, True, 10, 4),
    "Heading 2": (11, True, 4, 3),
    "Table Header": (9, True, 1, 1),
    "Table Text": (9, False, 1, 1),
    "Table Note": (9, False, 2, 3),
    "Signer": (11, False, 12, 0),
}


def write_document_word(document: Document, t: Writer, path: Path) -> None:
    file = _WordFile(t, document.title, document.mark)
    if document.organisation:
        file.paragraph(document.organisation).alignment = WD_ALIGN_PARAGRAPH.CENTER
    for text in (document.kind, document.title):
        file.paragraph(text, style="Title")
    file.paragraph(document.period).alignment = WD_ALIGN_PARAGRAPH.CENTER
    for note in document.status:
        file.add(note)
    for part in document.shown:
        file.keeps_together = part.is_signed
        file.paragraph(part.heading, style="Heading 1")
        for block in part.blocks:
            file.add(block)
    file.save(path)


class _WordFile:
    """An A4 document that is being written, in styles that a reader can change in Word."""

    def __init__(self, t: Writer, title: str, mark: str) -> None:
        self.word: Any = docx.Document()
        self.keeps_together = False
        self.style_ids = {name: self._style(name, *look) for name, look in _STYLES.items()}
        language = self.word.styles.element.find(f".//{qn('w:lang')}")
        language.set(qn("w:val"), _LOCALES.get(t.language, t.language))
        about = self.word.core_properties
        about.title, about.author = _in_xml(title)[:_MAX_TITLE_LENGTH], "fieldrel"
        about.comments, about.created, about.modified = "", _CREATED, _CREATED
        page = self.word.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin, page.right_margin = Mm(20), Mm(190 - _TEXT_WIDTH_MM)
        page.top_margin = page.bottom_margin = Mm(20)
        header, footer = page.header.paragraphs[0], page.footer.paragraphs[0]
        header.alignment = footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        header.add_run(mark).bold = True
        number = _element("w:fldSimple", instr="PAGE")
        number.append(footer.add_run("1").element)
        footer._p.append(number)

    def paragraph(self, text: str, lead: str = "", style: str = "Normal") -> Any:
        added = self.word.add_paragraph()
        self._fill(added, text, style, lead=lead, keeps_with_next=self.keeps_together)
        return added

    def add(self, block: Block) -> None:
        match block:
            case Note(tone="plain"):
                self.paragraph(note_text(block.text))
            case Note():
                self.paragraph("", note_text(block.text))
            case Paragraph():
                self.paragraph(block.text, block.lead and f"{block.lead} ")
            case Table():
                self._table(block)
            case BlankLines():
                for _ in range(block.count):
                    layout = self.paragraph("\t").paragraph_format
                    layout.tab_stops.add_tab_stop(Mm(_TEXT_WIDTH_MM), leader=WD_TAB_LEADER.LINES)
            case Signatures():
                self._signatures(block)

    def save(self, path: Path) -> None:
        """Write the file, with the fixed date on each of its members too."""
        content = BytesIO()
        self.word.save(content)
        with zipfile.ZipFile(content) as saved, zipfile.ZipFile(path, "w") as dated:
            for name in saved.namelist():
                member = zipfile.ZipInfo(name, _CREATED.timetuple()[:6])
                dated.writestr(member, saved.read(name), zipfile.ZIP_DEFLATED)

    def _style(self, name: str, points: float, is_bold: bool, before: int, after: int) -> str:
        styles = self.word.styles
        style = styles[name] if name in styles else styles.add_style(name, styles["Normal"].type)
        # The template's theme fonts, borders and spacing would override what is set here.
        for inherited in style.element.xpath(".//w:rFonts | .//w:pBdr | ./w:rPr/w:spacing"):
            inherited.getparent().remove(inherited)
        font, layout = style.font, style.paragraph_format
        font.name, font.size, font.bold = _FONT, Pt(points), is_bold
        font.color.rgb = RGBColor(0, 0, 0)
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1
        if name == "Title":
            layout.alignment = WD_ALIGN_PARAGRAPH.CENTER
        return str(style.style_id)

    def _fill(
        self, paragraph: Any, text: str, style: str, *, lead: str = "", keeps_with_next: bool
    ) -> None:
        # By its id, since python-docx would search all the styles for every paragraph.
        paragraph._p.style = self.style_ids[style]
        if keeps_with_next:
            paragraph.paragraph_format.keep_with_next = True
        if lead:
            paragraph.add_run(_in_xml(lead)).bold = True
        if text:
            paragraph.add_run(_in_xml(text))

    def _rows(self, count: int, widths_mm: Sequence[float], style: str | None) -> list[Any]:
        """Add an empty table whose rows do not break across pages."""
        table = self.word.add_table(0, len(widths_mm), style)
        table.autofit = False
        for column, width in zip(table.columns, widths_mm, strict=True):
            column.width = Mm(width)
        rows = [table.add_row() for _ in range(count)]
        for row in rows:
            row._tr.get_or_add_trPr().append(_element("w:cantSplit"))
        return rows

    def _table(self, block: Table) -> None:
        if block.title:
            self.paragraph(block.title, style="Heading 2")
        lines = [block.headers, *([*map(cell_text, row)] for row in block.rows)]
        rows = self._rows(len(lines), _widths_mm(lines), "Table Grid")
        rows[0]._tr.trPr.append(_element("w:tblHeader"))
        for number, (row, texts) in enumerate(zip(rows, lines, strict=True)):
            is_followed = number < len(block.rows) or bool(block.footnote)
            keeps = not number or (is_followed and len(block.rows) <= _MAX_UNBROKEN_ROWS)
            for column, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                paragraph, style = cell.paragraphs[0], "Table Text" if number else "Table Header"
                self._fill(paragraph, text, style, keeps_with_next=keeps)
                if column not in block.text_columns:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        self.paragraph(note_text(block.footnote), style="Table Note")

    def _signatures(self, block: Signatures) -> None:
        widths = [0.2, 0.42, 0.02, 0.2, 0.02, 0.14]
        rows = self._rows(2 * len(block.signers), [_TEXT_WIDTH_MM * each for each in widths], None)
        name, signature, day = block.captions
        for (role, signer), above, below in zip(block.signers, rows[::2], rows[1::2], strict=True):
            for cell, text in zip(above.cells, [role, signer, "", "", "", ""], strict=True):
                self._fill(cell.paragraphs[0], text, "Signer", keeps_with_next=True)
            for cell, text in zip(below.cells, ["", name, "", signature, "", day], strict=True):
                is_last = below is rows[-1]
                self._fill(cell.paragraphs[0], text, "Table Text", keeps_with_next=not is_last)
                if text:
                    borders = _element("w:tcBorders")
                    borders.append(_element("w:top", val="single", sz="4"))
                    cell._tc.get_or_add_tcPr().append(borders)
        # Word needs a paragraph after a table, and a taller one might begin a page of its own.
        self.keeps_together = False
        self.paragraph("", style="Table Text")


def _widths_mm(lines: Sequence[Sequence[str]]) -> list[float]:
    """Give each column room for its longest word, and share the rest by the length of its text."""
    least, wanted = [], []
    for texts in zip(*lines, strict=True):
        word = min(max(len(word) for text in texts for word in text.split(" ")), _LONGEST_WORD)
        header, *cells = map(len, texts)
        least.append(_CELL_MARGINS_MM + _CHARACTER_MM * word)
        wanted.append(2 + max(min(max([header // 2, *cells]), _LONGEST_TEXT) - word, 0))
    spare = _TEXT_WIDTH_MM - sum(least)
    weights = wanted if spare > 0 else least
    return [mm + spare * weight / sum(weights) for mm, weight in zip(least, weights, strict=True)]


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _in_xml(text: str) -> str:
    """Replace the control characters that a Word file cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)
