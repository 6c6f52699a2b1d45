"""The `rework` table: what would bring each unmet requirement's estimate to its limit."""

import json
import math
from collections.abc import Mapping
from typing import Any

import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.frames import stack
from fieldrel.analysis.verdicts.assessment import Assessment
from fieldrel.analysis.verdicts.tables import assessment_of
from fieldrel.schema.frames import table_frame
from fieldrel.study.requirement import Requirement

_OF_DOWNTIME = ("availability", "serviceability", "utilisation")


def rework_rows(fleet: FleetData, verdicts: pl.DataFrame) -> pl.DataFrame:
    """A row for each requirement that is not met now."""
    requirements = {each.name: each for each in fleet.settings.requirement}
    rows = [
        _row(assessment_of(fleet, requirements[verdict["requirement"]]), verdict)
        for verdict in verdicts.iter_rows(named=True)
        if verdict["verdict"] == "not_met" and not verdict["month"]
    ]
    return stack([table_frame("rework", rows)])


def _row(assessment: Assessment, verdict: Mapping[str, Any]) -> dict[str, Any]:
    fleet, requirement = assessment.fleet, assessment.requirement
    # A test plan is built to reject equipment at the limit, so its acceptable MTBF is the target.
    target = requirement.acceptable or requirement.limit
    measure, kept = None, 1.0
    if verdict["estimate"] and not assessment.uses_lives:
        measure, kept = _share_to_keep(requirement, verdict["estimate"], target)
    row = {
        "requirement": requirement.name,
        "target": target,
        "measure": measure if kept < 1 else None,
        "reduction": 1 - kept if kept < 1 else None,
        "components": None,
        "component_failures": None,
        "mtbf_without": None,
    }
    if row["measure"] != "failure_rate" or requirement.system or not assessment.groupings[0]:
        return row
    failures = assessment.groupings[0].assign(fleet.failures, "component")
    left = failures.height - pl.col("len").cum_sum()
    ranked = (
        failures.filter(pl.col("component") != "unknown")
        .group_by("component")
        .len()
        .sort("len", "component", descending=[True, False])
        .with_columns(left=left)
    )
    enough = (ranked["left"] <= kept * failures.height * (1 + 1e-9)).arg_true()
    if enough.is_empty():
        return row
    chosen = ranked.head(enough[0] + 1)
    failures_left = chosen["left"][-1]
    return row | {
        "components": json.dumps(chosen["component"].to_list(), ensure_ascii=False),
        "component_failures": failures.height - failures_left,
        "mtbf_without": verdict["hours"] / failures_left if failures_left else None,
    }


def _share_to_keep(
    requirement: Requirement, estimate: float, target: float
) -> tuple[str | None, float]:
    """What has to fall, and to which share of its present value, with all else unchanged."""
    indicator = requirement.indicator
    if requirement.at_most:
        return ("repair_time", target / estimate) if indicator == "mttr" else (None, 1)
    if indicator == "mtbf":
        return "failure_rate", estimate / target
    if indicator == "reliability" and estimate < 1 and not requirement.system:
        return "failure_rate", math.log(target) / math.log(estimate)
    if indicator in _OF_DOWNTIME and estimate < 1:
        return "downtime", (1 / target - 1) / (1 / estimate - 1)
    return None, 1
