"""Age replacement: a part is replaced when it fails or reaches an age, whichever comes first.

In the long run, replacing at age t costs, per unit of time,

    (planned cost · R(t) + failure cost · (1 − R(t))) / ∫₀ᵗ R

and running to failure costs the failure cost over the mean life.
"""

from dataclasses import dataclass

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.stats.life.decisions.draws import Life, age_of_least, ages_spanning
from fieldrel.stats.numerics import running_integral

_ESTIMATE_POINTS, _DRAW_POINTS = 20_000, 500
# Some draws outlive the estimate by far. These multiples of its last age complete their means.
_BEYOND = np.geomspace(1.02, 1e4, 100)
_NO_SAVING = 1e-6


@dataclass(frozen=True)
class AgeReplacement:
    """The policy for one life. Arrays of figures have the estimate first, and then the draws."""

    life: Life
    typical_age: float
    planned_cost: float
    failure_cost: float

    def best_ages(self) -> Floats:
        """Return the age of least cost, or infinity where running to failure costs no more."""
        fine, costs = self._curves(self.life.estimate, _ESTIMATE_POINTS)
        ages, drawn = self._curves(self.life, _DRAW_POINTS)
        best = np.append(age_of_least(fine, costs[0]), ages[drawn[1:].argmin(axis=1)])
        saves = [each.min(axis=1) < each[:, -1] * (1 - _NO_SAVING) for each in (costs, drawn[1:])]
        return np.where(np.concatenate(saves), best, np.inf)

    def costs(self, ages: Floats) -> Floats:
        """Return the cost per unit of time, (versions, ages). An infinite age is no replacement."""
        parts = []
        for life, points in ((self.life.estimate, _ESTIMATE_POINTS), (self.life, _DRAW_POINTS)):
            grid, costs = self._curves(life, points, ages[np.isfinite(ages)])
            parts.append(costs[:, np.minimum(grid.searchsorted(ages), len(grid) - 1)])
        return np.vstack([parts[0], parts[1][1:]])

    def _curves(self, life: Life, points: int, also: Floats | None = None) -> tuple[Floats, Floats]:
        ages = ages_spanning(life, self.typical_age, points)
        ages = np.concatenate([ages[0] / _BEYOND[::-5], ages, ages[-1] * _BEYOND])
        if also is not None:
            ages = np.union1d(ages, also)
        survival = np.exp(-life.cumulative_hazard(ages))
        in_service = ages[0] + running_integral(survival, ages)
        spent = self.failure_cost - (self.failure_cost - self.planned_cost) * survival
        return ages, spent / in_service
