"""The signs that no bound can hold."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fieldrel.stats.intervals import limitations

LEVELS = (np.arange(100) + 0.5) / 100


def test_one_bad_month_is_a_single_burst_and_two_are_not():
    failures, hours = np.full(12, 4.0), np.ones(12)
    assert limitations.single_burst(failures, hours) is None
    failures[5] = 24
    assert limitations.single_burst(failures, hours) == (5, approx(20 / 68))
    assert limitations.single_burst(failures, failures) is None  # it only ran more
    failures[9] = 24
    assert limitations.single_burst(failures, hours) is None


def test_spells_are_long_in_a_short_window_or_where_bad_months_follow_each_other():
    half_a_year = np.array([60.0, 50, 40, 25, 15, 10])
    assert limitations.long_spells(half_a_year, np.ones(6)) == approx((0.5, 1.5))
    assert limitations.long_spells(np.tile([60.0, 10], 12), np.ones(24)) is None
    assert limitations.long_spells(np.tile([60.0] * 6 + [10] * 6, 2), np.ones(24))


@pytest.mark.parametrize(
    ("law", "expected"),
    [(stats.pareto(1.3), True), (stats.pareto(4), False), (stats.lognorm(2), False)],
)
def test_only_a_tail_of_infinite_variance_is_heavy(law, expected):
    assert limitations.has_heavy_tail(law.ppf(LEVELS)) is expected


def test_long_waits_that_have_a_limit_are_no_heavy_tail():
    waits = np.append(np.zeros(75), np.linspace(2, 48, 25))
    assert not limitations.has_heavy_tail(stats.lognorm(0.5).ppf(LEVELS) + waits)


@pytest.mark.parametrize(
    ("mean_hours", "step", "expected"),
    [(8, 24, 24), (6, 8, 8), (0.8, 1, 1), (8, 1, None), (200, 24, None), (0.8, 1 / 60, None)],
)
def test_a_step_is_coarse_if_half_of_the_repairs_last_one_or_none(mean_hours, step, expected):
    recorded = step * np.round(stats.expon(scale=mean_hours).ppf(LEVELS) / step)
    assert limitations.coarse_step_hours(recorded) == expected
