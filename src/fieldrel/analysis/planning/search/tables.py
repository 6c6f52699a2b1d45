"""The `searches` table, with `search_steps` and `search_rules`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.inputs import Inputs
from fieldrel.analysis.planning.planning_model import Solver, Validations
from fieldrel.analysis.planning.rows import Row, Rows, bounded_columns, reason_columns
from fieldrel.analysis.planning.search.model import SearchModel, checks_of
from fieldrel.messages import say
from fieldrel.planning.maintenance.search_tree import GREEDY_RULES, Node
from fieldrel.study.planning.rates import RateSource
from fieldrel.study.planning.sections import PlanningSettings


def _all_rows(settings: PlanningSettings, fleet: FleetData | None) -> Iterator[Rows]:
    for search in settings.search:
        model = SearchModel(search, Inputs.of(fleet, search.blocks.values()))
        found = _rows(model, settings.confidence)
        yield {name: [{"search": search.name, **r} for r in rows] for name, rows in found.items()}


def _rate_sources(settings: PlanningSettings) -> dict[str, RateSource]:
    return {
        f'search "{search.name}": blocks.{name}': block
        for search in settings.search
        for name, block in search.blocks.items()
    }


def _validations(settings: PlanningSettings, _fleet: FleetData | None) -> Validations:
    return {f'search "{search.name}"': partial(checks_of, search) for search in settings.search}


SOLVER = Solver(_all_rows, _rate_sources, _validations)


def _rows(model: SearchModel, confidence: float) -> Rows:
    rule, inputs = model.settings.rule, model.inputs
    row: Row = {
        "rule": rule,
        "unattributed_failures": inputs.unattributed_failures,
        "confidence": confidence,
    }
    if gaps := inputs.gaps():
        return {"searches": [row | reason_columns(gaps)]}
    trees = {name: model.search.tree(name) for name in ("best", *GREEDY_RULES)}
    means = {name: _means(model, tree, confidence) for name, tree in trees.items()}
    reasons = [*model.reasons(), *inputs.assumptions(), *inputs.warnings()]
    if not model.search.is_optimal(trees["best"]):
        too_large = say(
            "The search is too large to solve exactly, so a quicker order of checks may exist."
        )
        reasons.insert(0, too_large)
    row |= {
        "exact": model.search.is_optimal(trees[rule]),
        **means[rule],
        "most_checks": max(path.checks for path in model.paths(trees[rule])),
        **bounded_columns("failure_coverage", model.failure_coverage, confidence),
        **reason_columns(reasons),
    }
    return {
        "searches": [row],
        "search_steps": list(_step_rows(model, trees[rule])),
        "search_rules": [{"rule": name, **found} for name, found in means.items()],
    }


def _means(model: SearchModel, tree: Node, confidence: float) -> Row:
    hours, checks = np.sum(
        [np.outer([path.hours, path.checks], path.share) for path in model.paths(tree)], axis=0
    )
    return {
        **bounded_columns("mean_hours", hours, confidence),
        **bounded_columns("mean_checks", checks, confidence),
    }


def _step_rows(model: SearchModel, tree: Node) -> Iterator[Row]:
    steps = [(node, node.check) for node, _ in tree.walk() if node.check is not None]
    number_of = {node.suspects: number for number, (node, _) in enumerate(steps, 1)}
    checks = list(model.checks.items())
    for node, made in steps:
        name, check = checks[made]
        row: Row = {
            "step": number_of[node.suspects],
            "check_name": name,
            "check_hours": check.time,
            "suspects": model.names(node.suspects),
            "probability": model.share(node.suspects)[0],
        }
        for result, left in (("passed", ~check.fails_for), ("failed", check.fails_for)):
            suspects = node.suspects & left
            row[f"{result}_step"] = onward = number_of.get(suspects)
            row[f"{result}_blocks"] = None if onward else model.names(suspects)
        yield row
