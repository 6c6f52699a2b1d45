"""Maximum-likelihood fits of one family to every group of a sample."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from fieldrel.stats.life.arrays import Floats, Ints, Mask
from fieldrel.stats.life.existence import is_peak, may_have_maximum
from fieldrel.stats.life.families import EXPONENTIAL, MIXTURE
from fieldrel.stats.life.family import Family
from fieldrel.stats.life.likelihood import Likelihood
from fieldrel.stats.life.sample import LifeSample
from fieldrel.stats.life.solver import Summit, maximise
from fieldrel.stats.life.weibull_profile import WeibullProfile

FEWEST_MIXTURE_FAILURES = 10
# Unless the mixture beats one exponential by this much log-likelihood (χ² at 95%, halved), any
# weight and any second scale are compatible with the data.
_LEAST_MIXTURE_GAIN = 1.92


class Status(StrEnum):
    OK = "ok"
    NO_FAILURES = "no_failures"
    NO_MAXIMUM = "no_maximum"
    TOO_FEW = "too_few"


@dataclass(frozen=True)
class Fit:
    """One family fitted to every group. The last axis runs over groups, NaN unless `ok`."""

    family: Family
    sample: LifeSample
    likelihood: Likelihood
    status: NDArray[np.str_]
    point: Floats
    information: Floats
    height: Floats
    """The maximum of `likelihood`."""
    safe_drop: Floats
    """How far below `height` the parameters keep their meaning."""

    @cached_property
    def ok(self) -> Mask:
        return np.asarray(self.status == Status.OK)

    @cached_property
    @np.errstate(all="ignore")
    def log_likelihood(self) -> Floats:
        return self.height + self.likelihood.constant(self.family)

    @np.errstate(all="ignore")
    def survival(self, group: int, time: Floats) -> Floats:
        """R(time) of one group."""
        family, point = self.family, self.point[:, group, None]
        score = family.score(point, family.position(time, self.likelihood.reference[group]))
        return np.exp(family.log_survival(score, point[1:]))

    @np.errstate(all="ignore")
    def hazard(self, groups: Ints, time: Floats) -> Floats:
        """The failure rate of each of `groups` at its own `time`."""
        family, point, reference = self.family, self.point[:, groups], self.likelihood.reference
        score = family.score(point, family.position(time, reference[groups]))
        per_score = np.exp(
            family.log_density(score, point[1:]) - family.log_survival(score, point[1:])
        )
        stretch = time if family.logarithmic else reference[groups]
        return per_score / (family.spread(point[1:]) * stretch)


@np.errstate(all="ignore")
def fit(family: Family, sample: LifeSample, likelihood: Likelihood | None = None) -> Fit:
    """Fit every group. Pass `Likelihood.of(sample)` to share it between families."""
    likelihood = likelihood or Likelihood.of(sample)
    groups = np.flatnonzero(may_have_maximum(family, sample))
    summit = _search(family, likelihood, groups)
    peak = is_peak(family, summit)
    enough, safe_drop = np.ones_like(peak), np.full(len(groups), np.inf)
    if family is MIXTURE:
        safe_drop = summit.value - _search(EXPONENTIAL, likelihood, groups).value
        peak &= safe_drop > 1e-6
        enough = (safe_drop > _LEAST_MIXTURE_GAIN) & (
            sample.failures[groups] >= FEWEST_MIXTURE_FAILURES
        )

    status = np.where(sample.failures > 0, Status.NO_MAXIMUM, Status.NO_FAILURES)
    status[groups[peak]] = np.where(enough[peak], Status.OK, Status.TOO_FEW)

    def per_group(values: Floats) -> Floats:
        spread_out = np.full((*values.shape[:-1], sample.groups), np.nan)
        spread_out[..., groups[peak & enough]] = values[..., peak & enough]
        return spread_out

    found = (summit.point, summit.information, summit.value, safe_drop)
    return Fit(family, sample, likelihood, status, *map(per_group, found))


def _search(family: Family, likelihood: Likelihood, groups: Ints) -> Summit:
    """The highest summit reached from the family's starting points."""
    starts = _starting_points(family, likelihood, groups)
    group_of = np.tile(groups, len(starts))
    summit = maximise(
        lambda points, problems: likelihood(family, points, group_of[problems]),
        np.concatenate(starts, axis=1),
        tolerance=1e-10,
        iterations=100,
    )
    best_start = summit.value.reshape(len(starts), len(groups)).argmax(axis=0)
    best = best_start * len(groups) + np.arange(len(groups))
    return Summit(
        summit.point[:, best],
        summit.value[best],
        summit.information[..., best],
        summit.converged[best],
    )


def _starting_points(family: Family, likelihood: Likelihood, groups: Ints) -> list[Floats]:
    """Points at which the family has the Weibull fit's reliability at the reference time."""
    profile = WeibullProfile(likelihood, groups)
    if len(family.parameters) == 1:
        fixed_shape = np.ones(len(groups)) / family.spread(np.empty(0))
        return [profile.level(fixed_shape)[None]]
    weibull_shape = profile.shape()
    if family is MIXTURE:
        weibull_shape = np.minimum(weibull_shape, 1)
    log_hazard = profile.level(weibull_shape)
    if not family.logarithmic:
        weibull_shape = weibull_shape / special.exprel(profile.gap)  # from log time to time
    shapes = [np.array(shape) for shape in family.first_shapes(weibull_shape)]
    return [np.vstack([family.score_at(log_hazard, shape), shape]) for shape in shapes]
