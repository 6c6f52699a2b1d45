"""The `systems` table, with `system_blocks`, `system_cuts`, `system_paths` and `system_curves`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fieldrel.analysis.columns import bounded
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.planning_model import Solver, Validations
from fieldrel.analysis.planning.rows import Row, Rows, bounded_columns, reason_columns
from fieldrel.analysis.planning.systems.fitted_life import renewed_part
from fieldrel.analysis.planning.systems.model import Layout, Solution, goal_of
from fieldrel.arrays import Floats
from fieldrel.messages import Message, say
from fieldrel.planning.arrays import quotient
from fieldrel.planning.improvement import rate_factor_for
from fieldrel.planning.systems import system as planning
from fieldrel.planning.systems.bdd import Diagram
from fieldrel.planning.systems.cut_sets import likeliest_cut_sets, likeliest_path_sets
from fieldrel.study.planning.improvement import Improvement
from fieldrel.study.planning.rates import RateSource
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.planning.systems import System

_FIGURES = ("availability", "mtbf", "mttr", "mttf", "reliability")
_MOST_SETS = 50
_CURVE_POINTS = 41
_SHORTEST_CURVE_HOURS, _LONGEST_CURVE_HOURS = 1e-9, 1e7


def _all_rows(settings: PlanningSettings, fleet: FleetData | None) -> Iterator[Rows]:
    improvements = {each.system: each for each in settings.improvement}
    for system in settings.system:
        solution = Solution.of(Layout.of(system, settings.module), fleet)
        yield _rows(solution, improvements.get(system.name), settings.confidence)


def _rate_sources(settings: PlanningSettings) -> dict[str, RateSource]:
    blocks = {
        f'system "{system.name}": blocks.{name}': block
        for system in settings.system
        for name, block in system.blocks.items()
    }
    named = {block.module for block in blocks.values()}
    return {**blocks, **{f'module "{m.name}"': m for m in settings.module if m.name in named}}


def _validations(settings: PlanningSettings, fleet: FleetData | None) -> Validations:
    found: dict[str, Callable[[], object]] = {}
    for system in settings.system:
        found[place := f'system "{system.name}"'] = partial(Layout.of, system, settings.module)
        for name, block in system.blocks.items():
            if fleet and block.is_fitted:
                found[f"{place}: blocks.{name}.life"] = partial(renewed_part, fleet, block)
    return found


SOLVER = Solver(_all_rows, _rate_sources, _validations)


def _rows(solution: Solution, improvement: Improvement | None, confidence: float) -> Rows:
    layout, settings = solution.layout, solution.layout.settings
    row: Row = {
        "structure": " ".join(settings.structure.split()),
        "crews": settings.crews,
        "mission_hours": settings.mission_hours if settings.has_time_scale else None,
        "exact": None if solution.gaps else solution.model.is_exact,
        "confidence": confidence,
        "unattributed_failures": solution.inputs.unattributed_failures,
    }
    for name in _FIGURES:
        row |= bounded(name, *solution.estimate(name, (1 - confidence) / 2, settings.mission_hours))
    for name, values in ({} if solution.gaps else solution.effectiveness()).items():
        row |= bounded_columns(name, values, confidence)
    found = {"systems": [row | reason_columns(_reasons(solution, row))]}
    if not solution.gaps:
        model = solution.model.draw(0)
        alone = (model.block_alone(number) for number in range(len(layout.blocks)))
        risks = np.concatenate([_risk(block, settings) for block in alone])
        found |= {
            "system_blocks": _block_rows(solution, risks, improvement, confidence),
            "system_cuts": _set_rows(layout, risks, likeliest_cut_sets),
            "system_paths": _set_rows(layout, 1 - risks, likeliest_path_sets),
        }
        if settings.has_time_scale:
            found["system_curves"] = _curve_rows(solution.model, settings, float(row["mttf"]))
    return {name: [{"system": settings.name, **r} for r in rows] for name, rows in found.items()}


def _reasons(solution: Solution, row: Row) -> Iterator[Message]:
    settings, inputs = solution.layout.settings, solution.inputs
    yield from solution.assumptions(from_new=True)
    if solution.gaps:
        return
    if not settings.is_repaired:
        yield say("Nothing is repaired, so there is no availability, MTBF or MTTR.")
    elif not np.isfinite([row[name] for name in _FIGURES]).all():
        yield say("It as good as never fails, or never works, so some figures are out of range.")
    if solution.model.is_coupled:
        yield say("The chances of its cut sets and paths take each block as running on its own.")
    yield from inputs.warnings()
    if inputs.unattributed_failures and not solution.layout.modelled_from_journal:
        worst = replace(solution, inputs=inputs.with_unattributed()).model.draw(0)
        chance = 1 - float(_risk(worst, settings)[0])
        yield (
            say("Charged to every block, they give an availability of {x:share}.", x=chance)
            if settings.is_repaired
            else say("Charged to every block, they give a reliability of {x:share}.", x=chance)
        )


def _risk(model: planning.System, settings: System) -> Floats:
    """The unavailability or, if nothing is repaired, the chance of failing the mission."""
    return (model.steady if settings.is_repaired else model.unrepaired(settings.mission_hours)).down


def _required_mtbfs(solution: Solution, improvement: Improvement | None) -> list[float | None]:
    """Each piece's MTBF when all but modules change by one factor to meet the target."""
    layout, model = solution.layout, solution.model.draw(0)
    scaled = [not block.module for block in layout.blocks]
    if not (improvement and improvement.target and layout.settings.has_time_scale):
        return [None] * len(scaled)
    goal = goal_of(improvement, layout.settings)
    factor = rate_factor_for(model, scaled, goal, 1 - improvement.target)
    pairs = zip(model.blocks, scaled, strict=True)
    return [float(quotient(1, b.rate[0] * factor)) if is_in else None for b, is_in in pairs]


def _block_rows(
    solution: Solution, risks: Floats, improvement: Improvement | None, confidence: float
) -> list[Row]:
    layout, model = solution.layout, solution.model
    settings = layout.settings
    left = quotient(
        _risk(model.with_each_block_perfect(), settings), _risk(model.draw(0), settings)
    )
    gains, required = np.clip(1 - left, 0, 1), _required_mtbfs(solution, improvement)
    rows = [
        {
            "block": name,
            "source": piece.source,
            "installed": block.installed,
            "needed": block.needed,
            "failures": piece.failures,
            **(
                bounded_columns("mtbf", quotient(1, piece.rate), confidence)
                if settings.has_time_scale or block.reliability is None
                else {}
            ),
            "required_mtbf": needed,
            **(
                bounded_columns("mttr", piece.repair_hours, confidence)
                if settings.is_repaired
                else {}
            ),
            "down_probability": risk,
            "improvement": gain,
            "rank": 1 + (gains > gain * (1 + 1e-9)).sum(),
        }
        for name, block, piece, risk, gain, needed in zip(
            layout.diagram.names,
            layout.blocks,
            solution.pieces,
            risks,
            gains,
            required,
            strict=True,
        )
    ]
    return sorted(rows, key=lambda row: int(row["rank"]))


def _set_rows(
    layout: Layout,
    chances: Floats,
    likeliest: Callable[[Diagram, Floats, int], list[tuple[int, ...]]],
) -> list[Row]:
    """The likeliest minimal cut sets or path sets, from each block's chance of being in one."""
    return [
        {
            "rank": rank,
            "blocks": ", ".join(layout.diagram.names[block] for block in blocks),
            "size": len(blocks),
            "probability": chances[list(blocks)].prod(),
        }
        for rank, blocks in enumerate(likeliest(layout.diagram, chances, _MOST_SETS), 1)
    ]


def _curve_rows(model: planning.System, settings: System, mttf: float) -> list[Row]:
    """The curves at log-spaced times, from inside the shortest repair to well past the MTTF."""
    mttf = mttf if mttf > _SHORTEST_CURVE_HOURS else _SHORTEST_CURVE_HOURS
    last = min(max(3 * mttf, settings.mission_hours), _LONGEST_CURVE_HOURS)
    repairs = [block.repair_hours[0] for block in model.blocks] if settings.is_repaired else []
    first = min(mttf / 100, settings.mission_hours, *repairs) / 10
    hours = np.geomspace(first, last, _CURVE_POINTS)
    return [
        {"hours": time, "reliability": min(survival, 1.0), "availability": min(up, 1.0)}
        for time, survival, up in zip(hours, *model.curves(hours), strict=True)
    ]
