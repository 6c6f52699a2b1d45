"""A file for `fieldrel plan`: the planning sections, and those of a study that they draw on."""

from datetime import date
from typing import Annotated

from pydantic import Field

from fieldrel.study.base import NoNumber
from fieldrel.study.component import Component
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.requirement import Requirement


class PlanningFile(PlanningSettings):
    as_of: Annotated[date, NoNumber] | None = None
    component: list[Component] = Field(default_factory=list)
    requirement: list[Requirement] = Field(default_factory=list)
