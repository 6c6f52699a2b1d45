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


def test_uneven_months_may_be_long_spells_until_many_of_them_show_otherwise():
    """The variance beyond the Poisson one counts (1 + 0.8)/(1 − 0.8) = 9 times, or only once."""
    assert limitations.long_spells(np.array([30.0, 35, 28, 33, 36, 31]), np.ones(6)) is None
    for failures, times in (
        (np.array([60.0, 50, 40, 25, 15, 10]), 9),
        (np.tile([60.0, 10], 12), 1),
    ):
        months, total = len(failures), failures.sum()
        variance = total + times * (months * failures.var(ddof=1) - total)
        assert limitations.long_spells(failures, np.ones(months)) == approx(variance**0.5 / total)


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
