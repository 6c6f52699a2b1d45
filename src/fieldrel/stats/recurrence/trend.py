"""Trend tests for a rising or falling rate of occurrence of failures (ROCOF).

All are the combined variant: given how many failures a unit had, they ask only where in its own
window they fell. So units may differ in rate, age and length of observation. Below, t is a
failure's time from the opening of its window, and L is that window's length.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import betainc, gammainc, gammaincc, ndtr, stdtr

from fieldrel.arrays import Floats, Mask
from fieldrel.stats.intervals.mtbf import ratio
from fieldrel.stats.life.arrays import starts_run, sum_runs
from fieldrel.stats.recurrence.histories import Histories

LEAST_FAILURES = 4
LEAST_MONTHS = 6
_LEAST_INFORMATION = 1e-6  # less is rounding, where every unit that failed ran in one month only


@dataclass(frozen=True)
class Trend:
    """A test's result for each group; NaN with too few failures. Every p-value is two-sided."""

    statistic: Floats
    p_value: Floats
    is_worsening: Mask  # the way the failures lean, significantly or not


def laplace(histories: Histories) -> Trend:
    """The Laplace test: Σ (t − L/2) / √(Σ L²/12) is about standard normal for Poisson failures."""
    inner = histories.inner
    score = _laplace_score(inner, inner.counts * inner.length**2 / 12)
    return Trend(score, 2 * ndtr(-np.abs(score)), score > 0)


def lewis_robinson(histories: Histories) -> Trend:
    """The Lewis–Robinson test, in a permutation form that does not assume Poisson failures.

    Laplace's sum is scaled by its variance among all reorderings of each window's gaps, which holds
    too when failures come in bursts or at regular intervals. The statistic is then √n times a
    correlation, whose square is taken to have a beta distribution. The calibration study checks the
    level.
    """
    inner = histories.inner
    before = np.where(starts_run(inner.window), 0, np.roll(inner.elapsed, 1))
    gaps, count = inner.elapsed - before, inner.counts
    mean_gap, last_gap = inner.length / (count + 1), inner.length - inner.by_window(gaps)
    # Gaps that are equal but for rounding have no order to test.
    scatter = inner.by_window((gaps - inner.by_failure(mean_gap)) ** 2) + (last_gap - mean_gap) ** 2
    scatter += count * (1e-6 * inner.length) ** 2 / (count + 1)
    score = _laplace_score(inner, (count + 1) * (count + 2) / 12 * scatter)
    unexplained = np.maximum(1 - ratio(score**2, inner.failures), 0)
    return Trend(score, betainc((inner.failures - 1) / 2, 0.5, unexplained), score > 0)


def monthly_slope(by_unit: csr_array, by_month: Floats, hours: Floats) -> Trend:
    """The score test of a slope in the monthly counts, which allows for bursts across units.

    `by_unit` and `by_month` count each group's failures, and `hours` has a row for each unit and a
    column for each month. With no trend, a unit's failures are spread over its own hours. That
    gives each month m an expected count e, and the score Σ m·(count − e) its Poisson variance. The
    variance is multiplied by Pearson's dispersion about the fitted slope, if that is above 1, and
    the statistic is Student's t on the months less 2. It is NaN with fewer than six months. The
    calibration study checks the level.
    """
    month = np.arange(hours.shape[1])
    shares = hours * np.nan_to_num(ratio(1, np.einsum("um->u", hours)))[:, None]
    expected = by_unit @ shares
    # How each month's expected count moves with the slope.
    gradient = expected * month - by_unit @ (shares * (shares @ month)[:, None])
    score, information = (by_month - expected) @ month, gradient @ month
    information = np.where(information > _LEAST_INFORMATION, information, np.nan)
    residuals = by_month - expected - (score / information)[:, None] * gradient
    months = np.count_nonzero(expected, axis=1)
    is_testable = (months >= LEAST_MONTHS) & (by_month.sum(axis=1) >= LEAST_FAILURES)
    freedom = np.where(is_testable, months - 2, np.nan)
    dispersion = np.nansum(ratio(residuals**2, expected), axis=1) / freedom
    statistic = score / np.sqrt(information * np.maximum(dispersion, 1))
    return Trend(statistic, 2 * stdtr(freedom, -np.abs(statistic)), score > 0)


def mil_hdbk_189(histories: Histories) -> Trend:
    """The MIL-HDBK-189 test: for n Poisson failures, 2·Σ ln(L/t) is χ² on 2n degrees of freedom."""
    inner = histories.inner
    logs = -sum_runs(inner.log_shares(), inner.failures.astype(np.intp))
    count = _testable(inner)
    p_value = 2 * np.minimum(gammainc(count, logs), gammaincc(count, logs))
    return Trend(np.where(count > 0, 2 * logs, np.nan), p_value, logs < count)


def _laplace_score(inner: Histories, window_variance: Floats) -> Floats:
    """The failures' summed distance past mid-window, in standard deviations."""
    past_middle = inner.by_group(inner.by_window(inner.elapsed) - inner.counts * inner.length / 2)
    score = ratio(past_middle, np.sqrt(inner.by_group(window_variance)))
    return np.where(_testable(inner) > 0, score, np.nan)


def _testable(inner: Histories) -> Floats:
    return np.where(inner.failures >= LEAST_FAILURES, inner.failures, np.nan)
