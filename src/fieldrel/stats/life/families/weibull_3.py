"""The three-parameter Weibull distribution, in which nothing fails before a certain age."""

import numpy as np
from scipy import special

from fieldrel.arrays import Floats
from fieldrel.messages import say
from fieldrel.stats.life.families.base import HazardShape, WeibullExtension

_STARTING_SHARES = (0.3, 0.8, 0.97)  # of the first failure's age


class ThreeParameterWeibull(WeibullExtension):
    """R(t) = exp(−((t − location) / scale) ** shape), with location > 0 and shape > 1.

    With a shape below 1 the likelihood grows without limit as the location nears the first failure.
    The shape coordinates are log(shape − 1) and log(location / scale). The score is zero at the age
    location + scale.
    """

    name = "weibull_3"
    label = say("Weibull with a failure-free period")
    order = 84
    parameters = ("scale", "shape", "location")
    hazard_shape = HazardShape.MONOTONE
    without_maximum = say(
        "Not fitted: the records show no failure-free period that is followed by wear-out."
    )

    def spread(self, shape: Floats) -> Floats:
        return 1 / ((1 + np.exp(shape[0])) * (1 + np.exp(shape[1])))

    def _log_ratio(self, z: Floats, shape: Floats) -> Floats:
        """Return log((t − location) / scale), which is −inf up to the location."""
        return np.log1p(np.maximum(np.expm1(z * self.spread(shape)) * (1 + np.exp(shape[1])), -1))

    def _score_of(self, log_ratio: Floats | float, shape: Floats) -> Floats:
        return (np.logaddexp(log_ratio, shape[1]) - np.logaddexp(0, shape[1])) / self.spread(shape)

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        rise = np.exp(shape[0]) * self._log_ratio(z, shape)
        return rise + z * self.spread(shape) + self.log_survival(z, shape)

    def log_survival(self, z: Floats, shape: Floats) -> Floats:
        return -np.exp(self.log_cumulative_hazard(z, shape))

    def log_cumulative_hazard(self, z: Floats, shape: Floats) -> Floats:
        return (1 + np.exp(shape[0])) * self._log_ratio(z, shape)

    def score_at(self, log_hazard: Floats, shape: Floats) -> Floats:
        return self._score_of(log_hazard / (1 + np.exp(shape[0])), shape)

    def mean_score(self, shape: Floats) -> Floats:
        return self._score_of(special.gammaln(1 + special.expit(-shape[0])), shape)

    def scale_score(self, parameter: str, shape: Floats) -> Floats:
        log_ratio = shape[1] if parameter == "location" else 0
        return (log_ratio - np.logaddexp(0, shape[1])) / self.spread(shape)

    def coordinate_of(self, parameter: str) -> int | None:
        return 1 if parameter == "shape" else None

    def shape_parameter(self, parameter: str, coordinate: Floats) -> Floats:
        return 1 + np.exp(coordinate)

    def log_prior(self, shape: Floats) -> Floats:
        """Even in log shape, and in the location's share of location + scale."""
        return special.log_expit([shape[0], shape[1], -shape[1]]).sum(axis=0)

    def starting_points(self, weibull: Floats, first: Floats, last: Floats) -> list[Floats]:
        """Keep the Weibull's cumulative hazard and its slope at a typical failure's age."""
        points = []
        for share in _STARTING_SHARES:
            location = share * np.exp(np.minimum(first, 0))
            shape = np.maximum(np.exp(-weibull[1]) * (1 - location), 1.2)
            log_ratio = weibull[0] / shape
            coordinates = np.stack([np.log(shape - 1), special.logit(location) + log_ratio])
            points.append(np.vstack([self._score_of(log_ratio, coordinates), coordinates]))
        return points


FAMILY = ThreeParameterWeibull()
