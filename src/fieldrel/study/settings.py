"""The top level of study.toml."""

from datetime import date
from typing import Literal
from zoneinfo import available_timezones

from pydantic import Field, ValidationInfo, computed_field, field_validator

from fieldrel.errors import suggest
from fieldrel.study.base import Count, Name, NoneOrMore, refuse, repeated
from fieldrel.study.change import Change
from fieldrel.study.component import Component
from fieldrel.study.confirm import Confirm
from fieldrel.study.life import Life
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.report import ReportSettings
from fieldrel.study.requirement import Requirement
from fieldrel.study.ruling import Ruling
from fieldrel.study.services import Alerts, Cluster
from fieldrel.study.source import Source
from fieldrel.study.trial import Trial

Language = Literal["en", "uk"]
_YEAR_MINUTES = 365 * 24 * 60
_JUDGING = ("requirement", "confirm", "name", "language", "report")


class Settings(PlanningSettings):
    name: Name = "Field study"
    language: Language = "en"
    timezone: str = "UTC"
    start: date | None = None
    as_of: date | None = None
    planned_end: date | None = None
    fleet_size: Count | None = None
    duty: float = Field(default=1.0, gt=0, le=1, strict=True)
    repairable: bool = True
    service: Literal["records"] | None = None
    unit_level: int | None = Field(default=None, gt=0, le=1000, strict=True)
    join_within_minutes: float | None = Field(default=None, ge=0, le=_YEAR_MINUTES, strict=True)
    group_by: list[Name] = Field(default=["type", "component"])
    storage_modes: NoneOrMore[Name] = Field(default_factory=list)
    source: list[Source] = Field(min_length=1)
    component: list[Component] = Field(default_factory=list)
    requirement: list[Requirement] = Field(default_factory=list)
    change: list[Change] = Field(default_factory=list)
    confirm: list[Confirm] = Field(default_factory=list)
    ruling: list[Ruling] = Field(default_factory=list)
    trial: Trial = Trial()
    life: Life = Life()
    report: ReportSettings | None = None
    alerts: Alerts = Field(default=Alerts(), exclude=True)
    cluster: Cluster | None = Field(default=None, exclude=True)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def is_duty_stated(self) -> bool:
        """Whether study.toml gives `duty`. Stored settings carry this, as 1 is the default."""
        return "duty" in self.model_fields_set

    @property
    def groupings(self) -> list[str]:
        """What results are grouped by, besides the whole fleet and single units."""
        listed = dict.fromkeys(["type", "component", *self.group_by])
        return [name for name in listed if name not in ("fleet", "unit")]

    def without_judging(self) -> "Settings":
        """The same settings, with defaults for those that only verdicts and reports may read."""
        fields = Settings.model_fields
        defaults = {key: fields[key].get_default(call_default_factory=True) for key in _JUDGING}
        return self.model_copy(update=defaults)

    @field_validator("timezone")
    @classmethod
    def _timezone_exists(cls, name: str) -> str:
        if name != "UTC" and name not in (zones := available_timezones() - {"localtime"}):
            hint = suggest(name, sorted(zones))
            raise ValueError(
                f'"{name}" is not a time zone. '
                + (hint if hint.startswith("Did") else 'Use a name such as "Europe/Kyiv".')
            )
        return name

    @field_validator("as_of", "planned_end")
    @classmethod
    def _follows_start(cls, day: date | None, info: ValidationInfo) -> date | None:
        start = info.data.get("start")
        refuse({f"{day} must be later than start, {start}.": day and start and day <= start})
        return day

    @field_validator("source")
    @classmethod
    def _columns_exist(cls, sources: list[Source], info: ValidationInfo) -> list[Source]:
        refuse(
            {
                f"number {number}: {fault}": True
                for number, source in enumerate(sources, 1)
                for fault in source.unknown_columns(info.data.get("group_by", []))
            }
        )
        return sources

    @field_validator("source")
    @classmethod
    def _databases_have_own_names(cls, sources: list[Source]) -> list[Source]:
        names = [source.name.casefold() for source in sources if source.database]
        files = {pattern.casefold() for source in sources for pattern in source.files}
        twice = repeated([*names, *files])
        refuse({f"each with a `database` needs a `name` of its own; used twice: {twice}.": twice})
        return sources

    @field_validator("trial")
    @classmethod
    def _has_planned_end(cls, trial: Trial, info: ValidationInfo) -> Trial:
        is_missing = trial.two_point_months and info.data.get("planned_end", True) is None
        refuse({"`two_point_months` needs `planned_end`, which sets the length.": is_missing})
        return trial
