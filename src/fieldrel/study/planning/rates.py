"""Equipment whose failure rate and repair time are stated, or else taken from the journal."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fieldrel.study.base import Name, OneOrMore, Section, refuse

# The limits lie far beyond any equipment, and keep the models' arithmetic finite.
Hours = Annotated[float, Field(ge=1e-6, le=1e12, strict=True)]
LONGEST_SPAN = 1e7  # hours of a mission or a wait
SpanHours = Annotated[float, Field(ge=1e-6, le=LONGEST_SPAN, strict=True)]
Amount = Annotated[float, Field(ge=0, le=1e15, strict=True)]


class RateSource(Section):
    """A section whose failure rate is a stated `mtbf`, or comes from the journal.

    `group` picks units, as in a requirement. With no `component`, whole units are meant.
    """

    component: Name | None = None
    group: dict[str, OneOrMore[str]] | None = None
    mtbf: Hours | None = None

    @property
    def is_from_journal(self) -> bool:
        return self.component is not None or self.group is not None

    @property
    def has_rate(self) -> bool:
        return self.is_from_journal or self.mtbf is not None

    @property
    def stated_rate(self) -> float | None:
        """The failures per hour, unless they come from elsewhere."""
        return self.mtbf and 1 / self.mtbf

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        refuse(
            {
                "`mtbf` takes the place of the journal: leave out `component` and `group`.": (
                    self.mtbf and self.is_from_journal
                ),
                "write `component` beside `group`, not inside it.": "component"
                in (self.group or {}),
                **self._errors(),
            }
        )
        return self

    def _errors(self) -> dict[str, object]:
        """A subclass's further errors, in the form that `refuse` takes."""
        return {}


class RepairSource(RateSource):
    """A section that also has a repair time. A stated `mttr` takes the place of the journal's."""

    mttr: Hours | None = None

    @property
    def has_repair_time(self) -> bool:
        return self.is_from_journal or self.mttr is not None


NO_RATE = "give `mtbf`, or take it from the journal with `component` or `group`."
