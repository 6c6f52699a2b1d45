"""The `ruling_effects` table: the fleet's figures as reported, and with ruled failures counted."""

import numpy as np
import polars as pl

from fieldrel.analysis.columns import bounded
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import whole_fleet
from fieldrel.analysis.fleet.rulings import unruled_fleet
from fieldrel.analysis.fleet.totals import monthly_totals
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.indicators.estimates import Estimates
from fieldrel.stats.intervals.mtbf import Bounds

_COUNTS = ("failures", "hours")
_BOUNDED = ("mtbf", "mttr", "availability", "serviceability", "utilisation")


def ruling_effects(fleet: FleetData) -> pl.DataFrame:
    if not (unruled := unruled_fleet(fleet)):
        return stack([])
    reported, counted = _by_span(fleet), _by_span(unruled)
    rows = stack(
        [
            frame_of(
                {
                    "month": pl.Series(fleet.months, dtype=pl.Date),
                    "span": span,
                    "indicator": indicator,
                    **_figure(reported[span], indicator, "estimate"),
                    **_figure(counted[span], indicator, "unruled"),
                }
            )
            for span in reported
            for indicator in (*_COUNTS, *_BOUNDED)
        ]
    )
    last = rows.filter(pl.col("month").eq_missing(fleet.months[-1]), span="to_date")
    total = last.with_columns(span=pl.lit("total"), month=pl.lit(None, pl.Date))
    return stack([total, rows.drop_nulls("month")])


def _by_span(fleet: FleetData) -> dict[str, Estimates]:
    grouping, tail = whole_fleet(fleet), (1 - fleet.settings.confidence) / 2
    so_far = Estimates(monthly_totals(fleet, grouping, to_date=True), tail)
    alone = Estimates(monthly_totals(fleet, grouping, to_date=False), tail, so_far.mttr.value)
    return {"month": alone, "to_date": so_far}


def _figure(estimates: Estimates, indicator: str, name: str) -> dict[str, object]:
    if indicator in _COUNTS:
        count = getattr(estimates.totals, indicator)
        return bounded(name, count, Bounds(np.nan * count, np.nan * count))
    found = getattr(estimates, indicator)
    return bounded(name, found.value, found.robust)
