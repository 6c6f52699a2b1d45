"""The roles of columns that say how a failure was judged: its ruling, its extent and its mode.

Their headers are known by stems of their own, which say nothing for or against any other role.
"""

from fieldrel.ingest.columns.evidence import ALLOW, Column, Role, Support
from fieldrel.ingest.columns.profile import ColumnProfile
from fieldrel.ingest.columns.words import FIRM, RULED_OUT
from fieldrel.ingest.vocabulary.keywords import JUDGEMENTS, flag_means_chargeable, means_idle

_CERTAIN = 5.0


def _certain(column: Column) -> Support:
    return Support(_CERTAIN - column.words, is_proof=True)


def _holds_rulings(header: str, profile: ColumnProfile) -> bool:
    """Yes and no tell nothing unless the header says which of them leaves a failure out."""
    if profile.are_flags:
        return flag_means_chargeable(header) is not None
    is_named = flag_means_chargeable(header) is not None and profile.are_words
    return is_named or profile.share_of_keywords("chargeable") >= 0.5


def _chargeable(column: Column) -> Support | None:
    return _certain(column) if _holds_rulings(column.header, column.profile) else None


def _ruling(column: Column) -> Support | None:
    """Reasons rule nothing by themselves, so without the other column they are asked about."""
    evidence = column.evidence
    if "ruling" not in JUDGEMENTS.split(column.header)[0]:
        return None
    holders = [h for h in evidence.sheet.headers if _holds_rulings(h, evidence.profile(h))]
    has_rulings = holders or "chargeable" in {*evidence.source.columns, *evidence.source.fixed}
    return _certain(column) if has_rulings and column.header not in holders else None


def _lost_share(column: Column) -> Support | None:
    said = set(JUDGEMENTS.split(column.header.replace("%", " percent "))[0])
    is_named = "loss" in said and ("function" in said or said == {"loss", "share"})
    return _certain(column) if is_named and "share" in said and column.profile.have_digits else None


def _mode(column: Column) -> Support | None:
    """A failure's mode matters only where it may be one of storage."""
    is_named = column.words >= FIRM - 0.5
    return Support(ALLOW) if is_named and any(map(means_idle, column.profile.distinct)) else None


CHARGEABLE = Role("chargeable", _chargeable, least_words=RULED_OUT)
RULING = Role("ruling", _ruling, least_words=RULED_OUT)
LOST_SHARE = Role("lost_share", _lost_share, least_words=RULED_OUT)
EVENT_MODE = Role("mode", _mode, "event_mode")
