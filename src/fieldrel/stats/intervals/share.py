"""Confidence bounds on a share of independent trials."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from fieldrel.stats.intervals.mtbf import Bounds


def share_bounds(successes: ArrayLike, trials: ArrayLike, tail: float) -> Bounds:
    """Clopper and Pearson's exact bounds for k successes in n trials; NaN with no trial.

    lower = Beta(tail; k, n − k + 1)        upper = Beta(1 − tail; k + 1, n − k)
    """
    k = np.asarray(successes, dtype=float)
    n = np.where(np.asarray(trials) > 0, trials, np.nan)
    lower = np.where(k > 0, betaincinv(k, n - k + 1, tail), 0 * n)
    return Bounds(lower, np.where(k == n, 1.0, betaincinv(k + 1, n - k, 1 - tail)))
