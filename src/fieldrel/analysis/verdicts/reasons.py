"""A verdict in plain words: what was required, what was seen, why this outcome, at what risk."""

import math
from collections.abc import Callable, Iterator

from fieldrel.analysis.frames import finite
from fieldrel.analysis.verdicts.rules import Ruling
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.phrases import Phrase, number_decimals, rounded, say, share_decimals
from fieldrel.study.requirement import SHARES, Requirement

_OUTCOMES = {"met": say("met"), "not_met": say("not met"), "undecided": say("undecided")}
_NAMES = {
    "mtbf": say("MTBF"),
    "mttr": say("MTTR"),
    "availability": say("availability"),
    "serviceability": say("serviceability"),
    "utilisation": say("utilisation"),
}


def reasons(verdict: Verdict) -> list[Phrase]:
    requirement = verdict.case.requirement
    required = {"what": _indicator(verdict), "limit": _figure(requirement, requirement.limit, None)}
    phrases = [
        say("Required: {what} of at least {limit}.", **required)
        if requirement.at_least
        else say("Required: {what} of at most {limit}.", **required)
    ]
    if not verdict.hours:
        return [*phrases, say("Undecided: no operating hours are on record.")]
    steps = (_seen, _outcome, _risk, _next_step, _caveats, _finality)
    return phrases + [phrase for step in steps for phrase in step(verdict)]


def _indicator(verdict: Verdict) -> Phrase:
    requirement = verdict.case.requirement
    if requirement.indicator == "reliability":
        return say("reliability over {mission:hours}", mission=requirement.hours)
    if requirement.indicator != "life":
        return _NAMES[requirement.indicator]
    if verdict.case.groupings[0] and verdict.case.books.settings.repairable:
        return say("{share:exact}% life between failures", share=requirement.gamma_percent)
    return say("{share:exact}% life", share=requirement.gamma_percent)


def _figure(
    requirement: Requirement, value: float, toward: Callable[[float], float] | None = round
) -> Phrase:
    """Rounded, but never so far as to reach or cross the limit."""
    is_share, shown = requirement.indicator in SHARES, float(value)
    if toward and math.isfinite(value):
        least = share_decimals(value) if is_share else number_decimals(value)
        candidates = (rounded(value, decimals, toward) for decimals in range(least, 13))
        gap = value - requirement.limit
        shown = next((c for c in candidates if (c - requirement.limit) * gap > 0), shown)
    if is_share:
        return say("{value:exact}", value=finite(shown))
    return say("{value:exact}\u00a0h", value=finite(shown))


def _seen(verdict: Verdict) -> Iterator[Phrase]:
    seen = {"failures": verdict.failures, "hours": verdict.hours}
    if (estimate := finite(verdict.evidence.estimate[verdict.month_no])) is None:
        yield say("Seen: {failures:failure|failures} in {hours:hours}.", **seen)
    else:
        yield say(
            "Seen: {failures:failure|failures} in {hours:hours}, which gives {estimate}.",
            estimate=_figure(verdict.case.requirement, estimate),
            **seen,
        )


def _outcome(verdict: Verdict) -> Iterator[Phrase]:
    hearing, count = verdict.case.hearing, verdict.unattributed_failures
    own, wider = _grounds(verdict, hearing.attributed), _grounds(verdict, hearing.with_unattributed)
    if verdict.outcome == "not_met":
        yield say("Not met: {grounds}.", grounds=own)
    elif verdict.outcome == "met":
        yield say("Met: {grounds}.", grounds=own)
    else:
        yield say("Undecided: {grounds}.", grounds=own)
    if verdict.outcome != hearing.attributed.verdicts[verdict.month_no]:
        yield say(
            "But with {count:failure|failures} of unknown origin or component counted too, "
            "{grounds}.",
            count=count,
            grounds=wider,
        )
    elif count and verdict.outcome == "met":
        yield say(
            "It is also met with {count:failure|failures} of unknown origin or component counted.",
            count=count,
        )


def _grounds(verdict: Verdict, ruling: Ruling) -> Phrase:
    requirement, month_no = verdict.case.requirement, verdict.month_no
    outcome = ruling.verdicts[month_no]
    if crossing := ruling.crossing:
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
    if requirement.rule == "point":
        if outcome == "undecided":
            return say("there is no estimate yet")
        if outcome == "met":
            return say("the observed figure meets the limit")
        return say("the observed figure misses the limit")
    lower, upper = ruling.evidence.bounds.lower[month_no], ruling.evidence.bounds.upper[month_no]
    values = {
        "confidence": verdict.case.books.settings.confidence,
        "lower": _figure(requirement, lower, math.floor),
        "upper": _figure(requirement, upper, math.ceil),
    }
    if outcome != "undecided":
        if (outcome == "met") == bool(requirement.at_least):
            return say("with {confidence:percent} confidence it is at least {lower}", **values)
        return say("with {confidence:percent} confidence it is at most {upper}", **values)
    if math.isfinite(lower + upper):
        return say(
            "it could be as low as {lower} or as high as {upper}, "
            "each at {confidence:percent} confidence",
            **values,
        )
    if math.isfinite(lower):
        return say("at {confidence:percent} confidence it could be as low as {lower}", **values)
    if verdict.case.on_lives:
        return say("too few lives are on record to bound it")
    return say("too few repairs of known length are on record to bound it")


def _risk(verdict: Verdict) -> Iterator[Phrase]:
    case = verdict.case
    risk = 1 - case.books.settings.confidence
    if agreed := case.agreed:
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
    elif case.requirement.rule == "point":
        yield say(
            "This rule allows nothing for chance: equipment at the limit passes about half the "
            "time."
        )
    elif case.requirement.rule == "anytime":
        yield say(
            "The risk of a wrong decision is at most {risk:percent}, however often one looks.",
            risk=risk,
        )
    elif verdict.outcome != "undecided":
        yield say("The risk of a wrong decision is at most {risk:percent} at one look.", risk=risk)


def _next_step(verdict: Verdict) -> Iterator[Phrase]:
    if verdict.outcome != "undecided":
        return
    needed, hearing = verdict.hours_needed, verdict.case.hearing
    if needed and verdict.likely_date:
        yield say(
            "Another {needed:hours} without a failure would meet it: "
            "by {day:date} at the present usage.",
            needed=math.ceil(needed),
            day=verdict.likely_date,
        )
    elif needed:
        yield say(
            "Another {needed:hours} without a failure would meet it.", needed=math.ceil(needed)
        )
    elif verdict.case.agreed and verdict.unattributed_failures:
        yield say("Only finding the cause of the unattributed failures can settle it.")
    elif verdict.case.on_lives:
        yield say("More or longer lives would settle it; a count of hours cannot say when.")
    else:
        yield say("Failure-free hours alone cannot settle it.")
    is_held_back = hearing.attributed.verdicts[verdict.month_no] == "undecided"
    if needed and is_held_back and verdict.unattributed_failures:
        yield say(
            "That allows for {count:failure|failures} of unknown origin or component.",
            count=verdict.unattributed_failures,
        )


def _caveats(verdict: Verdict) -> Iterator[Phrase]:
    broken, requirement = verdict.broken_assumptions, verdict.case.requirement
    if "alike_units" in broken:
        yield say(
            "The stated risk does not hold: the units differ by more than chance ({p:p}).",
            p=broken["alike_units"],
        )
    if "exponential_repairs" in broken:
        yield say(
            "The stated risk does not hold: repair times are not exponential ({p:p}).",
            p=broken["exponential_repairs"],
        )
    if "life_family" in broken:
        yield say(
            "The stated risk does not hold: the assumed distribution fits poorly ({p:p}).",
            p=broken["life_family"],
        )
    elif broken:
        robust = verdict.evidence.robust
        yield say(
            "The robust bounds, which allow for that, are {lower} and {upper}.",
            lower=_figure(requirement, robust.lower[verdict.month_no], math.floor),
            upper=_figure(requirement, robust.upper[verdict.month_no], math.ceil),
        )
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
    if verdict.is_fragile and (other := verdict.outcome_with_doubtful):
        yield say(
            "If {count:row|rows} rejected or outside the logged hours were counted as failures, "
            "it would be {other}: correct them.",
            count=verdict.doubtful_failures,
            other=_OUTCOMES[other],
        )
    elif verdict.is_fragile:
        yield say(
            "The verdict could change with {count:row|rows} rejected or outside the logged hours: "
            "correct them.",
            count=verdict.doubtful_failures,
        )


def _finality(verdict: Verdict) -> Iterator[Phrase]:
    books = verdict.case.books
    if verdict.outcome == "undecided":
        return
    if verdict.is_final:
        yield say("This verdict is final.")
    elif not books.window.start:
        yield say("Not final: the records have no dates.")
    elif books.window.is_late:
        yield say("Not final: the journal may be incomplete.")
    elif not books.window.is_stated:
        yield say("Not final: the study does not state its start and as-of date.")
    elif verdict.is_interim and books.settings.planned_end:
        yield say(
            "Not final before {day:date}: every further look adds to the risk.",
            day=books.settings.planned_end,
        )
    elif verdict.is_interim:
        yield say("Not final: the study has no planned end, and every look adds to the risk.")
