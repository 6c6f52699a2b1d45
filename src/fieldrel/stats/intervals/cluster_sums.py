"""The sums behind a `Clustering`, for many groups and months at once.

Σ (x_k − rate·h_k)² is expanded into Σ x², Σ x·h and Σ h². The first two need only the cells that
hold a record, and the last only the hours, so nothing has a size of groups × units × months.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.intervals.clustering import Clustering, Scatter
from fieldrel.stats.intervals.mtbf import ratio
from fieldrel.stats.life.arrays import distinct_keys, starts_run

Span = Literal["month", "to_date", "total"]
"""A column for each month alone, one for each with all before it, or one for the whole window."""

_MOST_PRODUCTS_AT_ONCE = 4_000_000


def accumulated(by_month: Floats, span: Span) -> Floats:
    """Turn sums with a column for each month into those of the span."""
    if span == "total":
        return np.asarray(np.einsum("gm->g", by_month))[:, None]  # quicker than `sum` on short rows
    return by_month.cumsum(axis=1) if span == "to_date" else by_month


class GroupHours:
    """Each unit's operating hours in each month, and the groups whose hours they are.

    Groups that have the same units, as most components do, are added up once.
    """

    def __init__(self, members: csr_array, hours: Floats) -> None:
        self.hours, self._members = hours, members
        self._row = np.arange(members.shape[0])
        self._unit_powers: dict[Span, list[Floats]] = {}
        if members.nnz > members.shape[1]:
            # Different sets of units do not have the same two sums of random numbers.
            sums = members @ np.random.default_rng(0).random((members.shape[1], 2))
            _, firsts, self._row = np.unique(sums, True, True, axis=0)
            self._members = members[firsts]

    def add(self, by_unit: ArrayLike) -> Floats:
        """Sum an array that has a row for each unit into one that has a row for each group."""
        return np.asarray(self._members @ np.asarray(by_unit, dtype=float))[self._row]

    def includes(self, group: Ints, unit: Ints) -> Mask:
        """For each pair, whether the unit's hours are the group's."""
        rows, units = self._members.shape
        if self._members.nnz == rows * units:
            return np.ones(len(unit), dtype=bool)
        if rows * units <= max(len(unit), 1) * 8:  # a plain table is quicker
            return np.asarray(self._members.astype(bool).toarray()[self._row[group], unit])
        return self._members[self._row[group], unit] > 0 if len(unit) else np.zeros(0, dtype=bool)

    @cached_property
    def by_month(self) -> Floats:
        return self.add(self.hours)

    @cached_property
    def _cell_powers(self) -> list[Floats]:
        return [self.add(self.hours > 0), self.by_month, self.add(self.hours**2)]

    def cell_powers(self, span: Span) -> list[Floats]:
        """The number of cells with any hours, and the sums of their hours and of the squares."""
        return [accumulated(each, span) for each in self._cell_powers]

    def unit_powers(self, span: Span) -> list[Floats]:
        """The number of units with any hours, and the sums of the first four powers of those."""
        if span not in self._unit_powers:
            self._unit_powers[span] = list(map(self.add, _powers(accumulated(self.hours, span))))
        return self._unit_powers[span]


class Cells:
    """The cells that hold records, in the order of unit, group and month."""

    def __init__(self, group: Ints, unit: Ints, month: Ints, shape: tuple[int, int]) -> None:
        """Take each cell's numbers, and the numbers of groups and of months."""
        self.group, self.unit, self.month, self.shape = group, unit, month, shape
        self.place = group * np.intp(shape[1]) + month

    @classmethod
    def holding(
        cls, tables: Sequence[Sequence[Ints]], shape: tuple[int, int], group_of_unit: Ints | None
    ) -> tuple["Cells", list[Ints]]:
        """The cells that hold any table's records, and the cell of each record.

        A table is its records' groups, units and months. If each unit is in one group, say which.
        """
        groups, months = shape[0] if group_of_unit is None else 1, shape[1]
        limit = groups * months * max(int(unit.max(initial=0)) + 1 for _, unit, _ in tables)

        def keys(group: Ints, unit: Ints, month: Ints) -> Ints:
            found = unit * np.intp(groups * months)
            found += month if groups == 1 else group * months + month
            return found

        distinct, cell = distinct_keys([keys(*table) for table in tables], limit)
        unit = distinct // (groups * months)
        place: np.ndarray = (distinct - unit * (groups * months)).astype(np.int32)
        group = place // months if group_of_unit is None else group_of_unit[unit]
        unit, month = unit.astype(np.int32), place - place // months * months
        return cls(group, unit, month, shape), cell

    def by_month(self, of_cells: Floats | Mask) -> Floats:
        """Sum a value of each cell by group and month."""
        sums = np.bincount(self.place, of_cells, self.shape[0] * self.shape[1])
        return sums.reshape(self.shape).astype(float, copy=False)

    def before(self, of_cells: Floats) -> Floats:
        """For each cell, the sum of a value over the earlier months of its unit and group."""
        earlier = of_cells.cumsum()
        earlier -= of_cells
        earlier -= earlier.take(self._run_starts)
        return earlier

    @cached_property
    def _run_starts(self) -> Ints:
        """For each cell, the first one of its unit and group."""
        starts = np.flatnonzero(starts_run(self.unit, self.group))
        return starts.repeat(np.diff(starts, append=len(self.unit)))


class PerHour:
    """Sums of a value of each cell, such as its failures, to set against the operating hours.

    They give the clustering of the `span` that they are made for, and that of single months.
    """

    def __init__(self, cells: Cells, values: Floats, hours: GroupHours, span: Span) -> None:
        # A record of a unit that is not the group's has no hours to be weighed against.
        own = values * hours.includes(cells.group, cells.unit)
        self._hours, self._by_month = hours, cells.by_month(values)
        self._squares = cells.by_month(values**2)
        self._products = cells.by_month(
            own * hours.hours.take(cells.unit * np.intp(cells.shape[1]) + cells.month)
        )
        if span != "month":
            pairs = 2 * cells.by_month(values * cells.before(values))
            self._of_units = (
                accumulated(self._squares + pairs, span),
                _unit_products(cells, own, accumulated(hours.hours, span)),
            )

    def clustering(self, span: Span) -> Clustering:
        hours, sums = self._hours, (self._by_month, self._squares, self._products)
        total, squares, products = (accumulated(each, span) for each in sums)
        by_cell = _scatter(total, squares, products, *hours.cell_powers(span))
        if span != "month":
            squares, products = self._of_units
        by_unit = _scatter(total, squares, products, *hours.unit_powers(span))
        return _with_months(by_unit, by_cell, self._by_month, hours.by_month, span)


def _unit_products(cells: Cells, values: Floats, hours: Floats) -> Floats:
    """Σ over units of the value times the hours, both to date or both in total, as `hours` are."""
    (groups, months), (units, columns) = cells.shape, hours.shape
    if columns == 1:
        products = np.bincount(cells.group, values * hours[cells.unit, 0], groups)
        return products.astype(float)[:, None]
    starts = cells.unit.searchsorted(np.arange(units + 1, dtype=cells.unit.dtype))
    by_unit = csr_array((values, cells.place, starts), (units, groups * months))
    step = max(_MOST_PRODUCTS_AT_ONCE // max(groups * months, 1), 1)
    is_by_then, parts = np.tri(months).T, []
    for first in range(0, months, step):
        ends = slice(first, first + step)
        block = by_unit.T @ hours[:, ends]
        block = block.reshape(groups, months, block.shape[1])
        parts.append(np.einsum("gme,me->ge", block, is_by_then[:, ends]))
    return np.hstack(parts)


def per_record(cells: Cells, values: Floats, counts: Floats, span: Span) -> Clustering:
    """The clustering of a sum in each cell, such as of repair hours, against its `counts`."""

    def summed(of_cells: Floats | Mask) -> Floats:
        return accumulated(cells.by_month(of_cells), span)

    by_month, monthly_counts = cells.by_month(values), cells.by_month(counts)
    total, records = accumulated(by_month, span), accumulated(monthly_counts, span)
    squares, products, squared_counts = (
        summed(first * second)
        for first, second in ((values, values), (values, counts), (counts, counts))
    )
    is_held = counts > 0
    by_unit = by_cell = _scatter(total, squares, products, summed(is_held), records, squared_counts)
    if span != "month":
        earlier, earlier_counts = cells.before(values), cells.before(counts)
        by_unit = _scatter(
            total,
            squares + 2 * summed(values * earlier),
            products + summed(values * earlier_counts + earlier * counts),
            summed(is_held & (earlier_counts == 0)),
            records,
            squared_counts + 2 * summed(counts * earlier_counts),
        )
    return _with_months(by_unit, by_cell, by_month, monthly_counts, span)


def _with_months(
    by_unit: Scatter, by_cell: Scatter, values: Floats, exposure: Floats, span: Span
) -> Clustering:
    """Complete a clustering from the values and the exposure by group and month."""
    total = accumulated(values, span)
    powers = [accumulated(each, span) for each in _powers(exposure)]
    squares, products = (accumulated(values * each, span) for each in (values, exposure))
    by_month = _scatter(total, squares, products, *powers)
    if span == "month":
        return Clustering(total, by_unit, by_month, by_cell, 0.0)

    def lagged(first: Floats, second: Floats) -> Floats:
        pairs = np.zeros_like(first)
        pairs[:, 1:] = first[:, 1:] * second[:, :-1]
        return accumulated(pairs, span)

    rate = np.nan_to_num(ratio(total, powers[1]))
    mixed = lagged(values, exposure) + lagged(exposure, values)
    covariance = lagged(values, values) - rate * mixed + rate**2 * lagged(exposure, exposure)
    # Residuals from a fitted rate have a serial correlation of about −1/n by themselves.
    serial = ratio(covariance, by_month.squared_residuals) + by_month.squared_shares
    return Clustering(total, by_unit, by_month, by_cell, np.nan_to_num(serial))


def _powers(exposure: Floats) -> list[Floats]:
    squared = exposure * exposure
    return [(exposure > 0).astype(float), exposure, squared, squared * exposure, squared * squared]


def _scatter(
    total: Floats,
    squares: Floats,
    products: Floats,
    clusters: Floats,
    exposure: Floats,
    *higher_powers: Floats,
) -> Scatter:
    """The scatter from Σ x, Σ x², Σ x·h, the number of clusters, Σ h, Σ h² and any further Σ hⁿ."""
    rate = np.nan_to_num(ratio(total, exposure))
    squared_residuals = squares - 2 * rate * products + rate**2 * higher_powers[0]
    shares = (ratio(each, exposure**power) for power, each in enumerate(higher_powers, 2))
    return Scatter(clusters, np.maximum(squared_residuals, 0), *shares)
