"""A mixture of two exponential populations, also called the hyperexponential distribution."""

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.messages import say
from fieldrel.stats.life.families import exponential
from fieldrel.stats.life.families.base import HazardShape, Mixture, WithDerivatives

# Beyond this excess of cumulative hazard, the short-lived units add nothing to any sum. NumPy's
# exponential is several times slower where it underflows.
_NONE_LEFT = 500.0


class ExponentialMixture(WithDerivatives):
    """R(t) = weight · exp(−t / scale) + (1 − weight) · exp(−t / scale_2), with scale < scale_2.

    The shape coordinates are log(scale_2 / scale − 1) and logit weight.
    """

    name = "exponential_mixture"
    label = say("two exponentials")
    order = 80
    parameters = ("scale", "scale_2", "weight")
    hazard_shape = HazardShape.MONOTONE
    mixture = Mixture(
        single_population=exponential.FAMILY,
        first_shapes=[(1.5, 0.0), (2.0, 3.0), (5.5, -3.0)],
        further_shapes=[(3.0, -2.0), (5.0, 0.0), (9.0, -3.5), (6.0, 3.0), (7.0, -1.5), (4.0, -4.0)],
        greatest_weibull_shape=1,
        fewest_failures=10,
    )

    def spread(self, shape: Floats) -> float:
        return 1.0

    def _parts(self, z: Floats, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """The long-lived units' cumulative hazard, the others' excess over it, and their odds."""
        excess = np.exp(shape[0])
        slow = np.exp(z) / (1 + excess)
        return slow, np.minimum(slow * excess, _NONE_LEFT), np.exp(shape[1])

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        slow, faster, odds = self._parts(z, shape)
        mixed = odds * np.exp(-faster) + 1 / (1 + np.exp(shape[0]))
        return z - slow + np.log(mixed / (1 + odds))

    def log_survival(self, z: Floats, shape: Floats) -> Floats:
        slow, faster, odds = self._parts(z, shape)
        return np.log1p(odds / (1 + odds) * np.expm1(-faster)) - slow

    def taylor_terms(self, z: Floats, shape: Floats, *, has_failed: bool) -> Floats:
        """The derivatives are in the logs of the two populations' rates, and in logit weight."""
        slow, faster, odds = self._parts(z, shape)
        fast, weight = slow + faster, odds / (1 + odds)
        # The chances that the record is of each population, and the slopes that it then has.
        short, long = odds * np.exp(-faster), 1 / (1 + has_failed * np.exp(shape[0]))
        either = short + long
        short, long = short / either, long / either
        short_slope, long_slope = has_failed - fast, has_failed - slow
        both = short * long
        short_weight, long_weight = both * short_slope, both * long_slope
        terms = [
            z - slow + np.log(either / (1 + odds)) if has_failed else self.log_survival(z, shape),
            short * short_slope,
            long * long_slope,
            short - weight,
            short_weight * short_slope - short * fast,
            long_weight * long_slope - long * slow,
            both - weight / (1 + odds),
            short_weight * long_slope,
            short_weight,
            long_weight,
        ]
        return np.concatenate(terms)

    def taylor_steps(self, points: Floats) -> Floats:
        short, excess, weight = points - points[:, :1]
        long = short - np.log1p(np.expm1(excess) / (1 + np.exp(-points[1, 0])))
        first = np.array([short, long, weight])
        mixed = [-short * long, short * weight, -long * weight]
        return np.concatenate([first, first**2 / 2, mixed])

    def rough_score_at(self, log_hazard: Floats, shape: Floats) -> Floats:
        ratio, odds = 1 + np.exp(shape[0]), np.exp(shape[1])
        early = log_hazard + np.log((1 + odds) / (odds + 1 / ratio))
        return np.fmax(early, np.log(ratio * (np.exp(log_hazard) - np.log1p(odds))))

    def mean_score(self, shape: Floats) -> Floats:
        return np.log1p(np.exp(shape[0]) / (1 + np.exp(shape[1])))

    def scale_score(self, parameter: str, shape: Floats) -> Floats | float:
        return np.log1p(np.exp(shape[0])) if parameter == "scale_2" else 0.0

    def log_prior(self, shape: Floats) -> Floats:
        """Even in the weight."""
        return -np.logaddexp(0, shape[1]) - np.logaddexp(0, -shape[1])

    def coordinate_of(self, parameter: str) -> int | None:
        return 2 if parameter == "weight" else None

    def shape_parameter(self, parameter: str, coordinate: Floats) -> Floats:
        return 1 / (1 + np.exp(-coordinate))


FAMILY = ExponentialMixture()
