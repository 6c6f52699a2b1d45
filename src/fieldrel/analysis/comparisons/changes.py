"""The failures and hours before and after each `[[change]]`."""

from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.clock import HOUR_US
from fieldrel.analysis.fleet.data import FleetData, unit_number
from fieldrel.analysis.fleet.groups import Grouping, component_names, match_values, select
from fieldrel.arrays import Floats
from fieldrel.errors import InputError
from fieldrel.ledger.window import midnight_us
from fieldrel.names import name_key
from fieldrel.study.change import Change

_ROUNDING_HOURS = 1e-3


def concerned_group(fleet: FleetData, change: Change) -> Grouping:
    """The units and failures that a change concerns. Raises `InputError` if there are none."""
    if not (fleet.window.days and fleet.units.height):
        raise InputError("a change needs a journal with dates. Add one, or remove the change.")
    group = {}
    if change.units:
        group["unit"] = match_values(fleet.units["unit"], change.units, "units")
    if change.component:
        group["component"] = match_values(component_names(fleet), change.component, "component")
    try:
        return select(fleet, group, ["all"]).attributed
    except InputError:
        raise InputError("none of its `units` carries its `component`. Correct either.") from None


def periods_of(fleet: FleetData, change: Change, grouping: Grouping) -> tuple[Floats, Floats]:
    """The failures and the hours, by period (before and after), unit and month."""
    edges_us = _edges_us(fleet, change)
    is_member = grouping.members.toarray()[0] > 0
    hours = np.diff([_hours_until(fleet, each)[is_member] for each in edges_us], axis=0)
    hours[hours < _ROUNDING_HOURS] = 0
    rows = grouping.assign(fleet.failures, "unit_no", "month_no", "from_us")
    _, unit, month, from_us = (column.to_numpy() for column in rows)
    period = np.searchsorted(edges_us, from_us, "right") - 1
    is_used = (period >= 0) & (period < 2) & is_member[unit]
    places = period[is_used], (is_member.cumsum() - 1)[unit[is_used]], month[is_used]
    counts = np.bincount(np.ravel_multi_index(places, hours.shape), minlength=hours.size)
    return counts.reshape(hours.shape).astype(float), hours


def has_undated_failures(fleet: FleetData, change: Change, grouping: Grouping) -> bool:
    """Whether a period's total may lie on both sides of the change."""
    at_us = midnight_us(change.at, ZoneInfo(fleet.settings.timezone))
    is_near = (pl.col("from_us") - at_us).abs() < pl.col("period_hours") * HOUR_US
    is_monthly = (change.at.day == 1) & pl.col("period_hours").is_between(27 * 24, 32 * 24)
    return grouping.assign(fleet.failures.filter(is_near & ~is_monthly), "unit_no").height > 0


def _edges_us(fleet: FleetData, change: Change) -> list[int]:
    """Where the earlier period starts, where the two meet, and where the later one ends.

    They reach to the window's limits, or to the nearest changes of the same units and component.
    """
    zone = ZoneInfo(fleet.settings.timezone)
    first_us, last_us = fleet.window.limits_us(zone)

    def scope(each: Change) -> tuple[set[str], set[str]]:
        return set(map(name_key, each.units or ())), set(map(name_key, each.component or ()))

    days = [each.at for each in fleet.settings.change if scope(each) == scope(change)]
    at_us, *others_us = (midnight_us(day, zone) for day in [change.at, *days])
    start_us = max((each for each in others_us if each < at_us), default=first_us)
    end_us = min((each for each in others_us if each > at_us), default=last_us)
    return [min(max(each, first_us), last_us) for each in (start_us, at_us, end_us)]


def _hours_until(fleet: FleetData, moment_us: int) -> Floats:
    """The hours of each unit and month that were run before a moment."""
    length_us = (pl.col("until_us").clip(upper_bound=moment_us) - pl.col("from_us")).clip(0)
    spans = fleet.staging.scan("running").select(
        unit_no=unit_number(fleet.units), hours=length_us * pl.col("rate") / HOUR_US
    )
    unit_no, hours = spans.collect()
    by_unit = np.bincount(unit_no, hours, fleet.units.height)
    earlier_months = fleet.hours.cumsum(axis=1) - fleet.hours
    return np.clip(by_unit[:, None] - earlier_months, 0, fleet.hours)
