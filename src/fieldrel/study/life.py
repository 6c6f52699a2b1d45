"""What is known of a life and what is to be decided from it, in `[life]` or a `[[component]]`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fieldrel.errors import Problem, Setting
from fieldrel.study.base import Name, OneOrMore, Section, refuse

# The limits lie far beyond any equipment, and keep the arithmetic finite.
Amount = Annotated[float, Field(ge=1e-9, le=1e15, strict=True)]
LEAST_SHAPE, GREATEST_SHAPE = 0.1, 50


class LifeTerms(Section):
    """Costs are in any one currency. `fieldrel fit` has an option for each key."""

    weibull_shape: float | None = Field(
        default=None, ge=LEAST_SHAPE, le=GREATEST_SHAPE, strict=True
    )
    forecast_hours: Amount | None = None
    failure_cost: Amount | None = None
    planned_cost: Amount | None = None
    burn_in_cost: Amount | None = None
    factory_cost: Amount | None = None
    warranty_hours: Amount | None = None

    @property
    def asks_decisions(self) -> bool:
        return any(getattr(self, key) for key in LifeTerms.model_fields)

    def errors(self) -> dict[str, object]:
        """Each problem that these terms can have, and whether they have it."""
        failure, planned = Setting("failure_cost"), Setting("planned_cost")
        burn_in = Problem(
            *(Setting("burn_in_cost"), ", ", Setting("factory_cost"), ", "),
            *(Setting("warranty_hours"), " and ", failure),
        )
        of_burn_in = [self.burn_in_cost, self.factory_cost, self.warranty_hours]
        return {
            Problem("a replacement age needs ", planned, " and ", failure, "."): (
                self.planned_cost and not self.failure_cost
            ),
            Problem("a burn-in needs ", burn_in, "."): (
                any(of_burn_in) and not all([*of_burn_in, self.failure_cost])
            ),
            Problem(failure, " needs ", planned, ", or the terms of a burn-in."): (
                self.failure_cost and not (self.planned_cost or any(of_burn_in))
            ),
        }

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        refuse(self.errors())
        return self


class Life(LifeTerms):
    """`[life]`: the terms for life tables, and for units that are not repaired."""

    modes: OneOrMore[Name] | None = None
    extra_families: OneOrMore[Literal["weibull_3", "weibull_limited"]] | None = None

    def errors(self) -> dict[str, object]:
        each_has_its_own = Problem(
            "each of the ",
            Setting("modes"),
            " has its own shape: leave out ",
            Setting("weibull_shape"),
            ".",
        )
        return super().errors() | {each_has_its_own: self.modes and self.weibull_shape}
