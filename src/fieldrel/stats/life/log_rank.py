"""The log-rank test of whether groups share one survival curve, through lifelines."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldrel.stats.life.sample import LifeSample

FEWEST_UNITS = 5
MOST_GROUPS = 50
_MOST_AGES = 2000

Obstacle = Literal["too_few", "late_entry", "intervals"]


@dataclass(frozen=True)
class LogRank:
    groups: int
    statistic: float = np.nan
    p_value: float = np.nan
    obstacle: Obstacle | None = None


@np.errstate(all="ignore")
def log_rank(sample: LifeSample) -> LogRank:
    """Compare the largest groups. Among many tiny ones the χ² approximation would not hold."""
    from lifelines.statistics import multivariate_logrank_test

    largest = np.argsort(-sample.units, kind="stable")[:MOST_GROUPS]
    chosen = sample.take(np.sort(largest[sample.units[largest] >= FEWEST_UNITS]))
    if chosen.groups < 2 or chosen.failures.sum() < FEWEST_UNITS:
        return LogRank(chosen.groups, obstacle="too_few")
    if chosen.entry.any():
        return LogRank(chosen.groups, obstacle="late_entry")
    if chosen.inspected.any() and not chosen.has_common_schedule():
        return LogRank(chosen.groups, obstacle="intervals")

    # Recorded zeros tie with each other, whatever limit each group gave them.
    is_zero = (chosen.lower == 0) & chosen.failed & ~chosen.inspected[chosen.group]
    time = np.where(is_zero, 0, chosen.last_seen)
    # Only the order of events matters. In a large sample neighbouring failure times are tied.
    ages = np.unique(time[chosen.failed])
    ages = ages[np.linspace(len(ages) - 1, 0, min(len(ages), _MOST_AGES)).astype(int)[::-1]]
    rank = np.where(chosen.failed, ages.searchsorted(time) + 1, ages.searchsorted(time, "right"))
    kinds = (chosen.groups, len(ages) + 1, 2)
    key = np.ravel_multi_index((chosen.group, rank, chosen.failed.astype(int)), kinds)
    counts = np.bincount(key, chosen.count * (rank > 0))
    group, rank, failed = np.unravel_index(np.flatnonzero(counts), kinds)
    compared = len(np.unique(group))  # a group withdrawn before the first failure tells nothing
    if compared < 2 or (len(ages) == 1 and failed.all()):
        return LogRank(compared, obstacle="too_few")
    result = multivariate_logrank_test(rank, group, failed, weights=counts[counts > 0])
    return LogRank(compared, float(result.test_statistic), float(result.p_value))
