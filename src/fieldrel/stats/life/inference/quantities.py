"""The quantities that a fit estimates: parameters, mean life, γ-percent life (B-life) and R(t).

Each is transformed to an unbounded scale, on which its bounds are found. Each can also be held at a
given value, by solving for one coordinate of the point. A profile likelihood needs no more.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fieldrel.arrays import Floats, Ints
from fieldrel.stats.life.mle.fitting import Fit


@dataclass(frozen=True)
class Quantity(ABC):
    """A function of the fitted parameters, with one value for each of `groups`.

    A group can occur more than once, as for R(t) at several ages. In the methods, `cases` are
    indices into `groups`.
    """

    fit: Fit
    groups: Ints

    @property
    def constrained_coordinate(self) -> int:
        """The index of the coordinate that `constrain` solves for."""
        return 0

    @property
    def is_decreasing(self) -> bool:
        """Whether the reported value falls as the transformed value grows."""
        return bool((self.back_transform(np.ones(1)) < self.back_transform(np.zeros(1))).any())

    @abstractmethod
    def transformed(self, point: Floats, cases: Ints) -> Floats:
        """Return the quantity at a point, on its unbounded scale."""

    @abstractmethod
    def constrain(self, transformed: Floats, free: Floats, cases: Ints) -> Floats:
        """Complete the `free` coordinates to the point where the quantity has a given value."""

    @abstractmethod
    def back_transform(self, transformed: Floats) -> Floats:
        """Convert the value of every case from the unbounded scale to the reported one."""

    @property
    def reference(self) -> Floats:
        return self.fit.likelihood.reference[self.groups]


@dataclass(frozen=True)
class _Age(Quantity):
    """The age whose score is a given function of the shape. It is transformed to a position."""

    score: Callable[[Floats], Floats | float]

    def transformed(self, point: Floats, cases: Ints) -> Floats:
        return self.fit.family.position_of(point, self.score(point[1:]))

    def constrain(self, transformed: Floats, free: Floats, cases: Ints) -> Floats:
        return _with_intercept(self.score(free) - transformed / self.fit.family.spread(free), free)

    def back_transform(self, transformed: Floats) -> Floats:
        return self.fit.family.time(transformed, self.reference)


@dataclass(frozen=True)
class _Shape(Quantity):
    """A parameter that depends on one shape coordinate alone, and is transformed to it."""

    parameter: str
    coordinate: int

    @property
    def constrained_coordinate(self) -> int:
        return self.coordinate

    def transformed(self, point: Floats, cases: Ints) -> Floats:
        return np.asarray(point[self.coordinate])

    def constrain(self, transformed: Floats, free: Floats, cases: Ints) -> Floats:
        fixed = np.broadcast_to(transformed, free.shape[1:])[None]
        return np.concatenate([free[: self.coordinate], fixed, free[self.coordinate :]])

    def back_transform(self, transformed: Floats) -> Floats:
        family = self.fit.family
        value = family.shape_parameter(self.parameter, transformed)
        return value * (1 if family.logarithmic else self.reference)


@dataclass(frozen=True)
class _Reliability(Quantity):
    """R at a position. It is transformed to log(−log R), so that its bounds stay within [0, 1]."""

    position: Floats

    def transformed(self, point: Floats, cases: Ints) -> Floats:
        family = self.fit.family
        return family.log_cumulative_hazard(family.score(point, self.position[cases]), point[1:])

    def constrain(self, transformed: Floats, free: Floats, cases: Ints) -> Floats:
        family = self.fit.family
        intercept = family.score_at(transformed, free) - self.position[cases] / family.spread(free)
        return _with_intercept(intercept, free)

    def back_transform(self, transformed: Floats) -> Floats:
        return np.exp(-np.exp(transformed))


def _with_intercept(intercept: Floats, shape: Floats) -> Floats:
    point = np.empty((1 + len(shape), *shape.shape[1:]))
    point[0], point[1:] = intercept, shape
    return point


def parameter(fit: Fit, name: str) -> Quantity:
    """Return one of `fit.family.parameters`, for every group."""
    family, groups = fit.family, np.arange(fit.sample.groups)
    if coordinate := family.coordinate_of(name):
        return _Shape(fit, groups, name, coordinate)
    return _Age(fit, groups, lambda shape: family.scale_score(name, shape))


def mean_life(fit: Fit) -> Quantity:
    """Return the mean life (MTTF), for every group."""
    return _Age(fit, np.arange(fit.sample.groups), fit.family.mean_score)


def percent_life(fit: Fit, surviving_percent: float) -> Quantity:
    """Return the age that this percentage of units outlives, for every group. 90 gives B10."""
    log_hazard = np.log(-np.log(np.array([surviving_percent / 100])))
    groups = np.arange(fit.sample.groups)
    return _Age(fit, groups, lambda shape: fit.family.score_at(log_hazard, shape))


def reliability(fit: Fit, time: Floats | float, groups: Ints | None = None) -> Quantity:
    """Return R(time) for every group, or for each of `groups` at its own time."""
    groups = np.arange(fit.sample.groups) if groups is None else groups
    position = fit.family.position(np.asarray(time), fit.likelihood.reference[groups])
    return _Reliability(fit, groups, position)
