"""The cumulative operating hours of a set of units, as a function of calendar time."""

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from fieldrel.analysis.fleet.data import FleetData, unit_number
from fieldrel.arrays import Floats

HOUR_US = 3.6e9
YEAR_DAYS = 365.25
# Rates are added as whole numbers of this step, so that the order of the rows cannot matter.
_RATE_STEP = 2.0**-40


def fleet_hours(fleet: FleetData, in_group: NDArray[np.bool_], moments_us: ArrayLike) -> Floats:
    """The operating hours that the units marked in `in_group` had run together by each moment.

    Moments are microseconds since 1970 UTC. Logged hours accrue evenly over their period, and
    calendar hours stop during outages.
    """
    spans = fleet.staging.scan("running")
    if not in_group.all():
        spans = spans.filter(pl.lit(pl.Series(in_group)).gather(unit_number(fleet.units)))
    from_us, until_us, rate = spans.select("from_us", "until_us", "rate").collect()
    if rate.is_empty():
        return np.zeros(np.shape(moments_us))
    at_us = np.append(from_us, until_us)
    order = np.argsort(at_us)
    elapsed_us, first_us = at_us[order] - at_us[order[0]], at_us[order[0]]
    steps = np.rint(rate.to_numpy() / _RATE_STEP).astype(np.int64)
    total_rate = np.append(steps, -steps)[order].cumsum().clip(0) * _RATE_STEP
    hours = np.append(0, np.cumsum(total_rate[:-1] * np.diff(elapsed_us) / HOUR_US))
    return np.interp(np.asarray(moments_us) - first_us, elapsed_us, hours)
