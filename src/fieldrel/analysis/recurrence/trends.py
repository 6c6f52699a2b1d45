"""The `trends` table."""

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.analysis.fleet.histories import ObservationWindows
from fieldrel.analysis.frames import frame_of
from fieldrel.arrays import Floats, Mask
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.recurrence import trend

_REASONS = {
    "no_failures": "No failures.",
    "too_few": f"A trend test needs {trend.LEAST_FAILURES} failures inside the units' windows.",
}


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
    return frame_of(columns).with_columns(
        reason=pl.col("status").replace_strict(_REASONS, default=None)
    )
