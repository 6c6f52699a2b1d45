"""Names, free text and keywords."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache

import polars as pl

from fieldrel.ingest.vocabulary.keywords import BLANKS, keyword_by_stem
from fieldrel.names import name_key, word_key

ERROR_CELL = r"^#(?:[A-ZА-ЯІ/0_]+[!?]|N/A|Н/Д|ERR\d+)$"
# A long number that a spreadsheet has cut to a few digits.
ROUNDED_NUMBER = r"^\d[.,]\d+[eE]\+\d\d$"
_CLEAN_NAME = r"^[0-9A-Za-z](?: ?[!-~])*[0-9A-Za-z]$"
_NO_DATES = ("9999-12-31", "0000-00-00")


def per_distinct(cells: pl.Series, convert: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """Apply a costly conversion once to each distinct value."""
    distinct = cells.drop_nulls().unique()
    converted = convert(distinct)
    if converted.dtype == pl.String and converted.equals(distinct):
        return cells
    positions = cells.cast(pl.Enum(distinct)).to_physical()
    return converted.gather(positions).alias(cells.name)


def each(cells: pl.Series, convert: Callable[[str], object], dtype: type[pl.DataType]) -> pl.Series:
    """Apply a Python function once to each distinct value."""
    return per_distinct(cells, lambda texts: pl.Series(map(convert, texts), dtype=dtype))


def without_placeholders(cells: pl.Series, also: Collection[str] = ()) -> pl.Series:
    """Null where someone typed a dash, "n/a" or the like instead of leaving the cell empty."""
    # Dates and numbers are most of a journal, and are passed over without being hashed.
    words = cells.filter(~cells.str.contains("[1-8]") | cells.str.starts_with("9999-")).unique()
    blanks = {*BLANKS, *also}
    placeholders = [
        word for word in words.drop_nulls() if word.lower() in blanks or word.startswith(_NO_DATES)
    ]
    return cells.replace(placeholders, None) if placeholders else cells


def plain(cells: pl.Series) -> pl.Series:
    """Lower case, with ordinary digits and single ordinary spaces."""
    return cells.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+", " ")


def are_error_cells(cells: pl.Series) -> pl.Series:
    """Such as #REF!, which a spreadsheet shows for a broken formula."""
    has_mark = cells.str.starts_with("#")
    return cells.str.contains(ERROR_CELL) if has_mark.any() else has_mark


def read_names(cells: pl.Series) -> pl.Series:
    """Identifiers and labels. They stay text: 007 is not 7."""

    def clean(names: pl.Series) -> pl.Series:
        if names.str.contains(_CLEAN_NAME).all():
            return names
        visible = names.str.normalize("NFC").str.replace_all("[\0\xad\u200b\u2060\ufeff]", "")
        # ="007" is how an export keeps a spreadsheet from dropping the zeros.
        names = visible.str.replace(r'^="(.*)"$', "$1").str.replace_all(r"\s+", " ")
        bare = names.str.strip_suffix(".")
        names = bare.zip_with(bare.is_in(names.implode()), names)
        return names.replace(["", "-", "–", "—"], None)

    return per_distinct(cells, clean)


def read_free_text(cells: pl.Series) -> pl.Series:
    return cells.str.normalize("NFC").str.replace_all("\xa0", " ", literal=True)


def read_keywords(
    cells: pl.Series, known: Mapping[str, str], configured: Mapping[str, str], stems_of: str = ""
) -> pl.Series:
    """The user's own mapping first, then the known words, the user's "*", and a role's stems.

    A placeholder that nothing maps becomes "", which tells it from an unreadable value.
    """
    own = {cell_key(word): value for word, value in configured.items() if word != "*"}

    def translate(cell: str) -> str | None:
        key = cell_key(cell)
        if (keyword := own.get(key, known.get(key))) is not None:
            return keyword
        if cell.lower() in BLANKS:
            return own.get("", "")
        return configured.get("*") or keyword_by_stem(stems_of, cell)

    keywords = each(cells, translate, pl.String)
    return keywords.set(cells.is_null(), own[""]) if "" in own else keywords


def extract(cells: pl.Series, pattern: str) -> pl.Series:
    """The first group of a regular expression, or its whole match if it has no group."""
    return each(cells, lambda cell: part_of(cell, pattern), pl.String)


def part_of(cell: str, pattern: str) -> str | None:
    if not (found := re.search(pattern, cell)):
        return None
    return (next(filter(None, found.groups()), "") if found.groups() else found[0]).strip() or None


@lru_cache(maxsize=8192)
def cell_key(word: str) -> str:
    """Like `word_key`, but "1.0" is "1", and signs stay apart: "-1", "1", "+" and "-"."""
    word = unicodedata.normalize("NFKC", word)
    if word.lstrip("+-").replace(".", "", 1).isdecimal():
        return word.rstrip("0").removesuffix(".") if "." in word else word
    return word_key(word) or word


def renamed(names: pl.Series, new_names: Mapping[str, str]) -> pl.Series:
    """Apply a source's `values` to a column of names. "" stands for a blank, on either side."""
    by_key = {name_key(old): new for old, new in new_names.items()}
    names = each(names, lambda name: by_key.get(name_key(name), by_key.get("*", name)), pl.String)
    return names.fill_null(by_key.get("", "")).replace("", None)
