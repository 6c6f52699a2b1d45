"""The rows of `failure_forecasts`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fieldrel.analysis.life.decisions.model import LifeModel
from fieldrel.analysis.life.decisions.rows import Rows, Style, reason_columns
from fieldrel.arrays import Floats
from fieldrel.messages import Message, say
from fieldrel.stats.life.decisions.draws import LifeDraws
from fieldrel.stats.life.decisions.forecast import (
    InService,
    PlannedAges,
    Renewals,
    first_failures,
)
from fieldrel.stats.life.sample import LifeSample

STEPS = np.arange(1, 13)
# Ages this far beyond the records are pointed out, unless few would live to reach them.
_FAR_BEYOND, _FEW_SURVIVE = 1.5, 0.1


@dataclass(frozen=True)
class Outlook:
    """What is in service, and how it will be used: for 12 months, or for `hours` more each."""

    items: InService
    hours: float | None = None
    planned: PlannedAges | None = None  # None if nothing takes the place of what fails
    assumptions: Sequence[Message] = ()

    @classmethod
    def of_survivors(cls, sample: LifeSample, hours: float) -> "Outlook":
        ages, count = sample.lower[~sample.failed], sample.count[~sample.failed]
        items = InService(ages, np.full(len(ages), hours / len(STEPS)), count)
        assumption = say("Every survivor is taken to be still in service, and none to be replaced.")
        return cls(items, hours, assumptions=[assumption])

    def renewals(self, life: LifeDraws, horizons: Floats) -> Renewals:
        assert self.planned
        return Renewals(life, self.items, self.planned, horizons)


def forecast_rows(model: LifeModel, outlook: Outlook | None, style: Style) -> Rows:
    """A row for each of 12 steps, or one that says why there are none."""
    headline = say("No forecast can be given.")
    if not model.life:
        reasons = reason_columns([headline, *model.reasons])
        yield "failure_forecasts", {"status": model.status, **reasons}
        return
    if not (outlook and len(outlook.items.age)):
        reasons = reason_columns([headline, say("None is known to be in use now.")])
        yield "failure_forecasts", {"status": "no_usage", **reasons}
        return

    items, steps = outlook.items, STEPS.astype(float)
    if outlook.planned and isinstance(model.life, LifeDraws):
        renewals = outlook.renewals(model.life, steps)
        means, outcomes = renewals.expected(), renewals.outcomes().failures
        expected, replacements = means.failures, means.planned
    else:
        expected, outcomes = first_failures(model.life, items, steps)
        replacements = np.zeros(len(steps))
    for index, step in enumerate(STEPS.tolist()):
        row = style.bounded("failures", expected[index], outcomes[:, index])
        row["failures_lower"] = math.floor(row["failures_lower"])
        row["failures_upper"] = math.ceil(row["failures_upper"])
        row |= {"in_service": int(items.count.sum()), "replacements": float(replacements[index])}
        if outlook.hours:
            row["hours"] = outlook.hours * step / len(STEPS)
            span = say("In a further {time} each", time=style.time(row["hours"]))
        else:
            row["months"] = step
            span = say("In {months:month|months}", months=step)
        answer = say(
            "{span}, expect {failures:number} failures among the {in_service:exact} in service "
            "({failures_lower:exact} to {failures_upper:exact}, at {confidence:percent}).",
            span=span,
            confidence=style.confidence,
            **{key: row[key] for key in row if key.startswith(("failures", "in_service"))},
        )
        messages = [answer, *_planned(row["replacements"]), *outlook.assumptions, *model.reasons]
        messages += _extrapolation(model, outlook, step, style)
        row |= {"status": "ok", "family": model.family, **reason_columns(messages)}
        yield "failure_forecasts", row


def _planned(replacements: float) -> list[Message]:
    if not replacements:
        return []
    return [
        say(
            "That is with {replacements:number} planned replacements, at the ages seen so far.",
            replacements=replacements,
        )
    ]


def _extrapolation(model: LifeModel, outlook: Outlook, step: int, style: Style) -> list[Message]:
    assert model.life
    oldest = np.array([model.oldest])
    hazard = model.life.estimate.cumulative_hazard(oldest)[0]
    if outlook.planned:
        hazard += outlook.planned.cumulative_hazard(oldest)
    reached = (outlook.items.age + step * outlook.items.usage).max()
    if reached <= _FAR_BEYOND * model.oldest or np.exp(-hazard[0]) < _FEW_SURVIVE:
        return []
    age = style.time(model.oldest)
    return [say("This rests on ages beyond the greatest on record, {oldest}.", oldest=age)]
