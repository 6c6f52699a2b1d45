"""Telling the pages and Office files that fieldrel wrote from a user's files of the same name."""

import re
import zipfile
import zlib
from pathlib import Path

from fieldrel.storage.results import FileKind

_GENERATOR = re.compile(
    rb'<meta name="generator" content="fieldrel">'
    # Version 0.1.0 named no generator, and began every page's style like this.
    rb"|<style>\s+:root \{ --ink: #1d2733; --soft: #55606d;"
)
_HEAD_BYTES = 4096
# fieldrel dates every Office file so, and a program that saves it puts in the real time.
_NEVER_SAVED = re.compile(rb">2000-01-01T00:00:00Z</dcterms:modified>")


def is_plot(path: Path) -> bool:
    """Whether this is a page of `--plot`, and not a dashboard or a summary."""
    return _is_page(path) and b'<section id="group-0"' in path.read_bytes()


def _is_page(path: Path) -> bool:
    page = path.read_bytes()
    is_whole = page.startswith(b"<!doctype html>") and page.endswith(b"</html>")
    return is_whole and bool(_GENERATOR.search(page, endpos=_HEAD_BYTES))


def _is_office_file(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as parts:
            is_signed = any(name.startswith("_xmlsignatures/") for name in parts.namelist())
            return not is_signed and bool(_NEVER_SAVED.search(parts.read("docProps/core.xml")))
    except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, EOFError):
        return False


PAGE = FileKind(_is_page)
WORKBOOK = FileKind(_is_office_file)
BY_SUFFIX = {".html": PAGE, ".xlsx": WORKBOOK, ".docx": FileKind(_is_office_file)}
