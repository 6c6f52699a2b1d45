"""What the records show that no bound can allow for, and how far it may move the estimate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy.special import ndtri

from fieldrel.analysis.fleet.bursts import IN_BURSTS, has_bursts
from fieldrel.analysis.verdicts.assessment import Assessment
from fieldrel.analysis.verdicts.evidence import Evidence
from fieldrel.arrays import Floats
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
        failures, hours = (
            np.diff(to_date[: month_no + 1], prepend=0).clip(0)
            for to_date in (evidence.failures, evidence.hours)
        )
        fleet, rule = assessment.fleet, assessment.requirement.rule
        found += of_months(fleet.months, failures, hours, rule, 1 - fleet.settings.confidence)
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


def of_months(
    months: Sequence[date | None], failures: Floats, hours: Floats, rule: str, risk: float
) -> Iterator[Limitation]:
    """What each month's failures and hours show: one bad month, or months that may run in spells.

    Spells move the rate by the standard errors of one look. Under `anytime`, they move it to where
    a normal likelihood ratio reaches 1 / `risk`, which allows for many looks.
    """
    if burst := limitations.single_burst(failures, hours):
        month, share = burst
        message = say(
            "{month:month} has far more failures than the other months, and one such month does "
            "not show how often they come.",
            month=months[month],
        )
        yield Limitation("single_burst", message, (1 - share, 1 + _MORE_BURSTS * share))
    elif error := limitations.long_spells(failures, hours):
        message = say(
            "The failure rate differs from month to month, and the records are too short to rule "
            "out long good and bad spells, which the bounds do not allow for."
        )
        errors = np.sqrt(-2 * np.log(risk)) if rule == "anytime" else -ndtri(risk)
        factor = float(np.exp(errors * error))
        yield Limitation("long_spells", message, (1 / factor, factor))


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
