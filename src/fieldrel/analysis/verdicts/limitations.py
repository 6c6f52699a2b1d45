"""What the records show that no bound can allow for, and how far it may move the estimate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fieldrel.analysis.fleet.bursts import IN_BURSTS, has_bursts
from fieldrel.analysis.verdicts.assessment import Assessment
from fieldrel.analysis.verdicts.evidence import Evidence
from fieldrel.messages import Message, say
from fieldrel.stats.intervals import limitations
from fieldrel.study.requirement import RATES

_OF_REPAIRS = ("mttr", "availability", "serviceability", "utilisation")
# One burst in the window is consistent, at 90%, with nearly four on average.
_MORE_BURSTS = 3
_LONGER_REPAIRS = 3
# Storms that have yet to come are taken to cause at most as many failures again.
_WITH_UNSEEN_STORMS = 2
_OTHER_UNITS = 10
_ONE_UNIT_SQUARED_SHARES = 0.8
_LATEST_REPAIRS = 20_000


@dataclass(frozen=True)
class Limitation:
    """The code of its question, and the least and the most factor on the failures or downtime.

    With no factors, the question is asked whatever the estimate is.
    """

    code: str
    message: Message
    factors: tuple[float, float] | None = None


def limitations_of(assessment: Assessment, evidence: Evidence, month_no: int) -> list[Limitation]:
    """Those that the records up to a month's end show."""
    indicator = assessment.requirement.indicator
    if assessment.uses_lives:
        return list(_of_lives(assessment, month_no))
    if indicator not in (*RATES, *_OF_REPAIRS):
        return []
    found = list(_of_one_unit(assessment, evidence, month_no))
    if indicator != "mttr":
        found += _of_months(assessment, evidence, month_no)
    if assessment.requirement.rule == "anytime":
        found += _of_early_looks(assessment, evidence, month_no)
    if indicator in _OF_REPAIRS and evidence.totals:
        found += _of_repairs(assessment, month_no)
    return found


def rests_on_one_unit(assessment: Assessment, evidence: Evidence, month_no: int) -> bool:
    """Whether one unit has nearly all the hours, and the requirement does not name its units."""
    requirement, totals = assessment.requirement, evidence.totals
    if not totals or requirement.system or "unit" in requirement.group:
        return False
    shares = totals.overdispersion.clustering.by_unit.squared_shares
    return bool(shares[0, month_no] > _ONE_UNIT_SQUARED_SHARES)


def _of_one_unit(assessment: Assessment, evidence: Evidence, month_no: int) -> Iterator[Limitation]:
    """A study of one unit may be about that unit alone, unless the requirement names a group."""
    is_about_others = assessment.requirement.group.keys() - {"component"} or (
        assessment.fleet.units.height > 1
    )
    if is_about_others and rests_on_one_unit(assessment, evidence, month_no):
        message = say("One unit has nearly all the hours, and others may differ from it.")
        yield Limitation("single_unit", message, (1 / _OTHER_UNITS, _OTHER_UNITS))


def _of_months(assessment: Assessment, evidence: Evidence, month_no: int) -> Iterator[Limitation]:
    failures, hours = (
        np.diff(to_date[: month_no + 1], prepend=0).clip(0)
        for to_date in (evidence.failures, evidence.hours)
    )
    if burst := limitations.single_burst(failures, hours):
        month, share = burst
        message = say(
            "{month:month} has far more failures than the other months, and one such month does "
            "not show how often they come.",
            month=assessment.fleet.months[month],
        )
        yield Limitation("single_burst", message, (1 - share, 1 + _MORE_BURSTS * share))
    elif factors := limitations.long_spells(failures, hours):
        message = say(
            "The failure rate has good and bad spells, and the records are too short to average "
            "them out."
        )
        # Over a year or more, a steady trend is not a season, and has a question of its own.
        is_short = np.count_nonzero(hours) < limitations.MONTHS_A_YEAR
        if is_short or not assessment.has_trend(month_no):
            yield Limitation("long_spells", message, factors)


def _of_early_looks(
    assessment: Assessment, evidence: Evidence, month_no: int
) -> Iterator[Limitation]:
    """Looking every month finds the calm before the first storm, which no record can show."""
    requirement, lower = assessment.requirement, evidence.bounds.lower[month_no]
    months = np.count_nonzero(np.diff(evidence.hours[: month_no + 1], prepend=0) > 0)
    is_early = assessment.fleet.window.start and months < limitations.MONTHS_A_YEAR
    with_storms = lower**_WITH_UNSEEN_STORMS if requirement.hours else lower / _WITH_UNSEEN_STORMS
    if is_early and with_storms < requirement.limit <= lower:
        message = say("Under a year is on record, and storms or a bad season may be still to come.")
        yield Limitation("early_acceptance", message)


def _of_lives(assessment: Assessment, month_no: int) -> Iterator[Limitation]:
    grouping = assessment.groupings[1]
    if grouping and has_bursts(assessment.fleet, grouping, month_no).any():
        yield Limitation("lives_in_bursts", IN_BURSTS)


def _of_repairs(assessment: Assessment, month_no: int) -> Iterator[Limitation]:
    months, hours = assessment.repair_times
    end = months.searchsorted(month_no, "right")
    if limitations.has_heavy_tail(hours[max(end - _LATEST_REPAIRS, 0) : end]):
        message = say("A few repairs are so long that longer ones may be still to come.")
        yield Limitation("long_repairs", message, (1, _LONGER_REPAIRS))
