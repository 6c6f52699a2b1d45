"""A comparison of groups' times where each unit has several, which may be alike.

Each time gets its log-rank score: its Nelson–Aalen cumulative hazard, less 1 if it ended. A one-way
analysis of variance gives the scores' correlation ρ within a unit. A group's mean score then has
1 + (m − 1)·ρ times the variance, where m = Σ n_u² / n for units of n_u times. The means are
compared by F, on the groups less 1 and the units less the groups. The combination is our own, and
the calibration study checks its level.
"""

import numpy as np
from scipy.special import fdtrc

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.arrays import distinct_keys, stable_order, starts_run


def clustered_p_value(time: Floats, has_ended: Mask, group: Ints, unit: Ints) -> float | None:
    """The p-value, or None if a unit's times are no more alike than others, or nothing shows it.

    Groups and units are numbered from zero. A unit that is in several groups counts once in each.
    """
    scores, span = _scores(time, has_ended), int(unit.max()) + 1
    keys, (cluster,) = distinct_keys([group * np.intp(span) + unit], (int(group.max()) + 1) * span)
    owner = np.unique(keys // span, return_inverse=True)[1]
    sizes, sums = np.bincount(cluster), np.bincount(cluster, scores)
    counts = np.bincount(owner, sizes)
    groups, clusters = len(counts), len(sizes)
    if not 1 < groups < clusters < len(time):
        return None
    means, typical_sizes = (np.bincount(owner, each) / counts for each in (sums, sizes**2))
    within = ((scores - (sums / sizes)[cluster]) ** 2).sum() / (len(time) - clusters)
    between = sizes @ (sums / sizes - means[owner]) ** 2 / (clusters - groups)
    if between <= within + 1e-12:
        return None
    of_units = (between - within) * (clusters - groups) / (len(time) - typical_sizes.sum())
    weights = counts / (within + typical_sizes * of_units)
    statistic = weights @ (means - np.average(means, weights=weights)) ** 2 / (groups - 1)
    return float(fdtrc(groups - 1, clusters - groups, statistic))


def _scores(time: Floats, has_ended: Mask) -> Floats:
    order = stable_order((time + 0.0).view(np.int64))  # the bits of a time rise with it
    starts = np.flatnonzero(starts_run(time[order]))
    hazard = (
        np.add.reduceat(has_ended[order], starts, dtype=float) / (len(time) - starts)
    ).cumsum()
    scores = np.empty(len(time))
    scores[order] = hazard.repeat(np.diff(starts, append=len(time)))
    return scores - has_ended
