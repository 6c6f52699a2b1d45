"""Failure histories out of the books."""

import numpy as np
import polars as pl

from fieldrel.analysis.books import Books
from fieldrel.analysis.groups import Grouping
from fieldrel.stats.life.arrays import Floats, Ints, starts_run
from fieldrel.stats.recurrence.histories import Histories


def histories_of(
    books: Books, grouping: Grouping, month_no: int | None = None
) -> tuple[Histories, Ints]:
    """A window for each unit of each group, up to a month's end, and each window's unit.

    A window is the unit's observed operating hours, end to end. An age that is not known is NaN.
    """
    months = len(books.months) if month_no is None else month_no + 1
    hours = books.hours[:, :months].sum(axis=1)
    failures = grouping.assign(books.failures).filter(pl.col("month_no") < months)
    failures = failures.filter(hours[failures["unit_no"]] > 0)
    shape = grouping.members.shape
    failed = np.ravel_multi_index((failures["group_no"], failures["unit_no"]), shape)

    # A unit in which a component failed carries it, whatever the settings say.
    pairs = np.sort(np.append(np.ravel_multi_index(grouping.members.nonzero(), shape), failed))
    pairs = pairs[starts_run(pairs) & (hours[pairs % len(hours)] > 0)]
    groups, units = np.unravel_index(pairs, shape)
    window, length = pairs.searchsorted(failed), hours[units]
    elapsed = failures["clock_hours"].to_numpy().clip(0, length[window])
    order = np.argsort(2 * window + elapsed / length[window], stable=True)
    sizes = np.bincount(groups, minlength=shape[0])
    return Histories(sizes, _ages(books)[units], length, window[order], elapsed[order]), units


def _ages(books: Books) -> Floats:
    """When observation began. After a gap in the usage log a unit's age is no longer known."""
    ages, stretches = np.full(books.units.height, np.nan), books.stretches
    ages[stretches["unit_no"]] = stretches["age_hours"].to_numpy()
    ages[stretches.filter(stretch=2)["unit_no"]] = np.nan
    return ages
