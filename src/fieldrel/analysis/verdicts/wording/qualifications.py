"""The sentences that qualify a verdict: rejected assumptions, later and missing records."""

import math
from collections.abc import Iterator

from fieldrel.analysis.fleet.period_failures import lacks_dates, shares_moments
from fieldrel.analysis.recurrence.trends import TOO_SHORT
from fieldrel.analysis.verdicts.limitations import rests_on_one_unit
from fieldrel.analysis.verdicts.sensitivity import count_to_date
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.analysis.verdicts.wording.figures import figure
from fieldrel.messages import Message, say
from fieldrel.stats.recurrence.trend import LEAST_MONTHS
from fieldrel.study.requirement import RATES

_OUTCOMES = {"met": say("met"), "not_met": say("not met"), "undecided": say("undecided")}


def on_assumptions(verdict: Verdict) -> Iterator[Message]:
    """Say which assumptions the records contradict, and whether the failure rate is changing."""
    rejected, requirement = verdict.rejected_assumptions, verdict.assessment.requirement
    if "alike_units" in rejected:
        yield say(
            "Some units fail more often than others, beyond chance ({p:p}).",
            p=rejected["alike_units"],
        )
    if "alike_months" in rejected:
        yield say(
            "Some months have more failures than others, beyond chance ({p:p}).",
            p=rejected["alike_months"],
        )
    if "exponential_repairs" in rejected:
        yield say(
            "Repair times do not follow the exponential law that these bounds assume ({p:p}).",
            p=rejected["exponential_repairs"],
        )
    robust = verdict.evidence.robust
    lower, upper = robust.lower[verdict.month_no], robust.upper[verdict.month_no]
    if "life_family" in rejected:
        yield say("The assumed distribution fits poorly ({p:p}).", p=rejected["life_family"])
    elif rejected and math.isfinite(lower + upper):
        yield say(
            "The robust bounds, which allow for that, are {lower} and {upper}.",
            lower=figure(requirement, lower, math.floor),
            upper=figure(requirement, upper, math.ceil),
        )
    yield from (limitation.message for limitation in verdict.limitations)
    is_decided = verdict.states_risk and verdict.outcome != "undecided"
    if is_decided and _rests_on_months(verdict):
        yield say(
            "The months on record are taken as typical: storms, seasons or spells that they do "
            "not show would add to the risk."
        )
    is_alone = verdict.assessment.fleet.units.height == 1 and not requirement.group
    if (
        is_decided
        and is_alone
        and rests_on_one_unit(verdict.assessment, verdict.evidence, verdict.month_no)
    ):
        yield say("The records are of one unit, so this says nothing of others of its type.")
    if verdict.is_approximate:
        yield say("With so few failures the stated risk is approximate.")
    if trend := verdict.trend:
        yield (
            say("The failure rate is rising ({p:p}): today is worse than this average.", p=trend[1])
            if trend[0] == "worsening"
            else say(
                "The failure rate is falling ({p:p}): today is better than this average.",
                p=trend[1],
            )
        )
        fleet = verdict.assessment.fleet
        months = fleet.hours[:, : verdict.month_no + 1].any(axis=0).sum()
        if fleet.window.start and fleet.units.height > 1 and months < LEAST_MONTHS:
            yield TOO_SHORT


def _rests_on_months(verdict: Verdict) -> bool:
    assessment = verdict.assessment
    return bool(assessment.fleet.window.start and assessment.groupings[0])


def on_later_records(verdict: Verdict) -> Iterator[Message]:
    """Say what has happened since a plan's decision, which stands nevertheless."""
    evaluation, month_no = verdict.assessment.evaluation, verdict.month_no
    crossing, limit = evaluation.attributed.crossing, verdict.assessment.requirement.limit
    if not crossing or verdict.outcome == "undecided":
        return
    if later := verdict.failures - crossing.failures:
        yield say("{count:failure|failures} came after the decision.", count=later)
    if verdict.outcome == "met" and verdict.evidence.robust.upper[month_no] < limit:
        yield say("Take care: all the records to date show that the limit is missed.")
    elif (
        verdict.outcome == "met"
        and evaluation.with_unattributed.evidence.robust.upper[month_no] < limit
    ):
        yield say(
            "Take care: with the failures of unknown origin, component or class, all the records "
            "to date show that the limit is missed."
        )


def on_records(verdict: Verdict) -> Iterator[Message]:
    """Say what the figures leave out or fill in, and whether that could change the verdict."""
    assessment, totals = verdict.assessment, verdict.evidence.totals
    indicator = assessment.requirement.indicator
    if omitted := int(assessment.omitted_unattributed_failures[verdict.month_no]):
        yield say(
            "The requirement leaves out {count:failure|failures} of unknown origin, component or "
            "class.",
            count=omitted,
        )
    if overlapped := int(assessment.overlapped_failures[verdict.month_no]):
        yield say(
            "The rates leave out {count:failure|failures} that began during another outage, so "
            "the pieces fail more often than shown.",
            count=overlapped,
        )
    fleet, grouping = assessment.fleet, assessment.sensitivity.grouping
    is_between_failures = indicator == "life" and fleet.settings.repairable
    if is_between_failures and grouping and lacks_dates(fleet, grouping).any():
        yield say("Totals of periods give no times between failures: that needs their dates.")
    if is_between_failures and grouping and shares_moments(fleet, grouping).any():
        yield say(
            "Failures counted in one row give no times between failures: each needs its own time."
        )
    if totals and indicator not in RATES:
        unknown = int(totals.unknown_repairs[0, verdict.month_no])
        unrepaired = int(totals.without_repair[0, verdict.month_no])
        if still_open := verdict.failures - verdict.repairs - unknown - unrepaired:
            yield say(
                "It includes the time so far of {count:open repair|open repairs}.", count=still_open
            )
        if unknown and verdict.repairs:
            yield say(
                "The average repair time stands in for {count:repair|repairs} of unknown length.",
                count=unknown,
            )
    sensitivity, other = assessment.sensitivity, verdict.outcome_with_possible_failures
    if sensitivity.lacks_unfailed_units and indicator != "mttr":
        yield say("Units that never failed are not on record, so the true figure may be better.")
    if other and other != verdict.outcome:
        yield say(
            "The open questions allow for {count:more failure|more failures}. Counted in, the "
            "verdict would be “{other}”.",
            count=int(count_to_date(assessment.fleet, sensitivity.rows)[verdict.month_no]),
            other=_OUTCOMES[other],
        )
    elif verdict.depends_on_rejected_hours:
        yield say(
            "Rejected usage or register rows put up to {hours:hours} in doubt, which could change "
            "the verdict.",
            hours=verdict.doubtful_hours,
        )
