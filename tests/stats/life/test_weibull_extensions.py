"""The three-parameter and the limited-population Weibull. Unnamed data are simulated."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import optimize, stats

from fieldrel import fit_life
from support.lives import censored_at, fitted, lives

DEFECTIVE = lives([2, 5, 9, 14, 20, 31, 45, 70], [1000] * 992)
LEVELS = (np.arange(400) + 0.5) / 400


def test_the_ball_bearings_failure_free_period_is_surpyvals(public_data):
    times = pl.read_csv(public_data / "ball-bearings/lzbearing.csv")["megacycles"]
    row = fitted(lives(times), "weibull_3")
    found = [row[name] for name in ("shape", "scale", "location", "log_likelihood")]
    assert found == approx([1.59399963, 63.87236581, 14.87833146, -112.8502434], rel=1e-5)
    assert row["location_lower"] == 0 and row["location"] < row["location_upper"] < times.min()


def test_a_censored_three_parameter_fit_and_its_bounds_are_scipys():
    times = stats.weibull_min(2.2, 500, 300).ppf(LEVELS)
    row = fitted(censored_at(times, 900), "weibull_3")

    def misfit(shape, scale, location):
        life = stats.weibull_min(shape, location, scale)
        return -life.logpdf(times[times <= 900]).sum() - (times > 900).sum() * life.logsf(900)

    def least(function, start):
        return optimize.minimize(function, start, method="Nelder-Mead", tol=1e-7)

    best = least(lambda point: misfit(*point), [2, 300, 490])
    assert [row["shape"], row["scale"], row["location"]] == approx(best.x, rel=1e-4)
    life = stats.weibull_min(best.x[0], best.x[2], best.x[1])
    assert (row["mean"], row["b10"]) == approx((life.mean(), life.ppf(0.1)), rel=1e-5)
    for bound in (row["location_lower"], row["location_upper"]):
        held = least(lambda point, bound=bound: misfit(*point, bound), best.x[:2])
        assert 2 * (held.fun - best.fun) == approx(stats.chi2(1).ppf(0.9), rel=2e-3)


def test_a_limited_population_is_surpyvals_and_is_tried_when_all_others_are_rejected():
    row = fit_life(DEFECTIVE, reliability_at=20).row(by_predicate=pl.col("selected"), named=True)
    assert row["family"] == "weibull_limited"
    found = [row[name] for name in ("shape", "scale", "weight", "log_likelihood")]
    assert found == approx([1.0868878, 25.30035663, 0.00800006, -80.14124741], rel=1e-4)
    assert 1 - row["reliability_20"] == approx(
        0.008 * stats.weibull_min.cdf(20, 1.08688, 0, 25.3), 1e-4
    )
    assert (row["mean"], row["b10"]) == (None, None)
    assert "some units never fail" in row["finding"]


def test_only_the_groups_that_reject_every_other_family_get_them():
    ordinary = lives(stats.weibull_min(1.5).ppf(LEVELS[10::20]))
    data = pl.concat(
        [DEFECTIVE.with_columns(lot=pl.lit("bad")), ordinary.with_columns(lot=pl.lit("good"))]
    )
    fits = fit_life(data, by="lot").filter(pl.col("family").str.starts_with("weibull_"))
    assert fits["group_value"].to_list() == ["bad", "bad"]


@pytest.mark.parametrize(
    ("family", "data", "status"),
    [
        ("weibull_3", lives([10, 20, 30, 45]), "too_few"),
        ("weibull_limited", lives([1, 2], [500] * 50), "too_few"),
        ("weibull_3", lives([], [5, 6]), "no_failures"),
        ("weibull_3", lives([7] * 6), "no_maximum"),
        # The likelihood grows without limit as the location nears the first failure.
        ("weibull_3", lives(stats.weibull_min(0.7, 100, 50).ppf(LEVELS[10::20])), "no_maximum"),
        ("weibull_limited", lives(stats.weibull_min(2).ppf(LEVELS[10::20])), "no_maximum"),
    ],
)
def test_what_cannot_be_fitted_has_a_status_and_no_number(family, data, status):
    row = fitted(data, family)
    assert (row["status"], row["shape"], row["b10"], row["aicc"]) == (status, None, None, None)
