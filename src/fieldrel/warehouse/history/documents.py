"""JSON documents in `history/`. Each states its format version, and is never rewritten."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from fieldrel.errors import InputError
from fieldrel.version import __version__

FORMAT_VERSION = 1

Content = TypeVar("Content")


def document_text(content: Mapping[str, Any]) -> str:
    """Return the content as JSON, headed by the versions of the format and of fieldrel."""
    versions = {"format_version": FORMAT_VERSION, "fieldrel_version": __version__}
    return json.dumps({**versions, **content}, ensure_ascii=False, indent=1, default=str)


def read_document(path: Path, parse: Callable[[dict[str, Any]], Content]) -> Content:
    """Load and parse a document. Raise `InputError` if it is damaged or of a newer format."""
    try:
        document = json.loads(path.read_bytes())
        if (version := document["format_version"]) <= FORMAT_VERSION:
            return parse(document)
    except (OSError, ValueError, KeyError, TypeError, pl.exceptions.PolarsError) as error:
        raise damaged(path, error) from None
    raise InputError(
        f"{path}: has format version {version}, and this fieldrel reads up to {FORMAT_VERSION}. "
        "Upgrade fieldrel; nothing was changed."
    )


def damaged(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path}: is damaged ({error!r}). Restore it from a backup, or move it out of history/."
    )
