"""Simulated fleets, added up by the product's own code with a group for each run."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.analysis.fleet.histories import ObservationWindows
from fieldrel.analysis.fleet.totals import Aggregator, MonthlyTotals
from fieldrel.arrays import Floats
from fieldrel.stats.recurrence.histories import Histories
from fieldrel.study.settings import Settings

# Draws this many repair times, whose true mean is 1.
RepairLaw = Callable[[np.random.Generator, int], Floats]


def exponential(random: np.random.Generator, count: int) -> Floats:
    return random.exponential(size=count)


def lognormal(sigma: float) -> RepairLaw:
    return lambda random, count: random.lognormal(-(sigma**2) / 2, sigma, count)


def with_rare_long_waits(random: np.random.Generator, count: int) -> Floats:
    """One repair in 20 takes 50 times as long as the others."""
    scale = np.where(random.random(count) < 0.05, 50, 1) / (0.95 + 0.05 * 50)
    return scale * lognormal(0.5)(random, count)


def unit_effects(random: np.random.Generator, shape: tuple[int, ...], variance: float) -> Floats:
    """Each unit's failure rate, with a mean of 1 over all the units that could have been built."""
    return random.gamma(1 / variance, variance, shape) if variance else np.ones(shape)


def totals_of(hours: Floats, counts: Floats, repair_hours: Floats | None = None) -> MonthlyTotals:
    """The totals of hours and failures by run, unit and, if there is a third axis, month.

    They have a row for each run. `repair_hours` has one for each failure, in the order of `counts`.
    """
    fleet, runs = as_fleet(hours, counts, repair_hours)
    return Aggregator(fleet, runs).whole_window()


def as_fleet(
    hours: Floats, counts: Floats, repair_hours: Floats | None = None
) -> tuple[FleetData, Grouping]:
    """All runs as one fleet, and the grouping that has a group for each run."""
    runs, units = counts.shape[:2]
    by_month = np.broadcast_to(hours, counts.shape).reshape(runs * units, -1).astype(float)
    cells = np.arange(counts.size).repeat(counts.astype(int).ravel())
    unit_no, month_no = (each.astype(np.int32) for each in np.divmod(cells, by_month.shape[1]))
    is_timed = repair_hours is not None
    length = pl.lit(pl.Series(repair_hours) if is_timed else None, pl.Float64)
    failures = pl.DataFrame({"unit_no": unit_no, "month_no": month_no}).with_columns(
        repair_month_no="month_no",
        repair=pl.lit("complete" if is_timed else "unknown", pl.Categorical),
        repair_hours=length,
        downtime_hours=length,
        waiting_hours=0.0,
        repairs=1,
        is_copy=False,
    )
    known = {
        # Where no repair is on record, only a study of repaired units would look for its journals.
        "settings": Settings.model_construct(repairable=False),
        "months": [None] * by_month.shape[1],
        "hours": by_month,
        "service_hours": by_month,
        "maintenance_hours": np.zeros_like(by_month),
        "failures": failures,
        "downtime": failures if is_timed else failures.clear(),
    }
    fleet = FleetData(**dict.fromkeys(field.name for field in fields(FleetData)) | known)
    each_unit, starts = np.arange(runs * units), np.arange(runs + 1) * units
    members = csr_array((np.ones(runs * units), each_unit, starts))
    run = pl.col("unit_no") // units
    return fleet, Grouping("run", [""] * runs, members, run, group_of_unit=each_unit // units)


def windows_of(random: np.random.Generator, hours: Floats, counts: Floats) -> ObservationWindows:
    """The runs' failure histories, with each failure at a random moment of its month."""
    fleet, (runs, units, _) = as_fleet(hours, counts)[0], counts.shape
    unit_no, month_no = (fleet.failures[name].to_numpy() for name in ("unit_no", "month_no"))
    ends = fleet.hours.cumsum(axis=1)
    elapsed = ends[unit_no, month_no] - random.random(len(unit_no)) * fleet.hours[unit_no, month_no]
    elapsed = elapsed[np.lexsort((elapsed, unit_no))]
    histories = Histories(np.full(runs, units), 0 * ends[:, -1], ends[:, -1], unit_no, elapsed)
    return ObservationWindows(
        fleet, histories, np.arange(runs * units), month_no, np.zeros(runs, bool)
    )


def reshaped(sums: Any, shape: tuple[int, ...]) -> Any:
    """A dataclass of arrays, such as a `Clustering`, with every array in another shape."""
    if not is_dataclass(sums):
        return np.reshape(sums, shape) if np.ndim(sums) else sums
    return type(sums)(*(reshaped(getattr(sums, field.name), shape) for field in fields(sums)))
