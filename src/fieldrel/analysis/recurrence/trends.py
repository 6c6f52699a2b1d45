"""The `trends` table."""

import numpy as np
import polars as pl

from fieldrel.analysis.columns import count_by, reason_columns_where
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.analysis.fleet.histories import ObservationWindows
from fieldrel.analysis.frames import frame_of
from fieldrel.arrays import Floats, Mask
from fieldrel.messages import say
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.intervals.limitations import has_uneven_months
from fieldrel.stats.recurrence import trend

_REASONS = {
    "no_failures": "No failures.",
    "too_few": f"A trend test needs {trend.LEAST_FAILURES} failures inside the units' windows.",
}
TOO_SHORT = say(
    "With under six months on record, failures that hit many units at once can pass for a trend."
)
_UNEVEN = say("The months are uneven, so a long spell, such as a season, can pass for a trend.")


def directions(p_values: Floats, is_worsening: Mask) -> pl.Series:
    """Each group's "worsening" or "improving" if its trend is significant, or else "none"."""
    leaning = np.where(is_worsening, "worsening", "improving")
    return pl.Series(np.where(p_values <= SIGNIFICANCE, leaning, "none"))


def trend_rows(grouping: Grouping, windows: ObservationWindows) -> pl.DataFrame:
    """A row for each group, with three tests. The direction rests on the one named in `test`."""
    histories, (p_values, is_worsening, is_monthly) = windows.histories, windows.trend_test()
    laplace, handbook = trend.laplace(histories), trend.mil_hdbk_189(histories)
    untested = [histories.failures == 0, np.isnan(p_values)]
    columns = {
        **grouping.labels(),
        "status": np.select(untested, ["no_failures", "too_few"], "ok"),
        "failures": histories.inner.failures.astype(int),
        "direction": directions(p_values, is_worsening),
        "p_value": p_values,
        "test": np.where(is_monthly, "monthly_slope", "lewis_robinson"),
        "laplace": laplace.statistic,
        "laplace_p": laplace.p_value,
        "mil_hdbk_189": handbook.statistic,
        "mil_hdbk_189_p": handbook.p_value,
        "variant": "combined",
    }
    is_found = p_values <= SIGNIFICANCE
    is_short = is_found & ~is_monthly & (histories.sizes > 1) & bool(windows.fleet.window.start)
    is_uneven = is_found & (is_found.any() and _has_uneven_months(grouping, windows))
    rows = frame_of(columns).with_columns(
        **reason_columns_where(
            (pl.lit(pl.Series(is_short)), TOO_SHORT), (pl.lit(pl.Series(is_uneven)), _UNEVEN)
        )
    )
    return rows.with_columns(
        reason=pl.col("status").replace_strict(_REASONS, default=pl.col("reason"))
    )


def _has_uneven_months(grouping: Grouping, windows: ObservationWindows) -> Mask:
    hours, histories = grouping.members @ windows.fleet.hours, windows.histories
    failures = frame_of({"group_no": histories.group[histories.window], "at": windows.month_no})
    counts = count_by(failures, "at", hours.shape)
    return has_uneven_months(counts, hours, np.arange(hours.shape[1], dtype=float))
