"""The Kaplan–Meier (product-limit) estimate, with Greenwood's bounds on the log(−log) scale.

With d failures among n units at risk at each age, R = Π (1 − d / n), and the variance of log R is Σ
d / (n (n − d)). For the estimate, see Meeker and Escobar, Statistical Methods for Reliability Data
(1998), chapter 3.

The tests check it against lifelines, which takes longer to import than a small study to analyse.
"""

import numpy as np
from scipy import special

from fieldrel.arrays import Floats, Mask


def kaplan_meier(
    time: Floats, failed: Mask, entry: Floats, count: Floats, ages: Floats, confidence: float
) -> Floats:
    """Return survival, its lower and upper bounds, and the units at risk: (4, ages).

    `ages` are sorted, are among the times, and include that of every failure.
    """

    def units_before_ages(moments: Floats) -> Floats:
        order = np.argsort(moments) if (moments[1:] < moments[:-1]).any() else slice(None)
        return np.append(0, count[order].cumsum())[moments[order].searchsorted(ages)]

    entered = units_before_ages(entry) if entry.any() else count.sum()
    at_risk = entered - units_before_ages(time)
    failures = np.bincount(ages.searchsorted(time[failed]), count[failed], len(ages))
    log_survival = np.log1p(-failures / at_risk).cumsum()
    error = np.sqrt((failures / (at_risk * (at_risk - failures))).cumsum()) / -log_survival
    factor = np.exp(special.ndtri((1 + confidence) / 2) * error)
    return np.vstack(
        [np.exp([log_survival, log_survival * factor, log_survival / factor]), at_risk]
    )
