"""A file for `fieldrel plan`: the planning sections, and those of a study that they draw on."""

from datetime import date
from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from fieldrel.study.base import NoNumber, refuse, repeated, unknown_names
from fieldrel.study.component import Component
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.requirement import Requirement


class PlanningFile(PlanningSettings):
    as_of: Annotated[date, NoNumber] | None = None
    component: list[Component] = Field(default_factory=list)
    requirement: list[Requirement] = Field(default_factory=list)

    @field_validator("component", "requirement")
    @classmethod
    def _names_differ(
        cls, sections: list[Component] | list[Requirement]
    ) -> list[Component] | list[Requirement]:
        twice = repeated([section.name for section in sections])
        refuse({f"each needs a name of its own; used twice: {twice}.": twice})
        return sections

    @field_validator("requirement")
    @classmethod
    def _systems_exist(cls, sections: list[Requirement], info: ValidationInfo) -> list[Requirement]:
        if "system" in info.data:
            names = [system.name for system in info.data["system"]]
            refuse(unknown_names("system", [each.system for each in sections], names))
        return sections
