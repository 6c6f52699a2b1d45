"""Draws of a fitted life, which carry the uncertainty of the fit into a decision.

Points are drawn in proportion to their likelihood, by sampling-importance-resampling from a
Student's t distribution around the estimate. Unlike the normal approximation, this follows the
skewed likelihood of a few failures. benchmarks/calibration/parts.py measures the coverage.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from fieldrel.arrays import Floats, Ints
from fieldrel.stats.life.families.base import Family
from fieldrel.stats.life.mle.fitting import Fit

DRAWS = 1000
FEWEST_FAILURES = 3

_PROPOSALS = 4000
_DEGREES_OF_FREEDOM = 3
_FEWEST_EFFECTIVE = 40


class Life(Protocol):
    """A life distribution in several versions: the estimate, and then the draws."""

    @property
    def estimate(self) -> Self:
        """The estimate alone."""

    def cumulative_hazard(self, ages: Floats) -> Floats:
        """Return H = −log R, with a row for each version and a column for each age."""


@dataclass(frozen=True)
class LifeDraws:
    """One family's life. `points` is (coordinates, versions), with the estimate first."""

    family: Family
    points: Floats
    reference: float

    @property
    def estimate(self) -> Self:
        return replace(self, points=self.points[:, :1])

    def cumulative_hazard(self, ages: Floats) -> Floats:
        return self._hazard(self.points[..., None], ages) - self._hazard(
            self.points[..., None], np.zeros(1)
        )

    def age_after(self, versions: Ints, ages: Floats, further_hazard: Floats) -> Floats:
        """Return the age by which each item, of its own version and age, meets so much hazard."""
        family, points = self.family, self.points[:, versions]
        with np.errstate(all="ignore"):
            score = family.score_at(np.log(self._hazard(points, ages) + further_hazard), points[1:])
            reached = family.time(family.position_of(points, score), self.reference)
        return np.fmax(reached, ages)

    @np.errstate(all="ignore")
    def _hazard(self, points: Floats, ages: Floats) -> Floats:
        """It is above zero at age zero only for a family that allows negative lives."""
        family = self.family
        score = family.score(points, family.position(ages, self.reference))
        hazard = np.minimum(-family.log_survival(score, points[1:]), 1e300)
        return np.where(ages > 0, hazard, 0) if family.logarithmic else hazard


@dataclass(frozen=True)
class CompetingLives:
    """The life that the first of several independent modes ends: R is the product of theirs."""

    modes: Sequence[LifeDraws]

    @property
    def estimate(self) -> Self:
        return replace(self, modes=[mode.estimate for mode in self.modes])

    def cumulative_hazard(self, ages: Floats) -> Floats:
        return np.sum([mode.cumulative_hazard(ages) for mode in self.modes], axis=0)


@np.errstate(all="ignore")
def draw_lives(fit: Fit, group: int, seed: int = 0) -> LifeDraws | None:
    """Draw from a group's fit, or return None if its likelihood is too ill-shaped to draw from."""
    generator, family, estimate = np.random.default_rng(seed), fit.family, fit.point[:, group, None]
    normal = generator.standard_normal((len(estimate), _PROPOSALS // 2))
    student = normal / np.sqrt(
        generator.chisquare(_DEGREES_OF_FREEDOM, normal.shape[1]) / _DEGREES_OF_FREEDOM
    )
    student = np.hstack([student, -student])
    root = np.linalg.cholesky(np.linalg.inv(fit.information[..., group]))
    points = estimate + root @ student

    distance = np.log1p((student**2).sum(axis=0) / _DEGREES_OF_FREEDOM)
    log_weight = (
        fit.likelihood(family, points[..., None], np.array([group]))[:, 0]
        + family.log_prior(points[1:])
        + (_DEGREES_OF_FREEDOM + len(estimate)) / 2 * distance
    )
    weight = np.nan_to_num(np.exp(log_weight - np.nanmax(log_weight)))
    if not weight.sum() ** 2 >= _FEWEST_EFFECTIVE * (weight**2).sum() > 0:
        return None
    chosen = weight.cumsum().searchsorted((np.arange(DRAWS) + 0.5) / DRAWS * weight.sum())
    drawn = points[:, generator.permutation(chosen)]
    return LifeDraws(family, np.hstack([estimate, drawn]), float(fit.likelihood.reference[group]))


def percentile_bounds(drawn: Floats, tail: float) -> Floats:
    """Return the values that leave at most `tail` of the draws, on the first axis, outside each."""
    ordered, beyond = np.sort(drawn, axis=0), int(tail * len(drawn))
    return ordered[[beyond, -1 - beyond]]


def ages_spanning(life: Life, typical_age: float, points: int) -> Floats:
    """Return ages in equal ratios, from where next to none have failed to where all have."""
    coarse = typical_age * np.geomspace(1e-9, 1e6, 3000)
    hazard = life.estimate.cumulative_hazard(coarse)[0]
    first = max(int(hazard.searchsorted(1e-7)) - 1, 0)
    last = min(max(int(hazard.searchsorted(40)), first + 1), len(coarse) - 1)
    return np.geomspace(coarse[min(first, last - 1)], coarse[last], points)


def age_of_least(ages: Floats, costs: Floats) -> float:
    """Return the age of least cost, by a parabola through the best of ages in equal ratios."""
    best = int(costs.argmin())
    if not 0 < best < len(ages) - 1:
        return float(ages[best])
    before, least, after = costs[best - 1 : best + 2]
    steps = (before - after) / max(2 * (before - 2 * least + after), 1e-300)
    return float(ages[best] * (ages[best + 1] / ages[best]) ** steps)
