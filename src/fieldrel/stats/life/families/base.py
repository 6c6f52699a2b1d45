"""The interface that a family of life distributions implements.

Every family is written as the distribution of a standard score

    z = intercept + position / spread(shape)

where `position` is log(time / reference), and the reference is a typical failure time of the group.
For a log-location-scale family, z is the usual (log t − μ) / σ.

The optimiser works on a *point*: the intercept, followed by the shape coordinates. These
coordinates are our own choice. They are unbounded, free of the time unit, of order 1, and nearly
uncorrelated even when 99.9% of the units are censored, which (log scale, log shape) are not.
tests/stats/life/test_estimates.py checks the families against SciPy's distributions.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, Literal

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.messages import Message


class HazardShape(Enum):
    """How a family's failure rate can change with age."""

    CONSTANT = auto()
    MONOTONE = auto()
    RISES_THEN_FALLS = auto()


@dataclass(frozen=True)
class Mixture:
    """How to fit a mixture of populations, whose likelihood often has several local maxima."""

    single_population: "Family"
    """The family that is left when the populations are alike. The mixture must fit better."""
    first_shapes: Sequence[tuple[float, ...]]
    """The shape coordinates from which every group's searches start."""
    further_shapes: Sequence[tuple[float, ...]]
    """More starting points, for groups where a first search beat the single population."""
    greatest_weibull_shape: float
    """The starting intercept comes from a Weibull fit whose shape is at most this."""
    fewest_failures: int


class Family(ABC):
    """A family of life distributions, defined by the distribution of its standard score.

    In every method, `shape` has the shape coordinates along its first axis, and its other axes
    broadcast against `z`. A subclass defines `name`, `label`, `parameters`, `hazard_shape` and the
    abstract methods. The other defaults suit a log-location-scale family whose reported shape is σ.
    """

    name: ClassVar[str]
    """The name in the `family` column, and in `--family`."""
    label: ClassVar[Message]
    """The name that reports show. It needs a translation."""
    order: ClassVar[int] = 1000
    """Results list the families by this number, and then by name."""
    parameters: ClassVar[tuple[str, ...]]
    """Columns of `fits`: the one that sets the time scale, then one for each shape coordinate."""
    hazard_shape: ClassVar[HazardShape]
    logarithmic: ClassVar[bool] = True
    """If not, the position is time / reference − 1, and plots have a linear time axis."""
    probability_paper: ClassVar[Literal["weibull", "normal"]] = "weibull"
    """The vertical scale of the probability plot: log(−log R), or the normal quantile."""
    fixed_weibull_shape: ClassVar[float | None] = None
    """The Weibull shape, for a family that is the Weibull with its shape fixed."""
    mixture: ClassVar[Mixture | None] = None
    """Set for a mixture of populations. Any other family starts from `starting_shape`."""

    @abstractmethod
    def log_density(self, z: Floats, shape: Floats) -> Floats:
        """Return the log of the density of the score."""

    @abstractmethod
    def log_survival(self, z: Floats, shape: Floats) -> Floats:
        """Return log R. It must stay accurate near zero, and not underflow in the far tail."""

    @abstractmethod
    def mean_score(self, shape: Floats) -> Floats | float:
        """Return the score of the mean life."""

    def scale_score(self, parameter: str, shape: Floats) -> Floats | float:
        """Return the score of a parameter that is an age."""
        return 0.0

    def spread(self, shape: Floats) -> Floats | float:
        """Return σ, which is roughly the standard deviation of the position."""
        return np.exp(shape[0])

    def starting_shape(self, weibull_shape: Floats) -> Floats:
        """Return the shape coordinates to start from, given each group's Weibull shape.

        The result is (groups,) for one coordinate, and (coordinates, groups) for several.
        """
        return -np.log(weibull_shape)

    def coordinate_of(self, parameter: str) -> int | None:
        """Return a parameter's index in a point, or None if the parameter is an age."""
        return self.parameters.index(parameter) or None

    def shape_parameter(self, parameter: str, coordinate: Floats) -> Floats:
        """Return the reported value of a parameter, from its shape coordinate."""
        return np.exp(coordinate)

    def log_prior(self, shape: Floats) -> Floats | float:
        """Return the log weight, besides the likelihood, with which a point is drawn."""
        return 0.0

    def log_failure(self, z: Floats, shape: Floats) -> Floats:
        """Return log F, where F = 1 − R is the distribution function."""
        return np.log(-np.expm1(self.log_survival(z, shape)))

    def log_cumulative_hazard(self, z: Floats, shape: Floats) -> Floats:
        """Return log(−log R), the scale on which probabilities are bounded and inverted."""
        hazard = -self.log_survival(z, shape)
        if (underflows := hazard < 1e-300).any():
            return np.where(underflows, self.log_failure(z, shape), np.log(hazard))
        return np.log(hazard)

    def score_at(self, log_hazard: Floats, shape: Floats) -> Floats:
        """Invert `log_cumulative_hazard` by Newton's method inside a bracket; NaN if that fails."""
        z = self.rough_score_at(log_hazard, shape) + np.zeros(shape.shape[1:])
        below, above = np.full_like(z, -np.inf), np.full_like(z, np.inf)
        done = np.zeros(z.shape, dtype=bool)
        for attempt in range(60):
            reached = self.log_cumulative_hazard(z, shape)
            derivative = np.exp(self.log_density(z, shape) + np.exp(reached) - reached)
            below = np.where(reached <= log_hazard, z, below)
            above = np.where(reached >= log_hazard, z, above)
            residual = log_hazard - reached
            step = np.copysign(np.fmin(np.abs(residual) / derivative, 2.0 + attempt**2), residual)
            # A short step alone proves nothing: in a far tail the derivative is all rounding error.
            converged = (np.abs(step) < 1e-7) & (np.abs(residual) < 1e-3) | np.isnan(residual)
            inside = converged | (z + step > below) & (z + step < above)
            z = np.where(done, z, np.where(inside, z + step, (below + above) / 2))
            done |= converged
            if done.all():
                break
        return np.where(done & ~np.isnan(residual), z, np.nan)

    def rough_score_at(self, log_hazard: Floats, shape: Floats) -> Floats:
        """Return a first guess for `score_at`."""
        return log_hazard

    def position(self, time: Floats, reference: Floats | float) -> Floats:
        """Convert a time to a position, which is free of the time unit."""
        return np.log(time / reference) if self.logarithmic else time / reference - 1

    def time(self, position: Floats, reference: Floats | float) -> Floats:
        """Convert a position to a time, in the unit of `reference`."""
        return reference * (np.exp(position) if self.logarithmic else position + 1)

    def score(self, point: Floats, position: Floats) -> Floats:
        """Return the standard score of a position, under the distribution at `point`."""
        score: Floats = point[0] + position / self.spread(point[1:])
        return score

    def position_of(self, point: Floats, score: Floats | float) -> Floats:
        """Return the position that has a score, under the distribution at `point`."""
        position: Floats = (score - point[0]) * self.spread(point[1:])
        return position


class WithDerivatives(Family):
    """A family that gives its own first and second derivatives, because differences are costly.

    Near a point, a record's log-likelihood is the first of its `taylor_terms`, plus each of the
    others times its factor in `taylor_steps`.
    """

    @abstractmethod
    def taylor_terms(self, z: Floats, shape: Floats, *, has_failed: bool) -> Floats:
        """Return `log_density` or else `log_survival`, and its derivatives, on the first axis."""

    @abstractmethod
    def taylor_steps(self, points: Floats) -> Floats:
        """Return the derivatives' factors, for the move from the first trial to each trial."""


class WeibullExtension(Family):
    """A family with one parameter more than the Weibull, which is its limit and which it must beat.

    It is fitted only when it is asked for, or when every other family is rejected.
    """

    without_maximum: ClassVar[Message]
    """The finding where the likelihood has no maximum."""
    fewest_failures: ClassVar[int] = 5

    @abstractmethod
    def starting_points(self, weibull: Floats, first: Floats, last: Floats) -> list[Floats]:
        """Return the points, each (coordinates, groups), from which searches start.

        The arguments are the Weibull's point, and the positions of the first and last failure.
        """
