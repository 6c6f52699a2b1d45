"""The `verdicts`, `plan_paths` and `questions` tables."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.rulings import unruled_fleet
from fieldrel.analysis.frames import finite, frame_of, stack
from fieldrel.analysis.questions.confirmations import Confirmations
from fieldrel.analysis.questions.period import period_questions
from fieldrel.analysis.questions.question import Question
from fieldrel.analysis.questions.records import record_questions
from fieldrel.analysis.questions.tables import questions_table
from fieldrel.analysis.verdicts.assessment import Assessment
from fieldrel.analysis.verdicts.finality import Finality
from fieldrel.analysis.verdicts.system_assessment import SystemAssessment
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.analysis.verdicts.wording.finality import question_names
from fieldrel.analysis.verdicts.wording.reasons import reasons
from fieldrel.analysis.verdicts.wording.table_row import cells
from fieldrel.messages import ENGLISH, to_json
from fieldrel.schema.frames import table_frame
from fieldrel.study.requirement import Requirement


def assessment_of(
    fleet: FleetData, requirement: Requirement, questions: Sequence[Question] = ()
) -> Assessment:
    """The assessment that suits the requirement: of a system, or of a group of units."""
    return (SystemAssessment if requirement.system else Assessment)(fleet, requirement, questions)


def verdict_tables(fleet: FleetData) -> dict[str, pl.DataFrame]:
    """Judge every requirement as of now, with a null month, and at each complete month's end."""
    confirmations = Confirmations(fleet.settings.confirm)
    questions = [*record_questions(fleet, confirmations), *period_questions(fleet, confirmations)]
    months = [(len(fleet.months) - 1, None), *enumerate(fleet.window.complete_months)]
    rows, paths, held = [], list[pl.DataFrame](), Counter[str]()
    about_risk: dict[str, Question] = {}
    unruled = unruled_fleet(fleet) if fleet.settings.requirement else None
    for requirement in fleet.settings.requirement:
        assessment = assessment_of(fleet, requirement, questions)
        other = assessment_of(unruled, requirement) if unruled else None
        for month_no, month in months:
            finality = Finality(Verdict(assessment, month_no))
            rows.append(_row(finality, month, Verdict(other, month_no) if other else None))
            about_risk |= {question.key: question for question in finality.risk_questions}
            held.update(question.key for question in finality.open_questions if not month)
        paths += _paths(assessment)
    return {
        "verdicts": stack([table_frame("verdicts", rows)]),
        "plan_paths": stack(paths),
        "questions": questions_table(fleet, [*questions, *about_risk.values()], held),
    }


def _row(finality: Finality, month: date | None, unruled: Verdict | None) -> dict[str, Any]:
    verdict, keys = finality.verdict, [question.key for question in finality.open_questions]
    assessment, evidence, month_no = verdict.assessment, verdict.evidence, verdict.month_no
    requirement, confidence = assessment.requirement, assessment.fleet.settings.confidence
    risk = round(1 - confidence, 12) if verdict.states_risk else None
    messages = reasons(finality, unruled)
    return {
        "requirement": requirement.name,
        "month": month,
        "verdict": verdict.outcome,
        "final": finality.is_final,
        "open_questions": len(keys),
        "question_keys": json.dumps(keys, ensure_ascii=False),
        "indicator": requirement.indicator,
        "origin": ", ".join(requirement.origin),
        "applies_to": requirement.applies_to,
        "at_least": requirement.at_least,
        "at_most": requirement.at_most,
        "rule": requirement.rule,
        "failures": verdict.failures,
        "hours": verdict.hours,
        "estimate": finite(evidence.estimate[month_no]),
        "lower": finite(evidence.bounds.lower[month_no]),
        "upper": finite(evidence.bounds.upper[month_no]),
        "robust_lower": finite(evidence.robust.lower[month_no]),
        "robust_upper": finite(evidence.robust.upper[month_no]),
        "confidence": confidence,
        "sides": "one-sided",
        "bounds": verdict.method,
        "consumer_risk": assessment.agreed.consumer_risk if assessment.agreed else risk,
        "producer_risk": assessment.agreed.producer_risk if assessment.agreed else risk,
        "risk_holds": verdict.risk_holds,
        "unattributed_failures": verdict.unattributed_failures,
        "doubtful_failures": verdict.doubtful_failures,
        "doubtful_hours": verdict.doubtful_hours,
        "fragile": finality.is_fragile,
        "hours_needed": verdict.hours_needed,
        "likely_date": verdict.likely_date,
        "unruled_failures": unruled and unruled.failures,
        "unruled_estimate": unruled and finite(unruled.evidence.estimate[month_no]),
        "unruled_verdict": unruled and unruled.outcome,
        "reason": ENGLISH.paragraph(messages).replace("\u00a0", " ") + question_names(finality),
        "reason_parts": to_json(messages),
        "table_parts": to_json(cells(finality)),
    }


def _paths(assessment: Assessment) -> Iterator[pl.DataFrame]:
    """The plan's two boundaries, and the trial's path up to its crossing or to now."""
    narrow, wide = assessment.groupings
    if not (assessment.agreed and narrow and wide):
        return
    plan, evaluation = assessment.agreed.plan, assessment.evaluation
    counts, can_reject = np.arange(plan.reject_at), plan.reject_hours >= 0
    rejecting = counts[can_reject] + 1
    lines = {
        "accept": (plan.accept_hours, counts),
        "reject": (np.append(0, plan.reject_hours[can_reject]), np.append(rejecting[0], rejecting)),
    }
    paths = {"observed": (narrow, evaluation.attributed)}
    if evaluation.with_unattributed is not evaluation.attributed:
        paths["with_unattributed"] = (wide, evaluation.with_unattributed)
    for line, (grouping, result) in paths.items():
        if crossing := result.crossing:
            steps = assessment.failure_hours(grouping)[: crossing.failures]
            end_hours = min(crossing.hours, result.evidence.hours[-1])
            hours = np.concatenate([[0], steps, [end_hours]])
            lines[line] = (hours, np.arange(len(hours)).clip(max=len(steps)))
    for line, (hours, failures) in lines.items():
        yield frame_of(
            {
                "hours": hours,
                "failures": failures,
                "requirement": assessment.requirement.name,
                "line": line,
            }
        )
