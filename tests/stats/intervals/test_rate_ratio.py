"""Rate ratios, against reference values and the formulas worked by hand."""

import numpy as np
from pytest import approx
from scipy import stats

from calibration.simulated import as_fleet
from fieldrel.analysis.fleet.totals import failure_clustering
from fieldrel.stats.intervals.rate_ratio import (
    Count,
    RateRatio,
    after_against_before,
    against_the_others,
)


def ratio_of(own, other, freedom=20.0):
    return RateRatio(
        Count(*np.array(own, float)), Count(*np.array(other, float)), np.array(freedom)
    )


def figures(found, at=()):
    bounds = found.bounds(0.05)
    return found.value[at], bounds.lower[at], bounds.upper[at], found.p_value[at]


def by_student(value, variance, freedom):
    width = stats.t.ppf(0.95, freedom) * np.sqrt(variance)
    p_value = 2 * stats.t.sf(abs(np.log(value)) / np.sqrt(variance), freedom)
    return value, value / np.exp(width), value * np.exp(width), p_value


def groups_of(counts):
    counts = np.array(counts, float)
    clustering = failure_clustering(*as_fleet(np.ones(counts.shape), counts))
    return against_the_others(clustering, np.full((len(counts), 1), float(counts.shape[1])))


def test_poisson_counts_get_the_exact_conditional_binomial():
    p_value = 2 * stats.binomtest(12, 42, 80 / 180, alternative="less").pvalue
    found = ratio_of((12, 80_000, 1), (30, 100_000, 1))
    assert figures(found) == approx((0.5, 0.263108, 0.910496, p_value), rel=1e-5)


def test_no_failures_on_one_side_leave_that_side_open():
    most = 1 - 0.05 ** (1 / 5)  # of 10 failures with Φ = 2, which count as 5
    assert figures(ratio_of((0, 1, 2), (10, 1, 2))) == approx((0, 0, most / (1 - most), 2 / 2**5))
    turned = figures(ratio_of((10, 1, 2), (0, 1, 2)))
    assert turned == approx((np.nan, (1 - most) / most, np.inf, 2 / 2**5), nan_ok=True)
    assert np.isnan(figures(ratio_of((0, 1, 1), (0, 1, 1)))).all()


def test_groups_of_unlike_units_are_compared_as_their_units_are():
    """With the same relative spread in both, this is Student's test on the units' counts."""
    first = np.array([10, 30, 50, 90, 120])
    variance = 2 * first.var(ddof=1) / first.mean() ** 2 / 5
    found = figures(groups_of([first, 3 * first]), (1, 0))
    assert found == approx(by_student(3, variance, 8), rel=0.03)


def test_a_small_group_is_not_told_apart_by_units_that_only_happen_to_agree():
    assert groups_of([[20, 20, 20], [1, 9, 110]]).own.dispersion[0, 0] > 10


def test_groups_of_one_unit_each_are_not_compared():
    assert np.isnan(groups_of([[5], [50]]).p_value).all()


def test_lasting_differences_between_units_cancel_out_of_a_change():
    before = np.tile([[1.0], [2], [12]], 40)
    counts, is_after = np.hstack([2 * before, before]), np.arange(80) >= 40
    periods = np.array([~is_after, is_after])[:, None]
    found = after_against_before(counts * periods, np.ones(counts.shape) * periods)
    assert figures(found) == approx(figures(ratio_of((600, 1, 1), (1200, 1, 1))))


def test_uneven_months_make_a_change_a_test_on_the_months():
    months = np.array([200.0, 900, 400, 1300, 700, 500])
    counts = np.tile(np.append(2 * months, months), (50, 1))
    periods = np.array([np.arange(12) < 6, np.arange(12) >= 6])[:, None]
    found = figures(after_against_before(counts * periods, np.ones(counts.shape) * periods))
    variance = 2 * months.var(ddof=1) / months.mean() ** 2 / 6
    assert found == approx(by_student(0.5, variance, 10), rel=0.02)
