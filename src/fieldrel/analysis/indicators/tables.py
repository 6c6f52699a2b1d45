"""The `indicators` table."""

from functools import partial

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping, by_unit_value, of_every_origin, study_groupings
from fieldrel.analysis.fleet.totals import Aggregator
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.indicators.estimates import Estimate, Estimates
from fieldrel.stats.intervals.cluster_sums import GroupHours

_BOUNDED = ("mtbf", "mttr", "availability", "serviceability", "utilisation")


def indicator_tables(fleet: FleetData) -> dict[str, pl.DataFrame]:
    """The indicators of every group and origin: in total, by month and to date.

    Single units have a total only.
    """
    groupings = of_every_origin(fleet, study_groupings(fleet))
    frames = fleet.in_threads(_spans, groupings)
    if frames:
        by_unit = of_every_origin(fleet, [by_unit_value("unit", fleet.units["unit"])])
        frames += fleet.in_threads(partial(_total, as_one_month=fleet.as_one_month()), by_unit)
    return {"indicators": stack(frames)}


def _total(fleet: FleetData, grouping: Grouping, as_one_month: FleetData) -> pl.DataFrame:
    totals = Aggregator(fleet, grouping).whole_window()
    estimates = Estimates(totals, (1 - fleet.settings.confidence) / 2)
    return _rows(as_one_month, grouping, estimates, "total")


def _spans(fleet: FleetData, grouping: Grouping) -> pl.DataFrame:
    tail = (1 - fleet.settings.confidence) / 2
    aggregator = Aggregator(fleet, grouping)
    so_far = Estimates(aggregator.totals(to_date=True), tail)
    to_date = _rows(fleet, grouping, so_far, "to_date")
    last_month = to_date.gather_every(len(fleet.months), offset=len(fleet.months) - 1)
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
    return frame_of(columns).with_columns(
        sides=pl.lit("two-sided"),
        mtbf_method=pl.lit("chi-squared, time-terminated"),
        mttr_method=pl.lit("chi-squared, exponential repairs"),
        availability_method=pl.lit("F, time-terminated, exponential repairs"),
        reason=_why_null(fleet),
    )


def _hours_bases(fleet: FleetData, grouping: Grouping, span: str) -> pl.Expr:
    """Where each row's hours come from, such as "usage" or "calendar, usage"."""

    def is_used(name: str) -> pl.Series:
        has_basis = fleet.units["hours_basis"].eq_missing(name).to_numpy()
        if not has_basis.any():
            return pl.repeat(False, len(grouping.values) * len(fleet.months), eager=True)
        hours = GroupHours(grouping.members, fleet.hours * has_basis[:, None]).by_month
        return pl.Series((hours if span == "month" else hours.cumsum(axis=1)).ravel() > 0)

    used = (pl.when(is_used(name)).then(pl.lit(name)) for name in ("calendar", "meter", "usage"))
    return pl.concat_str(used, separator=", ", ignore_nulls=True).replace("", None)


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
