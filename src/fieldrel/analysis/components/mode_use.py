"""How long each unit ran in each mode, and which blocks that powered."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData, unit_number
from fieldrel.analysis.fleet.groups import Grouping, match_values
from fieldrel.arrays import Floats
from fieldrel.stats.intervals.mtbf import ratio
from fieldrel.study.component import Component


@dataclass(frozen=True)
class ModeUse:
    """The hours in each operating mode, and the blocks that each unit carries and mode powers.

    If the usage log names no mode there is a single one, and `powered` is NaN for a block that only
    some modes power.
    """

    modes: list[str]
    hours: Floats  # by unit and mode
    assumed_hours: Floats  # the part of them that was logged with no mode
    carried: Floats  # by block and unit: 1 or 0
    powered: Floats  # by block and mode: 1 or 0

    @cached_property
    def shares(self) -> Floats:
        """Each mode's share of the fleet's hours."""
        return self.hours.sum(axis=0) / self.hours.sum()

    def when_powered(self, hours: Floats) -> Floats:
        """Turn hours by unit and mode into powered hours by block and unit."""
        return self.carried * (self.powered @ hours.T)

    def use_shares(self, mixes: Floats, *, always_powered: bool = False) -> Floats:
        """For each mix of the modes, the share of the fleet's hours in which each block runs."""
        carrying = self.carried @ self.hours / self.hours.sum(axis=0)
        return mixes @ (carrying if always_powered else carrying * self.powered).T


def mode_use(fleet: FleetData, blocks: Grouping) -> ModeUse:
    """Read the modes from the usage log. Hours with no mode are shared out as the others are.

    If the log names none, the stated `mode_shares` stand in.
    """
    log = fleet.staging.read("mode_hours").drop_nulls("mode")
    named, log = log["mode"].unique().to_list(), log.filter(pl.col("hours") > 0)
    modes = log["mode"].unique().sort().to_list()
    logged = np.zeros((fleet.units.height, len(modes) or 1))
    units = log.select(unit_number(fleet.units)).to_series()
    places = units, log["mode"].cast(pl.Enum(modes)).to_physical()
    np.add.at(logged, places, log["hours"].to_numpy())
    shares = ratio(logged.sum(axis=0), logged.sum()) if modes else np.ones(1)
    if not modes and (stated := fleet.settings.mode_shares):
        named, modes, shares = list(stated), list(stated), np.array(list(stated.values()))
    assumed = np.outer((fleet.hours.sum(axis=1) - logged.sum(axis=1)).round(6).clip(0), shares)
    powered = powered_by_modes(fleet.settings.component, blocks.values, modes, named)
    return ModeUse(modes, logged + assumed, assumed, blocks.members.toarray(), powered)


def powered_by_modes(
    declared: list[Component], blocks: list[str], modes: list[str], known: list[str]
) -> Floats:
    """`ModeUse.powered`. A component may also name `known` modes that have no hours."""
    powered = np.ones((len(blocks), len(modes) or 1))
    for component in declared:
        if component.modes:
            place = f'component "{component.name}": modes'
            powered[blocks.index(component.name)] = (
                np.isin(modes, match_values(known, component.modes, place)) if modes else np.nan
            )
    return powered
