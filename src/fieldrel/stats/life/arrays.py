"""Array types, and operations on rows that are stored group after group."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]


def offsets_of(sizes: Ints) -> Ints:
    """Where each group starts, followed by where the last one ends."""
    return np.concatenate([[0], np.cumsum(sizes)])


def rows_of(starts: Ints, sizes: Ints) -> Ints:
    """The indices of several runs of rows, end to end."""
    ends = np.cumsum(sizes)
    return np.arange(sizes.sum()) + np.repeat(starts - ends + sizes, sizes)


def reduce_runs(operation: np.ufunc, values: Floats, sizes: Ints, empty: float = 0.0) -> Floats:
    """Reduce consecutive runs along the last axis. A run of size zero gives `empty`."""
    starts = sizes.cumsum() - sizes
    if sizes.all():
        return operation.reduceat(values, starts, axis=-1)
    result = np.full((*values.shape[:-1], len(sizes)), empty)
    result[..., sizes > 0] = operation.reduceat(values, starts[sizes > 0], axis=-1)
    return result


def sum_runs(values: Floats, sizes: Ints) -> Floats:
    """The sum of each run along the last axis."""
    return reduce_runs(np.add, values, sizes)


def cumsum_runs(values: Floats, sizes: Ints) -> Floats:
    """Running totals that restart with each run."""
    totals = np.concatenate([[0.0], np.cumsum(values)])
    return totals[1:] - np.repeat(totals[sizes.cumsum() - sizes], sizes)


def starts_run(*keys: NDArray[np.generic]) -> Mask:
    """Which rows differ from the row before in any key."""
    differs = np.zeros(len(keys[0]), dtype=bool)
    differs[:1] = True
    for key in keys:
        differs[1:] |= key[1:] != key[:-1]
    return differs


def order_within_groups(group: Ints, values: Floats) -> Ints:
    """The order by group, then by value. Several times quicker than `np.lexsort`."""
    order = np.argsort(values)
    if (last_group := group.max(initial=0)) == 0:
        return order
    narrow = group.astype(np.min_scalar_type(last_group))  # up to 16 bits are radix-sorted
    return order[np.argsort(narrow[order], kind="stable")]


def batches(sizes: Ints, limit: int) -> Iterator[slice]:
    """Consecutive slices of items whose sizes add up to about `limit`."""
    ends = sizes.cumsum()
    start = 0
    while start < len(sizes):
        stop = max(start + 1, int(ends.searchsorted(ends[start] - sizes[start] + limit, "right")))
        yield slice(start, stop)
        start = stop
