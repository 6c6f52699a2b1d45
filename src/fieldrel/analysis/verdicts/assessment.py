"""The assessment of one requirement: which failures count, and what its rule makes of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.clock import fleet_hours
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.events import numbered_events
from fieldrel.analysis.fleet.groups import Grouping, Selection, select
from fieldrel.analysis.fleet.histories import ObservationWindows
from fieldrel.analysis.fleet.overlaps import overlapping_failures
from fieldrel.analysis.fleet.what_if import totals_as_if
from fieldrel.analysis.questions.question import Question
from fieldrel.analysis.verdicts import rules
from fieldrel.analysis.verdicts.evidence import counted_evidence
from fieldrel.analysis.verdicts.further_evidence import further_evidence
from fieldrel.analysis.verdicts.life_evidence import (
    has_no_records,
    life_evidence,
    life_table,
    rests_on_lives,
    uses_life_tables,
)
from fieldrel.analysis.verdicts.plans import AgreedPlan
from fieldrel.analysis.verdicts.rules import RuleResult
from fieldrel.analysis.verdicts.sensitivity import Sensitivity, count_to_date
from fieldrel.arrays import Floats, Ints
from fieldrel.errors import InputError
from fieldrel.study.requirement import FURTHER_INDICATORS, PLANNED_RULES, RATES, Requirement


@dataclass(frozen=True)
class Evaluation:
    """The rule's results on the failures that surely belong, and with the unattributed ones too."""

    attributed: RuleResult
    with_unattributed: RuleResult

    @cached_property
    def verdicts(self) -> list[str]:
        """The outcome at each month's end: "met", "not_met" or "undecided"."""
        return list(rules.combined_verdicts(self.attributed, self.with_unattributed).tolist())


@dataclass(frozen=True)
class Assessment:
    """One requirement applied to a fleet's records. Arrays have an entry for each month's end."""

    fleet: FleetData
    requirement: Requirement
    questions: Sequence[Question] = ()

    def check(self) -> None:
        """Raise `InputError` if the requirement cannot be judged on these records."""
        fleet, requirement = self.fleet, self.requirement
        needs_repairs = requirement.indicator not in (*RATES, "life", "storage_life")
        if needs_repairs and not fleet.settings.repairable:
            raise InputError(
                f"{requirement.indicator} needs repairs, but `repairable` is false. "
                "Require life, reliability or mtbf."
            )
        if requirement.indicator == "storage_life" and not fleet.settings.storage_modes:
            raise InputError("storage_life needs `storage_modes`, at the top of the file.")
        if self.agreed:
            _ = self.agreed.plan
        if has_no_records(fleet):
            return
        if requirement.indicator in FURTHER_INDICATORS and self.uses_lives:
            raise InputError(f"{requirement.indicator} needs a journal of events.")
        if requirement.indicator == "readiness" and not fleet.window.start:
            raise InputError("readiness needs a journal with dates.")
        if self.uses_lives and requirement.rule not in ("bound", "point"):
            raise InputError(f'rule: lives cannot be judged by "{requirement.rule}". Use "bound".')
        if self.groupings[0] is None:
            life_table(fleet, requirement)

    @cached_property
    def uses_lives(self) -> bool:
        """Whether the evidence is a sample of lives, and not counts of failures and hours."""
        return rests_on_lives(self.fleet, self.requirement)

    @cached_property
    def groupings(self) -> tuple[Grouping, Grouping] | tuple[None, None]:
        """The group without and with unattributed failures; None where life tables are used."""
        if self.uses_lives and uses_life_tables(self.fleet):
            return None, None
        found, is_strict = self.selection, self.requirement.unknown == "include"
        return found.attributed, found.with_unattributed if is_strict else found.attributed

    @cached_property
    def selection(self) -> Selection:
        return select(self.fleet, self.requirement.group, self.requirement.origin)

    @cached_property
    def windows(self) -> ObservationWindows:
        """The group's failure histories. They do not exist where life tables are used."""
        assert self.groupings[0]
        return ObservationWindows.of(self.fleet, self.groupings[0])

    def trend(self, month_no: int) -> tuple[float, bool]:
        """The p-value of a change in the failure rate, and whether it is for the worse."""
        p_values, is_worsening = self.windows.trend(month_no)
        return float(p_values[0]), bool(is_worsening[0])

    @property
    def counts_waiting(self) -> bool:
        """Whether waiting is part of the repair times that the indicator rests on."""
        return self.requirement.indicator in ("serviceability", "utilisation")

    @cached_property
    def repair_times(self) -> tuple[Ints, Floats]:
        """The month in which each of the group's repairs ended, in order, and its length."""
        assert self.groupings[1]
        length = "downtime_hours" if self.counts_waiting else "repair_hours"
        columns = ("repair_month_no", length, "repair", "is_copy")
        rows = self.groupings[1].assign(self.fleet.failures, *columns)
        rows = rows.filter(~pl.col("is_copy"), repair="complete")
        months, hours = (rows[name].to_numpy() for name in columns[:2])
        order = months.astype(np.int16).argsort(stable=True)
        return months[order], hours[order]

    @cached_property
    def agreed(self) -> AgreedPlan | None:
        """The test plan, if the rule is "fixed" or "sequential"."""
        requirement, usual_risk = self.requirement, 1 - self.fleet.settings.confidence
        if requirement.rule not in PLANNED_RULES:
            return None
        return AgreedPlan(requirement.rule, requirement.limit, requirement, usual_risk)

    @cached_property
    def evaluation(self) -> Evaluation:
        """The evaluation of the records as they stand, which gives the verdicts."""
        return self._evaluate(self.sensitivity.rows.clear(), np.zeros(len(self.fleet.months)))

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return Sensitivity(self.fleet, self.requirement, self.groupings[1], self.questions)

    @cached_property
    def evaluation_with_possible_failures(self) -> Evaluation | None:
        """The evaluation with every failure that the bounded questions allow for.

        It is None where counting them is not enough, because their length or age would matter.
        """
        if self.uses_lives or self.requirement.indicator not in RATES:
            return None
        rows, same_hours = self.sensitivity.rows, np.zeros(len(self.fleet.months))
        return self._evaluate(rows, same_hours) if rows.height else self.evaluation

    @cached_property
    def evaluations_with_rejected_hours(self) -> list[Evaluation]:
        """The best and the worst case that the rejected usage and register rows allow."""
        found = self.sensitivity
        if self.uses_lives or not found.missing_hours.any():
            return []
        return [
            self._evaluate(found.rows.clear(), found.missing_hours),
            self._evaluate(found.rows, -found.assumed_hours),
        ]

    @cached_property
    def omitted_unattributed_failures(self) -> Floats:
        """The unattributed failures that `unknown = "exclude"` omits, to date."""
        narrow, requirement = self.groupings[0], self.requirement
        if not narrow or requirement.unknown == "include":
            return np.zeros(len(self.fleet.months))
        wide = self.selection.with_unattributed
        most, own = (
            count_to_date(self.fleet, g.assign(self.fleet.failures)) for g in (wide, narrow)
        )
        return most - own

    @cached_property
    def overlapped_failures(self) -> Floats:
        """The component's failures to date that began during another outage and are not counted."""
        if not (self.groupings[0] and "component" in self.requirement.group):
            return np.zeros(len(self.fleet.months))
        return count_to_date(self.fleet, self.groupings[0].assign(overlapping_failures(self.fleet)))

    def failure_hours(self, grouping: Grouping, extra: pl.DataFrame | None = None) -> Floats:
        """The group's operating hours at each of its failures, in order."""
        tables = [self.fleet.failures, *([] if extra is None else [extra])]
        moments_us = np.concatenate(
            [grouping.assign(rows, "from_us")["from_us"] for rows in tables]
        )
        return fleet_hours(self.fleet, grouping.members.toarray()[0] > 0, np.sort(moments_us))

    def _evaluate(self, extra: pl.DataFrame, added_hours: Floats) -> Evaluation:
        """Apply the rule as if the `extra` rows were failures and the group had more hours."""
        narrow, wide = self.groupings
        attributed = self._apply_rule(narrow, extra, added_hours)
        if (
            narrow
            and wide
            and wide is not narrow
            and self._count_records(wide, extra) > self._count_records(narrow, extra)
        ):
            return Evaluation(attributed, self._apply_rule(wide, extra, added_hours))
        return Evaluation(attributed, attributed)

    def _count_records(self, grouping: Grouping, extra: pl.DataFrame) -> int:
        """The number of failure and downtime rows that belong to the grouping."""
        tables = [self.fleet.failures, self.fleet.downtime, extra]
        if self.requirement.indicator == "storage_life":
            tables.append(numbered_events(self.fleet, pl.col("in_storage")))
        return sum(grouping.count(rows) for rows in tables)

    def _apply_rule(
        self, grouping: Grouping | None, extra: pl.DataFrame, added_hours: Floats
    ) -> RuleResult:
        fleet, requirement = self.fleet, self.requirement
        if self.uses_lives or not grouping:
            return rules.by_bounds(requirement, life_evidence(fleet, requirement, grouping))
        totals = totals_as_if(fleet, grouping, extra, added_hours)
        if requirement.indicator in FURTHER_INDICATORS:
            return rules.by_bounds(
                requirement, further_evidence(fleet, requirement, grouping, totals)
            )
        evidence = counted_evidence(requirement, totals, 1 - fleet.settings.confidence)
        if self.agreed:
            clock = self.failure_hours(grouping, extra)
            return rules.by_plan(self.agreed.plan, evidence, clock, added_hours)
        return rules.by_bounds(requirement, evidence)
