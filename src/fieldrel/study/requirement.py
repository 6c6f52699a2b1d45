"""A `[[requirement]]`: what the equipment has to achieve, and how that is decided."""

from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from fieldrel.errors import Problem, Setting
from fieldrel.study.base import Name, OneOrMore, Positive, Risk, Section, refuse
from fieldrel.study.inputs import Origin

# A study has these only if it asks for them.
FurtherIndicator = Literal[
    "storage_life",
    "efficiency",
    "operational_availability",
    "restored_within",
    "prevented_share",
    "readiness",
]
Indicator = Literal[
    "mtbf",
    "mttr",
    "availability",
    "serviceability",
    "utilisation",
    "reliability",
    "life",
    FurtherIndicator,
]
FURTHER_INDICATORS = get_args(FurtherIndicator)
SHARES = tuple(
    name for name in get_args(Indicator) if name not in ("mtbf", "mttr", "life", "storage_life")
)
RATES = ("mtbf", "reliability")
PLANNED_RULES = ("fixed", "sequential")
_MEANING_OF_HOURS = {
    "reliability": "the length of the mission",
    "operational_availability": "the length of the mission",
    "restored_within": "the time allowed",
}
_OF_SYSTEMS = ("availability", "mtbf", "mttr", "reliability")


class PlanTerms(Section):
    """The terms of a fixed or sequential test plan, besides its rule and the rejectable MTBF."""

    acceptable: Positive | None = None
    producer_risk: Risk | None = None
    consumer_risk: Risk | None = None
    max_hours: Positive | None = None
    reject_at: int | None = Field(default=None, gt=0, le=10_000, strict=True)

    def errors(self, rule: str, rejectable_hours: float) -> dict[str, object]:
        """Each problem that these terms can have under the rule, and whether they have it."""
        acceptable = Setting("acceptable")
        limits = Problem(Setting("max_hours"), " and ", Setting("reject_at"))
        has_a_limit, has_both = self.max_hours or self.reject_at, self.max_hours and self.reject_at
        return {
            Problem("give ", limits, " together."): has_a_limit and not has_both,
            Problem("a fixed plan needs ", acceptable, ", or ", limits, "."): (
                rule == "fixed" and not (self.acceptable or has_a_limit)
            ),
            Problem("a sequential plan needs ", acceptable, "."): (
                rule == "sequential" and not self.acceptable
            ),
            Problem(limits, " settle a fixed plan's risks: leave the risks out."): (
                rule == "fixed" and has_both and (self.producer_risk or self.consumer_risk)
            ),
            Problem(acceptable, f" must exceed the rejectable MTBF, {rejectable_hours:g} h."): (
                self.acceptable and self.acceptable <= rejectable_hours
            ),
        }


class Requirement(PlanTerms):
    """A limit on one indicator of a group or a system, and the rule that gives its verdict."""

    name: Name
    indicator: Indicator
    at_least: Positive | None = None
    at_most: Positive | None = None
    hours: Positive | None = None
    authorised: int | None = Field(default=None, gt=0, le=10**9, strict=True)
    gamma_percent: float = Field(default=90, gt=0, lt=100, strict=True)
    origin: OneOrMore[Literal[Origin, "all"]] = Field(default=["all"])
    group: dict[str, OneOrMore[str]] = Field(default_factory=dict)
    system: Name | None = None
    unknown: Literal["include", "exclude"] = "include"
    rule: Literal["bound", "point", "fixed", "sequential", "anytime"] = "bound"
    bounds: Literal["robust", "classical"] = "robust"

    @property
    def limit(self) -> float:
        """The required value, whichever side it is on."""
        return self.at_least or self.at_most or 0.0

    @property
    def applies_to(self) -> str | None:
        """The group or system in words; None for the whole fleet."""
        if self.system:
            return f"system = {self.system}"
        groups = (f"{name} = {', '.join(values)}" for name, values in self.group.items())
        return "; ".join(groups) or None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        one_limit = (self.at_least is None) != (self.at_most is None)
        meaning, is_planned = _MEANING_OF_HOURS.get(self.indicator), self.rule in PLANNED_RULES
        plan_terms = ", ".join(sorted(self.model_fields_set & PlanTerms.model_fields.keys()))
        refuse(
            {
                "give exactly one of `at_least` and `at_most`.": not one_limit,
                f"{self.indicator} is a share below 1: write 99.9% as 0.999.": (
                    self.indicator in SHARES and self.limit >= 1
                ),
                f"{self.indicator} needs `hours`, {meaning}.": meaning and not self.hours,
                f"`hours` applies to {', '.join(_MEANING_OF_HOURS)} only.": self.hours
                and not meaning,
                "`authorised` applies to readiness only.": self.authorised
                and self.indicator != "readiness",
                "`gamma_percent` applies to life only.": self.indicator != "life"
                and "gamma_percent" in self.model_fields_set,
                "`gamma_percent` is a percentage: write 90, not 0.9.": self.gamma_percent < 1,
                f"the {self.rule} rule needs mtbf with `at_least`.": is_planned
                and not (self.indicator == "mtbf" and self.at_least),
                "the anytime rule needs mtbf or reliability.": self.rule == "anytime"
                and self.indicator not in RATES,
                f'{plan_terms}: set `rule` to "fixed" or "sequential", or leave out.': plan_terms
                and not is_planned,
                **(self.errors(self.rule, self.limit) if is_planned else {}),
                **(self._system_errors() if self.system else {}),
            }
        )
        return self

    def _system_errors(self) -> dict[str, object]:
        return {
            f"a system has no {self.indicator}. Choose from: {', '.join(_OF_SYSTEMS)}.": (
                self.indicator not in _OF_SYSTEMS
            ),
            "a system's blocks say which failures count: leave out `group` and `origin`.": (
                self.group or self.origin != ["all"]
            ),
            'a system is judged by the "bound" or "point" rule, with robust bounds.': (
                self.rule not in ("bound", "point") or self.bounds != "robust"
            ),
        }
