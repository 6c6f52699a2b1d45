"""Silences in the journals that are too long to be taken for failure-free time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

_DAY = timedelta(days=1)
# A silence is implausible if steady events would leave one so long less often than this.
_IMPLAUSIBLE = 0.001
_SHORTEST_SILENCE = 7 * _DAY
_SHORTEST_GAP = 60 * _DAY
_MOST_STRAY_DAYS = 2


@dataclass(frozen=True)
class Journal:
    """One source of events."""

    days: list[date]  # that have an event, in order, inside the window or not
    complete_until: date | None = None


def late_journals(journals: Mapping[int, Journal], start: date, as_of: date) -> dict[int, date]:
    """The first day that each late source may lack. Sources are judged alone and together."""
    together = _silent_from(event_days(journals), start, as_of)
    late = {}
    for source, journal in journals.items():
        if journal.complete_until:
            lacks: date | None = journal.complete_until + _DAY
        else:
            until = min(as_of, _handed_over(journal, journals))
            lacks = _silent_from(journal.days, start, until) or together
        if lacks and lacks < as_of:
            late[source] = lacks
    return late


def long_gap(days: list[date], start: date, as_of: date) -> tuple[date, date] | None:
    """The longest gap before any of the window's days of events, if it is implausible."""
    gap, before, after = max((b - a, a, b) for a, b in pairwise([start, start, *days]))
    chance = len(days) * (1 - gap / (as_of - start)) ** len(days)
    return (before, after) if gap > _SHORTEST_GAP and chance < _IMPLAUSIBLE else None


def event_days(journals: Mapping[int, Journal]) -> list[date]:
    return sorted({day for journal in journals.values() for day in journal.days})


def _handed_over(journal: Journal, journals: Mapping[int, Journal]) -> date:
    """When another source takes over, as one year's journal does from the last."""
    if not journal.days:
        return date.max
    after = max(journal.days[0], journal.days[-1] - _SHORTEST_SILENCE)
    firsts = [other.days[0] for other in journals.values() if other.days]
    return min((first for first in firsts if first > after), default=date.max)


def _silent_from(days: list[date], start: date, until: date) -> date | None:
    """The day after the last event before `until`, if the silence since is implausible."""
    past, later = [day for day in days if day < until], [day for day in days if day >= until]
    # Later events show that the journal was kept, unless they may be mistyped years.
    if not past or len(later) > _MOST_STRAY_DAYS or (later and later[0] - until < _SHORTEST_GAP):
        return None
    lacks = past[-1] + _DAY
    silence = until - max(lacks, start)
    if silence <= _SHORTEST_SILENCE:
        return None

    def chance(since: date, events: int) -> float:
        return (1 - silence / (max(lacks - since, _DAY) + silence)) ** events

    # The pace of events is taken both from the window and from the whole journal.
    in_window = chance(start, sum(day >= start for day in past))
    in_all = chance(past[0], len(past) - 1) if past[0] < start else 1
    return lacks if min(in_window, in_all) < _IMPLAUSIBLE else None
