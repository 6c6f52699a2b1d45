"""A verdict in plain words: what was required, what was seen, why this outcome, at what risk."""

import math
from collections.abc import Iterator

from fieldrel.analysis.frames import finite
from fieldrel.analysis.life.parts.lives import PartLives
from fieldrel.analysis.verdicts.finality import Finality
from fieldrel.analysis.verdicts.life_evidence import judged_part
from fieldrel.analysis.verdicts.rules import RuleResult
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.analysis.verdicts.wording.figures import figure
from fieldrel.analysis.verdicts.wording.finality import on_finality, on_stated_risk
from fieldrel.analysis.verdicts.wording.further import (
    further_next_step,
    further_seen,
)
from fieldrel.analysis.verdicts.wording.qualifications import (
    on_assumptions,
    on_later_records,
    on_records,
)
from fieldrel.analysis.verdicts.wording.rulings import on_rulings
from fieldrel.analysis.verdicts.wording.subject import indicator, scope
from fieldrel.analysis.verdicts.wording.unseen_failures import on_unseen_failures
from fieldrel.messages import Message, say
from fieldrel.study.requirement import FURTHER_INDICATORS, RATES

_FEWEST_REPAIRS = 2


def reasons(finality: Finality, unruled: Verdict | None = None) -> list[Message]:
    """The sentences of a verdict, in reading order. `unruled` is the same without the rulings."""
    verdict = finality.verdict
    if verdict.method == "stated":
        findings = [*_stated(verdict)]
    elif not verdict.hours and verdict.outcome == "undecided":
        findings = [*_no_records(verdict), *on_records(verdict)]
    else:
        steps = (
            _observed,
            _model_assumptions,
            _outcome,
            on_later_records,
            _risk,
            _next_step,
            on_assumptions,
        )
        findings = [message for step in steps for message in step(verdict)]
        findings += [*on_stated_risk(finality), *on_records(verdict), *on_unseen_failures(verdict)]
    findings += on_rulings(verdict, unruled) if unruled else []
    return [*_required(verdict), *findings, *on_finality(finality)]


def _required(verdict: Verdict) -> Iterator[Message]:
    requirement = verdict.assessment.requirement
    required = {"what": indicator(verdict), "limit": figure(requirement, requirement.limit, None)}
    if requirement.at_least:
        yield say("Required: {what} of at least {limit}.", **required)
    else:
        yield say("Required: {what} of at most {limit}.", **required)
    if applies_to := scope(requirement):
        yield say("It applies to {scope}.", scope=applies_to)


def _no_records(verdict: Verdict) -> Iterator[Message]:
    fleet = verdict.assessment.fleet
    part = judged_part(fleet, verdict.assessment.requirement)
    if part and (obstacle := PartLives(fleet, part).obstacle):
        yield say("Undecided: the journal does not give the lives of its parts.")
        yield obstacle.reason
    elif verdict.assessment.uses_lives and verdict.assessment.groupings[0]:
        yield say("Undecided: no unit has been watched from a known age or from a failure.")
    elif verdict.assessment.requirement.indicator == "storage_life":
        yield say("Undecided: no hours in storage are on record.")
    else:
        yield say("Undecided: no operating hours are on record.")


def _stated(verdict: Verdict) -> Iterator[Message]:
    yield say(
        "The model gives {estimate}, from stated figures alone: no record bears on it.",
        estimate=figure(
            verdict.assessment.requirement, verdict.evidence.estimate[verdict.month_no]
        ),
    )
    yield from _model_assumptions(verdict)


def _model_assumptions(verdict: Verdict) -> Iterator[Message]:
    yield from verdict.evidence.model_assumptions.get(verdict.month_no, [])


def _observed(verdict: Verdict) -> Iterator[Message]:
    assessment, hours = verdict.assessment, verdict.hours
    if assessment.requirement.system:
        seen = say(
            "{count:failure|failures} of its blocks in {hours:hours} of operation",
            count=verdict.failures,
            hours=hours,
        )
    elif further := further_seen(verdict):
        seen = further
    elif assessment.requirement.indicator == "mttr":
        seen = say("{count:completed repair|completed repairs}", count=verdict.repairs)
    elif (
        assessment.requirement.indicator == "life"
        and assessment.groupings[0]
        and assessment.fleet.settings.repairable
    ):
        seen = say(
            "{count:failure|failures} in {hours:hours} run since new or since an earlier failure",
            count=verdict.failures,
            hours=hours,
        )
    else:
        seen = say(
            "{count:failure|failures} in {hours:hours} of operation",
            count=verdict.failures,
            hours=hours,
        )
    if (estimate := finite(verdict.evidence.estimate[verdict.month_no])) is None:
        yield say("Seen: {seen}.", seen=seen)
    else:
        shown = figure(assessment.requirement, estimate)
        yield say("Seen: {seen}, which gives {estimate}.", seen=seen, estimate=shown)


def _outcome(verdict: Verdict) -> Iterator[Message]:
    evaluation, count = verdict.assessment.evaluation, verdict.unattributed_failures
    own, wider = (
        _grounds(verdict, evaluation.attributed),
        _grounds(verdict, evaluation.with_unattributed),
    )
    if verdict.outcome == "not_met":
        yield say("Not met: {grounds}.", grounds=own)
    elif verdict.outcome == "met":
        yield say("Met: {grounds}.", grounds=own)
        if count and verdict.assessment.agreed:
            yield say(
                "It also accepts with the failures of unknown origin, component or class counted."
            )
        elif count:
            yield say(
                "It is also met with {count:failure|failures} of unknown origin, component or "
                "class counted.",
                count=count,
            )
    elif evaluation.attributed.verdicts[verdict.month_no] == "undecided":
        yield say("Undecided: {grounds}.", grounds=own)
    elif count:
        yield say(
            "Undecided: it would be met, but {count:failure|failures} of unknown origin, "
            "component or class may belong here too, and then {grounds}.",
            count=count,
            grounds=wider,
        )
    else:
        yield say(
            "Undecided: it would be met, but downtime of unknown origin, component or class may "
            "belong here too, and then {grounds}.",
            grounds=wider,
        )


def _grounds(verdict: Verdict, result: RuleResult) -> Message:
    """The clause that says why the rule gave its outcome."""
    requirement, month_no = verdict.assessment.requirement, verdict.month_no
    outcome = result.verdicts[month_no]
    if crossing := result.crossing:
        where = {"failures": crossing.failures, "hours": crossing.hours}
        if outcome == "met":
            return say(
                "the plan accepts at {hours:hours}, with {failures:failure|failures}", **where
            )
        if outcome == "not_met":
            return say(
                "the plan rejects at {hours:hours}, with {failures:failure|failures}", **where
            )
        return say("the plan has reached neither acceptance nor rejection")
    has_estimate = math.isfinite(result.evidence.estimate[month_no])
    if requirement.rule == "point" and outcome == "undecided" and requirement.system:
        return say("the model does not show which side of the limit it is on")
    if requirement.rule == "point" and outcome == "undecided":
        return say("there is no estimate yet")
    if requirement.rule == "point" and (has_estimate or not verdict.assessment.uses_lives):
        if outcome == "met" and not has_estimate:
            return say("even one failure in these hours would have kept it within the limit")
        if outcome == "met":
            return say("the observed figure meets the limit")
        return say("the observed figure misses the limit")
    lower, upper = result.evidence.bounds.lower[month_no], result.evidence.bounds.upper[month_no]
    values = {
        "confidence": verdict.assessment.fleet.settings.confidence,
        "lower": figure(requirement, lower, math.floor),
        "upper": figure(requirement, upper, math.ceil),
    }
    if outcome != "undecided":
        if (outcome == "met") == bool(requirement.at_least):
            return say(
                "with {confidence:percent} confidence the true figure is at least {lower}", **values
            )
        return say(
            "with {confidence:percent} confidence the true figure is at most {upper}", **values
        )
    if math.isfinite(lower + upper):
        return say(
            "the true figure could be as low as {lower} or as high as {upper}, "
            "each at {confidence:percent} confidence",
            **values,
        )
    if math.isfinite(lower) and requirement.indicator != "mttr":
        return say(
            "at {confidence:percent} confidence the true figure could be as low as {lower}",
            **values,
        )
    if requirement.system:
        return say("the records do not bound it")
    if requirement.indicator == "prevented_share":
        return say("there is no estimate yet")
    if verdict.assessment.uses_lives:
        return say("too few lives are on record to bound it")
    return say("too few repairs of known length are on record to bound it")


def _risk(verdict: Verdict) -> Iterator[Message]:
    assessment = verdict.assessment
    risk = 1 - assessment.fleet.settings.confidence
    if agreed := assessment.agreed:
        yield say(
            "The plan accepts equipment at the limit with a risk of {risk:percent}.",
            risk=agreed.consumer_risk,
        )
        if agreed.terms.acceptable:
            yield say(
                "It rejects equipment with an MTBF of {mtbf:hours} with a risk of {risk:percent}.",
                mtbf=agreed.terms.acceptable,
                risk=agreed.producer_risk,
            )
    elif assessment.requirement.rule == "point":
        yield say(
            "This rule allows nothing for chance: equipment just short of the limit passes about "
            "half the time."
        )
    elif assessment.requirement.rule == "anytime":
        yield say(
            "However often the verdict is checked, the risk of passing equipment that misses the "
            "limit is at most {risk:percent}, and so is that of failing equipment that meets it.",
            risk=risk,
        )
    elif verdict.outcome == "met":
        yield say(
            "Equipment that misses the limit would still pass this check by chance, in up to "
            "about {risk:percent} of trials.",
            risk=risk,
        )
    elif verdict.outcome == "not_met":
        yield say(
            "Equipment that meets the limit would still fail this check by chance, in up to "
            "about {risk:percent} of trials.",
            risk=risk,
        )


def _next_step(verdict: Verdict) -> Iterator[Message]:
    """Say what would settle an undecided verdict."""
    if verdict.outcome != "undecided":
        return
    needed, evaluation = verdict.hours_needed, verdict.assessment.evaluation
    if needed and verdict.likely_date:
        yield say(
            "Another {needed:hours} of operation (all units together) without a failure would "
            "meet it: "
            "by {day:date} at the present usage.",
            needed=math.ceil(needed),
            day=verdict.likely_date,
        )
    elif needed:
        yield say(
            "Another {needed:hours} of operation (all units together) without a failure would "
            "meet it.",
            needed=math.ceil(needed),
        )
    elif verdict.assessment.agreed and verdict.unattributed_failures:
        yield say("Only finding the cause of the unattributed failures can settle it.")
    elif verdict.assessment.requirement.system:
        yield say("More records of its blocks would narrow the bounds.")
    elif verdict.assessment.requirement.indicator in FURTHER_INDICATORS:
        yield further_next_step(verdict)
    elif verdict.assessment.uses_lives:
        yield say("More or longer lives would settle it; a count of hours cannot say when.")
    elif verdict.assessment.requirement.indicator not in RATES and (
        verdict.assessment.requirement.indicator == "mttr" or verdict.repairs < _FEWEST_REPAIRS
    ):
        yield say("Only more repairs of known length can settle it.")
    else:
        yield say("Failure-free hours alone cannot settle it.")
    is_held_back = evaluation.attributed.verdicts[verdict.month_no] == "undecided"
    if needed and is_held_back and verdict.unattributed_failures:
        yield say(
            "That allows for {count:failure|failures} of unknown origin, component or class.",
            count=verdict.unattributed_failures,
        )
