"""Gaps between a journal's events that are too long to be taken for failure-free time.

If n days with a failure fall at random on a journal's operating hours, all of them miss a share g
of those hours with the chance (1 − g)ⁿ. A gap is implausible if that chance is below its part of
the risk, which is divided among the places where gaps are looked for (Bonferroni). The method is
our own; benchmarks/questions.py measures how often it fires on clean records.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldrel.arrays import Floats

Days = NDArray[np.int64]

RISK = 0.01
# The end is where journals most often fall short, so that one gap gets this much of the risk.
_RISK_SHARE_OF_END = 0.4
_SHORTEST_GAP_DAYS = 8
# One or two failures set no pace. A journal that ends so early is questioned whatever the chance.
_EARLY_END_DAYS, _EARLY_END_SHARE = 180, 0.85
# An event this soon after the window shows that the journal goes on. A later one may be mistyped.
_GOES_ON_WITHIN_DAYS = 60
# A silent group is questioned only if one this many times better than the rest would have failed.
_BETTER_GROUP_FACTOR = 3


@dataclass(frozen=True)
class Gap:
    """Days count from the window's start, and `until_day` is not part of the gap."""

    from_day: int
    until_day: int
    is_at_end: bool
    hours_ratio: float  # its operating hours, to those of the journal outside all its gaps


def implausible_gaps(
    event_days: Days, failure_days: Days, daily_hours: Floats, risk: float, *, may_age: bool = False
) -> list[Gap]:
    """Find the gaps of one journal, in order. The days are sorted, and may lie outside the window.

    Any event ends a gap, but only failures set the pace. With `may_age`, the rate may rise from
    nothing, as for units that wear out, so a gap is compared only with the time before it.
    """
    length, clock = len(daily_hours), np.append(0, daily_hours.cumsum())
    failed = failure_days[(failure_days >= 0) & (failure_days < length)]
    starts, ends = _gap_limits(event_days, length)
    hours = clock[ends] - clock[starts]
    goes_on = ((event_days >= length) & (event_days < length + _GOES_ON_WITHIN_DAYS)).any()
    found, total = [], clock[-1]
    candidates = np.flatnonzero((ends - starts >= _SHORTEST_GAP_DAYS) & (hours > 0))
    for gap in candidates[np.argsort(-hours[candidates], kind="stable")]:
        is_at_end = bool(gap == len(ends) - 1 and not goes_on)
        if may_age:
            chance = _chance(hours[gap], clock[ends[gap]], int((failed < starts[gap]).sum()))
        else:
            chance = _chance(hours[gap], total, len(failed))
        if is_at_end:
            chance = min(chance, _chance_by_history(failure_days, hours[gap], daily_hours))
        share = _RISK_SHARE_OF_END if is_at_end else (1 - _RISK_SHARE_OF_END) / max(len(failed), 1)
        is_early_end = is_at_end and len(failed) and ends[gap] - starts[gap] > _EARLY_END_DAYS
        if chance < risk * share or (is_early_end and hours[gap] > _EARLY_END_SHARE * clock[-1]):
            found.append((int(starts[gap]), int(ends[gap]), is_at_end, hours[gap]))
            total -= hours[gap]
    return [
        Gap(first, until, is_at_end, float(silent / max(total, 1e-9)))
        for first, until, is_at_end, silent in sorted(found)
    ]


def has_long_gap(event_days: Days, length: int) -> bool:
    """Whether `implausible_gaps` could find any, which is known without the hours."""
    starts, ends = _gap_limits(event_days, length)
    return bool((ends - starts >= _SHORTEST_GAP_DAYS).any())


def is_implausibly_quiet(hours: float, other_hours: float, other_days: int, risk: float) -> bool:
    """Whether a group cannot well have had no failure, when the others had some on so many days."""
    credited = hours / _BETTER_GROUP_FACTOR
    return other_hours > 0 and _chance(credited, credited + other_hours, other_days) < risk


def _gap_limits(event_days: Days, length: int) -> tuple[Days, Days]:
    inside = event_days[(event_days >= 0) & (event_days < length)]
    return np.append(0, inside + 1), np.append(inside, length)


def _chance_by_history(failure_days: Days, silent_hours: float, daily_hours: Floats) -> float:
    """The chance of the last gap at the pace of the whole journal, if it began before the window.

    The days before the window are taken to have had the window's mean hours.
    """
    past = failure_days[failure_days < len(daily_hours)]
    if not len(past) or past[0] >= 0:
        return 1.0
    total = daily_hours.mean() * (len(daily_hours) - past[0])
    return _chance(silent_hours, total, len(past) - 1)


def _chance(silent_hours: float, total_hours: float, failure_days: int) -> float:
    if not failure_days or total_hours <= 0:
        return 1.0
    return float(max(1 - silent_hours / total_hours, 0) ** failure_days)
