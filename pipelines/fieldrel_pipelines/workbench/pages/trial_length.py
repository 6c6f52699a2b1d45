"""How many operating hours a trial needs, as `fieldrel plan` gives them."""

import math

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.verdicts.plans import AgreedPlan
from fieldrel.errors import InputError
from fieldrel.messages import Writer
from fieldrel.stats.acceptance.design import demonstration_hours
from fieldrel.study.inputs import HOURS_IN
from fieldrel.study.requirement import PLANNED_RULES, RATES, Requirement
from fieldrel_dashboards.page.content import Block, Note, Table

_FAILURES = (0, 1, 2, 5, 10, 20)


def trial_length(
    t: Writer, requirement: Requirement, confidence: float, fleet: FleetData | None
) -> Block | None:
    """Only a limit on the rate of failures fixes the hours beforehand."""
    limit, rule = requirement.at_least, requirement.rule
    if requirement.indicator not in RATES or not limit or rule == "point" or requirement.system:
        return None
    if rule in PLANNED_RULES:
        try:
            plan = AgreedPlan(rule, limit, requirement, 1 - confidence).plan
        except InputError:
            return None  # the same error stands beside the requirement
        return Note(
            t(
                "The plan ends after {hours:hours} of operation at the latest, and rejects by "
                "failure number {failures}.",
                hours=plan.max_hours,
                failures=plan.reject_at,
            )
        )
    mtbf = -requirement.hours / math.log(limit) if requirement.hours else limit
    hours = [math.ceil(demonstration_hours(mtbf, confidence, count)) for count in _FAILURES]
    rows = [[t("Operating hours"), *(t.decimal(each, 0) for each in hours)]]
    if fleet and fleet.window.days and not requirement.group and (so_far := fleet.hours.sum()):
        first, last = fleet.window.days
        monthly = so_far / (((last - first).days + 1) * 24 / HOURS_IN["months"])
        rows.append([t("Months, at the pace so far"), *(t.decimal(h / monthly, 1) for h in hours)])
    footnote = t(
        "These are the least hours, of all the units together, at {confidence:percent} confidence. "
        "Units that differ, or deciding as soon as the evidence suffices, take more.",
        confidence=confidence,
    )
    headers = [t("If the failures number"), *map(str, _FAILURES)]
    return Table(t("Hours that the trial needs"), headers, rows, footnote=footnote)
