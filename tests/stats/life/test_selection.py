"""The selection of a family, and the bounds that allow for it."""

import numpy as np
from pytest import approx
from scipy import stats

from fieldrel import fit_life
from fieldrel.analysis.life.analysis import analyse_lives
from support.lives import fitted, lives

LEVELS = (np.arange(20) + 0.5) / 20
TRUTH = stats.weibull_min(1.25, scale=1000)
QUANTILES = lives(TRUTH.ppf(LEVELS))


def test_the_selected_bounds_cover_a_b10_that_the_exponential_misses():
    data = lives(stats.weibull_min(1.4, scale=1000).ppf(LEVELS))
    row = fit_life(data, gof=False).filter("selected").row(0, named=True)
    assert row["b10_lower"] < 200 < row["b10_upper"]
    named = fitted(data, "exponential")
    assert (named["b10_lower"], named["b10_upper"]) == approx((67, 141), abs=0.6)


def test_the_selected_bounds_enclose_those_of_both_families_asked_for_by_name():
    asked = {"gamma_percent": 95, "reliability_at": 300}
    row = fit_life(QUANTILES, gof=False, **asked).filter("selected").row(0, named=True)
    own, weibull = (fitted(QUANTILES, name, **asked) for name in ("exponential", "weibull"))
    assert (row["family"], row["envelope"], own["envelope"]) == ("exponential", True, False)
    assert row["b10_lower"] < TRUTH.ppf(0.1) < row["b10_upper"]
    for name in ("mean", "b10", "life_95", "reliability_300"):
        lower, upper = f"{name}_lower", f"{name}_upper"
        expected = own[name], min(own[lower], weibull[lower]), max(own[upper], weibull[upper])
        assert (row[name], row[lower], row[upper]) == approx(expected)
    assert row["scale_upper"] == approx(own["scale_upper"])


def test_the_fitted_curve_has_the_envelope_too():
    curve = analyse_lives(QUANTILES, None, 0.9, variable="life").life_curves.filter(curve="fitted")
    point = curve.row(3, named=True)
    weibull = fitted(QUANTILES, "weibull", reliability_at=point["time"])
    assert point["survival_upper"] == approx(weibull[f"reliability_{point['time']:.12g}_upper"])


def test_a_fixed_shape_that_the_weibull_bounds_exclude_is_not_selected():
    fits = fit_life(lives([24, 26, 28], [30] * 5), gof=False)
    weibull = fits.filter(family="weibull").row(0, named=True)
    assert (weibull["shape_lower"], weibull["shape_upper"]) == approx((2.77, 17.1), rel=5e-3)
    assert fits.filter("selected")["family"].item() not in ("exponential", "rayleigh")


def test_without_a_weibull_fit_the_finding_says_that_the_shape_is_taken_as_known():
    row = fit_life(lives([50], [10, 20]), gof=False).filter("selected").row(0, named=True)
    assert not row["envelope"]
    assert "take the Weibull shape as exactly" in row["finding"]
