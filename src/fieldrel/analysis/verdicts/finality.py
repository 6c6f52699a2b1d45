"""Whether a verdict is final: it is decided, its time has come, and no open question holds it.

The rules are those of the section "Finality" in the manual's page on verdicts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from fieldrel.analysis.questions.confirmations import Confirmations, name_of
from fieldrel.analysis.questions.period import PERIOD_CODES, SINGLE_LOOK_RULES
from fieldrel.analysis.questions.question import Question
from fieldrel.analysis.verdicts.stated_risk import threats_to_risk
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.messages import say
from fieldrel.quality.answers import RISK_ACCEPTED, Answer
from fieldrel.quality.notices.notice import ANY_EFFECT, NO_EFFECT, Effect

_FAILURES_UP = Effect.MORE_FAILURES | Effect.FEWER_HOURS
_FAILURES_DOWN = Effect.FEWER_FAILURES | Effect.MORE_HOURS


@dataclass(frozen=True)
class Finality:
    verdict: Verdict

    @property
    def is_final(self) -> bool:
        return self.verdict.outcome != "undecided" and not (self.open_questions or self.waits_until)

    @cached_property
    def open_questions(self) -> list[Question]:
        """Every open question that could change the verdict or, if it is undecided, its outcome."""
        about_risk = (question for question in self.risk_questions if question.is_open)
        return [*self._about_records(), *about_risk, *self._about_period()]

    @property
    def is_fragile(self) -> bool:
        """Whether a question about particular rows holds it."""
        return any(question.is_about_rows for question in self.open_questions)

    @property
    def waits_until(self) -> date | None:
        """The planned end, if the rule allows only that look and it has not come."""
        assessment, as_of = self.verdict.assessment, self.verdict.as_of
        planned_end = assessment.fleet.settings.planned_end
        is_early = as_of and planned_end and as_of < planned_end
        return planned_end if is_early and self._has_single_look else None

    @cached_property
    def threats_to_risk(self) -> list[str]:
        return threats_to_risk(self.verdict)

    @cached_property
    def risk_questions(self) -> list[Question]:
        """Open or confirmed. None is asked of a look that the rule does not allow acting on."""
        fleet, requirement = self.verdict.assessment.fleet, self.verdict.assessment.requirement
        is_past = self.verdict.month_no < len(fleet.months) - 1
        is_unplanned = is_past and self._has_single_look and not fleet.settings.planned_end
        if self.waits_until or is_unplanned:
            return []
        is_classical = (requirement.rule, requirement.bounds) == ("bound", "classical")
        confirmations, found = Confirmations(fleet.settings.confirm), list[Question]()
        for code in self.threats_to_risk:
            name, answers = name_of(code, requirement.name), []
            if is_classical and code in ("unlike_units", "unlike_months", "repair_law"):
                answers = [Answer("requirement", 'bounds = "robust"', requirement.name)]
            details = [say("Requirement: {name}.", name=requirement.name)]
            asked = Question(code, name, name, ANY_EFFECT, answers=answers, details=details)
            found += confirmations.applied(replace(asked, example_reason=RISK_ACCEPTED))
        return found

    def _about_period(self) -> Iterator[Question]:
        for question in self.verdict.assessment.questions:
            applies = question.code != "no_planned_end" or self._has_single_look
            if question.is_open and question.code in PERIOD_CODES and applies:
                yield question

    def _about_records(self) -> Iterator[Question]:
        """A bounded effect holds a verdict that it could turn, and any other by its direction.

        The bounded questions are tried together, since several small ones may add up.
        """
        verdict, month_no = self.verdict, self.verdict.month_no
        if verdict.method == "stated":
            return
        sensitivity, threats = verdict.assessment.sensitivity, self._threats
        if other := verdict.outcome_with_possible_failures:
            failures_matter = other != verdict.outcome
        else:
            failures_matter = Effect.MORE_FAILURES in threats
        hours_matter = verdict.depends_on_rejected_hours
        for each in sensitivity.bearings:
            adds_rows = each.first_row_month_no is not None and each.first_row_month_no <= month_no
            is_threat = each.effects & threats or (hours_matter and each.has_rejected_hours)
            if (is_threat and each.first_month_no <= month_no) or (
                adds_rows and (failures_matter or hours_matter)
            ):
                yield each.question

    @property
    def _threats(self) -> Effect:
        """The effects that move the indicator towards another outcome."""
        assessment = self.verdict.assessment
        requirement, either = assessment.requirement, NO_EFFECT
        # Rows that are in question may as well be damage, or have happened in storage.
        rests_on_others = requirement.indicator in ("storage_life", "prevented_share")
        if rests_on_others or not assessment.groupings[0]:
            return ANY_EFFECT
        down, up = _FAILURES_UP, _FAILURES_DOWN
        if assessment.uses_lives:
            either = Effect.OTHER_LIVES
        elif requirement.indicator == "mttr":
            # The repairs of failures that are missing, or counted in error, may have any length.
            down, up = Effect.SHORTER_REPAIRS, Effect.LONGER_REPAIRS
            either = Effect.MORE_FAILURES | Effect.FEWER_FAILURES
            either |= _FAILURES_UP | _FAILURES_DOWN if requirement.system else NO_EFFECT
        elif requirement.indicator == "restored_within":
            down, up = Effect.LONGER_REPAIRS, Effect.SHORTER_REPAIRS
            either = Effect.MORE_FAILURES | Effect.FEWER_FAILURES
        elif requirement.system or requirement.indicator not in ("mtbf", "reliability"):
            down, up = down | Effect.LONGER_REPAIRS, up | Effect.SHORTER_REPAIRS
        if requirement.group or requirement.system or "all" not in requirement.origin:
            either |= Effect.OTHER_GROUP
        if self.verdict.outcome == "undecided":
            return down | up | either
        is_above = (self.verdict.outcome == "met") == bool(requirement.at_least)
        return (down if is_above else up) | either

    @property
    def _has_single_look(self) -> bool:
        return self.verdict.assessment.requirement.rule in SINGLE_LOOK_RULES
