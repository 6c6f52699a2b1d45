"""The `failure_costs` table: what failures cost, by unit and by component."""

from dataclasses import replace

import numpy as np
import polars as pl

from fieldrel.analysis.columns import bounded
from fieldrel.analysis.fleet.clock import YEAR_DAYS
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.events import numbered_events
from fieldrel.analysis.fleet.groups import (
    Grouping,
    by_component,
    by_unit_value,
    component_names,
    whole_fleet,
)
from fieldrel.analysis.fleet.totals import monthly_totals
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.indicators.estimates import Estimates
from fieldrel.stats.intervals.mtbf import Bounds, ratio


def failure_costs(fleet: FleetData) -> pl.DataFrame:
    """Every chargeable failure in operation is included, also one during another outage."""
    is_included = (pl.col("kind") == "failure") & pl.col("chargeable") & ~pl.col("in_storage")
    costs = fleet.staging.scan("events").filter(is_included & (pl.col("cost") > 0))
    if costs.select("cost").head(1).collect().is_empty():
        return stack([])
    costed = _with_costs_as_repairs(fleet, numbered_events(fleet, is_included, "cost", "count"))
    groupings = [whole_fleet(costed), by_unit_value("unit", fleet.units["unit"])]
    if names := component_names(costed):
        groupings.append(by_component(costed, names))
    return stack([_rows(costed, grouping) for grouping in groupings])


def _with_costs_as_repairs(fleet: FleetData, events: pl.DataFrame) -> FleetData:
    """Costs add up over random failures as repair hours do, and are as skewed.

    In their place they get the bounds on downtime. A row's cost is that of all its failures.
    """
    each = pl.when(pl.col("cost") >= 0).then(pl.col("cost") / pl.col("count"))
    rows = events.with_columns(
        repair_hours=each,
        downtime_hours=each,
        waiting_hours=0.0,
        repair=pl.when(each.is_null()).then(pl.lit("unknown")).otherwise(pl.lit("complete")),
        repairs=1,
        repair_month_no="month_no",
        is_copy=pl.col("copy_no") > 0,
    ).sort("unit_no", "from_us")
    return replace(fleet, failures=rows, downtime=rows.filter(repair="complete"))


def _rows(costed: FleetData, grouping: Grouping) -> pl.DataFrame:
    """Failures with no cost are taken at their group's mean in the yearly cost.

    A single unit has too few failures for bounds.
    """
    start, as_of = costed.window.start, costed.window.as_of
    years = (as_of - start).days / YEAR_DAYS if start and as_of else np.nan
    is_by_unit = grouping.name == "unit"
    totals = monthly_totals(costed.as_one_month() if is_by_unit else costed, grouping, to_date=True)
    lower = upper = np.full(len(grouping.values), np.nan)
    if not is_by_unit:
        share = Estimates(totals, (1 - costed.settings.confidence) / 2).availability.robust
        lower, upper = (
            (totals.hours * (ratio(1, bound) - 1) / years)[:, -1]
            for bound in (share.upper, share.lower)
        )
    failures, known, cost = (
        each[:, -1] for each in (totals.failures, totals.repairs.completed, totals.repair_hours)
    )
    columns = {
        "failures": failures,
        **grouping.labels(),
        "costed_failures": known,
        "cost": cost,
        "share": ratio(cost, cost.sum()),
        **bounded("yearly_cost", failures * ratio(cost, known) / years, Bounds(lower, upper)),
    }
    rows = frame_of(columns).drop("origin").filter(pl.col("failures") > 0)
    ranked = rows.with_columns(rank=pl.col("cost").rank("min", descending=True))
    return ranked.sort("rank", "group_value")
