"""A `[[requirement]]`: what the equipment has to achieve, and how that is decided."""

from typing import Literal, Self

from pydantic import Field, model_validator

from fieldrel.study.base import Name, OneOrMore, Positive, Section, refuse
from fieldrel.study.inputs import Origin

Indicator = Literal["mtbf", "mttr", "availability", "serviceability", "utilisation", "reliability"]
SHARES = ("availability", "serviceability", "utilisation", "reliability")


class Requirement(Section):
    name: Name
    indicator: Indicator
    at_least: Positive | None = None
    at_most: Positive | None = None
    hours: Positive | None = None
    origin: OneOrMore[Literal[Origin, "all"]] = Field(default=["all"])
    group: dict[str, OneOrMore[str]] = Field(default_factory=dict)
    unknown: Literal["include", "exclude"] = "include"
    rule: Literal["bound"] = "bound"
    bounds: Literal["robust", "classical"] = "robust"

    @property
    def limit(self) -> float:
        """The required value, whichever side it is on."""
        return self.at_least or self.at_most or 0.0

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        one_limit = (self.at_least is None) != (self.at_most is None)
        is_share = self.indicator in SHARES
        is_mission = self.indicator == "reliability"
        refuse(
            {
                "give exactly one of `at_least` and `at_most`.": not one_limit,
                f"{self.indicator} is a share below 1: write 99.9% as 0.999.": is_share
                and self.limit >= 1,
                "reliability needs `hours`, the length of the mission.": is_mission
                and not self.hours,
                "`hours` applies to reliability only.": self.hours and not is_mission,
            }
        )
        return self
