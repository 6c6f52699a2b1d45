"""Starting points for the maximisation of each family's likelihood, and the searches from them."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from fieldrel.arrays import Floats, Ints
from fieldrel.stats.life.arrays import reduce_runs
from fieldrel.stats.life.families import weibull
from fieldrel.stats.life.families.base import Family, Mixture, WeibullExtension
from fieldrel.stats.life.mle.existence import is_maximum
from fieldrel.stats.life.mle.likelihood import Likelihood
from fieldrel.stats.life.mle.newton import Optimum, maximise
from fieldrel.stats.life.mle.weibull_profile import WeibullProfile
from fieldrel.stats.life.sample import LifeSample

# Unless the mixture beats a single population by this much log-likelihood (χ² at 95%, halved),
# any weight and any second population are compatible with the data.
LEAST_GAIN = 1.92


def search(family: Family, likelihood: Likelihood, groups: Ints) -> Optimum:
    """Maximise the likelihood of each group, starting where the family is most like its Weibull
    fit.
    """
    profile = WeibullProfile(likelihood, groups)
    if len(family.parameters) == 1:
        start = profile.intercept(np.ones(len(groups)) / family.spread(np.empty(0)))[None]
    else:
        weibull_shape = profile.shape()
        per_position = 1 if family.logarithmic else special.exprel(profile.gap)
        shape = np.atleast_2d(family.starting_shape(weibull_shape / per_position))
        start = np.vstack([family.score_at(profile.intercept(weibull_shape), shape), shape])
    return _maximise_likelihood(family, likelihood, groups, start)


def search_mixture(
    family: Family, mixture: Mixture, likelihood: Likelihood, groups: Ints
) -> tuple[Optimum, Floats, Floats]:
    """Maximise a mixture's likelihood from several starting points.

    For each group, return the best optimum, its gain in log-likelihood over a single population,
    and its lead over the next best of that and the other local maxima.
    """
    single = search(mixture.single_population, likelihood, groups).value
    profile = WeibullProfile(likelihood, groups)
    log_hazard = profile.intercept(np.minimum(profile.shape(), mixture.greatest_weibull_shape))

    def search_from(shapes: Sequence[tuple[float, ...]], cases: Ints) -> tuple[Ints, Optimum]:
        shape, cases = np.array(shapes).T.repeat(len(cases), axis=1), np.tile(cases, len(shapes))
        start = np.vstack([family.score_at(log_hazard[cases], shape), shape])
        return cases, _maximise_likelihood(family, likelihood, groups[cases], start)

    first_cases, first = search_from(mixture.first_shapes, np.arange(len(groups)))
    promising = np.unique(first_cases[first.value > single[first_cases] + LEAST_GAIN / 2])
    further_cases, further = search_from(mixture.further_shapes, promising)
    cases = np.concatenate([first_cases, further_cases])
    pairs = zip(vars(first).values(), vars(further).values(), strict=True)
    optima = Optimum(*(np.concatenate(pair, axis=-1) for pair in pairs))

    order = np.lexsort((-(optima.value + 1e-6 * optima.converged), cases))
    best = optima.take(order[cases[order].searchsorted(np.arange(len(groups)))])
    gain, behind = best.value - single, best.value[cases] - optima.value
    lead, is_other_maximum = gain.copy(), optima.converged & (behind > 1e-4)
    np.minimum.at(lead, cases[is_other_maximum], behind[is_other_maximum])
    return best, gain, lead


def search_extension(
    family: WeibullExtension, sample: LifeSample, likelihood: Likelihood, groups: Ints
) -> tuple[Optimum, Floats]:
    """Return each group's best local maximum, and its gain in log-likelihood over the Weibull."""
    plain = search(weibull.FAMILY, likelihood, groups)
    first, last = (
        family.position(reduce_runs(end, ages, sample.sizes)[groups], likelihood.reference[groups])
        for end, ages in (
            (np.minimum, sample.upper),
            (np.maximum, sample.last_seen * sample.failed),
        )
    )
    starts = family.starting_points(plain.point, first, last)
    searched = np.tile(groups, len(starts))
    optima = _maximise_likelihood(family, likelihood, searched, np.hstack(starts))
    values = np.where(is_maximum(family, likelihood, searched, optima), optima.value, -np.inf)
    chosen = values.reshape(len(starts), -1).argmax(axis=0) * len(groups) + np.arange(len(groups))
    return optima.take(chosen), values[chosen] - plain.value


def _maximise_likelihood(
    family: Family, likelihood: Likelihood, groups: Ints, start: Floats
) -> Optimum:
    return maximise(
        lambda points, problems: likelihood.on_stencil(family, points, groups[problems]),
        start,
        tolerance=1e-10,
        iterations=100,
    )
