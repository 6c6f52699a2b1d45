"""The `indicators` table."""

from collections import ChainMap
from dataclasses import replace
from itertools import product

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData, once_per_fleet
from fieldrel.analysis.fleet.groups import Grouping, by_unit_value, study_groupings
from fieldrel.analysis.fleet.record_sums import RecordSums
from fieldrel.analysis.fleet.totals import Aggregator
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.indicators.estimates import Estimate, Estimates
from fieldrel.arrays import Mask
from fieldrel.stats.intervals.cluster_sums import GroupHours

_BOUNDED = ("mtbf", "mttr", "availability", "serviceability", "utilisation")
_BASES = ("calendar", "meter", "usage")


def indicator_tables(fleet: FleetData) -> dict[str, pl.DataFrame]:
    """The indicators of every group and origin: in total, by month and to date.

    Single units have a total only.
    """
    if fleet.units.is_empty():
        return {"indicators": stack([])}
    by_unit = by_unit_value("unit", fleet.units["unit"])
    groupings, origins = [*study_groupings(fleet), by_unit], ["all", *fleet.origins]
    hours = [GroupHours(grouping.members, fleet.hours) for grouping in groupings]
    # The groupings of units share one pass over the records, and any other takes its own.
    of_units = [no for no, each in enumerate(groupings) if each.group_of_unit is not None]
    passes = [[no] for no in range(len(groupings)) if no not in of_units] + [of_units]

    def rows(_: FleetData, piece: tuple[list[int], str]) -> dict[tuple[int, str], pl.DataFrame]:
        numbers, origin = piece
        finest, found = RecordSums.of(fleet, groupings[numbers[-1]].of_origin(origin)), {}
        for no in numbers:
            grouping = groupings[no].of_origin(origin)
            records = finest if no == numbers[-1] else finest.joined(grouping)
            spans = _total if groupings[no] is by_unit else _spans
            aggregator = Aggregator(fleet, grouping, records, hours[no])
            found[no, origin] = spans(fleet, grouping, aggregator)
        return found

    frames = ChainMap(*fleet.in_threads(rows, product(passes, origins)))
    in_order = [frames[key] for key in product(range(len(groupings)), origins)]
    return {"indicators": _described(fleet, stack(in_order))}


def _total(fleet: FleetData, grouping: Grouping, aggregator: Aggregator) -> pl.DataFrame:
    estimates = Estimates(aggregator.whole_window(), (1 - fleet.settings.confidence) / 2)
    return _rows(_hours_as_one_month(fleet), grouping, estimates, "total")


@once_per_fleet
def _hours_as_one_month(fleet: FleetData) -> FleetData:
    alone = replace(fleet, failures=fleet.failures.clear(), downtime=fleet.downtime.clear())
    return alone.as_one_month()


def _spans(fleet: FleetData, grouping: Grouping, aggregator: Aggregator) -> pl.DataFrame:
    tail = (1 - fleet.settings.confidence) / 2
    so_far = Estimates(aggregator.totals(to_date=True), tail)
    to_date = _rows(fleet, grouping, so_far, "to_date")
    last_month = to_date[np.arange(1, len(grouping.values) + 1) * len(fleet.months) - 1]
    total = last_month.with_columns(span=pl.lit("total"), month=pl.lit(None, pl.Date))
    if fleet.months == [None]:
        return total
    alone = Estimates(aggregator.totals(to_date=False), tail, so_far.mttr.value)
    return stack([total, _rows(fleet, grouping, alone, "month"), to_date])


def _rows(fleet: FleetData, grouping: Grouping, estimates: Estimates, span: str) -> pl.DataFrame:
    totals = estimates.totals
    month_no = np.tile(np.arange(len(fleet.months)), len(grouping.values))
    columns = {
        **grouping.labels(len(fleet.months)),
        "span": span,
        "month": pl.Series(fleet.months, dtype=pl.Date).gather(month_no),
        "units": totals.overdispersion.units,
        "failures": totals.failures,
        "hours": totals.hours,
        "repairs": totals.repairs.completed,
        "unknown_repairs": totals.unknown_repairs,
        "repair_hours": totals.repair_hours,
        "waiting_hours": totals.waiting_hours,
        "maintenance_hours": totals.maintenance_hours,
        "calendar_availability": estimates.calendar_availability,
        "dispersion": totals.overdispersion.dispersion,
        "alike_units_p": totals.overdispersion.p_value,  # these three are for `assumptions`
        "alike_months_p": totals.overdispersion.months_p_value,
        "exponential_repairs_p": totals.repairs.exponential_p_value,
        "confidence": fleet.settings.confidence,
        "hours_basis": _hours_bases(fleet, grouping, span),
    }
    for name in _BOUNDED:
        estimate: Estimate = getattr(estimates, name)
        columns |= {
            name: estimate.value,
            f"{name}_lower": estimate.classical.lower,
            f"{name}_upper": estimate.classical.upper,
            f"{name}_robust_lower": estimate.robust.lower,
            f"{name}_robust_upper": estimate.robust.upper,
        }
    return frame_of(columns)


def _described(fleet: FleetData, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(
        sides=pl.lit("two-sided"),
        mtbf_method=pl.lit("chi-squared, time-terminated"),
        mttr_method=pl.lit("chi-squared, exponential repairs"),
        availability_method=pl.lit("F, time-terminated, exponential repairs"),
        reason=_why_null(fleet),
    )


def _hours_bases(fleet: FleetData, grouping: Grouping, span: str) -> pl.Series:
    """Where each row's hours come from, such as "usage" or "calendar, usage"."""
    used = np.zeros((len(grouping.values), len(fleet.months)), np.intp)  # a bit for each basis
    for bit, has_hours in _hours_by_basis(fleet).items():
        is_used = grouping.members @ has_hours > 0
        used += (is_used if span == "month" else np.logical_or.accumulate(is_used, axis=1)) << bit
    names = [
        ", ".join(name for bit, name in enumerate(_BASES) if bits >> bit & 1) or None
        for bits in range(2 ** len(_BASES))
    ]
    return pl.Series(names).gather(used.ravel())


@once_per_fleet
def _hours_by_basis(fleet: FleetData) -> dict[int, Mask]:
    """For each basis in use, by its place in `_BASES`: the units and months with such hours."""
    units = (fleet.units["hours_basis"].eq_missing(name).to_numpy() for name in _BASES)
    return {bit: (fleet.hours > 0) & each[:, None] for bit, each in enumerate(units) if each.any()}


def _why_null(fleet: FleetData) -> pl.Expr:
    """The reason for a row's null figures: the first of these that applies."""
    reasons = {
        "No operating hours.": pl.col("hours") == 0,
        "No failures: MTBF has a lower bound only, and there are no repairs.": pl.col("failures")
        == 0,
        "Units are not repaired.": pl.lit(not fleet.settings.repairable),
        "No completed repair of known length.": pl.col("repairs") == 0,
        "The repairs are too few, or too unlike, for some of the bounds.": pl.any_horizontal(
            pl.col(f"{name}_robust_{side}").is_null()
            for name in _BOUNDED
            for side in ("lower", "upper")
        ),
    }
    return pl.coalesce(pl.when(applies).then(pl.lit(text)) for text, applies in reasons.items())
