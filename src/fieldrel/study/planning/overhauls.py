"""An `[[overhaul]]`: the limits at which units are due for repair, or their warranty ends."""

from datetime import date
from typing import Annotated, Self

from pydantic import Field, model_validator

from fieldrel.study.base import Chance, Name, NoNumber, OneOrMore, Section, refuse, repeated
from fieldrel.study.planning.rates import Amount, SpanHours

Years = Annotated[float, Field(ge=0.05, le=200, strict=True)]
YearlyHours = Annotated[float, Field(ge=0, le=8784, strict=True)]


class StatedUnit(Section):
    """A unit's state, for what no journal gives. All hours are counted from new."""

    name: Name
    hours: Amount | None = None
    in_service: Annotated[date, NoNumber] | None = None
    yearly_hours: YearlyHours | None = None
    last_overhaul_hours: Amount | None = None
    last_medium_hours: Amount | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        done = max(self.last_overhaul_hours or 0, self.last_medium_hours or 0)
        is_ahead = self.hours is not None and done > self.hours
        refuse({"its last repair is at more hours than its `hours`.": is_ahead})
        return self


class Overhaul(Section):
    """The repair cycle and the warranty of a group of units."""

    group: dict[str, OneOrMore[str]] | None = None
    first_medium_hours: SpanHours | None = None
    first_overhaul_hours: SpanHours | None = None
    between_overhauls_hours: SpanHours | None = None
    medium_share: Chance = 0.5
    years: Years | None = None
    warranty_hours: SpanHours | None = None
    warranty_years: Years | None = None
    overhaul_words: OneOrMore[Name] = Field(default=["overhaul", "капітальний ремонт", "капремонт"])
    medium_words: OneOrMore[Name] = Field(default=["medium repair", "середній ремонт"])
    yearly_hours: YearlyHours | None = None
    unit: list[StatedUnit] = Field(default_factory=list)

    @property
    def has_repairs(self) -> bool:
        return bool(self.first_medium_hours or self.first_overhaul_hours or self.years)

    @property
    def has_warranty(self) -> bool:
        return bool(self.warranty_hours or self.warranty_years)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        medium, first = self.first_medium_hours, self.first_overhaul_hours
        twice = repeated([unit.name for unit in self.unit])
        refuse(
            {
                "give a limit, such as `first_overhaul_hours`, `years` or `warranty_years`.": not (
                    self.has_repairs or self.has_warranty
                ),
                "`first_medium_hours` must be less than `first_overhaul_hours`.": medium
                and first
                and medium >= first,
                "`between_overhauls_hours` needs `first_overhaul_hours` or `years`.": (
                    self.between_overhauls_hours and not (first or self.years)
                ),
                "`medium_share` needs `first_medium_hours`.": not medium
                and "medium_share" in self.model_fields_set,
                "`group` picks units, so it takes no `component`.": "component"
                in (self.group or {}),
                f"each unit is listed once; used twice: {twice}.": twice,
            }
        )
        return self
