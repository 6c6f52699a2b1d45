"""Weibayes: the Weibull scale from few failures or none, when the shape β is known.

The times to the power β are exponential, so with r failures

    scale = (Σ (t^β − entry^β) / r)^(1/β)      scale ≥ (2 Σ (…) / χ²(confidence; 2r + 2))^(1/β)

A failure that is known only to an interval is put at its start, which can only shorten the life.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from fieldrel.stats.life.decisions.draws import DRAWS, LifeDraws
from fieldrel.stats.life.families import weibull
from fieldrel.stats.life.sample import LifeSample


@dataclass(frozen=True)
class Weibayes:
    """One group's evidence. `exposure` is the sum of powers, with times in units of `longest`."""

    shape: float
    failures: float
    exposure: float
    longest: float

    @classmethod
    def of(cls, sample: LifeSample, shape: float) -> "Weibayes":
        longest = float(sample.lower.max(initial=0)) or 1.0
        powers = (sample.lower / longest) ** shape - (sample.entry / longest) ** shape
        return cls(shape, float(sample.failures.sum()), float(sample.count @ powers), longest)

    @property
    def scale(self) -> float:
        """The estimate, which is NaN with no failures."""
        return self._scale_for(self.failures)

    def scale_lower(self, confidence: float) -> float:
        """The one-sided lower bound."""
        return self._scale_for(float(gammaincinv(self.failures + 1, confidence)))

    def percent_life(self, scale: float, surviving_percent: float) -> float:
        return float(scale * (-np.log(surviving_percent / 100)) ** (1 / self.shape))

    def draws(self, seed: int = 0) -> LifeDraws:
        """Draws in which the failures to expect are Gamma(r + ½). It takes one failure or more."""
        levels = np.random.default_rng(seed).permutation((np.arange(DRAWS) + 0.5) / DRAWS)
        expected = np.append(self.failures, gammaincinv(self.failures + 0.5, levels))
        points = np.log([expected / self.exposure, np.full(len(expected), 1 / self.shape)])
        return LifeDraws(weibull.FAMILY, points, self.longest)

    def _scale_for(self, failures: float) -> float:
        if not (failures and self.exposure):
            return np.nan
        return float(self.longest * (self.exposure / failures) ** (1 / self.shape))
