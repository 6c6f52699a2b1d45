"""A renewed component's life, and its parts in service: what its forecast and stock rest on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.bursts import IN_BURSTS, has_bursts
from fieldrel.analysis.fleet.data import FleetData, once_per_fleet
from fieldrel.analysis.fleet.expected_usage import monthly_hours
from fieldrel.analysis.fleet.groups import carriers, whole_fleet
from fieldrel.analysis.life.decisions.forecast import STEPS, Outlook
from fieldrel.analysis.life.decisions.model import LifeModel, life_model
from fieldrel.analysis.life.input import read_lives
from fieldrel.analysis.life.parts.events import PLANNED
from fieldrel.analysis.life.parts.lives import PartLives
from fieldrel.arrays import Floats, Mask
from fieldrel.messages import Message, say
from fieldrel.stats.life.decisions.draws import LifeDraws
from fieldrel.stats.life.decisions.forecast import InService, PlannedAges, likely_ages
from fieldrel.stats.life.sample import LifeSample

_RECENT_MONTHS = 3


def present_usage(fleet: FleetData) -> Floats:
    """Each unit's hours a month from now on: none if it has left service, NaN with no dates.

    A unit that joined in the last three months will run all the time at the pace that it has had.
    """
    recent = np.flatnonzero(fleet.hours.sum(axis=0))[-_RECENT_MONTHS:]
    served = fleet.service_hours[:, recent].sum(axis=1)
    usage = monthly_hours(fleet) * served.max(initial=0) / np.where(served > 0, served, np.inf)
    if not fleet.window.as_of:
        return usage
    retired = fleet.units["retired"].dt.convert_time_zone(fleet.settings.timezone).dt.date()
    return usage * ~(retired <= fleet.window.as_of).fill_null(False).to_numpy()


@once_per_fleet
def unnamed_replacements(fleet: FleetData) -> pl.DataFrame:
    """The journal's planned replacements that name no component, and so renew nothing."""
    rows = fleet.staging.scan("events").filter(pl.col("component").is_null(), kind=PLANNED)
    return rows.cast({pl.Enum: pl.String, pl.Categorical: pl.String}).collect()


@dataclass(frozen=True)
class PartOutlook:
    """The lives of all the fleet's parts give the model. `members` marks the units to forecast."""

    parts: PartLives
    members: Mask | bool = True

    @cached_property
    def lives(self) -> pl.DataFrame:
        return self.parts.lives()

    @cached_property
    def sample(self) -> LifeSample | None:
        if self.parts.obstacle or self.lives.is_empty():
            return None
        return read_lives(self.lives.drop("unit_no", "replaced"), None).sample

    @cached_property
    def model(self) -> LifeModel:
        component = self.parts.component
        if obstacle := self.parts.obstacle:
            return LifeModel("no_lives", [obstacle.reason])
        if not self.sample:
            return LifeModel("no_lives", [say("No part has been watched from a known age.")])
        if "failure" not in (component.renewed_by or []):
            reason = say("Its failures do not renew it: they are not in its `renewed_by`.")
            return LifeModel("no_lives", [reason])
        fleet = self.parts.fleet
        model = life_model(self.sample, fleet.settings.confidence, component.weibull_shape)
        if not model.life:
            return model
        reasons = [*model.reasons]
        if count := unnamed_replacements(fleet).height:
            reasons.append(
                say(
                    "Planned replacements that name no part, and so renew none: {count:exact}.",
                    count=count,
                )
            )
        own = replace(whole_fleet(fleet), keeps=pl.col("component") == component.name)
        return replace(model, reasons=reasons + [IN_BURSTS] * bool(has_bursts(fleet, own).any()))

    @property
    def depends_on_age(self) -> bool:
        """Whether there is a model, and ages or planned replacements change the demand."""
        if not self.model.life:
            return False
        return bool({"rising", "falling"} & set(self.model.trends) or self.lives["replaced"].any())

    @property
    def omissions(self) -> list[Message]:
        """A message on the failures that name no component, if any might be of this one."""
        fleet = self.parts.fleet
        blank = fleet.failures.filter(pl.col("component").is_null())["unit_no"].to_numpy()
        if not (count := int(carriers(fleet, self.parts.component.name)[blank].sum())):
            return []
        return [
            say("The figures leave out {count:failure|failures} of unknown component.", count=count)
        ]

    def outlook(self, hours: float | None = None) -> Outlook | None:
        """The parts now in service, at the present usage or for so many more hours each."""
        fleet, life, lives = self.parts.fleet, self.model.life, self.lives
        assert isinstance(life, LifeDraws)
        usage = present_usage(fleet)
        if hours:
            usage = np.where(usage == 0, 0, hours / len(STEPS))
        usage = np.nan_to_num(usage) * self.members
        is_last = pl.col("stretch") == pl.col("stretch").max().over("unit_no")
        running = self.parts.spells.filter(pl.col("kind").is_null(), is_last)
        running = running.with_columns(usage=usage[running["unit_no"]]).filter(pl.col("usage") > 0)
        if running.is_empty():
            return None
        planned = PlannedAges.of(
            *(lives[c].to_numpy() for c in ("entry", "time", "count", "replaced"))
        )

        known = running.drop_nulls("born")
        unknown = running.filter(pl.col("born").is_null())
        unknown = unknown[np.arange(unknown.height).repeat(unknown["count"])].with_columns(count=1)
        watched = (unknown["clock"] - unknown["watched_from"]).to_numpy()
        of_unit = (unknown["clock"] + unknown["age_hours"]).fill_null(np.inf).to_numpy()
        ages = np.append(
            known["clock"] - known["born"], likely_ages(life, planned, watched, of_unit)
        )
        items = InService(
            ages, *(np.append(known[c], unknown[c]).astype(float) for c in ("usage", "count"))
        )
        guessed = say(
            "Parts of unknown age are spread over the likely ages: {count:exact}.",
            count=unknown.height,
        )
        assumptions = [guessed] if unknown.height else []
        return Outlook(items, hours, planned, [*assumptions, *self.omissions])
