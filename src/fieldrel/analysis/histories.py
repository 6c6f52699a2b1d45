"""Failure histories out of the books."""

import numpy as np

from fieldrel.analysis.books import Books
from fieldrel.analysis.groups import Grouping
from fieldrel.stats.life.arrays import Floats, Ints, starts_run
from fieldrel.stats.rates import ratio
from fieldrel.stats.recurrence.histories import Histories

_NEEDED = ("unit_no", "month_no", "clock_hours", "origin", "component")


def histories_of(
    books: Books, grouping: Grouping, month_no: int | None = None
) -> tuple[Histories, Ints]:
    """A window for each unit of each group, up to a month's end, and each window's unit.

    A window is the unit's observed operating hours, end to end. An age that is not known is NaN.
    """
    months = len(books.months) if month_no is None else month_no + 1
    hours = books.hours[:, :months].sum(axis=1)
    failures = grouping.assign(books.failures.select(_NEEDED))
    unit, shape = failures["unit_no"].to_numpy(), grouping.members.shape
    failed = np.ravel_multi_index((failures["group_no"], unit), shape)
    elapsed = failures["clock_hours"].to_numpy().clip(0, hours[unit])
    rows = np.flatnonzero((failures["month_no"].to_numpy() < months) & (hours[unit] > 0))
    rows = rows[np.argsort((2 * failed + ratio(elapsed, hours[unit]))[rows], stable=True)]
    failed = failed[rows]

    # A unit in which a component failed carries it, whatever the settings say.
    members = np.ravel_multi_index(grouping.members.nonzero(), shape)
    pairs = np.sort(np.append(members, failed), stable=True)
    pairs = pairs[starts_run(pairs) & (hours[pairs % len(hours)] > 0)]
    groups, units = np.unravel_index(pairs, shape)
    sizes, window = np.bincount(groups, minlength=shape[0]), pairs.searchsorted(failed)
    return Histories(sizes, _ages(books)[units], hours[units], window, elapsed[rows]), units


def _ages(books: Books) -> Floats:
    """When observation began. After a gap in the usage log a unit's age is no longer known."""
    ages, stretches = np.full(books.units.height, np.nan), books.stretches
    ages[stretches["unit_no"]] = stretches["age_hours"].to_numpy()
    ages[stretches.filter(stretch=2)["unit_no"]] = np.nan
    return ages
