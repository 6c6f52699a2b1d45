"""The cumulative operating hours of a set of units, as a function of calendar time."""

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from fieldrel.analysis.fleet.data import FleetData, unit_number
from fieldrel.arrays import Floats
from fieldrel.stats.life.arrays import stable_order, starts_run

HOUR_US = 3.6e9
YEAR_DAYS = 365.25
# Rates are added as whole numbers of this step, so that the order of the rows cannot matter.
_RATE_STEP = 2.0**-40
_BATCH_SPANS = 2_000_000
_Whole = NDArray[np.int64]


def fleet_hours(fleet: FleetData, in_group: NDArray[np.bool_], moments_us: ArrayLike) -> Floats:
    """The operating hours that the units marked in `in_group` had run together by each moment.

    Moments are microseconds since 1970 UTC. Logged hours accrue evenly over their period, and
    calendar hours stop during outages.
    """
    spans = fleet.staging.scan("running")
    if not in_group.all():
        spans = spans.filter(pl.lit(pl.Series(in_group)).gather(unit_number(fleet.units)))
    batches = spans.select("from_us", "until_us", "rate").collect().iter_slices(_BATCH_SPANS)
    changes = [_rate_changes(batch) for batch in batches]
    if not changes:
        return np.zeros(np.shape(moments_us))
    at_us, steps = changes[0]
    if len(changes) > 1:  # the batches are sorted runs, which a stable sort merges
        at_us, steps = map(np.concatenate, zip(*changes, strict=True))
        changes.clear()
        at_us, steps = _summed_by_moment(at_us, steps, at_us.argsort(stable=True))
    elapsed_us, total_rate = at_us - at_us[0], steps.cumsum().clip(0) * _RATE_STEP
    hours = np.append(0, np.cumsum(total_rate[:-1] * np.diff(elapsed_us) / HOUR_US))
    return np.interp(np.asarray(moments_us) - at_us[0], elapsed_us, hours)


def _rate_changes(spans: pl.DataFrame) -> tuple[_Whole, _Whole]:
    """Daily rows share their moments, so a batch of them comes to few changes."""
    steps = np.rint(spans["rate"].to_numpy() / _RATE_STEP).astype(np.int64)
    at_us = np.append(spans["from_us"], spans["until_us"])
    return _summed_by_moment(at_us, np.append(steps, -steps), stable_order(at_us))


def _summed_by_moment(at_us: _Whole, steps: _Whole, order: _Whole) -> tuple[_Whole, _Whole]:
    at_us = at_us.take(order)
    is_last = np.roll(starts_run(at_us), -1)
    return at_us[is_last], np.diff(steps.take(order).cumsum()[is_last], prepend=0)
