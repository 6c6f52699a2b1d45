"""The groups whose failures came in bursts, and so are not independent."""

import numpy as np
import polars as pl

from fieldrel.analysis.alerts.bursts import burst_table
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.arrays import Mask
from fieldrel.messages import say

IN_BURSTS = say("Many failures came in bursts, which these bounds do not allow for.")

# Bursts that add less than this share to the variance widen an interval by under a tenth.
_LEAST_ADDED_VARIANCE = 0.2


def has_bursts(fleet: FleetData, grouping: Grouping, month_no: int | None = None) -> Mask:
    """Whether each group's failures, up to a month's end or all, are much affected by bursts.

    A burst that has k of a group's r failures adds k·(k − 1) to the variance r of their count.
    """
    bursts, groups = burst_table(fleet), len(grouping.values)
    if bursts.is_empty():
        return np.zeros(groups, dtype=bool)
    rows = grouping.assign(fleet.failures, "month_no", "from_us")
    if month_no is not None:
        rows = rows.filter(pl.col("month_no") <= month_no)
    group, _, at_us = (column.to_numpy() for column in rows)
    first_us, last_us = (bursts[name].dt.epoch("us").to_numpy() for name in ("start", "last_start"))
    burst = first_us.searchsorted(at_us, "right") - 1
    is_inside = (burst >= 0) & (at_us <= last_us[burst])
    places, sizes = np.unique(burst[is_inside] * groups + group[is_inside], return_counts=True)
    added = np.bincount(places % groups, sizes * (sizes - 1), groups)
    return np.asarray(added > _LEAST_ADDED_VARIANCE * np.bincount(group, minlength=groups))
