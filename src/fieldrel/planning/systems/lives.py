"""The lives of pieces that age. Every age here is a multiple of the mean life.

The shape is the usual one of a Weibull or a gamma, σ of a lognormal, and for a normal the standard
deviation over the mean. The tests compare with SciPy's distributions.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, gammainc, gammaincc, gammaincinv, gammaln, ndtr, ndtri

from fieldrel.arrays import Floats
from fieldrel.planning.arrays import logarithm

# The tanh-sinh rule on (0, 1), which is not troubled by a density that is infinite at an end.
_STEP = 1 / 8
_POINTS = np.arange(-24, 25)[:, None] * _STEP
_LEVELS = expit(np.pi * np.sinh(_POINTS))
_WEIGHTS = _STEP * np.pi * np.cosh(_POINTS) * _LEVELS * _LEVELS[::-1]


def mean_over_scale(family: str, shape: Floats | float) -> Floats | float:
    """The mean life over the scale of a Weibull, a gamma or a lognormal."""
    if family == "weibull":
        return np.exp(gammaln(1 + 1 / shape))
    return shape if family == "gamma" else np.exp(shape**2 / 2)


@dataclass(frozen=True)
class Life:
    """A life distribution with a mean of 1. `shape` has one value, or one for each draw."""

    family: str
    shape: Floats

    def draws(self, chosen: list[int]) -> "Life":
        return replace(self, shape=self.shape[chosen]) if len(self.shape) > 1 else self

    def survival(self, age: Floats) -> tuple[Floats, Floats]:
        """The probabilities of outliving this age, and of not doing so."""
        if self.family == "normal":
            # It is not truncated, but at an age of zero the piece is one that never fails.
            score = np.where(age > 0, (age - 1) / self.shape, -np.inf)
            return ndtr(-score), ndtr(score)
        scaled = age * mean_over_scale(self.family, self.shape)
        if self.family == "gamma":
            return gammaincc(self.shape, scaled), gammainc(self.shape, scaled)
        if self.family == "lognormal":
            score = logarithm(scaled) / self.shape
            return ndtr(-score), ndtr(score)
        hazard = np.exp(np.minimum(self.shape * logarithm(scaled), 700))
        return np.exp(-hazard), -np.expm1(-hazard)

    def age_at(self, failed: Floats | float) -> Floats:
        """The age by which this share has failed."""
        if self.family == "normal":
            return np.maximum(1 + self.shape * ndtri(failed), 0)
        if self.family == "gamma":
            scaled = gammaincinv(self.shape, failed)
        elif self.family == "lognormal":
            scaled = np.exp(self.shape * ndtri(failed))
        else:
            scaled = (-np.log1p(-failed)) ** (1 / self.shape)
        return scaled / mean_over_scale(self.family, self.shape)

    def cold_pair_survival(self, age: Floats) -> tuple[Floats, Floats]:
        """As `survival`, for two lives one after the other.

        They cannot both end in the second half of the time t. So F₂(t) = F(t/2)² + 2·∫(F(t − x) −
        F(t/2)) dF(x) and R₂(t) = R(t/2)² + 2·∫R(t − x) dF(x), both for x up to t/2.
        """
        lasting, failed = self.survival(age / 2)
        first = np.minimum(self.age_at(_LEVELS * failed), age / 2)
        up, down = 2 * failed * (_WEIGHTS * np.array(self.survival(age - first))).sum(axis=1)
        return lasting**2 + up, down - failed**2
