"""The failure histories of units, each observed over a window of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.arrays import reduce_runs, sum_runs

# Operating hours are kept to six decimals, and sums of them drift a little further.
_SAME_HOURS = 1e-5


@dataclass(frozen=True)
class Histories:
    """The observation windows and failures of many groups, as flat arrays in operating hours.

    Windows are stored group after group, and failures window after window, earliest first.
    """

    sizes: Ints  # windows in each group
    age: Floats  # of the unit when each window opens
    length: Floats  # of each window, above zero
    window: Ints  # of each failure
    elapsed: Floats  # from the opening of its window to each failure

    @cached_property
    def group(self) -> Ints:
        """The number of each window's group."""
        return np.arange(len(self.sizes)).repeat(self.sizes)

    @cached_property
    def counts(self) -> Floats:
        """The number of failures in each window."""
        return self.by_window(None)

    @cached_property
    def failures(self) -> Floats:
        """The number of failures in each group."""
        return self.by_group(self.counts)

    @cached_property
    def oldest(self) -> Floats:
        """The greatest age to which each group was observed."""
        return reduce_runs(np.maximum, self.age + self.length, self.sizes)

    @cached_property
    def is_inner(self) -> Mask:
        """Mark all failures but those that open or close a window, whose times are fixed."""
        return np.minimum(self.elapsed, self.length[self.window] - self.elapsed) > _SAME_HOURS

    @cached_property
    def inner(self) -> "Histories":
        """The histories with those failures alone."""
        return replace(self, window=self.window[self.is_inner], elapsed=self.elapsed[self.is_inner])

    def aged_only(self, groups: Mask) -> "Histories":
        """Keep the ages of the marked groups, and let all other windows open at age zero."""
        return replace(self, age=np.where(groups[self.group], self.age, 0.0))

    def by_window(self, of_failures: Floats | None) -> Floats:
        """Sum a value of each failure by window or, given None, count the failures."""
        return np.bincount(self.window, of_failures, len(self.length)).astype(float)

    def by_group(self, of_windows: Floats | Mask) -> Floats:
        """Sum a value of each window by group."""
        return sum_runs(np.asarray(of_windows, dtype=float), self.sizes)
