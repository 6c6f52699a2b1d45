"""A permutation p-value for the log-rank statistic, for groups too small for its χ² limit.

The χ² p-value finds a difference among 20 identical groups of 5 units one time in four.

Permuting the units among the groups is the same as drawing a table of counts with the margins of
the observed one, which costs the same however many units there are. Each permutation is
standardised by its own variance, which allows for groups that were censored differently.
benchmarks/calibration/life.py measures the test's level.
"""

import zlib

import numpy as np

from fieldrel.arrays import Floats, Ints

_PERMUTATIONS = [199, 400, 400]
_ENOUGH_EXCEEDING = 40
# Up to here, shuffling the units takes less time than importing SciPy's sampler.
_MOST_SHUFFLED_UNITS = 5_000


def permutation_p(observed: float, table: Ints) -> float:
    """Return the share of permutations of an `event_table` whose statistic reaches `observed`."""
    flat = table.reshape(len(table), -1)
    occupied = flat.any(axis=0)
    generator = np.random.default_rng(zlib.crc32(table.tobytes()))
    exceeding = permutations = 0
    for size in _PERMUTATIONS:
        tables = np.zeros((size, *flat.shape))
        tables[..., occupied] = random_tables(flat[:, occupied], size, generator)
        permuted = statistics(tables.reshape(size, *table.shape))
        exceeding += int((permuted >= observed * (1 - 1e-6)).sum())
        permutations += size
        if exceeding >= _ENOUGH_EXCEEDING:
            break
    return (exceeding + 1) / (permutations + 1)


def random_tables(table: Ints, size: int, generator: np.random.Generator) -> Ints:
    """Draw `size` tables of counts with the margins of this one: (size, rows, columns)."""
    rows, columns = table.sum(axis=1), table.sum(axis=0)
    if rows.sum() > _MOST_SHUFFLED_UNITS:
        from scipy.stats import random_table

        return np.asarray(random_table(rows, columns).rvs(size, random_state=generator))
    row, column = (np.arange(len(margin)).repeat(margin) for margin in (rows, columns))
    cells = generator.permuted(np.tile(column, (size, 1)), axis=1) + row * len(columns)
    cells += table.size * np.arange(size)[:, None]
    return np.bincount(cells.ravel(), minlength=size * table.size).reshape(size, *table.shape)


def statistics(tables: Floats | Ints) -> Floats:
    """Return the log-rank statistic of each of (tables, groups, ages, 2) with the same margins."""
    leaving = tables[..., 0] + tables[..., 1]
    at_risk = leaving[..., ::-1].cumsum(axis=-1)[..., ::-1]
    units, failures = at_risk[0].sum(axis=0), tables[0, ..., 1].sum(axis=0)
    share = at_risk / units
    excess = tables[..., 1].sum(axis=-1) - share @ failures
    weighted = share * (failures * (units - failures) / np.maximum(units - 1, 1))
    # The covariance is singular, as the excesses add up to zero: a trace more makes it solvable.
    variance = weighted.sum(axis=-1) * (1 + 1e-9) + 1e-12
    covariance = variance[..., None] * np.eye(tables.shape[1]) - weighted @ share.mT
    return (excess * np.linalg.solve(covariance, excess[..., None])[..., 0]).sum(axis=-1)
