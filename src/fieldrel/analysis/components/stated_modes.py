"""`fieldrel plan modes`: the prediction for a file's components at its `mode_shares`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fieldrel.analysis.components.mode_use import ModeUse, powered_by_modes
from fieldrel.analysis.components.operating_modes import predicted_tables
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.planning_model import Solver, Validations
from fieldrel.analysis.planning.rows import Rows, listed
from fieldrel.study.base import refuse
from fieldrel.study.planning.file import PlanningFile
from fieldrel.study.planning.sections import PlanningSettings


def _all_rows(settings: PlanningSettings, _fleet: FleetData | None) -> Iterator[Rows]:
    if isinstance(settings, PlanningFile) and settings.component:
        tables = predicted_tables(settings, _use(settings))
        yield {name: rows.to_dicts() for name, rows in tables.items()}


def _validations(settings: PlanningSettings, _fleet: FleetData | None) -> Validations:
    return {"[[component]]": partial(_use, settings)} if isinstance(settings, PlanningFile) else {}


SOLVER = Solver(_all_rows, lambda _: {}, _validations)


def _use(settings: PlanningFile) -> ModeUse:
    """The modes' shares, as the hours of one unit that carries every component."""
    declared, shares = settings.component, settings.mode_shares
    unrated = listed(c.name for c in declared if not (c.predicted_per_million_hours or c.parts))
    typed = listed(c.name for c in declared if c.types)
    refuse(
        {
            f"give `predicted_per_million_hours` or `parts` for {unrated}.": unrated,
            f"`types` needs a register: {typed}. Make a file for each type.": typed,
            "`modes` needs their shares of the hours. Write `mode_shares = { Transmit = 0.1, "
            "Receive = 0.9 }` at the top of the file.": not shares
            and any(c.modes for c in declared),
        }
    )
    modes, hours = list(shares), np.array([list(shares.values()) or [1.0]])
    powered = powered_by_modes(declared, [c.name for c in declared], modes, modes)
    return ModeUse(modes, hours, hours, np.ones((len(declared), 1)), powered)
