"""The rules that turn evidence into a verdict."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldrel.analysis.verdicts.evidence import Evidence
from fieldrel.arrays import Floats
from fieldrel.stats.acceptance.plan import Crossing, Plan
from fieldrel.stats.intervals.mtbf import ratio
from fieldrel.study.requirement import FURTHER_INDICATORS, Requirement

# Beyond this many times the hours so far, it is repairs that an availability lacks, not hours.
_MAX_HOURS_FACTOR = 1000


@dataclass(frozen=True)
class RuleResult:
    """What one rule makes of one body of evidence, with an entry for each month's end."""

    evidence: Evidence
    verdicts: NDArray[np.str_]
    hours_needed: Floats  # further failure-free hours that would meet it; NaN if none would
    crossing: Crossing | None = None  # under a test plan only


def by_bounds(requirement: Requirement, evidence: Evidence) -> RuleResult:
    """Compare bounds with the limit. The bound, anytime and point rules differ only in which."""
    bounds = evidence.point if requirement.rule == "point" else evidence.bounds
    limit = requirement.limit
    if requirement.at_least:
        verdicts = _verdicts(bounds.lower >= limit, bounds.upper < limit)
        needed = evidence.hours * (_hours_factor_needed(requirement, bounds.lower, evidence) - 1)
    else:
        verdicts = _verdicts(bounds.upper <= limit, bounds.lower > limit)
        needed = np.full(len(verdicts), np.nan)
    return RuleResult(evidence, verdicts, np.maximum(needed, 0))


def by_plan(
    plan: Plan, evidence: Evidence, failure_hours: Floats, added_hours: Floats
) -> RuleResult:
    """Follow a test plan to its first crossing of a boundary, which then stands.

    `failure_hours` are the group's operating hours at each failure, in order. Each month sees only
    its own failures and the earlier ones, so that a failure at the very moment of the next month's
    start cannot undo an acceptance. `added_hours`, which the evidence includes and `failure_hours`
    do not, are taken as run at the start.
    """
    counts, hours = evidence.failures.astype(int), evidence.hours
    verdicts = np.full(len(hours), "undecided")
    needed = np.maximum(plan.accept_hours[counts.clip(max=plan.reject_at - 1)] - hours, 0)
    for month_no, count in enumerate(counts):
        crossing = plan.walk(np.maximum(failure_hours[:count] + added_hours[month_no], 0))
        # Monthly sums and the clock differ by rounding, which must not put a crossing off.
        is_reached = hours[month_no] > crossing.hours * (1 - 1e-12)
        if is_reached or not crossing.accepted:
            verdicts[month_no:] = "met" if crossing.accepted else "not_met"
            needed[month_no:] = 0 if crossing.accepted else np.nan
            break
    return RuleResult(evidence, verdicts, needed, crossing)


def combined_verdicts(attributed: RuleResult, with_unattributed: RuleResult) -> NDArray[np.str_]:
    """Failures that may belong to the group can withhold `met`, but cannot cause `not_met`."""
    is_met = (attributed.verdicts == "met") & (with_unattributed.verdicts == "met")
    return _verdicts(is_met, attributed.verdicts == "not_met")


def _verdicts(is_met: NDArray[np.bool_], is_missed: NDArray[np.bool_]) -> NDArray[np.str_]:
    return np.select([is_met, is_missed], ["met", "not_met"], "undecided")


def _hours_factor_needed(requirement: Requirement, lower: Floats, evidence: Evidence) -> Floats:
    """The factor on the hours that lifts the lower bound to the limit, if nothing more fails."""
    limit, totals = requirement.limit, evidence.totals
    if requirement.indicator in ("mttr", *FURTHER_INDICATORS) or requirement.system or not totals:
        return np.full(len(lower), np.nan)
    if requirement.indicator == "mtbf":
        return ratio(limit, lower)
    if requirement.indicator == "reliability":
        return np.log(np.where(lower > 0, lower, np.nan)) / np.log(limit)
    planned = ratio(totals.maintenance_hours, totals.hours)[0] * (
        requirement.indicator == "utilisation"
    )
    factor = ratio(ratio(1, lower) - 1 - planned, 1 / limit - 1 - planned)
    return np.where(factor < _MAX_HOURS_FACTOR, factor, np.nan)
