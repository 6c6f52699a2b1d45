"""Adding up the books by group and month."""

import json
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fieldrel.analysis.books import Books
from fieldrel.analysis.groups import Grouping
from fieldrel.stats.dispersion import Spread
from fieldrel.stats.rates import Floats, ratio
from fieldrel.stats.repairs import RepairSums


@dataclass(frozen=True)
class Tally:
    """Sums with a row for each group and a column for each month."""

    hours: Floats
    service_hours: Floats
    maintenance_hours: Floats
    repair_hours: Floats
    waiting_hours: Floats
    downtime_hours: Floats
    failures: Floats
    unknown_repairs: Floats
    repairs: RepairSums  # active repair alone
    outages: RepairSums  # with waiting
    spread: Spread
    has_repair_times: NDArray[np.bool_]  # one row: whether the study had any by then


def tally(books: Books, grouping: Grouping, *, to_date: bool) -> Tally:
    """Each month alone, or with all before it.

    To date, a repair is as far along as it was at the month's end, so the column equals the total
    of a run that stopped there. Alone, a month has the whole repairs of its own failures.
    """
    shape = (len(grouping.values), len(books.months))

    def accumulated(by_month: Floats) -> Floats:
        return by_month.cumsum(axis=1) if to_date else by_month

    def add_up(
        rows: pl.DataFrame, weights: Floats | None = None, month: str = "month_no"
    ) -> Floats:
        cell = rows["group_no"].to_numpy().astype(np.int64) * shape[1] + rows[month].to_numpy()
        sums = np.bincount(cell, weights, minlength=shape[0] * shape[1])
        return accumulated(sums.reshape(shape).astype(float))

    def total(rows: pl.DataFrame, hours: pl.Expr) -> Floats:
        return add_up(rows, rows.select(hours.fill_null(0)).to_series().to_numpy())

    failures, downtime = grouping.assign(books.failures), grouping.assign(books.downtime)
    completed = failures.filter(repair="complete")

    def repair_sums(column: str) -> RepairSums:
        hours = pl.col(column)
        so_far = total(downtime, hours * pl.col("counted")) if to_date else total(failures, hours)
        by_month = partial(add_up, completed, month="repair_month_no" if to_date else "month_no")
        return RepairSums.of(completed[column].to_numpy(), so_far, by_month)

    unit_hours, counts = accumulated(books.hours), add_up(failures)
    return Tally(
        hours=grouping.members @ unit_hours,
        service_hours=accumulated(grouping.members @ books.service_hours),
        maintenance_hours=accumulated(grouping.members @ books.maintenance_hours),
        repair_hours=total(downtime, pl.col("repair_hours")),
        waiting_hours=total(downtime, pl.col("waiting_hours")),
        downtime_hours=total(downtime, pl.col("downtime_hours")),
        failures=counts,
        unknown_repairs=add_up(failures.filter(repair="unknown")),
        repairs=repair_sums("repair_hours"),
        outages=repair_sums("downtime_hours"),
        spread=_spread(grouping, failures, counts, unit_hours, to_date),
        has_repair_times=_has_repair_times(books),
    )


def journal_has(books: Books, *columns: str) -> bool:
    """Whether any journal of events has one of these columns, filled in or not."""
    mappings = books.staging.read("sheets").filter(input_table="events")["columns"]
    return any(column in json.loads(mapping) for mapping in mappings for column in columns)


def _has_repair_times(books: Books) -> NDArray[np.bool_]:
    """By month. Until the first failure, a column to record them in is enough."""

    def by_then(rows: pl.DataFrame, counts: pl.Expr) -> NDArray[np.bool_]:
        first = rows.select(pl.col("month_no").filter(counts).min()).item()
        return np.arange(len(books.months)) >= (np.inf if first is None else first)

    hours = pl.col("repair_hours")
    is_known = by_then(books.failures, hours.is_not_null()) | by_then(books.downtime, hours > 0)
    is_clean = ~by_then(books.failures, pl.col("month_no").is_not_null())
    if is_clean.any() and books.settings.repairable:
        is_known |= is_clean & journal_has(books, "end", "downtime_hours", "edge")
    return is_known


def _spread(
    grouping: Grouping, failures: pl.DataFrame, counts: Floats, unit_hours: Floats, to_date: bool
) -> Spread:
    """Expands Σ (r_u − T_u·rate)², so that only units that failed need visiting."""
    members, (units, months) = grouping.members, unit_hours.shape
    hours, squared_hours = members @ unit_hours, members @ unit_hours**2
    rate = np.nan_to_num(ratio(counts, hours))
    squared_residuals = rate**2 * squared_hours

    pair_keys = (
        failures["group_no"].to_numpy().astype(np.int64) * units + failures["unit_no"].to_numpy()
    )
    pairs, pair_of_failure = np.unique(pair_keys, return_inverse=True)
    group, unit = np.divmod(pairs, units)
    is_member = members[group, unit] if len(pairs) else np.zeros(0)
    month_of_failure, own = failures["month_no"].to_numpy(), np.zeros(len(pairs))
    for month in range(months):
        new = np.bincount(pair_of_failure[month_of_failure == month], minlength=len(pairs))
        own = own * to_date + new
        expected = rate[group, month] * unit_hours[unit, month] * is_member
        squared_residuals[:, month] += np.bincount(group, own * (own - 2 * expected), len(rate))
    return Spread(
        units=members @ (unit_hours > 0).astype(float),
        failures=counts,
        squared_residuals=np.maximum(squared_residuals, 0),
        squared_shares=ratio(squared_hours, hours**2),
        cubed_shares=ratio(members @ unit_hours**3, hours**3),
        fourth_shares=ratio(members @ unit_hours**4, hours**4),
    )
