"""The fleet's own clock: the operating hours that a set of units has run by a given moment."""

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from fieldrel.analysis.books import Books, unit_number
from fieldrel.stats.rates import Floats

_HOUR_US = 3.6e9


def fleet_hours(books: Books, in_group: NDArray[np.bool_], moments_us: ArrayLike) -> Floats:
    """Logged hours accrue evenly over their period; calendar hours stop during outages."""
    spans = books.staging.scan("running").filter(
        pl.lit(pl.Series(in_group)).gather(unit_number(books.units))
    )
    changes = (
        pl.concat(
            [
                spans.select(at_us="from_us", change="rate"),
                spans.select(at_us="until_us", change=-pl.col("rate")),
            ]
        )
        .sort("at_us", "change")
        .collect()
    )
    if changes.is_empty():
        return np.zeros(np.shape(moments_us))
    at_us = changes["at_us"].to_numpy()
    rate = np.maximum(changes["change"].to_numpy().cumsum(), 0)
    hours = np.concatenate([[0], np.cumsum(rate[:-1] * np.diff(at_us) / _HOUR_US)])
    return np.interp(np.asarray(moments_us) - at_us[0], at_us - at_us[0], hours)
