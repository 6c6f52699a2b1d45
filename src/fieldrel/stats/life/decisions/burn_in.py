"""The length of burn-in at which the test and the warranty together cost least.

With cumulative hazard H and a warranty of length w, a burn-in of length b costs, for each unit,

    running cost · b + factory cost · H(b) + field cost · (H(b + w) − H(b))

A repair is taken to leave the unit as old as it was (minimal repair).
"""

from dataclasses import dataclass

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.stats.life.decisions.draws import Life, age_of_least

_ESTIMATE_POINTS, _DRAW_POINTS = 20_000, 400
_SHORTEST = 1e-6  # as a share of the warranty


@dataclass(frozen=True)
class BurnIn:
    """The costs for one life. Arrays of figures have the estimate first, and then the draws."""

    life: Life
    running_cost: float  # per unit of time
    factory_cost: float  # of a failure during burn-in
    field_cost: float  # of one in warranty
    warranty: float

    def best_lengths(self) -> Floats:
        """Return the length of least cost, which is 0 where no burn-in pays."""
        without = self.costs(np.zeros(1))[:, 0]
        # Beyond this length, running the test costs more than the whole warranty.
        longest = max(2 * without[0] / self.running_cost, self.warranty)
        fine, coarse = (
            np.geomspace(_SHORTEST * self.warranty, longest, points)
            for points in (_ESTIMATE_POINTS, _DRAW_POINTS)
        )
        (costs,), drawn = self._costs(self.life.estimate, fine), self.costs(coarse)[1:]
        best = np.append(age_of_least(fine, costs), coarse[drawn.argmin(axis=1)])
        return np.where(np.append(costs.min(), drawn.min(axis=1)) < without, best, 0)

    def costs(self, lengths: Floats) -> Floats:
        """Return the cost for each unit: (versions, lengths)."""
        return self._costs(self.life, lengths)

    def _costs(self, life: Life, lengths: Floats) -> Floats:
        in_test = life.cumulative_hazard(lengths)
        in_field = life.cumulative_hazard(lengths + self.warranty) - in_test
        return (
            self.running_cost * lengths + self.factory_cost * in_test + self.field_cost * in_field
        )
