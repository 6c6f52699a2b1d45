"""The `spares` table: the stock that covers the failures to expect before resupply."""

import math
from collections.abc import Iterator

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.expected_usage import monthly_hours
from fieldrel.analysis.fleet.groups import BLANK, component_names
from fieldrel.analysis.fleet.overlaps import with_their_components
from fieldrel.analysis.life.decisions.rows import Style
from fieldrel.analysis.life.parts.events import renewed_component
from fieldrel.analysis.life.parts.lives import PartLives
from fieldrel.analysis.life.parts.outlook import PartOutlook
from fieldrel.analysis.planning.inputs import Inputs
from fieldrel.analysis.planning.rows import Row, bounded_columns, reason_columns
from fieldrel.arrays import Floats
from fieldrel.errors import InputError
from fieldrel.messages import Message, say
from fieldrel.names import name_key
from fieldrel.planning.spares.stock import cover, stock_for
from fieldrel.stats.intervals.draws import CONSERVATIVE
from fieldrel.stats.intervals.mtbf import inflation
from fieldrel.stats.intervals.prediction import forecast_dispersion
from fieldrel.stats.life.decisions.draws import LifeDraws
from fieldrel.study.inputs import HOURS_IN
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.planning.spares import Spares

_MOST_DEMAND = 1e9


def fleet_for_spares(settings: PlanningSettings, fleet: FleetData | None) -> FleetData | None:
    """The fleet, knowing also the components that only failed during another outage.

    A piece that fails during another outage uses a spare too.
    """
    is_needed = fleet and settings.spares and not fleet.units.is_empty()
    return with_their_components(fleet) if fleet and is_needed else fleet


def stock_entries(settings: PlanningSettings, fleet: FleetData | None) -> list[Spares]:
    """The `[[spares]]`. One with no rate becomes one for each component that has no entry."""
    own = [entry for entry in settings.spares if entry.has_rate]
    general = next((entry for entry in settings.spares if not entry.has_rate), None)
    if not general:
        return own
    if not fleet:
        raise InputError("with no journal, give each a `name`, `mtbf` and `pieces`.")
    if not (known := [name for name in component_names(fleet) if name != BLANK]):
        raise InputError("the journal names no component. Give a `name`, and `group` or `mtbf`.")
    taken = {name_key(name) for e in own for name in (e.label, e.component) if name}
    names = [name for name in known if name_key(name) not in taken]
    return own + [general.model_copy(update={"component": name}) for name in names]


def spare_rows(settings: PlanningSettings, fleet: FleetData | None) -> Iterator[Row]:
    """A row for each item, with its demand and stock, or with the reason why it has none."""
    fleet = fleet_for_spares(settings, fleet)
    for entry in stock_entries(settings, fleet):
        inputs = Inputs.of(fleet, [entry], with_overlapping=True)
        chance = entry.target_cover or settings.confidence
        row: Row = {
            "name": entry.label,
            "component": entry.component,
            "resupply_hours": entry.resupply_hours,
            "failures": inputs.failures(entry),
            "unattributed_failures": inputs.unattributed_failures,
            "target_cover": chance,
            "confidence": settings.confidence,
        }
        demands = _demands(entry, inputs)
        if gaps := inputs.gaps() or _gaps(demands[0]):
            yield row | reason_columns(gaps)
            continue
        parts = _parts(entry, inputs)
        if parts and not entry.pieces and (by_age := _stock_by_age(entry, parts, chance)):
            yield row | by_age
            continue
        stock, covered = _stock(entry, inputs, chance)
        reasons = list(inputs.assumptions())
        if entry.pieces:
            reasons += [*inputs.mode_assumptions(), *inputs.part_time_assumptions()]
        reasons += inputs.warnings()
        if parts and not parts.parts.obstacle and parts.lives["replaced"].any():
            reasons.append(say("Planned replacements are not in the demand: add them."))
        if inputs.unattributed_failures:
            most, _ = _stock(entry, inputs.with_unattributed(), chance)
            reasons.append(say("With them it would take {count:spare|spares}.", count=most))
        yield row | {
            **bounded_columns("demand", demands, settings.confidence),
            "spares": stock,
            "cover": covered,
            **reason_columns(reasons),
        }


def _parts(entry: Spares, inputs: Inputs) -> PartOutlook | None:
    """The parts in the entry's units, if its component is renewed."""
    record = inputs.record
    if not (record and entry.component):
        return None
    component = renewed_component(record.fleet, entry.component)
    members = record.grouping.members.toarray()[0] > 0
    return PartOutlook(PartLives(record.fleet, component), members) if component else None


def _stock_by_age(entry: Spares, parts: PartOutlook, chance: float) -> Row | None:
    """The stock for the coming resupply time, where the parts' ages change the demand."""
    life, confidence = parts.model.life, parts.parts.fleet.settings.confidence
    if not (parts.depends_on_age and isinstance(life, LifeDraws) and (outlook := parts.outlook())):
        return None
    renewals = outlook.renewals(life, np.array([entry.resupply_hours / HOURS_IN["months"]]))
    expected, outcomes = renewals.expected(), np.sort(renewals.outcomes().removals[:, 0])
    stock = outcomes[math.ceil(chance * len(outcomes)) - 1]
    reasons = [
        say(
            "The demand is that of the coming {hours:hours}, from the ages of the parts in "
            "service. It changes as they age.",
            hours=entry.resupply_hours,
        )
    ]
    if planned := float(expected.planned[0]):
        reasons.append(say("It includes {count:number} planned replacements.", count=planned))
    means = renewals.drawn_means().removals[:, 0]
    return {
        **Style(confidence).bounded("demand", expected.removals[0], means),
        "spares": int(stock),
        # So many runs cannot show a greater chance.
        "cover": float(min((outcomes <= stock).mean(), max(1 - 1 / len(outcomes), chance))),
        **reason_columns([*reasons, *outlook.assumptions, *parts.model.reasons]),
    }


def _gaps(demand: float) -> list[Message]:
    if not demand > 0:
        return [say("The present usage is not known. State `pieces`, the number that are running.")]
    if demand > _MOST_DEMAND:
        return [say("More than a billion failures would come before resupply.")]
    return []


def _demands(entry: Spares, inputs: Inputs) -> Floats:
    """The mean failures in the resupply time: of so many running pieces, or at present usage."""
    if entry.pieces or not (record := inputs.record):
        return inputs.piece_rate(entry) * (entry.pieces or 0) * entry.resupply_hours
    (running_units,) = record.grouping.members @ monthly_hours(record.fleet) / HOURS_IN["months"]
    return inputs.unit_rate(entry) * running_units * entry.resupply_hours


def _stock(entry: Spares, inputs: Inputs, chance: float) -> tuple[int, float]:
    """The stock and its cover, averaged over the conservative draws of the uncertain rate."""
    demands = _demands(entry, inputs)
    demands, dispersion = demands[CONSERVATIVE], _demand_dispersion(inputs)
    stock = stock_for(chance, demands, dispersion)
    return stock, cover(stock, demands, dispersion)


def _demand_dispersion(inputs: Inputs) -> float:
    """The demand's variance over that of a Poisson count, going by the monthly failures.

    Bursts also make the past rate less certain, which its draws allow for.
    """
    if not (record := inputs.record):
        return 1.0
    sums, tail = record.sums, (1 - record.fleet.settings.confidence) / 2
    by_month, hours = (np.diff(to_date, prepend=0) for to_date in (sums.failures, sums.hours))
    between_units = sums.overdispersion.dispersion[:, -1]
    (dispersion,) = inflation(forecast_dispersion(by_month, hours, between_units, tail))
    return float(dispersion)
