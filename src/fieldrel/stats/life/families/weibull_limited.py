"""The limited failure population: only a share of the units is defective, and can ever fail."""

import numpy as np
from scipy import special

from fieldrel.arrays import Floats
from fieldrel.messages import say
from fieldrel.stats.life.families.base import HazardShape, WeibullExtension


class LimitedWeibull(WeibullExtension):
    """F(t) = weight · (1 − exp(−(t / scale) ** shape)). The mean life is infinite.

    The shape coordinates are −log shape and logit weight.
    """

    name = "weibull_limited"
    label = say("Weibull of a defective share")
    order = 86
    parameters = ("scale", "shape", "weight")
    hazard_shape = HazardShape.RISES_THEN_FALLS
    without_maximum = say("Not fitted: the records do not show that some units never fail.")

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        return z - np.exp(z) + special.log_expit(shape[1])

    def log_survival(self, z: Floats, shape: Floats) -> Floats:
        failed = -np.expm1(-np.exp(z)) * special.expit(shape[1])
        late = np.logaddexp(0, shape[1] - np.exp(z)) - np.logaddexp(0, shape[1])
        return np.where(failed < 0.5, np.log1p(-failed), late)

    def log_failure(self, z: Floats, shape: Floats) -> Floats:
        return np.where(z < -40, z, np.log(-np.expm1(-np.exp(z)))) + special.log_expit(shape[1])

    def score_at(self, log_hazard: Floats, shape: Floats) -> Floats:
        """The score is infinite where more would have to fail than are defective."""
        failed = np.minimum(-np.expm1(-np.exp(log_hazard)) / special.expit(shape[1]), 1)
        early = log_hazard - special.log_expit(shape[1])
        return np.where(early < -40, early, np.log(-np.log1p(-failed)))

    def mean_score(self, shape: Floats) -> float:
        return np.inf

    def shape_parameter(self, parameter: str, coordinate: Floats) -> Floats:
        return special.expit(coordinate) if parameter == "weight" else np.exp(-coordinate)

    def log_prior(self, shape: Floats) -> Floats:
        """Even in log weight."""
        return special.log_expit(-shape[1])

    def starting_points(self, weibull: Floats, first: Floats, last: Floats) -> list[Floats]:
        """Take all of the defective units to have failed by now, or half of them."""
        failed = -np.expm1(-np.exp(weibull[0] + last / np.exp(weibull[1])))
        log_spread = np.log(np.maximum((last - first) / 5, 1e-3))
        return [
            np.stack([np.full_like(failed, score), spread, special.logit(np.minimum(weight, 0.95))])
            for score, spread, weight in (
                (-0.5, log_spread, failed),
                (-0.5, weibull[1], failed),
                (-1.5, weibull[1], 2 * failed),
            )
        ]


FAMILY = LimitedWeibull()
