"""Reading a file of any supported format into grids of text cells."""

import gzip
import io
import zlib
from pathlib import Path

from fieldrel.errors import InputError
from fieldrel.ingest.formats import limits
from fieldrel.ingest.formats.csv_text import read_delimited
from fieldrel.ingest.formats.encoding import decode
from fieldrel.ingest.formats.grid import Grid, GridNotice
from fieldrel.ingest.formats.json_records import read_json
from fieldrel.ingest.formats.parquet import read_parquet, starts_as_parquet
from fieldrel.ingest.formats.workbooks import SIGNATURES, read_markup, read_workbook

__all__ = ["Grid", "GridNotice", "read_bytes", "read_grids"]


def read_bytes(path: Path) -> bytes:
    """The file's content, or an `InputError` if it is too large or cannot be opened."""
    try:
        limits.check("The file's size in bytes", path.stat().st_size, limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}.") from None


def read_grids(content: bytes, encoding: str | None = None) -> list[Grid]:
    """One grid a sheet. The content decides the format, since extensions often lie."""
    if content.startswith(b"\x1f\x8b"):
        content = _gunzip(content)
    if content.startswith(SIGNATURES):
        return read_workbook(content)
    if starts_as_parquet(content):
        return [read_parquet(content)]
    text = decode(content, encoding)
    if text.is_markup:
        return read_markup(text)
    return read_json(text) if text.is_json else [read_delimited(text)]


def _gunzip(packed: bytes) -> bytes:
    limit = limits.unpacked_bytes(len(packed))
    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            content = stream.read(limit + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"is a damaged gzip file ({error}). Pack it again.") from None
    limits.check("The unpacked size in bytes", len(content), limit)
    return content
