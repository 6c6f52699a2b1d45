"""A `[[component]]`: what is predicted for it as a block of the equipment, and what renews it."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fieldrel.study.base import (
    Count,
    Name,
    NonNegative,
    OneOrMore,
    Positive,
    Section,
    as_list,
    refuse,
)
from fieldrel.study.life import LifeTerms


class Part(Section):
    """A line of a parts list, with a handbook's range of failure rates for one such part."""

    name: Name
    quantity: Count = 1
    min_per_million_hours: NonNegative
    max_per_million_hours: Positive

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        is_reversed = self.min_per_million_hours > self.max_per_million_hours
        refuse({"the minimum rate is above the maximum. Swap them.": is_reversed})
        return self


class Component(LifeTerms):
    """Which units carry a component, and how many. Rates, parts and elements are of one piece."""

    name: Name
    types: OneOrMore[Name] | None = None
    quantity: Count = 1
    modes: OneOrMore[Name] | None = None
    predicted_per_million_hours: Positive | None = None
    parts: list[Part] = Field(default_factory=list)
    elements: Count | None = None
    renewed_by: (
        Annotated[list[Literal["failure", "maintenance"]], BeforeValidator(as_list)] | None
    ) = None
