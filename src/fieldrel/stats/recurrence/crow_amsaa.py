"""The Crow-AMSAA model: a non-homogeneous Poisson process (NHPP) with a power-law mean.

A unit has a·t^b failures by the age of t operating hours, so its failure intensity is a·b·t^(b −
1). With b above 1 failures speed up, and with b below 1 reliability grows. Each unit has an
observation window of its own. The tests check the fit against the example in MIL-HDBK-189.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fieldrel.arrays import Floats, Mask
from fieldrel.stats.intervals.mtbf import Bounds, ratio
from fieldrel.stats.life.arrays import reduce_runs, sum_runs
from fieldrel.stats.numerics import find_roots
from fieldrel.stats.recurrence.histories import Histories
from fieldrel.stats.recurrence.robust_variance import LogVariance

LEAST_FAILURES = 3
B_RANGE = (0.01, 20.0)

# The Cramér–von Mises statistic has nearly the same distribution for any larger number.
_MOST_SIMULATED_FAILURES = 30
_SIMULATIONS = 9999


@dataclass(frozen=True)
class PowerLaw:
    """The fit of each group; NaN with too few failures, or no maximum with b in `B_RANGE`."""

    a: Floats
    b: Floats
    log_likelihood: Floats
    mtbf: Floats
    log_variance: LogVariance  # of the MTBF

    def mtbf_bounds(self, tail: float) -> Bounds:
        """Bounds on the instantaneous MTBF, by the delta method with a sandwich variance.

        For one unit observed from new they are within a few percent of Crow's exact bounds.
        """
        factors = self.log_variance.mtbf_factors(tail)
        return Bounds(self.mtbf * factors.lower, self.mtbf * factors.upper)


def fit_power_law(histories: Histories, is_running: Mask) -> PowerLaw:
    """Fit every group by maximum likelihood.

    For n failures at ages t, in windows from age S to age T, a = n / Σ (T^b − S^b), and b solves

        1/b + Σ ln t / n = Σ (T^b·ln T − S^b·ln S) / Σ (T^b − S^b)

    The instantaneous MTBF, in hours, is the reciprocal of the mean intensity of the windows marked
    in `is_running`, each at its closing age. A group with none running uses all its windows.
    """
    total, group, failures = histories.by_group, histories.group, histories.failures
    count = np.where(failures >= LEAST_FAILURES, failures, np.nan)
    # Ages are shares of the group's oldest, so that no power overflows.
    oldest = np.where(histories.oldest > 0, histories.oldest, np.nan)
    opens = histories.age / oldest[group]
    late = np.flatnonzero(opens > 0)
    log_opens = np.log(opens[late])
    log_closes = np.log((histories.age + histories.length) / oldest[group])
    shares = _positive_ages(histories) / oldest.repeat(failures.astype(np.intp))
    logs = histories.by_window(np.log(shares, out=shares))

    def exposures(b: Floats, derivatives: int) -> list[Floats]:
        """Each window's closing age to the power b less its opening one, and derivatives in b."""
        power = b.repeat(histories.sizes)
        upper, lower = np.exp(power * log_closes), np.exp(power[late] * log_opens)
        found = [upper * log_closes**k for k in range(derivatives + 1)]
        for k, each in enumerate(found):
            each[late] -= lower * log_opens**k
        return found

    mean_log = total(logs) / count

    def score(log_b: Floats) -> Floats:
        b = np.exp(log_b)
        exposure, first_derivative = map(total, exposures(b, 1))
        return 1 / b + mean_log - ratio(first_derivative, exposure)

    least, most = (np.full(len(count), np.log(end)) for end in B_RANGE)
    b = np.exp(find_roots(score, least, most, tolerance=1e-10))
    exposure, first_derivative, second_derivative = exposures(b, 2)
    scale, mean_log_age = (
        ratio(count, total(exposure)),
        ratio(total(first_derivative), total(exposure)),
    )
    information = 1 / b**2 + ratio(total(second_derivative), total(exposure)) - mean_log_age**2

    is_running = is_running | (total(is_running) == 0)[group]
    rates = is_running * np.exp((b[group] - 1) * log_closes)
    leverage = 1 / b - mean_log_age + ratio(total(rates * log_closes), total(rates))

    # How far each unit moves the log of the rate: through the count, and through b.
    through_b = logs + histories.counts * (1 / b - mean_log_age)[group]
    through_b -= scale[group] * (first_derivative - mean_log_age[group] * exposure)
    influence = (
        histories.counts - scale[group] * exposure + ratio(leverage, information)[group] * through_b
    )
    # A unit draws the fit towards itself, so its influence is divided by 1 − its share of exposure.
    between_units = (
        total(ratio(influence, 1 - ratio(exposure, total(exposure)[group])) ** 2) / count**2
    )
    return PowerLaw(
        a=scale / oldest**b,
        b=b,
        log_likelihood=count * (np.log(scale * b / oldest) - 1) + (b - 1) * total(logs),
        mtbf=ratio(oldest * total(is_running), scale * b * total(rates)),
        log_variance=LogVariance(
            (1 + ratio(leverage**2, information)) / count,
            between_units,
            histories.sizes.astype(float),
        ),
    )


def cramer_von_mises(histories: Histories) -> tuple[Floats, Floats]:
    """Each group's Cramér–von Mises statistic and simulated p-value, for the power law's fit.

    The statistic is 1/(12n) + Σ (z_i^b − (2i − 1)/(2n))², where z_i are the n failures' ages as
    shares of their windows, in order, and b is the unbiased estimate. Both results are NaN unless
    all the group's windows open at age zero.
    """
    inner = histories.inner
    counts = inner.failures.astype(np.intp)
    misfit = inner.log_shares()
    misfit *= ratio(counts - 1, -sum_runs(misfit, counts)).repeat(counts)  # by the unbiased b
    np.exp(misfit, out=misfit)
    for powers in np.split(misfit, counts.cumsum()[:-1]):
        powers.sort()
        powers -= (np.arange(len(powers)) + 0.5) / len(powers)
    statistic = ratio(1, 12 * counts) + sum_runs(np.square(misfit, out=misfit), counts)
    statistic[(counts < LEAST_FAILURES) | (inner.by_group(inner.age) > 0)] = np.nan

    p_value, sizes = np.full(len(counts), np.nan), counts.clip(max=_MOST_SIMULATED_FAILURES)
    for size in np.unique(sizes[statistic > 0]):
        alike = (sizes == size) & (statistic > 0)
        p_value[alike] = 1 - _null_distribution(int(size)).searchsorted(statistic[alike]) / (
            _SIMULATIONS + 1
        )
    return statistic, p_value


@cache
def _null_distribution(count: int) -> Floats:
    """Simulated statistics in order. Their distribution does not depend on a or b."""
    logs = np.random.default_rng(count).standard_exponential((_SIMULATIONS, count))
    uniform = np.sort(np.exp(-logs * (count - 1) / logs.sum(axis=1, keepdims=True)))
    ideal = (np.arange(count) + 0.5) / count
    return np.sort(1 / (12 * count) + ((uniform - ideal) ** 2).sum(axis=1))


def _positive_ages(histories: Histories) -> Floats:
    """A failure at age zero has no likelihood, so it is put halfway to the group's next."""
    ages = histories.failure_ages
    if ages.all():
        return ages
    known = np.where(ages > 0, ages, histories.by_failure(histories.age + histories.length))
    counts = histories.failures.astype(np.intp)
    return np.maximum(ages, reduce_runs(np.minimum, known, counts).repeat(counts) / 2)
