"""Repaired units, by group and origin: `trends`, `mcf` and the power law's rows of `growth`."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fieldrel.analysis.books import Books
from fieldrel.analysis.columns import bounded
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.groups import Grouping, study_groupings
from fieldrel.analysis.growth_rows import explained
from fieldrel.analysis.histories import histories_of
from fieldrel.analysis.trends import trend_rows
from fieldrel.stats.life.arrays import Floats, Mask
from fieldrel.stats.recurrence import mcf, power_law, trend
from fieldrel.stats.recurrence.histories import Histories

_MOST_POINTS = 100


def recurrence_tables(books: Books) -> dict[str, pl.DataFrame]:
    confidence = books.settings.confidence
    trends, curves, fits = [], [], []
    for whole in study_groupings(books) if books.settings.repairable else []:
        for origin in ["all", *books.origins]:
            grouping = whole.of_origin(origin)
            histories, units = histories_of(books, grouping)
            trends.append(trend_rows(grouping, histories))
            if not histories.length.size:
                continue
            has_ages = histories.by_group(np.isnan(histories.age)) == 0
            histories = histories.aged_only(has_ages)
            curves.append(_mcf_rows(grouping, histories, has_ages, confidence))
            # Software errors have the fleet's clock, and models of their own.
            if origin != "software":
                is_running = books.hours[units, -1] > 0
                fits.append(_power_law_rows(grouping, histories, has_ages, is_running, confidence))
    return {"trends": stack(trends), "mcf": stack(curves), "growth": stack(fits)}


def trend_p_value(
    books: Books, grouping: Grouping, month_no: int | None = None
) -> tuple[Floats, Mask]:
    """By group, from the records up to a month's end: the p-value and which way the rate leans.

    The p-value is NaN with too few failures, and for units that are not repaired.
    """
    found = trend.lewis_robinson(histories_of(books, grouping, month_no)[0])
    return np.where(books.settings.repairable, found.p_value, np.nan), found.is_worsening


def _mcf_rows(
    grouping: Grouping, histories: Histories, has_ages: Mask, confidence: float
) -> pl.DataFrame:
    # Nothing can be added up across ages at which no unit was watched.
    by_age = has_ages & mcf.is_unbroken(histories)
    histories = histories.aged_only(by_age)
    ages = mcf.telling_ages(histories, _MOST_POINTS)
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
    fit, failures = power_law.fit_power_law(histories, is_running), histories.failures
    is_fitted = fit.b > 0
    unfitted = [failures == 0, failures < power_law.LEAST_FAILURES, ~is_fitted]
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
        "gof_p": np.where(is_fitted, power_law.cramer_von_mises(histories)[1], np.nan),
        "selected": is_fitted,
        **bounded("mtbf", fit.mtbf, fit.mtbf_bounds((1 - confidence) / 2)),
    }
    return explained(frame_of(columns), confidence)


def _clock_names(by_age: Mask) -> NDArray[np.str_]:
    return np.where(by_age, "age", "observed")
