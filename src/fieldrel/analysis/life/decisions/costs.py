"""The rows of `replacement_ages` and `burn_in`, and their `cost_curves`."""

import math

import numpy as np

from fieldrel.analysis.life.decisions.model import LifeModel
from fieldrel.analysis.life.decisions.rows import Row, Rows, Style, reason_columns
from fieldrel.arrays import Floats
from fieldrel.messages import Message, say
from fieldrel.stats.life.decisions.burn_in import BurnIn
from fieldrel.stats.life.decisions.replacement import AgeReplacement
from fieldrel.study.life import LifeTerms

_LEAST_SAVING = 0.01
_CURVE_POINTS = 40
_FEW_FAILURES = 10


def replacement_rows(model: LifeModel, terms: LifeTerms, style: Style, failures: float) -> Rows:
    """Replacing is advised only where the rate is shown to rise, and it saves 1% or more."""
    if not (terms.planned_cost and terms.failure_cost):
        return
    if not model.life:
        yield "replacement_ages", _unanswered(model, say("No replacement age can be given."))
        return
    policy = AgeReplacement(model.life, model.oldest, terms.planned_cost, terms.failure_cost)
    best = policy.best_ages()
    ages = min(3 * best[0], max(model.oldest, 1.5 * best[0])) if best[0] < np.inf else model.oldest
    ages = np.linspace(0, ages, _CURVE_POINTS + 1)[1:]
    costs = policy.costs(np.append([best[0], np.inf], ages))
    figures = _figures("age", best, costs, style)
    pays = "rising" in model.trends and figures["saving"] >= _LEAST_SAVING
    if pays:
        reasons = [
            say(
                "Replace at {age}: that costs {saving:percent} less than running to failure.",
                age=style.time(best[0]),
                saving=min(round(figures["saving"], 2), 0.99),
            ),
            _range(figures["age_lower"], figures["age_upper"], style),
            *_few_failures(failures, model),
            _chance(figures["chance_it_pays"]),
            *_extrapolation(best[0], model, style),
        ]
    elif "rising" in model.trends:
        reasons = [say("Run to failure: at these costs, replacing earlier saves next to nothing.")]
    else:
        reasons = [say("Run to failure: the lives do not show that the failure rate rises.")]
    yield "replacement_ages", _answered(model, figures, reasons, pays=pays)
    yield from _curve("replacement_ages", ages, costs[:, 2:], style)


def burn_in_rows(model: LifeModel, terms: LifeTerms, style: Style) -> Rows:
    """A burn-in is advised only where the rate is shown to fall, and it saves 1% or more."""
    running, factory, field = terms.burn_in_cost, terms.factory_cost, terms.failure_cost
    if not (running and factory and field and terms.warranty_hours):
        return
    if not model.life:
        yield "burn_in", _unanswered(model, say("No length of burn-in can be given."))
        return
    burn_in = BurnIn(model.life, running, factory, field, terms.warranty_hours)
    best = burn_in.best_lengths()
    lengths = np.linspace(0, 3 * best[0] or terms.warranty_hours / 4, _CURVE_POINTS)
    costs = burn_in.costs(np.append([best[0], 0], lengths))
    figures = _figures("length", best, costs, style)
    pays = "falling" in model.trends and figures["saving"] >= _LEAST_SAVING
    if pays:
        reasons = [
            say(
                "Burn in for {length}: test and warranty then cost {saving:percent} less.",
                length=style.time(best[0]),
                saving=min(round(figures["saving"], 2), 0.99),
            ),
            _range(figures["length_lower"], figures["length_upper"], style),
            _chance(figures["chance_it_pays"]),
            *_extrapolation(best[0] + terms.warranty_hours, model, style),
        ]
    elif "falling" in model.trends:
        reasons = [say("Do not burn in: at these costs it saves next to nothing.")]
    else:
        reasons = [say("Do not burn in: the lives do not show that the failure rate falls.")]
    yield "burn_in", _answered(model, figures, reasons, pays=pays)
    yield from _curve("burn_in", lengths, costs[:, 2:], style)


def _figures(name: str, best: Floats, costs: Floats, style: Style) -> Row:
    """The first two columns of `costs` are those at the best time, and of doing nothing."""
    with np.errstate(all="ignore"):
        savings = np.nan_to_num(1 - costs[:, 0] / costs[:, 1], nan=0, neginf=-1e9)
    return {
        **style.bounded(name, best[0], best[1:]),
        "cost": float(costs[0, 0]),
        "cost_without": float(costs[0, 1]),
        **style.bounded("saving", savings[0], savings[1:]),
        "chance_it_pays": float((savings[1:] > 0).mean()),
    }


def _answered(model: LifeModel, figures: Row, reasons: list[Message], *, pays: bool) -> Row:
    return {
        "status": "ok",
        "family": model.family,
        "pays": pays,
        **(figures if pays else {"cost_without": figures["cost_without"]}),
        **reason_columns([*reasons, *model.reasons]),
    }


def _unanswered(model: LifeModel, headline: Message) -> Row:
    return {"status": model.status, **reason_columns([headline, *model.reasons])}


def _range(lower: float, upper: float, style: Style) -> Message:
    values = {"lower": style.time(lower), "confidence": style.confidence}
    if math.isinf(upper):
        return say("At {confidence:percent} confidence the best is {lower} or more.", **values)
    return say(
        "At {confidence:percent} confidence the best is between {lower} and {upper}.",
        upper=style.time(upper),
        **values,
    )


def _few_failures(failures: float, model: LifeModel) -> list[Message]:
    """The bounds from a stated shape are exact, however few the failures."""
    if failures >= _FEW_FAILURES or model.family == "weibayes":
        return []
    return [say("With under ten failures, that range is somewhat too narrow.")]


def _chance(chance: float) -> Message:
    if chance > 0.99:
        return say("The chance that it pays is over {chance:percent}.", chance=0.99)
    return say("The chance that it pays is {chance:percent}.", chance=round(chance, 2))


def _extrapolation(age: float, model: LifeModel, style: Style) -> list[Message]:
    if age <= model.oldest:
        return []
    oldest = style.time(model.oldest)
    return [say("This rests on ages beyond the greatest on record, {oldest}.", oldest=oldest)]


def _curve(decision: str, times: Floats, costs: Floats, style: Style) -> Rows:
    for time, cost in zip(times.tolist(), costs.T, strict=True):
        point = style.bounded("cost", cost[0], cost[1:])
        yield "cost_curves", {"decision": decision, "time": time, **point}
