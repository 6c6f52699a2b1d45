"""The failure histories of units, each observed over a window of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.arrays import Scalar, reduce_runs, sum_runs

# Operating hours are kept to six decimals, and sums of them drift a little further.
SAME_HOURS = 1e-5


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
        return self.rows.astype(float)

    @cached_property
    def rows(self) -> Ints:
        """The same as whole numbers."""
        return np.bincount(self.window, minlength=len(self.length))

    @cached_property
    def failures(self) -> Floats:
        """The number of failures in each group."""
        return self.by_group(self.counts)

    @cached_property
    def oldest(self) -> Floats:
        """The greatest age to which each group was observed."""
        return reduce_runs(np.maximum, self.age + self.length, self.sizes)

    @property
    def failure_ages(self) -> Floats:
        """The unit's age at each failure."""
        return self.by_failure(self.age) + self.elapsed if self.age.any() else self.elapsed

    def log_shares(self) -> Floats:
        """The log of the share of its window that had elapsed by each failure."""
        shares = self.elapsed / self.by_failure(self.length)
        return np.log(shares, out=shares)

    @cached_property
    def is_inner(self) -> Mask:
        """Mark all failures but those that open or close a window, whose times are fixed."""
        return np.minimum(self.elapsed, self.by_failure(self.length) - self.elapsed) > SAME_HOURS

    @cached_property
    def inner(self) -> "Histories":
        """The histories with those failures alone."""
        if self.is_inner.all():
            return replace(self)  # and not itself, which would keep it alive in a cycle
        return replace(self, window=self.window[self.is_inner], elapsed=self.elapsed[self.is_inner])

    def aged_only(self, groups: Mask) -> "Histories":
        """Keep the ages of the marked groups, and let all other windows open at age zero."""
        age = np.where(groups[self.group], self.age, 0.0)
        return self if np.array_equal(age, self.age) else replace(self, age=age)

    def by_failure(self, of_windows: NDArray[Scalar]) -> NDArray[Scalar]:
        """Repeat a value of each window for each of its failures."""
        return of_windows.repeat(self.rows)

    def by_window(self, of_failures: Floats) -> Floats:
        """Sum a value of each failure by window."""
        return sum_runs(of_failures, self.rows)

    def by_group(self, of_windows: Floats | Mask) -> Floats:
        """Sum a value of each window by group."""
        return sum_runs(np.asarray(of_windows, dtype=float), self.sizes)
