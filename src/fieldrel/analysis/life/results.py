"""One family's fits, bounds and tests, and what the Weibull's say about the failure rate."""

from dataclasses import dataclass

import numpy as np

from fieldrel.arrays import Mask
from fieldrel.stats.life.families import weibull
from fieldrel.stats.life.gof.goodness_of_fit import GoodnessOfFit
from fieldrel.stats.life.inference.bounds import Estimate
from fieldrel.stats.life.mle.fitting import Fit

# A rate is called constant only if the Weibull shape's bounds lie within this factor of 1.
_NEARLY_CONSTANT = 1.5


@dataclass(frozen=True)
class FamilyResult:
    """One family's results for every group. `estimates` is keyed by column name."""

    fit: Fit
    estimates: dict[str, Estimate]
    goodness: GoodnessOfFit | None
    selected: Mask
    has_envelope: Mask
    """The groups whose bounds, but for those of the parameters, also enclose the Weibull's."""

    @property
    def has_competing_maximum(self) -> Mask:
        """Whether a second maximum of a mixture's likelihood left each group without bounds."""
        unbounded = [
            np.isnan(each.lower) & np.isnan(each.upper) for each in self.estimates.values()
        ]
        return np.asarray(np.all(unbounded, axis=0) & (self.fit.family.mixture is not None))


def weibull_among(results: list[FamilyResult]) -> FamilyResult | None:
    """Return the Weibull's result, or None if that family was not asked for."""
    return next((each for each in results if each.fit.family is weibull.FAMILY), None)


def hazard_trends(weibull_shape: Estimate) -> list[str]:
    """Class each group's rate as falling, constant, rising or unclear, by the shape's bounds."""
    lower, upper = weibull_shape.lower, weibull_shape.upper
    near_one = (lower > 1 / _NEARLY_CONSTANT) & (upper < _NEARLY_CONSTANT)
    trends = np.select(
        [upper < 1, lower > 1, near_one], ["falling", "rising", "constant"], "unclear"
    )
    return list(trends.tolist())
