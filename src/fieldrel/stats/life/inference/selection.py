"""Model selection by AICc, and bounds that allow for the selection.

AICc is the Akaike information criterion corrected for small samples.
"""

from collections.abc import Sequence

import numpy as np

from fieldrel.arrays import Floats, Mask
from fieldrel.stats.life.families.base import HazardShape
from fieldrel.stats.life.inference.bounds import Estimate
from fieldrel.stats.life.mle.fitting import Fit

# AICc values this close do not tell families apart.
_AICC_MARGIN = 2.0


def aicc(fit: Fit) -> Floats:
    """Return each group's AICc = 2k − 2 log L + 2k(k + 1) / (n − k − 1).

    Here k counts the parameters and n the units, censored ones included. It is NaN if n < k + 2.
    """
    parameters = len(fit.family.parameters)
    spare = fit.sample.units - parameters - 1
    correction = 2 * parameters * (parameters + 1) / np.where(spare > 0, spare, np.nan)
    return 2 * parameters - 2 * fit.log_likelihood + correction


def select(fits: Sequence[Fit], weibull_shape: Estimate | None) -> Mask:
    """Mark each group's simplest family within 2 of the least AICc, in a (fits, groups) mask.

    A family with fewer parameters is simpler, and a constant rate is simplest of all. Where there
    are too few units for any AICc, the simplest family that has a fit is taken. A family whose
    fixed shape lies outside the bounds of `weibull_shape` is never taken.
    """
    ok = np.array([fit.ok & ~_has_excluded_shape(fit, weibull_shape) for fit in fits])
    scores = np.where(ok, np.nan_to_num([aicc(fit) for fit in fits], nan=np.inf), np.inf)
    candidate = ok & (scores <= scores.min(axis=0) + _AICC_MARGIN)
    complexity = [
        0 if fit.family.hazard_shape is HazardShape.CONSTANT else len(fit.family.parameters)
        for fit in fits
    ]
    ranks = np.where(candidate, np.array(complexity)[:, None], np.inf)
    misfit = np.where(ok, [-fit.log_likelihood for fit in fits], np.inf)
    best = np.where(ranks == ranks.min(axis=0), misfit, np.inf).argmin(axis=0)
    return np.asarray(ok & (np.arange(len(fits))[:, None] == best))


def envelope(own: Estimate, weibull: Estimate, applies: Mask) -> Estimate:
    """Widen a selected family's bounds to enclose the Weibull's, in the cases where that applies.

    Selection favours the families of fixed shape, whose own bounds take that shape as known. The
    envelope is our own remedy, and the calibration study checks its coverage.
    """
    lower = np.where(applies, np.minimum(own.lower, weibull.lower), own.lower)
    upper = np.where(applies, np.maximum(own.upper, weibull.upper), own.upper)
    return Estimate(own.value, lower, upper)


def _has_excluded_shape(fit: Fit, weibull_shape: Estimate | None) -> Mask:
    shape = fit.family.fixed_weibull_shape
    if shape is None or weibull_shape is None:
        return np.zeros(fit.sample.groups, dtype=bool)
    return np.asarray((weibull_shape.lower > shape) | (weibull_shape.upper < shape))
