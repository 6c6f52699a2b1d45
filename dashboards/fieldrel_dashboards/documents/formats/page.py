"""Writes a document as a page to print on A4. It has no script, so it is small."""

from pathlib import Path

from fieldrel.messages import Writer
from fieldrel_dashboards.documents.content import Document
from fieldrel_dashboards.page.render import write_page


def write_document_page(document: Document, t: Writer, path: Path) -> None:
    write_page("document.html", path, t, title=document.title, document=document)
