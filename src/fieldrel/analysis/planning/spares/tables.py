"""The `modules` table: true and apparent availability, and how often to check."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.inputs import Inputs
from fieldrel.analysis.planning.planning_model import Solver, Validations
from fieldrel.analysis.planning.rows import (
    Row,
    Rows,
    bounded_columns,
    reason_columns,
    share_rounded_down,
)
from fieldrel.analysis.planning.spares.module_model import ModuleModel
from fieldrel.analysis.planning.spares.module_options import Options
from fieldrel.analysis.planning.spares.stock import fleet_for_spares, spare_rows, stock_entries
from fieldrel.messages import Message, number_decimals, rounded, say
from fieldrel.planning.arrays import quotient, snapped
from fieldrel.planning.spares import module as planning
from fieldrel.planning.spares.simulation import simulate
from fieldrel.stats.intervals.draws import bounds_of
from fieldrel.study.planning.rates import RateSource
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.planning.spares import Module

_SIMULATED_CYCLES = 200_000
_MOST_STANDARD_ERRORS = 4
_CHECK_RATES = (1e-12, 1e6)  # per hour: as good as never, and as good as always


def _all_rows(settings: PlanningSettings, fleet: FleetData | None) -> Iterator[Rows]:
    yield {"spares": list(spare_rows(settings, fleet))}
    yield from (_rows(module, fleet, settings.confidence) for module in settings.module)


def _rate_sources(settings: PlanningSettings) -> dict[str, RateSource]:
    return {
        **{f'spares "{entry.label}"': entry for entry in settings.spares},
        **{f'module "{module.name}"': module for module in settings.module},
    }


def _validations(settings: PlanningSettings, fleet: FleetData | None) -> Validations:
    return {"spares": partial(stock_entries, settings, fleet_for_spares(settings, fleet))}


SOLVER = Solver(_all_rows, _rate_sources, _validations)


def _rows(settings: Module, fleet: FleetData | None, confidence: float) -> Rows:
    inputs = Inputs.of(fleet, [settings])
    row: Row = {
        "module": settings.name,
        "failures": inputs.failures(settings),
        "unattributed_failures": inputs.unattributed_failures,
        "horizon_hours": settings.horizon_hours,
        "target_availability": settings.target_availability,
        "confidence": confidence,
    }
    if gaps := inputs.gaps([settings]):
        return {"modules": [row | reason_columns(gaps)]}
    model = ModuleModel(settings, inputs)
    row |= {"hidden_basis": model.hidden_basis, **_figures(model.module, settings, confidence)}
    reasons = [*model.reasons(), *inputs.assumptions([settings]), *inputs.mode_assumptions()]
    reasons += [*inputs.part_time_assumptions(), *inputs.warnings(), *_simulation_warnings(row)]
    if target := settings.target_availability:
        row["longest_check_interval_hours"], reason = _check_interval(
            model.module, target, confidence
        )
        reasons.append(reason)
    options = []
    if settings.choice:
        found = Options(settings.choice, model.module, settings.horizon_hours, confidence)
        options = [{"module": settings.name, **option} for option in found.rows()]
        reasons += found.reasons()
    return {"modules": [row | reason_columns(reasons)], "module_options": options}


def _figures(module: planning.Module, settings: Module, confidence: float) -> Row:
    probabilities, hours = planning.steady_state(module), settings.horizon_hours
    cycles = simulate(module, _SIMULATED_CYCLES, np.random.default_rng(0))
    if module.variation:
        from_new = cycles.availability_from_new(hours)
    else:
        from_new = float(planning.availability_from_new(module.draw(0), hours)[0])
    return {
        "revealed_mtbf": quotient(1, module.revealed[0]),
        "hidden_mtbf": quotient(1, module.hidden[0]),
        "intermittent_mtbf": quotient(1, module.intermittent[0]),
        "mttr": module.repair_hours[0],
        **bounded_columns("availability", probabilities.sound, confidence),
        **bounded_columns("apparent_availability", probabilities.apparent, confidence),
        "horizon_availability": from_new,
        "simulated_availability": cycles.availability,
        "simulated_standard_error": cycles.standard_error,
    }


def _simulation_warnings(row: Row) -> Iterator[Message]:
    gap = abs(row["simulated_availability"] - row["availability"])
    if gap > _MOST_STANDARD_ERRORS * row["simulated_standard_error"] + 1e-12:
        yield say(
            "A simulation gives {simulated:share}, which differs from the formula beyond chance.",
            simulated=row["simulated_availability"],
        )


def _check_interval(
    module: planning.Module, target: float, confidence: float
) -> tuple[float | None, Message]:
    """The longest hours between full checks at which the lower bound reaches the target."""
    from scipy.optimize import brentq  # slow to import, and seldom needed

    def margin(log_rate: float) -> float:
        probabilities = planning.steady_state(replace(module, check_rate=np.exp(log_rate)))
        return (
            float(snapped(bounds_of(probabilities.sound, (1 - confidence) / 2).lower, target))
            - target
        )

    never, always = np.log(_CHECK_RATES)
    if margin(never) >= 0:
        return None, say("An availability of {target:exact} needs no full checks.", target=target)
    if margin(always) < 0:
        return None, say(
            "No full checks can assure an availability of {target:exact}: the most is "
            "{ceiling:share}.",
            target=target,
            ceiling=share_rounded_down(target + margin(always)),
        )
    hours = float(np.exp(-brentq(margin, never, always, xtol=1e-9)))
    return hours, say(
        "An availability of {target:exact} needs a full check every {hours:hours} or sooner.",
        target=target,
        hours=rounded(hours, number_decimals(hours), math.floor),
    )
