"""The planning sections of study.toml. They can also make a file of their own."""

from pydantic import Field, ValidationInfo, field_validator

from fieldrel.study.base import Section, refuse, repeated, unknown_names
from fieldrel.study.planning.checks import Checks
from fieldrel.study.planning.restoration import CheckAccuracy, Instrument, Restoration
from fieldrel.study.planning.search import Search
from fieldrel.study.planning.spares import Module, Spares
from fieldrel.study.planning.systems import System


class PlanningSettings(Section):
    """All that the planning models read. A study's settings extend it."""

    confidence: float = Field(default=0.9, ge=0.5, lt=1, strict=True)
    system: list[System] = Field(default_factory=list)
    spares: list[Spares] = Field(default_factory=list)
    module: list[Module] = Field(default_factory=list)
    instrument: list[Instrument] = Field(default_factory=list)
    search: list[Search] = Field(default_factory=list)
    checks: Checks | None = None
    restoration: Restoration | None = None

    @field_validator("system", "module", "instrument", "search")
    @classmethod
    def _have_own_names(
        cls, sections: list[System | Module | Instrument | Search]
    ) -> list[System | Module | Instrument | Search]:
        twice = repeated([section.name for section in sections])
        refuse({f"each needs a name of its own; used twice: {twice}.": twice})
        return sections

    @field_validator("spares")
    @classmethod
    def _have_own_labels(cls, sections: list[Spares]) -> list[Spares]:
        twice = repeated([section.label or "every component" for section in sections])
        refuse({f"each needs a name of its own; used twice: {twice}.": twice})
        return sections

    @field_validator("checks", "restoration")
    @classmethod
    def _instruments_exist(
        cls, section: Checks | Restoration | None, info: ValidationInfo
    ) -> Checks | Restoration | None:
        if section and "instrument" in info.data:
            used = (name for each in _accuracies(section) for name in each.instruments or [])
            refuse(unknown_names("instrument", used, [i.name for i in info.data["instrument"]]))
        return section

    @field_validator("restoration")
    @classmethod
    def _searches_exist(
        cls, section: Restoration | None, info: ValidationInfo
    ) -> Restoration | None:
        if section and "search" in info.data:
            used = (stage.search for task in section.task for stage in task.stages or [task])
            refuse(unknown_names("search", used, [each.name for each in info.data["search"]]))
        return section


def _accuracies(section: Checks | Restoration) -> list[CheckAccuracy]:
    if isinstance(section, Checks):
        return [*section.subsystem]
    return [section, *(stage for task in section.task for stage in task.stages or [task])]
