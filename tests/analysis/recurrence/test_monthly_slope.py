"""The trend test on monthly counts, against a regression fitted in full."""

import numpy as np
from pytest import approx
from scipy import stats
from scipy.sparse import csr_array

from calibration.clustered import Fleet
from fieldrel.stats.recurrence.trend import monthly_slope


def slope_test(counts, hours):
    return monthly_slope(csr_array(counts.sum(axis=1)[None]), counts.sum(axis=0)[None], hours)


def test_equal_months_give_the_t_test_of_a_straight_line():
    counts = np.array([[5.0, 30, 12, 41, 9, 55, 38, 70]])
    found = slope_test(counts, np.ones(counts.shape))
    assert found.p_value == approx([stats.linregress(range(8), counts[0]).pvalue])
    assert found.is_worsening.all()


def test_the_score_is_that_of_a_poisson_regression_with_a_rate_for_each_unit():
    fleet = Fleet(400, 6, 10, unit_variance=1, is_staggered=True, growth=3)
    hours = fleet.hours(1)[0]
    means = hours * np.arange(1, 7)[:, None] * np.linspace(1, 1.5, 10)  # no scatter, so Φ is 1
    unit, month = np.nonzero(hours)
    design = np.column_stack([month, np.eye(6)[unit]])
    null = (hours * (means.sum(axis=1) / hours.sum(axis=1))[:, None])[unit, month]
    covariance = np.linalg.inv(design.T @ (design * null[:, None]))
    expected = month @ (means[unit, month] - null) * np.sqrt(covariance[0, 0])
    assert slope_test(means, hours).statistic == approx([expected])


def test_bad_units_that_enter_service_late_are_no_trend():
    hours = np.array([[1.0] * 12, [0] * 6 + [1] * 6])
    assert slope_test(hours * [[2], [30]], hours).p_value == approx([1])


def test_five_months_are_too_few():
    assert np.isnan(slope_test(np.array([[1.0, 5, 9, 20, 40]]), np.ones((1, 5))).p_value).all()
