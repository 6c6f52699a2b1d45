"""The Kaplan–Meier (product-limit) estimate, with Greenwood's bounds on the log(−log) scale.

With d failures among n units at risk at each age, R = Π (1 − d / n), and the variance of log R is Σ
d / (n (n − d)). For the estimate, see Meeker and Escobar, Statistical Methods for Reliability Data
(1998), chapter 3.

The tests check it against lifelines, which takes longer to import than a small study to analyse.
"""

import numpy as np
from scipy import special

from fieldrel.arrays import Floats, Mask
from fieldrel.stats.life.arrays import is_sorted, starts_run


def kaplan_meier(time: Floats, failed: Mask, entry: Floats, count: Floats) -> tuple[Floats, ...]:
    """Return the ages of the failures and the last age, and at each log R, its variance and n."""
    if not is_sorted(time):
        order = np.argsort(time, stable=True)
        time, failed, entry, count = time[order], failed[order], entry[order], count[order]
    starts = np.flatnonzero(starts_run(time))
    failures, before = np.add.reduceat(count * failed, starts), (count.cumsum() - count)[starts]
    is_step = failures > 0
    is_step[-1] = True
    ages, failures = time[starts[is_step]], failures[is_step]
    entered = count.sum()
    if entry.any():
        order = np.argsort(entry)
        entered = np.append(0, count[order].cumsum())[entry[order].searchsorted(ages)]
    at_risk = entered - before[is_step]
    variance = (failures / (at_risk * (at_risk - failures))).cumsum()
    return ages, np.log1p(-failures / at_risk).cumsum(), variance, at_risk


def greenwood_bounds(log_survival: Floats, variance: Floats, confidence: float) -> Floats:
    """Return the lower and upper bounds on R: (2, ages). They are NaN where R is 0 or 1."""
    with np.errstate(all="ignore"):
        factor = np.exp(special.ndtri((1 + confidence) / 2) * np.sqrt(variance) / -log_survival)
        return np.exp([log_survival * factor, log_survival / factor])
