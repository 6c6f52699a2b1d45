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


@dataclass(frozen=True)
class Journal:
    """One source of events."""

    days: list[date]  # that have an event, in order, inside the window or not
    complete_until: date | None = None


def late_journals(journals: Mapping[int, Journal], start: date, as_of: date) -> dict[int, date]:
    """The first day that each late source may lack. Sources are judged alone and together."""
    days = event_days(journals)
    together = start if _begins_after(days, start, as_of) else _silent_from(days, start, as_of)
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
    chance = len(days) * _chance(gap, as_of - start - gap, len(days))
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


def _begins_after(days: list[date], start: date, as_of: date) -> bool:
    """Whether all events follow the window, too thickly for it to have had none by chance."""
    if not days or days[0] < as_of:
        return False
    return _chance(as_of - start, days[-1] - days[0], len(days) - 1) < _IMPLAUSIBLE


def _silent_from(days: list[date], start: date, until: date) -> date | None:
    """The day after the last event before `until`, if the silence since is implausible."""
    past = [day for day in days if day < until]
    if not past:
        return None
    lacks = past[-1] + _DAY
    silence = until - max(lacks, start)
    # An event soon afterwards shows that the journal goes on. A far-off one may be a mistyped year.
    goes_on = any(until <= day < until + _SHORTEST_GAP for day in days)
    if silence <= (_SHORTEST_GAP if goes_on else _SHORTEST_SILENCE):
        return None
    # The pace of events is taken both from the window and from the whole journal.
    in_window = _chance(silence, lacks - start, sum(day >= start for day in past))
    in_all = _chance(silence, lacks - past[0], len(past) - 1) if past[0] < start else 1
    return lacks if min(in_window, in_all) < _IMPLAUSIBLE else None


def _chance(silence: timedelta, rest: timedelta, events: int) -> float:
    """That events spread evenly over both stretches would all miss the silent one."""
    return (rest / (rest + silence)) ** events if events else 1.0
