"""Maximum-likelihood fits of one family to every group of a sample."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.families.base import Family, WeibullExtension
from fieldrel.stats.life.mle.existence import is_maximum, may_have_maximum, one_age_explains_all
from fieldrel.stats.life.mle.likelihood import Likelihood
from fieldrel.stats.life.mle.starting_points import (
    LEAST_GAIN,
    search,
    search_extension,
    search_mixture,
)
from fieldrel.stats.life.sample import LifeSample


class Status(StrEnum):
    """Whether a family was fitted to a group, and if not, why."""

    OK = "ok"
    NO_FAILURES = "no_failures"
    NO_MAXIMUM = "no_maximum"
    TOO_FEW = "too_few"
    NOT_TRIED = "not_tried"  # such a group has no row in the results


@dataclass(frozen=True)
class Fit:
    """One family fitted to every group. Arrays have groups last, and are NaN unless `ok`."""

    family: Family
    sample: LifeSample
    likelihood: Likelihood
    status: NDArray[np.str_]
    point: Floats
    """The estimate in the family's own coordinates: (coordinates, groups)."""
    information: Floats
    """The observed information matrix: (coordinates, coordinates, groups)."""
    kernel_maximum: Floats
    """The maximum of `likelihood`, which is the log-likelihood less its constant."""
    lead_over_other_maxima: Floats
    """The lead in log-likelihood over any other maximum. Bounds need a smaller drop than this."""

    @cached_property
    def ok(self) -> Mask:
        return np.asarray(self.status == Status.OK)

    @cached_property
    @np.errstate(all="ignore")
    def log_likelihood(self) -> Floats:
        return self.kernel_maximum + self.likelihood.constant(self.family)

    @np.errstate(all="ignore")
    def survival(self, group: int, time: Floats) -> Floats:
        """Return R(time) for one group."""
        family, point = self.family, self.point[:, group, None]
        score = family.score(point, family.position(time, self.likelihood.reference[group]))
        return np.exp(family.log_survival(score, point[1:]))

    @np.errstate(all="ignore")
    def hazard(self, groups: Ints, time: Floats) -> Floats:
        """Return the failure rate, per unit of time, of each of `groups` at its own `time`."""
        family, point, reference = self.family, self.point[:, groups], self.likelihood.reference
        score = family.score(point, family.position(time, reference[groups]))
        per_score = np.exp(
            family.log_density(score, point[1:]) - family.log_survival(score, point[1:])
        )
        time_per_position = time if family.logarithmic else reference[groups]
        return per_score / (family.spread(point[1:]) * time_per_position)


@np.errstate(all="ignore")
def fit(
    family: Family,
    sample: LifeSample,
    likelihood: Likelihood | None = None,
    tried: Mask | bool = True,
) -> Fit:
    """Fit a family by maximum likelihood (MLE) to every group, or to those marked as `tried`.

    Pass `Likelihood.of(sample)` to share that work between families.
    """
    likelihood = likelihood or Likelihood.of(sample)
    status = np.where(sample.failures > 0, Status.NO_MAXIMUM, Status.NO_FAILURES)
    possible = may_have_maximum(family, sample)
    if isinstance(family, WeibullExtension):
        too_few = (sample.failures > 0) & (sample.failures < family.fewest_failures)
        status[too_few] = Status.TOO_FEW
        possible &= ~too_few & ~one_age_explains_all(sample)
    elif family.mixture:
        too_few = possible & (sample.failures < family.mixture.fewest_failures)
        status[too_few] = Status.TOO_FEW
        possible &= ~too_few
    status = np.where(tried, status, Status.NOT_TRIED)
    groups = np.flatnonzero(possible & tried)
    lead_over_other_maxima, enough = np.full(len(groups), np.inf), np.full(len(groups), True)
    if mixture := family.mixture:
        optimum, gain, lead_over_other_maxima = search_mixture(family, mixture, likelihood, groups)
        has_maximum = is_maximum(family, likelihood, groups, optimum) & (gain > 1e-6)
        enough = gain > LEAST_GAIN
    elif isinstance(family, WeibullExtension):
        optimum, gain = search_extension(family, sample, likelihood, groups)
        has_maximum = gain > 1e-6
    else:
        optimum = search(family, likelihood, groups)
        has_maximum = is_maximum(family, likelihood, groups, optimum)

    status[groups[has_maximum]] = np.where(enough[has_maximum], Status.OK, Status.TOO_FEW)

    def per_group(values: Floats) -> Floats:
        all_groups = np.full((*values.shape[:-1], sample.groups), np.nan)
        all_groups[..., groups[has_maximum & enough]] = values[..., has_maximum & enough]
        return all_groups

    found = (optimum.point, optimum.information, optimum.value, lead_over_other_maxima)
    return Fit(family, sample, likelihood, status, *map(per_group, found))
