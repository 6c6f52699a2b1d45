"""Cumulative counts of units by age, from which risk sets and exposure are computed."""

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.stats.life.sample import LifeSample

# An age this close to an edge, relatively, is on it: rounding must not move it across.
_ON_EDGE = 1e-9


class CumulativeCount:
    """The number of units with one kind of event (entry, failure or censoring) by each age."""

    def __init__(self, time: Floats, count: Floats) -> None:
        if (time[1:] < time[:-1]).any():
            order = np.argsort(time)
            time, count = time[order], count[order]
        self._time = time
        self._units, self._unit_time = np.zeros(len(time) + 1), np.zeros(len(time) + 1)
        count.cumsum(out=self._units[1:])
        (count * time).cumsum(out=self._unit_time[1:])

    def by(self, edges: Floats) -> Floats:
        """Count the events up to and including each edge."""
        return self._units[self._time.searchsorted(edges * (1 + _ON_EDGE), "right")]

    def inside(self, edges: Floats) -> Floats:
        """Count the events strictly between each edge and the next."""
        before_next = self._units[self._time.searchsorted(edges[1:] * (1 - _ON_EDGE))]
        return before_next - self.by(edges[:-1])

    def integral(self, edges: Floats) -> Floats:
        """Integrate the count over age, from zero to each edge."""
        passed = self._time.searchsorted(edges)
        return self._units[passed] * edges - self._unit_time[passed]


def cumulative_counts(sample: LifeSample) -> tuple[CumulativeCount, ...]:
    """Count one group's entries, failures and censorings. An interval counts at its middle."""
    failed, count, entry = sample.failed, sample.count, sample.entry
    middles = (sample.lower + sample.upper) / 2
    return (
        CumulativeCount(entry, count) if entry.any() else CumulativeCount(entry[:1], sample.units),
        CumulativeCount(middles[failed], count[failed]),
        CumulativeCount(sample.lower[~failed], count[~failed]),
    )
