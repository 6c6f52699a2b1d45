"""Whether a likelihood has a maximum. A search always ends somewhere; that proves nothing."""

import numpy as np

from fieldrel.stats.life.arrays import Mask, reduce_runs
from fieldrel.stats.life.family import Family
from fieldrel.stats.life.sample import LifeSample
from fieldrel.stats.life.solver import Summit

# Times closer than this, relatively, differ only by rounding.
_SAME_TIME = 1e-9
# No real life is spread this widely: a Weibull shape of 0.002.
_WIDEST_SPREAD = 500.0


def may_have_maximum(family: Family, sample: LifeSample) -> Mask:
    """Per group: False where the records alone show that there is none.

    For exact and right-censored times under the exponential, Rayleigh, Weibull, lognormal and
    normal families, True also proves that there is one.
    """
    # If no unit was ever seen working, the shorter the life the better the fit.
    seen_working = sample.total(sample.count * (sample.lower > sample.entry)) > 0
    possible = (sample.failures > 0) & seen_working
    if len(family.parameters) == 2:
        possible &= ~one_age_explains_all(sample)
    return possible


def one_age_explains_all(sample: LifeSample) -> Mask:
    """Per group: whether all units might fail at one age, so that less spread always fits better."""
    last_working = reduce_runs(np.maximum, sample.lower, sample.sizes)
    first_failed = reduce_runs(np.minimum, sample.upper, sample.sizes, np.inf)
    return last_working <= first_failed * (1 + _SAME_TIME)


def is_peak(family: Family, summit: Summit) -> Mask:
    """Per search: whether it ended on a peak, and not on a ridge that rises towards a limit.

    Such limits are other distributions: Lévy for DN, Pareto for the Weibull under late entry,
    one exponential for the mixture. On the way there the curvature along the ridge vanishes.
    """
    peak = summit.converged.copy()
    if family.logarithmic:
        peak &= family.spread(summit.point[1:]) < _WIDEST_SPREAD
    least_bend = np.linalg.eigvalsh(summit.information[..., peak].T)[:, 0]
    peak[peak] = least_bend > 1e-5 + 1e-7 * np.abs(summit.value[peak])
    return peak
