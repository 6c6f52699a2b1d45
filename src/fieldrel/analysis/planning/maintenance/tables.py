"""The `restoration` and `instruments` tables, which are staged with `check_order`."""

import math
from collections.abc import Iterator

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.maintenance.restoration import in_hours, instrument_of
from fieldrel.analysis.planning.maintenance.task_work import TaskWork
from fieldrel.analysis.planning.planning_model import Solver, Validations
from fieldrel.analysis.planning.rows import Row, Rows, bounded_columns, reason_columns
from fieldrel.analysis.planning.search import SEARCH
from fieldrel.messages import Message, say
from fieldrel.planning.arrays import quotient
from fieldrel.planning.maintenance import restoration
from fieldrel.study.planning.rates import RateSource
from fieldrel.study.planning.restoration import Task
from fieldrel.study.planning.sections import PlanningSettings

_MOST_ATTEMPTS = 1e9


def _all_rows(settings: PlanningSettings, fleet: FleetData | None) -> Iterator[Rows]:
    yield {
        "restoration": list(_task_rows(settings, fleet)),
        "instruments": [
            {"instrument": each.name, **vars(instrument_of(each))} for each in settings.instrument
        ],
    }


def _rate_sources(settings: PlanningSettings) -> dict[str, RateSource]:
    tasks = settings.restoration.task if settings.restoration else []
    searches = SEARCH.solver.rate_sources(_with_named_searches(settings))
    return {**searches, **{f'task "{task.name}"': task for task in tasks}}


def _validations(settings: PlanningSettings, fleet: FleetData | None) -> Validations:
    return SEARCH.solver.validations(_with_named_searches(settings), fleet)


def _with_named_searches(settings: PlanningSettings) -> PlanningSettings:
    tasks = settings.restoration.task if settings.restoration else []
    named = {stage.search for task in tasks for stage in task.stages or [task]}
    return settings.model_copy(update={"search": [s for s in settings.search if s.name in named]})


SOLVER = Solver(_all_rows, _rate_sources, _validations)


def _task_rows(settings: PlanningSettings, fleet: FleetData | None) -> Iterator[Row]:
    for task in settings.restoration.task if settings.restoration else []:
        work = TaskWork.of(settings, task, fleet)
        row: Row = {
            "task": task.name,
            "at_most_hours": in_hours(task.at_most_minutes) or None,
            "target_availability": task.target_availability,
            "failures": work.inputs.failures(task),
            "confidence": settings.confidence,
        }
        if work.searches and (gaps := work.inputs.gaps()):
            yield row | reason_columns(gaps)
        else:
            yield row | work.choices | _figures(task, work, settings.confidence)


def _figures(task: Task, work: TaskWork, confidence: float) -> Row:
    target, limit = task.target_availability, in_hours(task.at_most_minutes) or None
    stages, inputs = work.stages, work.inputs
    row: Row = {"nominal_hours": sum(np.ravel(s.times)[0] * s.nominal_time for s in stages)}
    if min(stage.success for stage in stages) < 1 / _MOST_ATTEMPTS:
        never = say("The work would hardly ever be done without a mistake, so it has no mean time.")
        return row | {"within_limit": limit and False, **reason_columns([never])}
    row |= bounded_columns("mean_hours", restoration.mean_times(stages), confidence)
    mean = row["mean_hours"]
    row["within_limit"] = limit and (mean <= limit or math.isclose(mean, limit))
    row["required_mtbf"] = target and restoration.required_mtbf(stages, target)
    if gaps := inputs.gaps():
        return row | reason_columns(gaps)
    notes = [*work.reasons(), *inputs.assumptions(), *inputs.warnings()]
    if not task.has_rate:
        return row | reason_columns(notes)
    rate = inputs.unit_rate(task)
    row |= bounded_columns("mtbf", quotient(1, rate), confidence)
    row |= bounded_columns("availability", restoration.availability(stages, rate), confidence)
    reasons: list[Message] = []
    if target and any(stage.checks for stage in stages):
        longest = bounded_columns(
            "longest_check_hours", restoration.longest_check(stages, rate, target), confidence
        )
        row |= {name: hours if hours >= 0 else np.nan for name, hours in longest.items()}
        if longest["longest_check_hours"] < 0:
            reasons.append(say("Even instant checks would miss the target availability."))
        elif longest["longest_check_hours_lower"] < 0:
            reasons.append(say("Even instant checks may miss the target availability."))
    return row | reason_columns([*reasons, *notes])
