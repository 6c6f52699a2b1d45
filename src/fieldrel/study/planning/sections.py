"""The planning sections of study.toml. They can also make a file of their own."""

from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from fieldrel.names import name_key
from fieldrel.study.base import Chance, Name, Section, refuse, repeated, unknown_names
from fieldrel.study.planning.checks import Checks
from fieldrel.study.planning.improvement import Improvement
from fieldrel.study.planning.overhauls import Overhaul
from fieldrel.study.planning.restoration import CheckAccuracy, Instrument, Restoration
from fieldrel.study.planning.search import Search
from fieldrel.study.planning.spares import Module, Spares
from fieldrel.study.planning.systems import System
from fieldrel.study.requirement import Requirement


class PlanningSettings(Section):
    """All that the planning models read. A study's settings extend it."""

    confidence: float = Field(default=0.9, ge=0.5, lt=1, strict=True)
    mode_shares: dict[Name, Chance] = Field(default_factory=dict)
    module: list[Module] = Field(default_factory=list)
    system: list[System] = Field(default_factory=list)
    improvement: list[Improvement] = Field(default_factory=list)
    spares: list[Spares] = Field(default_factory=list)
    overhaul: list[Overhaul] = Field(default_factory=list)
    instrument: list[Instrument] = Field(default_factory=list)
    search: list[Search] = Field(default_factory=list)
    checks: Checks | None = None
    restoration: Restoration | None = None

    # Components, requirements and changes belong to the settings that extend these.
    @field_validator(
        *("system", "module", "instrument", "search", "component", "requirement", "change"),
        check_fields=False,
    )
    @classmethod
    def _have_own_names(cls, sections: list[Any]) -> list[Any]:
        twice = repeated([section.name for section in sections])
        refuse({f"each needs a name of its own; used twice: {twice}.": twice})
        return sections

    @field_validator("requirement", check_fields=False)
    @classmethod
    def _systems_exist(cls, sections: list[Requirement], info: ValidationInfo) -> list[Requirement]:
        if "system" in info.data:
            names = [system.name for system in info.data["system"]]
            refuse(unknown_names("system", [each.system for each in sections], names))
        return sections

    @field_validator("mode_shares")
    @classmethod
    def _add_up(cls, shares: dict[str, float]) -> dict[str, float]:
        total, twice = sum(shares.values()), repeated([name_key(name) for name in shares])
        refuse(
            {
                f"they add up to {total:g}, and must add up to 1.": shares
                and abs(total - 1) > 1e-6,
                f"a mode is named twice: {twice}.": twice,
            }
        )
        return shares

    @field_validator("system")
    @classmethod
    def _modules_exist(cls, systems: list[System], info: ValidationInfo) -> list[System]:
        if "module" in info.data:
            used = (block.module for system in systems for block in system.blocks.values())
            refuse(unknown_names("module", used, [each.name for each in info.data["module"]]))
        return systems

    @field_validator("improvement")
    @classmethod
    def _fit_their_systems(
        cls, sections: list[Improvement], info: ValidationInfo
    ) -> list[Improvement]:
        if "system" in info.data:
            systems = {system.name: system for system in info.data["system"]}
            twice = repeated(named := [each.system for each in sections])
            refuse(unknown_names("system", named, list(systems)))
            errors = (each.errors(systems[each.system]) for each in sections)
            refuse(
                {f"a system can have only one; used twice: {twice}.": twice}
                | {problem: applies for own in errors for problem, applies in own.items()}
            )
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
