"""Gaussian quadrature rules that shorten the likelihood of a large sample.

A log-likelihood is a weighted sum of a smooth function of log time. The times are cut into narrow
bins, and each bin is replaced by its own Gaussian quadrature rule. This keeps the sum to about ten
digits, while a million terms become a few hundred. The scheme is our own, and
tests/stats/life/test_estimates.py checks it against the full sum.
"""

import numpy as np

from fieldrel.arrays import Floats, Ints
from fieldrel.stats.life.arrays import batches, offsets_of, starts_run, sum_runs

_LARGE_GROUP = 256
_NODES = 5  # exact for polynomials up to degree 9
_WIDEST_BIN = 0.25  # in log time; narrow enough for the transition between a mixture's two parts
_ROWS_IN_CACHE = 30_000


def condense(time: Floats, weight: Floats, sizes: Ints) -> tuple[Floats, Floats, Ints]:
    """Return fewer times, with their weights and the new group sizes.

    The given times must be sorted within each group. Small groups are left as they are.
    """
    offsets = offsets_of(sizes)
    times, weights, sizes, copied = [], [], sizes.copy(), 0
    for group in np.flatnonzero(sizes > _LARGE_GROUP):
        rows = slice(offsets[group], offsets[group + 1])
        if time[rows.start] <= 0:  # only a simulated normal life can be
            continue
        nodes, node_weights = _condense_group(time[rows], weight[rows])
        times += [time[copied : rows.start], nodes]
        weights += [weight[copied : rows.start], node_weights]
        sizes[group], copied = len(nodes), rows.stop
    if not copied:
        return time, weight, sizes
    return (
        np.concatenate([*times, time[copied:]]),
        np.concatenate([*weights, weight[copied:]]),
        sizes,
    )


def _condense_group(time: Floats, weight: Floats) -> tuple[Floats, Floats]:
    if not (distinct := starts_run(time)).all():
        time, weight = time[distinct], np.add.reduceat(weight, np.flatnonzero(distinct))
    log_time = np.log(time / time[-1])
    # Bins hold ever fewer points towards both ends, where a steep function has all its weight.
    from_end = (len(time) / 2 * 0.5 ** np.arange(np.log2(len(time) / (2 * _NODES)))).astype(int)
    by_width = np.searchsorted(log_time, np.arange(0, log_time[0], -_WIDEST_BIN)[1:])
    # The first times stay as they are, since a failure-free period can end just before them.
    ends = [0, min(_NODES, len(time)), len(time)]
    edges = np.unique(np.concatenate([ends, from_end, len(time) - from_end, by_width]))
    sizes = np.diff(edges)

    nodes, node_weights = [], []
    for bins in batches(sizes, _ROWS_IN_CACHE):
        rows = slice(edges[bins.start], edges[bins.stop])
        full = sizes[bins] > _NODES
        in_full = np.repeat(full, sizes[bins])
        rule = _gauss_rules(log_time[rows][in_full], weight[rows][in_full], sizes[bins][full])
        nodes += [time[rows][~in_full], time[-1] * np.exp(rule[0])]
        node_weights += [weight[rows][~in_full], rule[1]]
    return np.concatenate(nodes), np.concatenate(node_weights)


def _gauss_rules(points: Floats, weight: Floats, sizes: Ints) -> tuple[Floats, Floats]:
    """Return each bin's nodes and weights, from the Jacobi matrix of its orthogonal polynomials."""
    if not len(sizes):
        return points, weight
    first, last = points[sizes.cumsum() - sizes], points[sizes.cumsum() - 1]
    shifted = points - np.repeat(first, sizes)
    total = sum_runs(weight, sizes)
    jacobi = np.zeros((len(sizes), _NODES, _NODES))
    previous, current = np.zeros_like(points), np.sqrt(weight / np.repeat(total, sizes))
    for degree in range(_NODES):
        following = shifted * current
        jacobi[:, degree, degree] = centre = sum_runs(following * current, sizes)
        if degree + 1 < _NODES:
            following -= np.repeat(centre, sizes) * current + previous
            norm = np.sqrt(sum_runs(following * following, sizes))
            jacobi[:, degree + 1, degree] = norm
            norms = np.repeat(np.maximum(norm, 1e-300), sizes)
            previous, current = current * norms, following / norms
    nodes, vectors = np.linalg.eigh(jacobi)
    nodes = np.clip(first[:, None] + nodes, first[:, None], last[:, None])
    return nodes.ravel(), (total[:, None] * vectors[:, 0] ** 2).ravel()
