"""Goodness of fit, selection and the sentences that report them. All data are simulated."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from fieldrel import fit_life
from support.lives import censored_at, fitted, lives


def typical(distribution, size):
    """A sample with no noise: evenly spaced quantiles."""
    return lives(distribution.ppf((np.arange(size) + 0.5) / size))


@pytest.mark.parametrize("size", [60, 600])
def test_a_wrong_family_is_rejected(size):
    data = censored_at(np.random.default_rng(0).weibull(2.5, (50, size)), 1.2)
    fits = fit_life(data, by="group", families=["exponential"])
    assert (fits["gof_p"] <= 0.05).mean() > 0.95


def test_statistic_and_p_values_agree_with_scipy():
    times = np.random.default_rng(4).weibull(1.35, 30)
    row = fitted(lives(times), "exponential", gof=True)
    options = {"known_params": {"loc": 0}, "n_mc_samples": 3000, "rng": 0}
    for name, column in [("ks", "ks_p"), ("ad", "gof_p")]:
        peer = stats.goodness_of_fit(stats.expon, times, statistic=name, **options)
        error = np.sqrt(peer.pvalue * (1 - peer.pvalue) / row["gof_replicas"])
        assert row[column] == approx(peer.pvalue, abs=3 * error + 1 / row["gof_replicas"])
    assert row["gof_statistic"] == approx(peer.statistic, rel=1e-6)


def test_the_bootstrap_stops_early_only_when_the_answer_is_clear():
    def replicas(shape):
        return fitted(typical(stats.weibull_min(shape), 30), "exponential", gof=True)[
            "gof_replicas"
        ]

    assert replicas(1) < replicas(4) < replicas(1.5)


def test_too_few_failures_are_not_tested():
    row = fitted(lives([1, 2, 4, 9]), "weibull", gof=True)
    assert (row["gof_p"], row["gof_test"]) == (None, None)
    assert "not tested" in row["finding"]


@pytest.mark.parametrize(
    ("distribution", "size", "family", "trend", "words"),
    [
        (stats.expon(), 200, "exponential", "constant", "Random failures"),
        (stats.weibull_min(1.3), 10, "exponential", "unclear", "cannot tell"),
        (stats.weibull_min(0.5), 200, "weibull", "falling", "Early failures"),
        (stats.weibull_min(2), 200, "rayleigh", "rising", "Wear-out"),
        (stats.lognorm(0.7), 200, "lognormal", "rising", "only the overall tendency"),
    ],
)
def test_selection_and_its_finding(distribution, size, family, trend, words):
    (row,) = fit_life(typical(distribution, size)).filter("selected").iter_rows(named=True)
    assert (row["family"], row["hazard_trend"]) == (family, trend)
    assert words in row["finding"]


def test_the_simpler_family_wins_only_within_two():
    data = censored_at(np.random.default_rng(2).weibull(1.3, (200, 30)))
    fits = fit_life(data, by="group", families=["exponential", "weibull"], gof=False)
    exponential, weibull = fits.partition_by("family")
    lead = exponential["aicc"] - weibull["aicc"]
    is_excluded = (weibull["shape_lower"] > 1) | (weibull["shape_upper"] < 1)
    assert (lead.is_between(0, 2) & ~is_excluded).any()
    assert (weibull["selected"] == ((lead > 2) | is_excluded)).all()
    assert (exponential["selected"] != weibull["selected"]).all()


def test_every_family_rejected_is_said():
    two_clumps = pl.concat([typical(stats.norm(10, 1), 40), typical(stats.norm(50, 1), 40)])
    assert "contradict every distribution" in fit_life(two_clumps).filter("selected")["finding"][0]
