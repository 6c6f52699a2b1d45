"""Software reliability growth over the fleet's operating hours: fits, forecasts and back-tests."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from fieldrel.analysis.columns import bounded
from fieldrel.analysis.fleet.bursts import has_bursts
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import whole_fleet
from fieldrel.analysis.fleet.period_failures import lacks_course
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.growth.rows import fit_columns, fit_models, model_rows
from fieldrel.analysis.growth.timeline import Timeline, months_since, timeline_of
from fieldrel.analysis.growth_reasons import explained, naming_bursts
from fieldrel.arrays import Floats
from fieldrel.errors import InputError
from fieldrel.stats.intervals.mtbf import Bounds, ratio
from fieldrel.stats.software_growth.fitting import MAX_MTBF_MULTIPLE, GrowthFit, fit_growth
from fieldrel.stats.software_growth.models import POWER_LAW, trial_clock
from fieldrel.stats.software_growth.records import ErrorCounts, ErrorTimes

_FITTED_SHARE = 2 / 3


@dataclass(frozen=True)
class _Curve:
    """A fitted model, which runs on the fleet's hours unless it is a trial curve."""

    name: str
    fit: GrowthFit
    planned_months: float | None = None

    def clock(self, hours: Floats, months: Floats) -> Floats:
        return trial_clock(months, self.planned_months) if self.planned_months else hours


def software_tables(fleet: FleetData) -> dict[str, pl.DataFrame]:
    """`growth_curves`, `backtests`, `trial_months`, and the software's rows of `growth`."""
    software = whole_fleet(fleet).of_origin("software")
    if not fleet.hours.any() or lacks_course(fleet, software)[0]:
        return {
            name: stack([]) for name in ("growth", "growth_curves", "backtests", "trial_months")
        }
    timeline, confidence = timeline_of(fleet), fleet.settings.confidence
    curves = _fit_curves(fleet, timeline, timeline.now)
    fitted = [curve for curve in curves if curve.fit.status == "ok"]
    is_in_bursts = (pl.col("status") == "ok") & bool(fitted and has_bursts(fleet, software).any())
    return {
        "growth": naming_bursts(explained(_growth_rows(curves), confidence), is_in_bursts),
        "growth_curves": stack([_curve_rows(curve, timeline, confidence) for curve in fitted]),
        "backtests": stack(_backtest_rows(fleet, timeline)),
        "trial_months": stack([_month_rows(fleet, curve) for curve in fitted]),
    }


def _fit_curves(fleet: FleetData, timeline: Timeline, point: int) -> list[_Curve]:
    """Every model, from the errors found by a point of the timeline."""
    tail, planned = (1 - fleet.settings.confidence) / 2, timeline.planned_months
    times = ErrorTimes(timeline.error_hours[: int(timeline.errors[point])], timeline.hours[point])
    curves = [_Curve(name, fit) for name, fit in fit_models(times, tail).items()]
    if not planned:
        return curves

    reached = np.flatnonzero(timeline.months[: point + 1] <= planned)
    period_ends = {"trial_curve": reached}
    if pair := fleet.settings.trial.two_point_months:
        if pair[1] > planned:
            raise InputError(
                f"trial.two_point_months: month {pair[1]} ends after `planned_end`. "
                "Choose an earlier month."
            )
        # Fitted to just two periods, the curve passes through both counts.
        points = reached[np.isin(timeline.months[reached], [0, *pair])]
        period_ends["trial_curve_two_point"] = points if len(points) == 3 else reached[[0, -1]]
    for name, points in period_ends.items():
        edges = trial_clock(timeline.months[points], planned)
        fit = fit_growth(POWER_LAW, ErrorCounts(edges, np.diff(timeline.errors[points])), tail)
        curves.append(_Curve(name, fit, planned))
    return curves


def _growth_rows(curves: list[_Curve]) -> pl.DataFrame:
    rivals = model_rows({curve.name: curve.fit for curve in curves if not curve.planned_months})
    beside = [
        frame_of(fit_columns(curve.name, curve.fit) | {"clock": "months", "selected": False})
        for curve in curves
        if curve.planned_months
    ]
    return stack([rivals.with_columns(clock=pl.lit("fleet")), *beside]).with_columns(
        group_by=pl.lit("fleet"), group_value=pl.lit("all"), origin=pl.lit("software")
    )


def _curve_rows(curve: _Curve, timeline: Timeline, confidence: float) -> pl.DataFrame:
    fit, clock = curve.fit, curve.clock(timeline.hours, timeline.months)
    more = fit.predicted_bounds(fit.errors.end, np.where(clock > fit.errors.end, clock, np.nan))
    in_all = Bounds(fit.errors.total + more.lower, fit.errors.total + more.upper)
    columns = {
        "model": curve.name,
        "until": pl.Series(timeline.days, dtype=pl.Date),
        "hours": timeline.hours,
        "observed": pl.Series(timeline.errors, dtype=pl.Int64).extend_constant(
            None, len(clock) - len(timeline.errors)
        ),
        **bounded("expected", fit.expected(0.0, clock), in_all),
        "confidence": confidence,
    }
    return frame_of(columns).drop_nulls("expected")


def _backtest_rows(fleet: FleetData, timeline: Timeline) -> list[pl.DataFrame]:
    """Fit each model to about the first two thirds of the hours, and predict the rest."""
    shares = timeline.hours / timeline.hours[timeline.now]
    inner = np.flatnonzero((shares > 0) & (shares < 1))
    if not (inner.size and timeline.error_hours.size):
        return []
    cut = inner[np.abs(shares[inner] - _FITTED_SHARE).argmin()]
    rows = []
    for curve in _fit_curves(fleet, timeline, cut):
        clock = curve.clock(timeline.hours, timeline.months)
        last = np.flatnonzero(clock[: timeline.now + 1] >= 0)[-1]
        if last > cut:
            later = clock[cut], clock[last]
            predicted = curve.fit.expected(*later), curve.fit.predicted_bounds(*later)
            columns = {
                "model": curve.name,
                "status": curve.fit.status,
                "fitted_until": pl.lit(timeline.days[cut], pl.Date),
                "fitted_hours": float(timeline.hours[cut]),
                "observed": int(timeline.errors[last] - timeline.errors[cut]),
                **bounded("predicted", *predicted),
                "confidence": fleet.settings.confidence,
            }
            is_within = pl.col("observed").is_between("predicted_lower", "predicted_upper")
            rows.append(frame_of(columns).with_columns(is_within=is_within))
    return rows


def _month_rows(fleet: FleetData, curve: _Curve) -> pl.DataFrame:
    """Each month's hardware, software and combined MTBF and reliability. The rates add."""
    start, as_of, hours = fleet.window.start, fleet.window.as_of, fleet.hours.sum(axis=0)
    if not (start and as_of):
        return pl.DataFrame()
    months = months_since(start, [start, *fleet.window.months[1:], as_of])
    clock = curve.clock(np.append(0, hours.cumsum()), months)
    software = ratio(curve.fit.expected(clock[:-1], clock[1:]), hours)
    hardware, unknown = (
        np.full(len(hours), (fleet.failures["origin"] == origin).sum() / hours.sum())
        for origin in ("hardware", "unknown")
    )
    mission_hours = fleet.settings.trial.mission_hours

    def mtbf(rate: Floats) -> Floats:
        return 1 / np.where(rate * MAX_MTBF_MULTIPLE * hours.sum() >= 1, rate, np.nan)

    columns = {
        "month": pl.Series(fleet.window.months, dtype=pl.Date),
        "model": curve.name,
        "hours": hours,
        "combined_mtbf_with_unknown": mtbf(hardware + software + unknown),
        "mission_hours": mission_hours,
    }
    rates = {"hardware": hardware, "software": software, "combined": hardware + software}
    for name, rate in rates.items():
        reliability = np.where(mtbf(rate) > 0, np.exp(-mission_hours * rate), np.nan)
        columns |= {f"{name}_mtbf": mtbf(rate), f"{name}_reliability": reliability}
    return frame_of(columns).filter(np.isfinite(software))
