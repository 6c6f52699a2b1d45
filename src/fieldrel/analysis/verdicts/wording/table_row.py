"""A verdict as a row of the table of requirements, with the same figures as in its sentences."""

import math

from fieldrel.analysis.frames import finite
from fieldrel.analysis.questions.period import PERIOD_CODES
from fieldrel.analysis.verdicts.finality import Finality
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.analysis.verdicts.wording.figures import figure
from fieldrel.analysis.verdicts.wording.subject import indicator, listed, scope
from fieldrel.messages import Message, say

_OF_PERIOD = {
    "undated_records": say("the records have no dates"),
    "unstated_window": say("the period is not stated"),
    "no_planned_end": say("no planned end is stated"),
}


def cells(finality: Finality) -> list[Message]:
    """What is judged, the limit, the estimate, the bound used, and what finality waits for."""
    verdict = finality.verdict
    requirement = verdict.assessment.requirement
    limit = figure(requirement, requirement.limit, None)
    return [
        listed(filter(None, (indicator(verdict), scope(requirement)))),
        say("{sign}\u00a0{limit}", sign="≥" if requirement.at_least else "≤", limit=limit),
        _observed(verdict),
        _bound_used(verdict),
        _finality(finality),
    ]


def _observed(verdict: Verdict) -> Message:
    if (estimate := finite(verdict.evidence.estimate[verdict.month_no])) is None:
        return say("{count:failure|failures}", count=verdict.failures)
    return figure(verdict.assessment.requirement, estimate)


def _bound_used(verdict: Verdict) -> Message:
    """The bound that misses the limit if it is not met, or else the one that has to clear it."""
    assessment, month_no = verdict.assessment, verdict.month_no
    requirement, evaluation = assessment.requirement, assessment.evaluation
    if assessment.agreed:
        return say("none: a test plan decides")
    if requirement.rule == "point" or verdict.method == "stated":
        return say("none: the estimate decides")
    is_held_back = verdict.outcome != evaluation.attributed.verdicts[month_no]
    result = evaluation.with_unattributed if is_held_back else evaluation.attributed
    is_lower = (verdict.outcome != "not_met") == bool(requirement.at_least)
    value = (result.evidence.bounds.lower if is_lower else result.evidence.bounds.upper)[month_no]
    if not math.isfinite(value):
        return say("none: too few records")
    if is_lower:
        bound = say("at least {bound}", bound=figure(requirement, value, math.floor))
    else:
        bound = say("at most {bound}", bound=figure(requirement, value, math.ceil))
    if is_held_back:
        return say("{bound}, with failures of unknown origin, component or class", bound=bound)
    return bound


def _finality(finality: Finality) -> Message:
    if finality.is_final:
        return say("yes")
    verdict, questions, needs = finality.verdict, finality.open_questions, list[Message]()
    if hours := verdict.hours_needed:
        more = say("needs {hours:hours} more without a failure", hours=math.ceil(hours))
        if day := verdict.likely_date:
            more = say("{more} (until {day:date} at the present usage)", more=more, day=day)
        needs.append(more)
    elif verdict.outcome == "undecided":
        needs.append(say("needs more records"))
    needs += [_OF_PERIOD[each.code] for each in questions if each.code in PERIOD_CODES]
    if finality.waits_until:
        needs.append(say("not before {day:date}", day=finality.waits_until))
    if count := sum(each.code not in PERIOD_CODES for each in questions):
        needs.append(say("{count:open question|open questions}", count=count))
    return say("no: {needs}", needs=listed(needs))
