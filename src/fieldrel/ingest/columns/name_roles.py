"""The roles of names and free text, with the values that show them."""

import re
from collections.abc import Sequence

from fieldrel.ingest.columns.evidence import ALLOW, SHOW, SUGGEST, Column, Role, Support
from fieldrel.ingest.columns.profile import ColumnProfile
from fieldrel.ingest.columns.words import LIKELY
from fieldrel.ingest.study_context import StudyContext
from fieldrel.ingest.values.text import part_of

NUMBERED = r"(?:№|#|\b(?i:no\.|s/n):?)\s*([\w/-]+)"
# The ways in which a unit's name stands inside a longer text.
_NAME_PATTERNS = (
    NUMBERED,
    r"(\S+)$",
    r"^([^\s,]+)",
    r"\(([^()]+)\)",
    r"(\d+)\D*$",
    r"^(.+?)\s*[,(–—]",
    r"([^\s_]+)$",
    r"^\S+\s+(.+)$",
    r"[:–—]\s*(.+)$",
    r"(\w+-\d+)",
    r":\s*([^\s;]+)",
)


def pattern_for(texts: Sequence[str], context: StudyContext) -> str | None:
    """A pattern that finds other sheets' units in these texts, a different one in each."""
    for pattern in _NAME_PATTERNS:
        names = [part_of(text, pattern) or "" for text in texts]
        is_known = [bool(name) and context.knows(name) for name in names]
        if (
            sum(is_known) >= 0.5 * len(texts) > 0
            and all(names)
            and len(set(names)) > 0.8 * len(texts)
        ):
            return pattern
    return None


def _unit(column: Column) -> Support | None:
    """A column whose values are another sheet's units is the unit, in any language."""
    profile, context = column.profile, column.evidence.context
    if profile.are_written_dates or profile.are_clocks or profile.are_periods:
        return None
    finer = 0.2 * len(profile.distinct) / len(profile.values)
    is_plain = column.words < LIKELY
    if is_plain and (profile.are_flags or (profile.are_row_numbers and len(profile.values) > 2)):
        return None
    if context.share_known(profile.distinct) >= 0.5:
        are_small = profile.are_numbers and profile.largest < 100
        return Support((SUGGEST if are_small else 2.5) + finer, is_proof=not are_small)
    if (
        context.share_possible(profile.distinct) >= 0.7
        and column.words >= 0
        and profile.may_be_names
    ):
        return Support(2 + finer + min(len(profile.distinct), 20) / 200, is_proof=True)
    is_prose = is_plain and profile.values.str.contains(r"(?:\S+ ){5}").any()
    texts = profile.distinct[:200]
    pattern = pattern_for(texts, context) if profile.are_words and not is_prose else None
    # "North gate" may be another unit than "Gate", and one name alone shows no habit.
    if (
        pattern
        and len(texts) > 1
        and all(re.search(r"\d", part_of(t, pattern) or "") for t in texts)
    ):
        return Support(SHOW + finer, is_proof=not is_plain, pattern=pattern)
    if not is_plain or (column.words > 1):
        return Support(ALLOW + finer)
    if (
        column.words < 0
        or not profile.may_be_names
        or (profile.are_numbers and not column.words and not _are_like_serials(profile))
    ):
        return None
    # With nothing else to go by, labels with numbers in them that recur are the likeliest.
    place = column.evidence.sheet.headers.index(column.header)
    have_numbers = profile.values.str.contains(r"\d").all()
    recur = not profile.are_all_different
    return Support(0.3 + 0.2 * have_numbers + 0.15 * recur - place / 10_000)


def _are_like_serials(profile: ColumnProfile) -> bool:
    """Numbers that name units are of one length, and are not small."""
    lengths = set(map(len, profile.distinct))
    return len(lengths) == 1 and min(lengths) > 2


def _parent(column: Column) -> Support | None:
    """Its values are the names of other rows."""
    evidence, own = column.evidence, column.profile
    for header in evidence.sheet.headers:
        other = evidence.profile(header)
        are_listed = own.values.is_in(other.values.implode()).all()
        is_key = len(other.distinct) == len(other.cells) > len(own.distinct)
        if are_listed and is_key and own.are_words and not (own.cells == other.cells).any():
            return Support(SHOW, is_proof=True)
    return Support(ALLOW)


def _type(column: Column) -> Support | None:
    profile = column.profile
    are_keywords = any(profile.share_of_keywords(role) >= 0.5 for role in ("kind", "origin"))
    return None if are_keywords or profile.mixes_kind_and_origin else Support(ALLOW)


def _label(column: Column) -> Support | None:
    return None if column.profile.are_written_dates or column.profile.are_flags else Support(ALLOW)


def _identifier(column: Column) -> Support | None:
    """A bare number or code that recurs is that of something else than the row."""
    profile = column.profile
    recurs = not profile.are_all_different and not profile.are_numbers
    return None if recurs and column.words < LIKELY else Support(ALLOW)


def _text(column: Column) -> Support | None:
    return Support(ALLOW) if column.profile.are_words else None


def _narrative(column: Column) -> Support | None:
    """Unless it tells planned work or standby from failures, which would bear on the figures."""
    profile = column.profile
    kinds = profile.keywords("kind", by_stem=True).drop_nulls() if profile.are_words else None
    return (
        None
        if kinds is None
        or kinds.is_in(["maintenance", "planned_replacement", "damage", "idle"]).any()
        else Support(ALLOW)
    )


def _row_number(column: Column) -> Support | None:
    """Under no header at all, the first column may count from 0, as a data frame's index does."""
    is_new = column.evidence.sheet.sample.rows["source_row"].is_first_distinct()
    once_a_row = column.profile
    if not is_new.all():
        once_a_row = ColumnProfile(column.profile.cells.filter(is_new))
    if not once_a_row.are_row_numbers:
        return Support(ALLOW) if column.words >= LIKELY and once_a_row.are_all_different else None
    is_first = column.evidence.sheet.headers[0] == column.header
    return Support(SHOW if is_first or len(column.profile.values) > 4 else SUGGEST, is_proof=True)


def _signature(column: Column) -> Support | None:
    profile = column.profile
    are_shifts = profile.are_counts and profile.largest <= 4
    return (
        None if (profile.are_numbers and not are_shifts) or profile.are_clocks else Support(ALLOW)
    )


UNIT = Role("unit", _unit, is_vital=True, least_words=-1.4)
REGISTERED_UNIT = Role("unit", _unit, "registered_unit", is_vital=True, least_words=-1.4)
TYPE = Role("type", _type)
PARENT = Role("parent", _parent)
COMPONENT = Role("component", _label)
POSITION = Role("position", _label)
MODE = Role("mode", _label)
ID = Role("id", _identifier)
FAULT_ID = Role("fault_id", _identifier)
DESCRIPTION = Role("description", _text)
SIGNATURE = Role("signature", _signature)
NARRATIVE = Role("narrative", _narrative)

# A column of one of these roles is passed over without a question.
HARMLESS = (Role("row_number", _row_number), SIGNATURE, NARRATIVE)
