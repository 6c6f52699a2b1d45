"""The journal's own columns that a source's `keep` carries along, as classes of failure."""

from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.names import word_key

_MOST_CLASSES = 12
_LONGEST_CLASS = 40  # characters


def kept_headers(typed: TypedSheet) -> dict[str, str]:
    """The sheet's header for each name in `keep` that it has."""
    headers = {word_key(header): header for header in reversed(typed.sheet.headers)}
    keys = {name: word_key(name) for name in typed.source.keep}
    return {name: headers[key] for name, key in keys.items() if key in headers}


def may_be_classes(typed: TypedSheet, header: str) -> bool:
    """Whether a column holds a few short words, of which some recur."""
    profile = typed.evidence.profile(header)
    return (
        profile.are_words
        and 1 < len(profile.distinct) <= min(_MOST_CLASSES, len(profile.values) - 1)
        and max(map(len, profile.distinct)) <= _LONGEST_CLASS
    )
