"""The `improvements` table: combinations of options, with what each costs and gives."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.improvement.model import Combination, ImprovementModel
from fieldrel.analysis.planning.planning_model import Solver, Validations
from fieldrel.analysis.planning.rows import (
    Row,
    Rows,
    bounded_columns,
    reason_columns,
    share_rounded_down,
)
from fieldrel.analysis.planning.systems import SYSTEMS
from fieldrel.analysis.planning.systems.model import Layout, Solution
from fieldrel.arrays import Floats
from fieldrel.messages import Message, say
from fieldrel.planning.arrays import quotient
from fieldrel.planning.improvement import evenly, mission_reliability
from fieldrel.planning.systems.system import System
from fieldrel.stats.intervals.draws import DRAWS
from fieldrel.study.planning.improvement import Improvement
from fieldrel.study.planning.sections import PlanningSettings

_MOST_LISTED = 32  # of all combinations, or else of those on the Pareto front


def _all_rows(settings: PlanningSettings, fleet: FleetData | None) -> Iterator[Rows]:
    for each in settings.improvement:
        solution = Solution.of(Layout.named(each.system, settings), fleet)
        rows = _rows(ImprovementModel(each, solution), settings.confidence)
        shared = {"system": each.system, "confidence": settings.confidence}
        yield {"improvements": [shared | row for row in rows]}


def _validations(settings: PlanningSettings, fleet: FleetData | None) -> Validations:
    def check_largest(improvement: Improvement) -> None:
        system = next(each for each in settings.system if each.name == improvement.system)
        blocks = {name: b.with_more(improvement.added(name)) for name, b in system.blocks.items()}
        Layout.of(system.model_copy(update={"blocks": blocks}), settings.module)

    # A system that has errors as it stands would only repeat them.
    return {
        f'improvement of "{each.system}", with every piece added': partial(check_largest, each)
        for each in settings.improvement
        if any(option.add for option in each.option) and Layout.is_valid(each.system, settings)
    }


SOLVER = Solver(_all_rows, SYSTEMS.solver.rate_sources, _validations)


def _rows(model: ImprovementModel, confidence: float) -> list[Row]:
    if gaps := model.solution.gaps:
        return [reason_columns(gaps)]
    hours, listed = model.solution.layout.settings.mission_hours, _listed(model)
    from_new = {c: mission_reliability(model.improved(model.present, c), hours) for c in listed}
    rows = {
        each: _row(model, each, confidence) | _reliability(model, each, *from_new[each], confidence)
        for each in listed
    }
    reasons = [*_choice_reasons(model, rows), *model.solution.assumptions(from_new=False)]
    if not all(is_exact for _, is_exact in from_new.values()):
        reasons.append(say("Some combinations' reliability is only a lower limit."))
    reasons += model.solution.inputs.warnings()
    shared = {"exact": model.choice.is_exact, **reason_columns(reasons)}
    ordered = sorted(rows.values(), key=lambda row: (row["cost"], not row["non_dominated"]))
    return [row | shared for row in ordered]


def _listed(model: ImprovementModel) -> list[Combination]:
    """All combinations if they are few. Otherwise each option alone, the front and the choice."""
    sizes = [len(own) for own in model.purchases]
    if math.prod(sizes) <= _MOST_LISTED:
        return list(product(*map(range, sizes)))
    nothing, front = (0,) * len(sizes), model.choice.combinations
    alone = [
        (*nothing[:block], number, *nothing[block + 1 :])
        for block, own in enumerate(model.purchases)
        for number, purchase in enumerate(own)
        if [count for _, count in purchase.counts] == [1]
    ]
    spread = map(tuple, front[evenly(len(front), _MOST_LISTED)].tolist())
    return list(dict.fromkeys([nothing, model.selected or nothing, *alone, *spread]))


def _row(model: ImprovementModel, combination: Combination, confidence: float) -> Row:
    bought, choice = model.bought(combination), model.choice
    counts = {name: count for purchase in bought for name, count in purchase.counts}
    names = (option.name for option in model.options if option.name in counts)
    cost = sum(purchase.cost for purchase in bought)
    estimated, drawn = (
        model.improved(s, combination) for s in (model.present, model.solution.model)
    )
    risk = model.goal.figures(estimated)[0][0]
    on_front = np.isclose(choice.costs, cost, rtol=1e-9, atol=0) & np.isclose(
        choice.risks, risk, rtol=1e-9, atol=1e-15 if model.settings.target_reliability else 0
    )
    row: Row = {
        "options": ", ".join(f"{n} × {counts[n]}" if counts[n] > 1 else n for n in names),
        "cost": cost,
        "non_dominated": on_front.any(),
        "selected": combination == model.selected,
    }
    if drawn.crews:
        row |= bounded_columns("availability", np.minimum(drawn.steady.up, 1), confidence)
    if model.settings.costs and counts:
        row |= _money_columns(model, drawn, cost, confidence)
    elif model.settings.costs and model.settings.horizon_hours:
        row |= bounded_columns("net_saving", np.zeros(1), confidence)
    return row


def _reliability(
    model: ImprovementModel,
    combination: Combination,
    estimate: Floats,
    is_exact: bool,
    confidence: float,
) -> Row:
    """With repairs, bounds take a Markov chain for every draw. Only a chosen target gets them."""
    drawn, values = model.improved(model.solution.model, combination), estimate
    if drawn.draws > 1:
        if drawn.crews and not (combination == model.selected and model.goal.mission_hours):
            return {"reliability": estimate[0]}
        draws, is_exact = mission_reliability(drawn, model.solution.layout.settings.mission_hours)
        values = np.append(estimate, draws[1:])
    row = bounded_columns("reliability", values, confidence)
    return row if is_exact else row | {"reliability_upper": None}


def _money_columns(model: ImprovementModel, drawn: System, cost: float, confidence: float) -> Row:
    costs, horizon = model.settings.costs, model.settings.horizon_hours
    assert costs

    def hourly_loss(system: System) -> Floats:
        return costs.outage_hour * system.steady.down + costs.failure * system.steady.frequency

    saving = hourly_loss(model.solution.model) - hourly_loss(drawn)
    payback = np.where(saving > 0, quotient(cost, saving), np.inf)
    row = bounded_columns("payback_hours", payback, confidence)
    if horizon:
        net = horizon * saving - cost
        runs = net[1:].reshape(2, DRAWS) if len(net) > 1 else net[None]
        lower, upper = _signed_bounds(net, confidence)
        row |= {
            "net_saving": net[0],
            "net_saving_lower": lower,
            "net_saving_upper": upper,
            "chance_it_pays": (runs > 0).mean(axis=1).min(),
        }
    return row


def _signed_bounds(values: Floats, confidence: float) -> tuple[float, float]:
    """Bounds on a figure whose estimate may be so near zero that any bound would look wild."""
    lower, negated = (bounded_columns("x", v, confidence)["x_lower"] for v in (values, -values))
    return lower, -negated


def _choice_reasons(model: ImprovementModel, rows: dict[Combination, Row]) -> Iterator[Message]:
    settings, choice = model.settings, model.choice
    if not choice.is_exact:
        yield say("The combinations cannot all be compared exactly, so a better one may exist.")
    if model.selected is None:
        best = share_rounded_down(1 - float(choice.risks[-1]))
        yield (
            say(
                "No combination of the options reaches the target of {target:exact}. The best "
                "gives {best:share}.",
                target=settings.target,
                best=best,
            )
            if settings.option
            else say("The system misses the target of {target:exact}.", target=settings.target)
        )
        return
    chosen = rows[model.selected]
    if not chosen["options"]:
        yield _why_nothing(model)
    for stated, priced in zip(settings.option, model.options, strict=True):
        if stated.is_open_ended and chosen["options"]:
            yield say(
                "“{name}” is best bought to an MTBF of {mtbf:full} h.",
                name=stated.name,
                mtbf=priced.mtbf,
            )
    lower = chosen.get(
        "availability_lower" if settings.target_availability else "reliability_lower"
    )
    if settings.target and lower is not None and 1 - lower > (1 - settings.target) * (1 + 1e-6):
        yield say(
            "The estimate reaches the target, but its lower bound of {lower:share} does not.",
            lower=share_rounded_down(lower),
        )


def _why_nothing(model: ImprovementModel) -> Message:
    settings, costs = model.settings, model.choice.costs
    if settings.target:
        return say("The system reaches the target as it is, so nothing needs buying.")
    if settings.budget is None:
        return say("No option saves as much as it costs within the horizon.")
    if len(costs) == 1:
        return say("No option improves the system.")
    return say(
        "A budget of {budget:exact} buys nothing: the cheapest improvement costs {cost:number}.",
        budget=settings.budget,
        cost=float(costs[1]),
    )
