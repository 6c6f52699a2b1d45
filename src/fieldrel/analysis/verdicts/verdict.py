"""One verdict: a requirement's assessment as it stood at one month's end."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from fieldrel.analysis.frames import finite
from fieldrel.analysis.verdicts.assessment import Assessment
from fieldrel.analysis.verdicts.evidence import Evidence
from fieldrel.analysis.verdicts.life_evidence import judged_part
from fieldrel.analysis.verdicts.limitations import Limitation, limitations_of
from fieldrel.ledger.window import next_month
from fieldrel.stats import SIGNIFICANCE

# Plain likelihood-ratio bounds on a life keep their level from about this many failures. The
# robust ones do with fewer, but then nothing can check the distribution that they assume.
_FEWEST_LIFE_FAILURES = {"classical": 60, "robust": 10}
_APART_FROM_THE_RATE = ("mttr", "restored_within", "storage_life")
_RECENT_MONTHS = 3
_FURTHEST_DAYS = 100 * 365


@dataclass(frozen=True)
class Verdict:
    """The outcome and figures of one month, and what qualifies them."""

    assessment: Assessment
    month_no: int

    @property
    def outcome(self) -> str:
        return self.assessment.evaluation.verdicts[self.month_no]

    @property
    def evidence(self) -> Evidence:
        return self.assessment.evaluation.attributed.evidence

    @property
    def failures(self) -> int:
        return int(self.evidence.failures[self.month_no])

    @property
    def hours(self) -> float:
        return float(self.evidence.hours[self.month_no])

    @property
    def repairs(self) -> int:
        """The number of completed repairs of known length."""
        totals = self.evidence.totals
        return int(totals.repairs.completed[0, self.month_no]) if totals else 0

    @property
    def method(self) -> str:
        return self.evidence.methods[self.month_no]

    @property
    def unattributed_failures(self) -> int:
        wider = self.assessment.evaluation.with_unattributed.evidence
        return int(wider.failures[self.month_no]) - self.failures

    @property
    def doubtful_failures(self) -> int:
        return int(self.assessment.sensitivity.counts[self.month_no])

    @property
    def doubtful_hours(self) -> float:
        return float(self.assessment.sensitivity.missing_hours[self.month_no])

    @property
    def outcome_with_possible_failures(self) -> str | None:
        evaluation = self.assessment.evaluation_with_possible_failures
        return evaluation.verdicts[self.month_no] if evaluation else None

    @property
    def depends_on_rejected_hours(self) -> bool:
        """Whether the usage and register rows that were rejected could change the outcome."""
        if self.assessment.uses_lives:
            return self.doubtful_hours > 0
        others = self.assessment.evaluations_with_rejected_hours
        return any(other.verdicts[self.month_no] != self.outcome for other in others)

    @property
    def as_of(self) -> date | None:
        """The first day after the month, or the study's as-of date if that comes sooner."""
        month, end = self.assessment.fleet.months[self.month_no], self.assessment.fleet.window.as_of
        return min(next_month(month), end) if month and end else None

    @cached_property
    def rejected_assumptions(self) -> dict[str, float]:
        """The assumptions of the bounds that the records contradict, with their p-values."""
        found = {code: p[self.month_no] for code, p in self.evidence.assumptions.items()}
        return {code: float(p) for code, p in found.items() if p <= SIGNIFICANCE}

    @cached_property
    def trend(self) -> tuple[str, float] | None:
        """A significant change in the failure rate: worsening or improving, and its p-value."""
        assessment, grouping = self.assessment, self.assessment.groupings[0]
        is_relevant = assessment.requirement.indicator not in _APART_FROM_THE_RATE
        if not (
            grouping and is_relevant and assessment.fleet.settings.repairable and self.failures
        ):
            return None
        if judged_part(assessment.fleet, assessment.requirement):
            return None  # new parts that wear out always show a trend
        p_value, is_worsening = assessment.trend(self.month_no)
        if not p_value <= SIGNIFICANCE:
            return None
        return "worsening" if is_worsening else "improving", p_value

    @property
    def decisive_evidence(self) -> Evidence:
        """What the outcome rests on: for `met`, that includes the unattributed failures."""
        evaluation = self.assessment.evaluation
        return evaluation.with_unattributed.evidence if self.outcome == "met" else self.evidence

    @cached_property
    def limitations(self) -> list[Limitation]:
        """What the records show that no bound can allow for, if a risk is stated."""
        if not self.states_risk:
            return []
        return limitations_of(self.assessment, self.decisive_evidence, self.month_no)

    @property
    def is_approximate(self) -> bool:
        """Whether the risk is approximate, because lives are few or repair times are borrowed."""
        requirement = self.assessment.requirement
        is_few = 0 < self.failures < _FEWEST_LIFE_FAILURES[requirement.bounds]
        borrows_repairs = self.month_no in self.evidence.approximate_months
        return self.states_risk and (borrows_repairs or (is_few and self.method == "likelihood"))

    @property
    def has_adverse_trend(self) -> bool:
        """Whether the failure rate is moving towards the other outcome."""
        against = {"met": "worsening", "not_met": "improving"}.get(self.outcome)
        return bool(
            self.trend and self.trend[0] == against and self.assessment.requirement.at_least
        )

    @property
    def states_risk(self) -> bool:
        """Whether there is a risk to state: not under the point rule, nor from stated figures."""
        return self.assessment.requirement.rule != "point" and self.method != "stated"

    @property
    def risk_holds(self) -> bool | None:
        """Whether nothing in the records speaks against the stated risk; None if none is stated."""
        if not self.states_risk:
            return None
        is_contradicted = self.rejected_assumptions or self.has_adverse_trend or self.limitations
        return not (is_contradicted or self.is_approximate)

    @property
    def hours_needed(self) -> float | None:
        """The further failure-free operating hours that would meet an undecided requirement."""
        if self.outcome != "undecided":
            return None
        evaluation = self.assessment.evaluation
        needed = np.maximum(
            evaluation.attributed.hours_needed, evaluation.with_unattributed.hours_needed
        )
        return finite(needed[self.month_no])

    @property
    def likely_date(self) -> date | None:
        """When the hours needed will have been run, at the pace of the last three months."""
        fleet, before = self.assessment.fleet, self.month_no - _RECENT_MONTHS
        since = fleet.months[before + 1] if before >= 0 else fleet.window.start
        recent_hours = self.hours - (self.evidence.hours[before] if before >= 0 else 0)
        if not (self.hours_needed and self.as_of and since and recent_hours > 0):
            return None
        days = self.hours_needed / recent_hours * (self.as_of - since).days
        return self.as_of + timedelta(math.ceil(days)) if days < _FURTHEST_DAYS else None
