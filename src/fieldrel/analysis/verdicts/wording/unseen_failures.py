"""What a `met` verdict takes on trust, because no record can show that failures are missing."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.analysis.fleet.data import FleetData, once_per_fleet
from fieldrel.analysis.fleet.groups import BLANK
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.analysis.verdicts.wording.subject import listed
from fieldrel.ledger.window import day_of
from fieldrel.messages import Message, say
from fieldrel.names import name_key

_MOST_NAMED = 8


def on_unseen_failures(verdict: Verdict) -> Iterator[Message]:
    if verdict.outcome == "met" and verdict.assessment.groupings[0]:
        yield from _on_vouched_silences(verdict)
        yield from _on_other_names(verdict)


def _on_vouched_silences(verdict: Verdict) -> Iterator[Message]:
    assessment = verdict.assessment
    zone = ZoneInfo(assessment.fleet.settings.timezone)
    starts_us = [each.from_us for each in assessment.questions if each.code == "vouched_silence"]
    days = [day_of(each, zone) for each in starts_us if each is not None]
    if days and verdict.as_of and min(days) < verdict.as_of:
        yield say(
            "An unusually long silence of the journal, from {day:date}, counts as failure-free "
            "because of `complete_until`.",
            day=min(days),
        )


def _on_other_names(verdict: Verdict) -> Iterator[Message]:
    """A synonym or a translation of a judged component's name looks like any other name."""
    if not (judged := verdict.assessment.sensitivity.components):
        return
    first_months = _first_months_of_undeclared_names(verdict.assessment.fleet)
    names = [
        n for n, first in first_months.items() if first <= verdict.month_no and n not in judged
    ]
    if names:
        shown = [say("“{name}”", name=name) for name in names[:_MOST_NAMED]]
        if names[_MOST_NAMED:]:
            shown.append(say("and {count:exact} more", count=len(names) - _MOST_NAMED))
        yield say(
            "Failures under other names are taken as other components': {names}. If one means the "
            "same, map it with `values.component`.",
            names=listed(shown),
        )


@once_per_fleet
def _first_months_of_undeclared_names(fleet: FleetData) -> dict[str, int]:
    """The month of each name's first failure, in that order. Declared components are left out."""
    known = {name_key(each) for each in (BLANK, *(c.name for c in fleet.settings.component))}
    firsts = fleet.failures.group_by("component").agg(pl.col("month_no").min()).drop_nulls()
    ordered = sorted((month_no, name) for name, month_no in firsts.iter_rows())
    return {name: month_no for month_no, name in ordered if name_key(name) not in known}
