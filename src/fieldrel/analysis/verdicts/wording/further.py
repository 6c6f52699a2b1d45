"""The sentences that are peculiar to the indicators that a study has only if it asks for them."""

import math

import polars as pl

from fieldrel.analysis.fleet.events import numbered_events
from fieldrel.analysis.verdicts.sensitivity import count_to_date
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.messages import Message, say
from fieldrel.study.requirement import Requirement


def further_name(requirement: Requirement) -> Message:
    hours, count = requirement.hours, requirement.authorised
    match requirement.indicator:
        case "storage_life":
            return say("storage life")
        case "efficiency":
            return say("efficiency")
        case "operational_availability":
            return say("operational availability over {mission:hours}", mission=hours)
        case "restored_within":
            return say("share restored in time ({limit:hours})", limit=hours)
        case "prevented_share":
            return say("share of faults caught before failure")
    if count:
        return say("readiness ({count:unit|units} authorised)", count=count)
    return say("readiness")


def further_seen(verdict: Verdict) -> Message | None:
    """The records that the indicator rests on, if they are not failures and operating hours."""
    assessment, values = verdict.assessment, {"count": verdict.failures, "hours": verdict.hours}
    indicator, grouping = assessment.requirement.indicator, assessment.groupings[0]
    if indicator == "storage_life":
        return say("{count:failure|failures} in {hours:hours} of storage", **values)
    if indicator == "restored_within":
        return say("the downtime of {count:failure|failures}", count=verdict.failures)
    if indicator != "prevented_share" or not grouping:
        return None
    damage = grouping.assign(numbered_events(assessment.fleet, pl.col("kind") == "damage"))
    caught = int(count_to_date(assessment.fleet, damage)[verdict.month_no])
    return say(
        "{caught:case|cases} of damage and {count:failure|failures}", caught=caught, **values
    )


def further_next_step(verdict: Verdict) -> Message:
    """What would settle an undecided verdict."""
    has_estimate = math.isfinite(verdict.evidence.estimate[verdict.month_no])
    if verdict.assessment.requirement.indicator == "prevented_share" and not has_estimate:
        return say("It needs rows of the kind `damage` for the faults that servicing catches.")
    return say("More records would narrow the bounds.")
