"""Operations on arrays whose rows are stored group after group.

A *run* is a block of consecutive rows, and `sizes` gives the length of each run.
"""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fieldrel.arrays import Floats, Ints, Mask

Scalar = TypeVar("Scalar", bound=np.generic)


def offsets_of(sizes: Ints) -> Ints:
    """Return the index at which each run starts, followed by the end of the last."""
    return np.concatenate([[0], np.cumsum(sizes)])


def rows_of(starts: Ints, sizes: Ints) -> Ints:
    """Return the indices of several runs of rows, end to end."""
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
    """Sum each run along the last axis."""
    return reduce_runs(np.add, values, sizes)


def cumsum_runs(values: Floats, sizes: Ints) -> Floats:
    """Return cumulative sums that restart with each run."""
    totals = np.zeros(len(values) + 1)
    np.cumsum(values, out=totals[1:])
    totals[1:] -= np.repeat(totals[sizes.cumsum() - sizes], sizes)
    return totals[1:]


def starts_run(*keys: NDArray[np.generic]) -> Mask:
    """Mark the rows that differ from the row before in any key."""
    differs = np.zeros(len(keys[0]), dtype=bool)
    differs[:1] = True
    for key in keys:
        differs[1:] |= key[1:] != key[:-1]
    return differs


def is_sorted(*keys: np.ndarray) -> bool:
    """Say whether the rows are in the order of the first key, then of the next, and so on."""
    first, *others = keys
    if (first[1:] < first[:-1]).any():
        return False
    is_tied = first[1:] == first[:-1]
    for key in others:
        if (is_tied & (key[1:] < key[:-1])).any():
            return False
        is_tied &= key[1:] == key[:-1]
    return True


def order_by_group(group: Ints) -> Ints | slice:
    """The stable order by group. NumPy radix-sorts keys of up to 16 bits."""
    if is_sorted(group):
        return slice(None)
    return np.argsort(group.astype(np.min_scalar_type(group.max())), stable=True)


def stable_order(keys: Ints) -> Ints:
    """`np.argsort(keys, stable=True)`, but several times quicker.

    NumPy sorts numbers much faster than it orders them. So each key's leading bits and its row are
    packed into one number, which leaves only a few near neighbours to put in order.
    """
    if is_sorted(keys):
        return np.arange(len(keys))
    least, row_bits = int(keys.min()), len(keys).bit_length()
    dropped_bits = max((int(keys.max()) - least).bit_length() + row_bits - 63, 0)
    order = (keys >> dropped_bits) - (least >> dropped_bits)
    order <<= row_bits
    order |= np.arange(len(keys))
    order.view(np.uint64).sort()
    order &= (1 << row_bits) - 1
    if dropped_bits and not is_sorted(nearly_sorted := keys.take(order)):
        return order.take(nearly_sorted.argsort(stable=True))
    return order


def distinct_keys(keys: Sequence[Ints], limit: int) -> tuple[Ints, list[Ints]]:
    """The distinct keys of several arrays in order, and the rank of each key among them.

    Keys are from 0 to below `limit`. Unless they are sparse, a table is quicker than a sort.
    """
    sizes = [len(each) for each in keys]
    if limit > 8 * sum(sizes):
        distinct, ranks = np.unique(np.concatenate(keys), return_inverse=True)
        return distinct, np.split(ranks, np.cumsum(sizes[:-1]))
    occurs = np.zeros(limit, dtype=bool)
    for each in keys:
        occurs[each] = True
    distinct = np.flatnonzero(occurs)
    rank = np.empty(limit, np.min_scalar_type(len(distinct)))
    rank[distinct] = np.arange(len(distinct), dtype=rank.dtype)
    return distinct, [rank.take(each).astype(np.intp) for each in keys]


def places_among(marks: Floats, values: Floats) -> Ints:
    """`marks.searchsorted(values)`, but several times quicker for many values in no order.

    The range of the marks is cut into equal bins, and most values belong at the first of theirs.
    """
    bins = min(len(values) // 8, 16 * len(marks))
    if bins < 1000 or marks[-1] == marks[0]:
        return marks.searchsorted(values)

    def bin_of(numbers: Floats) -> Ints:
        scaled = numbers - marks[0]
        scaled *= bins / (marks[-1] - marks[0])
        return scaled.clip(0, bins, out=scaled).astype(np.intp)

    firsts = offsets_of(np.bincount(bin_of(marks), minlength=bins + 1))
    places = firsts.take(bin_of(values))
    further = np.flatnonzero(marks.take(places, mode="clip") < values)
    places[further] = marks.searchsorted(values[further])
    return places


def order_within_groups(group: Ints, values: Floats, *tie_breakers: Floats) -> Ints:
    """The order by group, then by value: `np.lexsort`, but several times quicker.

    NumPy radix-sorts keys of up to 16 bits. So rows are ordered by the two halves of the value in
    single precision, and only those that tie are sorted again in full.
    """
    with np.errstate(over="ignore"):
        bits = (values.astype(np.float32) + np.float32(0)).view(np.int32)
    # These rise with the value: the sign bit is flipped, and the other bits of a negative one.
    key = (bits ^ (bits >> 31 | np.int32(-(2**31)))).view(np.uint32)
    digits = [key.astype(np.uint16), (key >> 16).astype(np.uint16)]
    if last_group := group.max(initial=0):
        digits.append(group.astype(np.min_scalar_type(last_group)))
    order = np.lexsort(digits)

    first = starts_run(key.take(order), take_rows(group, order))
    tied = np.flatnonzero(~(first & np.append(first[1:], True)))
    rows, continues = order[tied], ~first[tied[1:]]
    columns = [column[rows] for column in (values, *tie_breakers)]
    if undecided := [each for each in columns if (continues & (each[1:] != each[:-1])).any()]:
        order[tied] = rows[np.lexsort((*reversed(undecided), first[tied].cumsum()))]
    return order


def take_rows(column: NDArray[Scalar], rows: Ints) -> NDArray[Scalar]:
    """Return `column[rows]`, without copying if the column is one broadcast value."""
    return column[: len(rows)] if column.strides == (0,) else column.take(rows)


def batches(sizes: Ints, limit: int) -> Iterator[slice]:
    """Yield consecutive slices of items whose sizes add up to about `limit`."""
    ends = sizes.cumsum()
    start = 0
    while start < len(sizes):
        stop = max(start + 1, int(ends.searchsorted(ends[start] - sizes[start] + limit, "right")))
        yield slice(start, stop)
        start = stop
