"""What a requirement is about, in words: its indicator, its group and the origins that count."""

from collections.abc import Iterable
from functools import reduce

from fieldrel.analysis.fleet.totals import journal_has
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.analysis.verdicts.wording.further import further_name
from fieldrel.messages import Message, say
from fieldrel.study.requirement import FURTHER_INDICATORS, Requirement

_ORIGINS = {
    "hardware": say("hardware"),
    "software": say("software"),
    "operator": say("operator"),
    "external": say("external"),
    "unknown": say("unknown"),
}
_NAMES = {
    "mtbf": say("MTBF"),
    "mttr": say("MTTR"),
    "availability": say("availability"),
    "serviceability": say("serviceability"),
    "utilisation": say("utilisation"),
}
# Any other grouping is a column of the user's, and keeps its name.
_GROUPINGS = {
    "type": say("type"),
    "component": say("component"),
    "unit": say("unit"),
    "site": say("site"),
}


def listed(parts: Iterable[Message]) -> Message:
    """Join one or more clauses with commas."""
    return reduce(lambda first, rest: say("{first}, {rest}", first=first, rest=rest), parts)


def _quoted(name: object) -> Message:
    return say("“{name}”", name=name)


def indicator(verdict: Verdict) -> Message:
    requirement = verdict.assessment.requirement
    if requirement.indicator in FURTHER_INDICATORS:
        return further_name(requirement)
    if requirement.indicator == "reliability":
        return say("reliability over {mission:hours}", mission=requirement.hours)
    is_active = requirement.indicator in ("mttr", "availability") and not requirement.system
    if is_active and not journal_has(verdict.assessment.fleet, "waiting_hours"):
        return say("{what} (waiting counts as repair)", what=_NAMES[requirement.indicator])
    if requirement.indicator != "life":
        return _NAMES[requirement.indicator]
    if verdict.assessment.groupings[0] and verdict.assessment.fleet.settings.repairable:
        return say("{share:exact}% life between failures", share=requirement.gamma_percent)
    return say("{share:exact}% life", share=requirement.gamma_percent)


def scope(requirement: Requirement) -> Message | None:
    """The system, or the group and origins. None stands for every failure of the whole fleet."""
    if requirement.system:
        return say("system “{name}”", name=requirement.system)
    parts = [
        say(
            "{grouping} {values}",
            grouping=_GROUPINGS.get(name, name),
            values=listed(map(_quoted, values)),
        )
        for name, values in requirement.group.items()
    ]
    if "all" not in requirement.origin:
        origins = listed(_ORIGINS[origin] for origin in requirement.origin)
        parts.append(say("failures of {origins} origin", origins=origins))
    return listed(parts) if parts else None
