"""The log-rank (Mantel–Cox) test of whether groups share one survival curve.

The statistic is (O − E)ᵀ V⁻¹ (O − E), where O and E are the groups' observed and expected failures
and V is their covariance. With many failures it follows χ² with groups − 1 degrees of freedom. The
tests check it against `scipy.stats.logrank` and lifelines.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from fieldrel.arrays import Ints
from fieldrel.stats.life.nonparametric.permutation import permutation_p
from fieldrel.stats.life.sample import LifeSample

FEWEST_UNITS = 5
MOST_GROUPS = 50
# Tying ages shifts the statistic if groups were censored differently, but hardly changes how it
# varies by chance. So it is computed from a fine table, and only permutations use a coarse one.
_MOST_CELLS = 100_000  # groups × ages
PERMUTED_AGES = 40
# The χ² limit holds while 1 / failures, summed over the groups, is within this.
_MOST_SPARSENESS = 0.1

Obstacle = Literal["too_few", "late_entry", "intervals"]


@dataclass(frozen=True)
class LogRank:
    """The result for `groups` groups, or the `obstacle` that prevented the test."""

    groups: int
    statistic: float = np.nan
    p_value: float = np.nan
    by_permutation: bool = False
    obstacle: Obstacle | None = None


@np.errstate(all="ignore")
def log_rank(sample: LifeSample) -> LogRank:
    """Compare the largest groups, with a permutation p-value where failures are few."""
    largest = np.argsort(-sample.units, kind="stable")[:MOST_GROUPS]
    chosen = sample.take(np.sort(largest[sample.units[largest] >= FEWEST_UNITS]))
    if chosen.groups < 2 or chosen.failures.sum() < FEWEST_UNITS:
        return LogRank(chosen.groups, obstacle="too_few")
    if chosen.entry.any():
        return LogRank(chosen.groups, obstacle="late_entry")
    if chosen.inspected.any() and not chosen.has_common_schedule():
        return LogRank(chosen.groups, obstacle="intervals")

    table = event_table(chosen, _MOST_CELLS // chosen.groups)
    groups, ages, _ = table.shape
    if groups < 2 or (ages == 1 and not table[..., 0].any()):
        return LogRank(groups, obstacle="too_few")
    statistic = _statistic(table)
    if (1 / table[..., 1].sum(axis=1)).sum() <= _MOST_SPARSENESS:
        return LogRank(groups, statistic, float(special.chdtrc(groups - 1, statistic)))
    p_value = permutation_p(statistic, event_table(chosen, PERMUTED_AGES))
    return LogRank(groups, statistic, p_value, by_permutation=True)


def _statistic(table: Ints) -> float:
    """The statistic of an `event_table`. The last group is implied by the others."""
    at_risk = table.sum(axis=-1)[:, ::-1].cumsum(axis=-1)[:, ::-1]
    units, failures = at_risk.sum(axis=0).astype(float), table[..., 1].sum(axis=0)
    share = at_risk[:-1] / units
    excess = table[:-1, :, 1].sum(axis=-1) - share @ failures
    weighted = share * (failures * (units - failures) / np.maximum(units - 1, 1))
    covariance = np.diag(weighted.sum(axis=-1)) - weighted @ share.T
    return float(excess @ np.linalg.pinv(covariance) @ excess)


def event_table(sample: LifeSample, most_ages: int) -> Ints:
    """Count the units censored just after each failure age and failed at it: (groups, ages, 2).

    Only the order of events matters, and beyond `most_ages` neighbouring ages are tied. A unit
    withdrawn before the first failure tells nothing, and a group of such units is left out.
    """
    # Recorded zeros tie with each other, whatever limit each group gave them.
    is_zero = (sample.lower == 0) & sample.failed & ~sample.inspected[sample.group]
    time = np.where(is_zero, 0, sample.last_seen)
    ages = np.unique(time[sample.failed])
    ages = ages[np.linspace(0, len(ages), min(len(ages), most_ages), endpoint=False).astype(int)]
    shape = (sample.groups, 1 + len(ages), 2)
    cell = (sample.group, ages.searchsorted(time, "right"), sample.failed.astype(np.intp))
    counts = np.bincount(np.ravel_multi_index(cell, shape), sample.count, int(np.prod(shape)))
    table = counts.reshape(shape)[:, 1:].astype(np.intp)
    return table[table.any(axis=(1, 2))]
