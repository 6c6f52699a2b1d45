"""The verdicts on a planning file's requirements. Its figures are stated, and so exact."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.planning_model import Solver, Validations
from fieldrel.analysis.planning.rows import Row, Rows, reason_columns
from fieldrel.analysis.planning.systems.model import Layout, Solution
from fieldrel.messages import say
from fieldrel.planning.arrays import snapped
from fieldrel.study.planning.file import PlanningFile
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.requirement import Requirement


def _all_rows(settings: PlanningSettings, _fleet: FleetData | None) -> Iterator[Rows]:
    for each in _requirements(settings):
        row = {"requirement": each.name, "indicator": each.indicator}
        limits = {"at_least": each.at_least, "at_most": each.at_most}
        yield {"verdicts": [row | limits | _judged(each, settings)]}


def _validations(settings: PlanningSettings, _fleet: FleetData | None) -> Validations:
    return {
        f'requirement "{each.name}"': partial(Layout.named(each.system, settings).check, each)
        for each in _requirements(settings)
        if each.system and Layout.is_valid(each.system, settings)
    }


SOLVER = Solver(_all_rows, lambda _: {}, _validations)


def _requirements(settings: PlanningSettings) -> list[Requirement]:
    return settings.requirement if isinstance(settings, PlanningFile) else []


def _judged(requirement: Requirement, settings: PlanningSettings) -> Row:
    if not requirement.system:
        return reason_columns([say("It names no `system`, so it takes a journal to judge it.")])
    solution = Solution.of(Layout.named(requirement.system, settings), None)
    estimate, bounds = solution.estimate(requirement.indicator, 0.5, requirement.hours or 0)
    lower, upper = snapped(np.array([bounds.lower, bounds.upper]), limit := requirement.limit)
    is_met, is_missed = (
        (lower >= limit, upper < limit) if requirement.at_least else (upper <= limit, lower > limit)
    )
    verdict = "met" if is_met else "not_met" if is_missed else "undecided"
    reasons = solution.assumptions(from_new=True) if verdict == "undecided" else []
    return {"estimate": estimate, "verdict": verdict, **reason_columns(reasons)}
