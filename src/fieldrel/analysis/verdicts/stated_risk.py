"""Whether a verdict still stands once the assumptions that its records contradict are dropped."""

from collections.abc import Iterator

import numpy as np

from fieldrel.analysis.verdicts.evidence import Evidence
from fieldrel.analysis.verdicts.limitations import Limitation
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.arrays import Floats
from fieldrel.study.requirement import RATES

# The failure rate of today is taken from this last share of the operating hours.
_RECENT_SHARE = 1 / 3
_CODES = {
    "alike_units": "unlike_units",
    "alike_months": "unlike_months",
    "exponential_repairs": "repair_law",
}


def threats_to_risk(verdict: Verdict) -> list[str]:
    """The codes of the questions about a decided verdict's stated risk that could turn it."""
    is_at_stake = verdict.outcome != "undecided" and verdict.states_risk
    return list(dict.fromkeys(_threats(verdict))) if is_at_stake else []


def _threats(verdict: Verdict) -> Iterator[str]:
    evaluation, month_no = verdict.assessment.evaluation, verdict.month_no
    result = evaluation.with_unattributed if verdict.outcome == "met" else evaluation.attributed
    evidence, rejected = result.evidence, verdict.rejected_assumptions
    lower, upper = evidence.robust.lower[month_no], evidence.robust.upper[month_no]
    if (
        result.crossing
        and verdict.outcome == "met"
        and upper < verdict.assessment.requirement.limit
    ):
        yield "acceptance_contradicted"
        return
    if not _supports(verdict, lower, upper):
        yield from (_CODES[code] for code in rejected if code in _CODES)
        if verdict.is_approximate and verdict.method == "likelihood":
            yield "life_model"
    if "life_family" in rejected and not _holds_for_any_family(verdict, evidence):
        yield "life_model"
    if verdict.has_adverse_trend and not _holds_today(verdict, lower, upper):
        yield "adverse_trend"
    for limitation in verdict.limitations:
        if not _holds_despite(verdict, evidence, limitation):
            yield limitation.code


def _supports(verdict: Verdict, lower: float, upper: float) -> bool:
    """Whether these bounds give the same outcome. A plan rejects against its acceptable MTBF."""
    requirement = verdict.assessment.requirement
    if verdict.outcome == "met":
        return lower >= requirement.limit if requirement.at_least else upper <= requirement.limit
    limit = requirement.acceptable or requirement.limit
    return upper < limit if requirement.at_least else lower > limit


def _holds_for_any_family(verdict: Verdict, evidence: Evidence) -> bool:
    lower = evidence.distribution_free_lower
    return lower is not None and _supports(verdict, lower[verdict.month_no], np.nan)


def _holds_today(verdict: Verdict, lower: float, upper: float) -> bool:
    """Whether the bounds give the same outcome when moved to the recent failure rate.

    Lives and systems do not follow the rate so simply, so for them nothing is assured.
    """
    assessment, (narrow, wide) = verdict.assessment, verdict.assessment.groupings
    if assessment.uses_lives or assessment.requirement.system or not (narrow and wide):
        return False
    is_met = verdict.outcome == "met"
    count = verdict.failures + is_met * verdict.unattributed_failures
    hours = assessment.failure_hours(wide if is_met else narrow)[:count]
    ratio = (hours > (1 - _RECENT_SHARE) * verdict.hours).mean() / _RECENT_SHARE
    ratio = max(ratio, 1.0) if is_met else min(ratio, 1.0)
    if not ratio:
        return False
    return _supports(verdict, *_moved(verdict, np.array([lower, upper]), ratio))


def _holds_despite(verdict: Verdict, evidence: Evidence, limitation: Limitation) -> bool:
    """Whether the estimate gives the same outcome when moved as far as the limitation allows."""
    if verdict.assessment.requirement.system or not limitation.factors:
        return False
    moved = _moved(verdict, evidence.point.lower[verdict.month_no], np.array(limitation.factors))
    return _supports(verdict, moved.min(), moved.max())


@np.errstate(divide="ignore")
def _moved(verdict: Verdict, figures: Floats, factor: Floats | float) -> Floats:
    """The indicator's figures with `factor` times the failures or, for an MTTR, the downtime."""
    indicator = verdict.assessment.requirement.indicator
    if indicator in RATES:
        return figures / factor if indicator == "mtbf" else figures**factor
    return figures * factor if indicator == "mttr" else figures / (figures + factor * (1 - figures))
