"""Roots, maxima and integrals, against SciPy's and closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special

from fieldrel.stats.numerics import find_maximum, find_roots, running_integral


def test_roots_are_the_quantiles_that_scipy_gives():
    orders = np.geomspace(0.5, 1e7, 40)
    found = find_roots(lambda x: np.log(special.gammainc(orders, x) / 0.05), 0, 9 + 2 * orders)
    assert found == approx(special.gammaincinv(orders, 0.05), rel=1e-11, abs=3e-12)


def test_a_bracket_may_end_on_its_root_or_have_none():
    targets = np.array([0, 8, 1, 9, np.nan])
    found = find_roots(lambda x: x**3 - targets, np.zeros(5), 2)
    assert found == approx([0, 2, 1, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(("low", "high", "place"), [(1, 9, 3), (2.9, 99, 3), (4, 9, 4), (1, 2, 2)])
def test_the_maximum_is_found_inside_or_at_an_end(low, high, place):
    found = find_maximum(lambda x: 3 * np.log(x) - x, low, high)
    tolerance = 2e-9 if low < place < high else 1e-4
    assert found == approx((place, 3 * np.log(place) - place), abs=tolerance)


def test_the_running_integral_is_scipys():
    points = np.geomspace(1, 9, 12)
    values = np.sin(np.outer([1, 2], points))
    expected = integrate.cumulative_trapezoid(values, points, initial=0)
    assert running_integral(values, points) == approx(expected)
