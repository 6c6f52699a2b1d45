"""The assessment of a requirement on a system, from its blocks' records through its model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.groups import Grouping, Selection
from fieldrel.analysis.fleet.what_if import totals_as_if
from fieldrel.analysis.planning.inputs import Inputs
from fieldrel.analysis.planning.subjects import journal_subjects, union
from fieldrel.analysis.planning.systems.model import Layout, Solution
from fieldrel.analysis.verdicts import rules
from fieldrel.analysis.verdicts.assessment import Assessment, Evaluation
from fieldrel.analysis.verdicts.evidence import Evidence
from fieldrel.analysis.verdicts.rules import RuleResult
from fieldrel.arrays import Floats
from fieldrel.errors import InputError
from fieldrel.planning.arrays import snapped
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.intervals.mtbf import Bounds
from fieldrel.study.planning.systems import System


@dataclass(frozen=True)
class SystemAssessment(Assessment):
    """Its group is the units and failures of all the blocks that come from the journal."""

    def check(self) -> None:
        if Layout.is_valid(self._system.name, self.fleet.settings):  # or else that is the error
            self._layout.check(self.requirement)
        if self.fleet.units.is_empty() and self.fleet.staging.height("life"):
            raise InputError("a system cannot be judged on life tables. Add a journal of events.")

    @cached_property
    def uses_lives(self) -> bool:
        return False

    @property
    def counts_waiting(self) -> bool:
        return self._system.include_waiting

    @cached_property
    def selection(self) -> Selection:
        return union(self.fleet, self._selections)

    @cached_property
    def evaluations_with_rejected_hours(self) -> list[Evaluation]:
        return super().evaluations_with_rejected_hours if self._inputs.record else []

    def trend(self, month_no: int) -> tuple[float, bool]:
        """The trend of the worst block, so that an improving block cannot hide a worsening one."""
        p_values, is_worsening = replace(self._inputs, month_no=month_no).trends()
        is_significant = p_values <= SIGNIFICANCE
        block = np.lexsort((p_values, ~(is_significant & is_worsening)))[0]
        return float(p_values[block]), bool(is_worsening[block])

    @cached_property
    def _system(self) -> System:
        return next(s for s in self.fleet.settings.system if s.name == self.requirement.system)

    @cached_property
    def _layout(self) -> Layout:
        return Layout.of(self._system, self.fleet.settings.module)

    @cached_property
    def _inputs(self) -> Inputs:
        return Inputs.of(self.fleet, self._layout.blocks)

    @cached_property
    def _selections(self) -> list[Selection]:
        subjects = journal_subjects(self._system.blocks.values())
        return [subject.selection(self.fleet) for subject in subjects]

    def _count_records(self, grouping: Grouping, extra: pl.DataFrame) -> int:
        """Count block by block, because a whole unit's failure may be a component's as well."""
        is_narrow, count = grouping is self.selection.attributed, super()._count_records
        return sum(
            count(each.attributed if is_narrow else each.with_unattributed, extra)
            for each in self._selections
        )

    def _apply_rule(
        self, grouping: Grouping | None, extra: pl.DataFrame, added_hours: Floats
    ) -> RuleResult:
        """Solve the model at each month's end, and compare its bounds with the limit."""
        assert grouping
        fleet, requirement, layout = self.fleet, self.requirement, self._layout
        inputs = Inputs.of(
            fleet,
            layout.blocks,
            with_waiting=self._system.include_waiting,
            with_unattributed=grouping is not self.selection.attributed,
            extra=extra,
            added_hours=added_hours,
        )
        months, tail = len(fleet.months), 1 - fleet.settings.confidence
        indicator, mission_hours = requirement.indicator, requirement.hours or 0
        figures, model_assumptions, approximate_months = np.zeros((4, months)), {}, set()
        for month_no in range(months):
            solution = Solution(layout, replace(inputs, month_no=month_no))
            estimate, found = solution.estimate(indicator, tail, mission_hours)
            seen = estimate  # a failure that is only assumed must not cause `not_met`
            if requirement.rule == "point" and not np.isnan(estimate):
                seen = solution.if_clean_blocks_never_fail(indicator, mission_hours)
            figures[:, month_no] = estimate, seen, float(found.lower), float(found.upper)
            model_assumptions[month_no] = solution.assumptions(from_new=bool(requirement.hours))
            if not solution.gaps and any(map(solution.inputs.borrows_repairs, layout.repaired)):
                approximate_months.add(month_no)

        estimates, as_seen, lower, upper = snapped(figures, requirement.limit)
        bounds, most = Bounds(lower, upper), np.fmax(estimates, as_seen)
        is_lower_limit = bool(requirement.hours) & np.isnan(bounds.upper)  # never `not_met`
        totals = totals_as_if(fleet, grouping, extra, added_hours) if inputs.record else None
        takes_repairs = any(not block.mttr for block in layout.repaired)
        evidence = Evidence(
            failures=totals.failures[0] if totals else np.zeros(months),
            hours=totals.hours[0] if totals else np.zeros(months),
            estimate=estimates,
            bounds=bounds,
            methods=["robust" if totals else "stated"] * months,
            robust=bounds,
            assumptions={},
            point=Bounds(np.fmin(estimates, as_seen), np.where(is_lower_limit, np.nan, most)),
            totals=totals if takes_repairs and fleet.settings.repairable else None,
            model_assumptions=model_assumptions,
            approximate_months=frozenset(approximate_months),
        )
        return rules.by_bounds(requirement, evidence)
