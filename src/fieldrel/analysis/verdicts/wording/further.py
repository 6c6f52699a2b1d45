"""The sentences that are peculiar to the indicators that a study has only if it asks for them."""

import math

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
            return say("a share of failures restored within {limit:hours}", limit=hours)
        case "prevented_share":
            return say("a share of faults caught before failure")
    if count:
        return say("readiness of {count:authorised unit|authorised units}", count=count)
    return say("readiness")


def seen_in_storage(verdict: Verdict) -> Message:
    return say(
        "{count:failure|failures} in {hours:hours} of storage",
        count=verdict.failures,
        hours=verdict.hours,
    )


def further_next_step(verdict: Verdict) -> Message:
    """What would settle an undecided verdict."""
    has_estimate = math.isfinite(verdict.evidence.estimate[verdict.month_no])
    if verdict.assessment.requirement.indicator == "prevented_share" and not has_estimate:
        return say("It needs rows of the kind `damage` for the faults that servicing catches.")
    return say("More records would narrow the bounds.")
