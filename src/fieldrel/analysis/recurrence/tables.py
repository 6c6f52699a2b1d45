"""Tables on repaired units: `trends`, `mcf`, and the Crow-AMSAA power law's rows of `growth`."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fieldrel.analysis.columns import bounded, reason_columns_where
from fieldrel.analysis.fleet.bursts import IN_BURSTS, burst_table, has_bursts
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping, of_every_origin, study_groupings
from fieldrel.analysis.fleet.histories import ObservationWindows
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.growth_reasons import explained, naming_bursts
from fieldrel.analysis.recurrence.trends import trend_rows
from fieldrel.arrays import Mask
from fieldrel.stats.recurrence import crow_amsaa, mcf
from fieldrel.stats.recurrence.histories import Histories

_MOST_POINTS = 100
_UNTIMED = {
    "status": "too_few",
    "direction": "none",
    "selected": False,
    "reason_parts": None,
    "reason": "Failures are known only as the totals of too few periods.",
}


def recurrence_tables(fleet: FleetData) -> dict[str, pl.DataFrame]:
    """The three tables for every group and origin. They are empty if units are not repaired."""
    groupings = study_groupings(fleet) if fleet.settings.repairable else []
    burst_table(fleet)  # once, and not in each thread
    parts = fleet.in_threads(_rows, of_every_origin(fleet, groupings))
    return {
        table: stack([part[table] for part in parts if table in part])
        for table in ("trends", "mcf", "growth")
    }


def _rows(fleet: FleetData, grouping: Grouping) -> dict[str, pl.DataFrame]:
    windows, confidence = ObservationWindows.of(fleet, grouping), fleet.settings.confidence
    has_ages = windows.histories.by_group(np.isnan(windows.histories.age)) == 0
    histories = windows.histories.aged_only(has_ages)
    windows = replace(windows, histories=histories)  # a trend needs no ages
    tables = {"trends": trend_rows(grouping, windows)}
    if not histories.length.size:
        return tables
    in_bursts = pl.Series(grouping.values).filter(has_bursts(fleet, grouping)).to_list()
    is_in_bursts = pl.col("group_value").is_in(in_bursts)
    tables["mcf"] = _mcf_rows(grouping, histories, has_ages, confidence).with_columns(
        **reason_columns_where((is_in_bursts, IN_BURSTS))
    )
    # Software errors have models of their own, over the whole fleet's hours.
    if grouping.origin != "software":
        is_running = fleet.hours[windows.unit_no, -1] > 0
        rows = _power_law_rows(grouping, histories, has_ages, is_running, confidence)
        tables["growth"] = naming_bursts(rows, is_in_bursts & pl.col("selected"))
    if windows.lacks_course.any():
        is_kept = pl.col("group_value").is_in(
            pl.Series(grouping.values).filter(~windows.lacks_course).to_list()
        )
        return {name: _without_drawn_times(name, rows, is_kept) for name, rows in tables.items()}
    return tables


def _without_drawn_times(table: str, rows: pl.DataFrame, is_kept: pl.Expr) -> pl.DataFrame:
    """Blank the figures of the groups that are not kept, and give the reason in their place."""
    if table == "mcf":
        return rows.filter(is_kept)
    figures = [name for name in rows.select(pl.selectors.float()).columns if name != "confidence"]
    blanks = dict.fromkeys(figures) | _UNTIMED
    return rows.with_columns(
        pl.when(is_kept).then(name).otherwise(pl.lit(value)).alias(name)
        for name, value in blanks.items()
        if name in rows.columns
    )


def _mcf_rows(
    grouping: Grouping, histories: Histories, has_ages: Mask, confidence: float
) -> pl.DataFrame:
    # Nothing can be added up across ages at which no unit was observed.
    by_age = has_ages & mcf.has_no_age_gap(histories)
    histories = histories.aged_only(by_age)
    ages = mcf.plotting_ages(histories, _MOST_POINTS)
    curve = mcf.mean_cumulative(histories, ages)
    columns = {
        **grouping.labels(_MOST_POINTS),
        "clock": _clock_names(by_age).repeat(_MOST_POINTS),
        "hours": ages,
        "units": curve.units.astype(int),
        **bounded("mcf", curve.mean, curve.bounds((1 - confidence) / 2)),
        "standard_error": np.where(histories.sizes[:, None] > 1, np.sqrt(curve.variance), np.nan),
        "confidence": confidence,
    }
    is_new_point = np.diff(ages, prepend=-1) > 0
    return frame_of(columns).filter((is_new_point & (histories.failures > 0)[:, None]).ravel())


def _power_law_rows(
    grouping: Grouping, histories: Histories, has_ages: Mask, is_running: Mask, confidence: float
) -> pl.DataFrame:
    fit, failures = crow_amsaa.fit_power_law(histories, is_running), histories.failures
    is_fitted = fit.b > 0
    unfitted = [failures == 0, failures < crow_amsaa.LEAST_FAILURES, ~is_fitted]
    columns = {
        **grouping.labels(),
        "model": "power_law",
        "clock": _clock_names(has_ages),
        "status": np.select(unfitted, ["no_failures", "too_few", "no_maximum"], "ok"),
        "failures": failures.astype(int),
        "a": fit.a,
        "b": fit.b,
        "log_likelihood": fit.log_likelihood,
        "aic": 4 - 2 * fit.log_likelihood,
        "gof_p": np.where(is_fitted, crow_amsaa.cramer_von_mises(histories)[1], np.nan),
        "selected": is_fitted,
        **bounded("mtbf", fit.mtbf, fit.mtbf_bounds((1 - confidence) / 2)),
    }
    return explained(frame_of(columns), confidence)


def _clock_names(by_age: Mask) -> NDArray[np.str_]:
    return np.where(by_age, "age", "observed")
