"""The journal's own columns that a source's `keep` carries along, as classes of failure."""

import polars as pl

from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.values.text import ERROR_CELL, cell_key, each, read_names
from fieldrel.ingest.vocabulary.keywords import BLANKS, UNKNOWN
from fieldrel.names import word_key

_MOST_CLASSES = 12
_LONGEST_CLASS = 40  # characters
# "None" and "no" may well be classes, as of a failure's consequences.
_NOT_KNOWN = {cell_key(w) for w in (*UNKNOWN, *BLANKS) if w not in ("none", "немає", "нема", "нет")}


def kept_headers(typed: TypedSheet) -> dict[str, str]:
    """The sheet's header for each name in `keep` that it has."""
    headers = {word_key(header): header for header in reversed(typed.sheet.headers)}
    keys = {name: word_key(name) for name in typed.source.keep}
    return {name: headers[key] for name, key in keys.items() if key in headers}


def class_values(cells: pl.Series) -> pl.Series:
    """A cell that says that the class is not known is a blank, and may belong to any."""
    names = read_names(cells)
    is_blank = each(names, lambda name: cell_key(name) in _NOT_KNOWN, pl.Boolean)
    is_blank |= names.str.contains(ERROR_CELL)
    return names.set(is_blank.fill_null(False), None)


def may_be_classes(typed: TypedSheet, header: str) -> bool:
    """Whether a column holds a few short words, of which some recur."""
    profile = typed.evidence.profile(header)
    return (
        profile.are_words
        and 1 < len(profile.distinct) <= min(_MOST_CLASSES, len(profile.values) - 1)
        and max(map(len, profile.distinct)) <= _LONGEST_CLASS
    )
