"""The `weakest` table: components ranked, with the failures to expect of each."""

import numpy as np
import polars as pl

from fieldrel.analysis.columns import bounded, count_by
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.expected_usage import monthly_hours
from fieldrel.analysis.fleet.groups import by_component, component_names
from fieldrel.analysis.fleet.histories import ObservationWindows
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.life.decisions.forecast import forecast_rows
from fieldrel.analysis.life.decisions.rows import Style
from fieldrel.analysis.life.parts.events import renewed_components
from fieldrel.analysis.life.parts.lives import PartLives
from fieldrel.analysis.life.parts.outlook import PartOutlook
from fieldrel.analysis.recurrence.trends import directions
from fieldrel.stats.intervals.mtbf import ratio
from fieldrel.stats.intervals.prediction import count_bounds, dispersion_of, forecast_dispersion

_HORIZONS_MONTHS = (3, 12)
_REASONS = {
    "no_usage": "A forecast needs dates, and recent operating hours.",
    "no_failures": "No failures: the forecast has an upper bound only.",
    "worsening": "The failure rate is rising, so expect more than this.",
    "improving": "The failure rate is falling, so expect fewer than this.",
    "by_age": "From the ages of the parts in service: see `failure_forecasts`, and its `reason`.",
}


def weakest_tables(fleet: FleetData) -> dict[str, pl.DataFrame]:
    """Rank the components by failures and by downtime (a Pareto analysis), with forecasts.

    The forecasts are for 3 and 12 months, at the present usage. They take the rate as constant,
    unless the lives of a component's parts show otherwise.
    """
    if not (fleet.units.height and (names := component_names(fleet))):
        return {"weakest": stack([])}
    grouping, confidence = by_component(fleet, names), fleet.settings.confidence
    tail = (1 - confidence) / 2
    failed = grouping.assign(fleet.failures, "month_no", "unit_no")
    down = grouping.assign(fleet.downtime, "downtime_hours")
    by_month = count_by(failed, "month_no", (len(names), len(fleet.months)))
    by_unit = count_by(failed, "unit_no", grouping.members.shape)
    failures, hours = by_month.sum(axis=1), grouping.members @ fleet.hours
    downtime = np.bincount(down["group_no"], down["downtime_hours"], len(names)).astype(float)
    if not fleet.has_repair_times:
        downtime *= np.nan

    unit_hours = grouping.members.toarray() * fleet.hours.sum(axis=1)
    dispersion = forecast_dispersion(by_month, hours, dispersion_of(by_unit, unit_hours), tail)
    usage = grouping.members @ monthly_hours(fleet)
    month_share = ratio(np.where(usage > 0, usage, np.nan), hours.sum(axis=1))
    trend = (
        directions(*ObservationWindows.of(fleet, grouping).trend()).replace("none", "ok").to_numpy()
    )
    columns: dict[str, object] = {
        "component": pl.Series(names, dtype=pl.String),
        "failures": failures.astype(int),
        "failure_share": ratio(failures, failures.sum()),
        "downtime_hours": downtime,
        "downtime_share": ratio(downtime, downtime.sum()),
        "status": np.select(
            [np.isnan(month_share), failures == 0], ["no_usage", "no_failures"], trend.astype(str)
        ),
        "dispersion": dispersion,
        "monthly_hours": usage,
        "confidence": confidence,
    }
    for months in _HORIZONS_MONTHS:
        expected = np.where(failures > 0, failures, np.nan) * months * month_share
        bounds = count_bounds(failures, months * month_share, tail, dispersion)
        columns |= bounded(f"expected_{months}_months", expected, bounds)
    rows = _with_forecasts_by_age(fleet, frame_of(columns)).with_columns(
        failure_rank=pl.col("failures").rank("min", descending=True),
        downtime_rank=pl.col("downtime_hours").rank("min", descending=True),
        reason=pl.col("status").replace_strict(_REASONS, default=None),
    )
    return {"weakest": rows.sort("failure_rank", "downtime_rank", "component")}


def _with_forecasts_by_age(fleet: FleetData, rows: pl.DataFrame) -> pl.DataFrame:
    """Put the figures of `failure_forecasts` in the place of those for a constant rate."""
    for component in renewed_components(fleet):
        parts = PartOutlook(PartLives(fleet, component))
        if not (parts.depends_on_age and (outlook := parts.outlook())):
            continue
        forecasts = forecast_rows(parts.model, outlook, Style(fleet.settings.confidence))
        by_months = {row["months"]: row for _, row in forecasts}
        figures = {
            f"expected_{months}_months{side}": by_months[months][f"failures{side}"]
            for months in _HORIZONS_MONTHS
            for side in ("", "_lower", "_upper")
        }
        is_own = pl.col("component") == component.name
        rows = rows.with_columns(
            pl.when(is_own).then(pl.lit(value)).otherwise(name).alias(name)
            for name, value in (figures | {"status": "by_age", "dispersion": None}).items()
        )
    return rows
