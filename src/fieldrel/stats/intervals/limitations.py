"""Signs that the records are too few, or too coarse, for any bound to hold.

The rules and their thresholds are our own. The calibration study measures how often they are met.
"""

import numpy as np
from scipy.special import betainc, chdtrc, ndtri

from fieldrel.arrays import Floats, Mask
from fieldrel.stats.intervals.clustering import Scatter
from fieldrel.stats.intervals.mtbf import ratio
from fieldrel.stats.intervals.overdispersion import dispersion_p_value

MONTHS_A_YEAR = 12

_LEVEL = 0.005
_BURST_SHARE_OF_SCATTER = 2 / 3
_LEAST_BURST_SHARE = 0.05
_SPELL_LEVEL = 0.01
# A year or two of months shows far less serial correlation than there is, so this many standard
# errors are added to it.
_UNSEEN_CORRELATION_ERRORS = 3
_MOST_SPELL_CORRELATION = 0.8

_FEWEST_TAIL_REPAIRS = 20
_MOST_TAIL_INDICES = {0.2: 2, 0.05: 3}  # by the share of the repairs that it is taken from

_STEPS_HOURS = (24, 8, 1)
_FEWEST_ROUNDED_REPAIRS = 10
_NEARLY_ALL = 0.9


def single_burst(failures: Floats, hours: Floats) -> tuple[int, float] | None:
    """The one month that has far too many failures, and its excess as a share of all failures.

    Its count must be beyond chance by the binomial test, with the Bonferroni correction, and its
    residual must make up two thirds of the sum of squares.
    """
    total, months = failures.sum(), np.count_nonzero(hours)
    if months < 2 or not total:
        return None
    shares = hours / hours.sum()
    residuals = np.where(hours > 0, failures - total * shares, 0)
    month = int(residuals.argmax())
    count, share = failures[month], shares[month]
    if residuals[month] <= 0 or months * betainc(count, total - count + 1, share) > _LEVEL:
        return None
    excess = residuals[month] / (1 - share)  # over the rate of the other months
    is_alone = residuals[month] ** 2 >= _BURST_SHARE_OF_SCATTER * (residuals @ residuals)
    return (month, excess / total) if is_alone and excess >= _LEAST_BURST_SHARE * total else None


def long_spells(failures: Floats, hours: Floats) -> float | None:
    """The standard error of the rate's logarithm, if uneven months come in long spells.

    It is None unless the months differ beyond chance. Their variance beyond the Poisson one is
    multiplied by (1 + ρ)/(1 − ρ), as for a first-order autoregression. ρ is the most that n months
    leave possible: their serial correlation plus 3/√n, taken between 0 and 0.8.
    """
    failures, hours = failures[hours > 0], hours[hours > 0]
    total, months = failures.sum(), len(hours)
    if months < 2 or not total:
        return None
    shares = hours / hours.sum()
    residuals = failures - total * shares
    sums = (months, residuals @ residuals, *((shares**power).sum() for power in (2, 3, 4)))
    scatter = Scatter(*map(np.asarray, sums))
    if not dispersion_p_value(scatter, total) <= _SPELL_LEVEL:
        return None
    seen = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
    serial = np.clip(seen + _UNSEEN_CORRELATION_ERRORS / months**0.5, 0, _MOST_SPELL_CORRELATION)
    excess = np.maximum(scatter.variance - total, 0) * (1 + serial) / (1 - serial)
    return float(np.sqrt(total + excess) / total)


def has_uneven_months(failures: Floats, hours: Floats, course: Floats | float = 0) -> Mask:
    """Whether the months, on the last axis, differ beyond chance from a rate linear in `course`.

    This is Pearson's χ² test. Tests that take such months as independent find too much if the bad
    ones come in runs, and a year or two of records can seldom show that they do not.
    """
    shares = np.nan_to_num(ratio(hours, hours.sum(axis=-1, keepdims=True)))
    expected = shares * failures.sum(axis=-1, keepdims=True)
    centred = course - (shares * course).sum(axis=-1, keepdims=True)
    residuals, information = failures - expected, (expected * centred**2).sum(axis=-1)
    explained = np.nan_to_num(ratio((residuals * centred).sum(axis=-1) ** 2, information))
    pearson = np.nansum(ratio(residuals**2, expected), axis=-1) - explained
    freedom = np.count_nonzero(hours, axis=-1) - 1 - (information > 0)
    return np.asarray((freedom > 0) & (chdtrc(freedom.clip(1), pearson.clip(0)) <= _LEVEL))


def has_heavy_tail(repair_hours: Floats) -> bool:
    """Whether the repair times have a tail like a Pareto distribution's of infinite variance.

    Their logarithms must be skewed to the right beyond chance, which those of lognormal times are
    not, and Hill's estimate of the tail index from the longest fifth must be below 2. That from the
    longest twentieth must be below 3, which it is not where long waits have a limit.
    """
    logs = np.log(repair_hours[repair_hours > 0])
    if (n := len(logs)) < _FEWEST_TAIL_REPAIRS:
        return False
    centred = logs - logs.mean()
    squares = centred * centred
    standard_error = np.sqrt(6 * (n - 2) / ((n + 1) * (n + 3)))
    if squares @ centred / n <= -ndtri(_LEVEL) * standard_error * squares.mean() ** 1.5:
        return False
    logs = np.sort(logs)[::-1]
    counts = {max(round(share * n), 3): most for share, most in _MOST_TAIL_INDICES.items()}
    return all(logs[:k].mean() - logs[k] > 1 / most for k, most in counts.items())


def coarse_step_hours(repair_hours: Floats) -> int | None:
    """The day, shift or hour to which repairs are rounded, if half of them last one or none.

    Repairs that nearly all last one shift or one hour are taken to be of a standard length.
    """
    if len(repair_hours) < _FEWEST_ROUNDED_REPAIRS or not repair_hours.any():
        return None
    for step in _STEPS_HOURS:
        steps = repair_hours / step
        whole = steps.round()
        if (np.abs(steps - whole) < 1e-6).mean() >= _NEARLY_ALL:
            is_standard = step < max(_STEPS_HOURS) and (whole == 1).mean() >= _NEARLY_ALL
            return step if (whole <= 1).mean() >= 0.5 and not is_standard else None
    return None
