"""Replacement, burn-in, forecasts and Weibayes, against formulas worked with SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from fieldrel.stats.life.decisions.burn_in import BurnIn
from fieldrel.stats.life.decisions.draws import (
    DRAWS,
    CompetingLives,
    LifeDraws,
    draw_lives,
    percentile_bounds,
)
from fieldrel.stats.life.decisions.forecast import (
    InService,
    PlannedAges,
    Renewals,
    first_failures,
    likely_ages,
)
from fieldrel.stats.life.decisions.replacement import AgeReplacement
from fieldrel.stats.life.decisions.weibayes import Weibayes
from fieldrel.stats.life.families import FAMILIES
from fieldrel.stats.life.mle.fitting import fit
from fieldrel.stats.life.sample import Censoring, LifeSample

NEVER = PlannedAges(np.empty(0), np.empty(0))


def known(shape, scale, draws=1):
    """A Weibull life with no uncertainty."""
    points = np.array([[0.0], [-np.log(shape)]]).repeat(1 + draws, axis=1)
    return LifeDraws(FAMILIES["weibull"], points, scale)


def parts(ages, count=1, usage=1.0):
    return InService(*(x.astype(float) for x in np.broadcast_arrays(ages, usage, count)))


def test_the_reference_replacement_age():
    policy = AgeReplacement(known(3, 3000), 3000, 100, 1000)
    age = policy.best_ages()[0]
    assert age == approx(1147.37, rel=1e-5)
    assert policy.costs(np.array([age, np.inf]))[0] == approx([0.131645, 0.373282], rel=1e-5)


@pytest.mark.parametrize("shape", [0.5, 1])
def test_without_wear_out_it_is_best_to_run_to_failure(shape):
    assert np.isinf(AgeReplacement(known(shape, 3000), 3000, 1, 1000).best_ages()).all()


def test_the_replacement_age_of_competing_modes_is_that_of_their_product():
    def survival(age):
        return np.exp(-((age / 9000) ** 0.8) - (age / 2000) ** 4)

    def cost(age):
        return (500 - 450 * survival(age)) / integrate.quad(survival, 0, age)[0]

    both = CompetingLives([known(0.8, 9000), known(4, 2000)])
    best = optimize.minimize_scalar(cost, bounds=(100, 5000)).x
    assert AgeReplacement(both, 1000, 50, 500).best_ages()[0] == approx(best, rel=1e-4)


def test_the_reference_burn_in():
    burn_in = BurnIn(known(0.5, 10_000), 0.05, 20, 500, 2000)
    length = burn_in.best_lengths()[0]
    assert length == approx(585.754, rel=1e-5)
    assert burn_in.costs(np.array([length, 0]))[0] == approx([167.368, 223.607], rel=1e-5)
    assert not BurnIn(known(1.2, 10_000), 0.05, 20, 500, 2000).best_lengths().any()


def test_the_reference_weibayes_bound():
    found = Weibayes.of(LifeSample.from_records([800, 900, 1000, 1100, 1200], Censoring.RIGHT), 2)
    scale = found.scale_lower(0.9)
    assert (scale, found.percent_life(scale, 90)) == approx((1488.25, 483.077), rel=1e-5)
    assert np.isnan(found.scale)


def test_weibayes_with_failures_and_late_entry():
    sample = LifeSample.from_records([300, 500, 900], [0, 0, 1], entry=[0, 200, 0], count=[1, 1, 4])
    found, powers = Weibayes.of(sample, 3), 300**3 + 500**3 - 200**3 + 4 * 900**3
    assert found.scale == approx((powers / 2) ** (1 / 3))
    assert found.scale_lower(0.9) == approx((2 * powers / stats.chi2(6).ppf(0.9)) ** (1 / 3))
    assert found.draws().cumulative_hazard(np.array([found.scale]))[0] == approx(1)


def test_draws_of_an_exponential_follow_the_exact_gamma():
    sample = LifeSample.from_records([100, 250, 400, 900, 2000], [0, 0, 0, 0, 1])
    life = draw_lives(fit(FAMILIES["exponential"], sample), 0)
    expected = percentile_bounds(life.cumulative_hazard(np.array([3650.0]))[1:, 0], 0.05)
    assert expected == approx(stats.gamma(4).ppf([0.05, 0.95]), rel=0.04)


def test_first_failures_are_binomial_also_when_ages_are_pooled():
    ages, life = np.linspace(0, 2000, 1500), stats.weibull_min(3, scale=3000)
    chances = 1 - life.sf(ages + 500) / life.sf(ages)
    expected, counts = first_failures(known(3, 3000, DRAWS), parts(ages), np.array([250, 500]))
    assert expected[1] == approx(chances.sum())
    assert counts[:, 1].mean() == approx(chances.sum(), rel=0.01)
    assert counts[:, 1].var() == approx((chances * (1 - chances)).sum(), rel=0.15)


def test_renewals_at_a_constant_rate_are_poisson():
    renewals = Renewals(known(1, 1000, DRAWS), parts([0, 700], 5, 100), NEVER, np.array([3, 12]))
    assert renewals.expected().failures == approx([3, 12], rel=0.015)
    bounds = percentile_bounds(renewals.outcomes().failures[:, 1], 0.05)
    assert bounds == approx(stats.poisson(12).ppf([0.05, 0.95]), abs=1)


def test_planned_replacements_go_on_at_the_journals_age():
    time, is_planned = np.array([1000.0, 1000, 400, 700]), np.array([True, True, False, False])
    planned = PlannedAges.of(np.zeros(4), time, np.ones(4), is_planned)
    counts = Renewals(known(3, 3000, 20), parts([0, 500]), planned, np.array([200_000])).expected()
    life = stats.weibull_min(3, scale=3000)
    cycles = 400_000 / integrate.quad(life.sf, 0, 1000)[0]  # the renewal-reward theorem
    assert counts.failures == approx(cycles * life.cdf(1000), rel=0.04)
    assert counts.planned == approx(cycles * life.sf(1000), rel=0.01)


def test_parts_of_unknown_age_in_old_units_fail_at_the_long_run_rate():
    life, none = known(3, 3000), np.zeros(300)
    ages = likely_ages(life, NEVER, none, none + np.inf)
    expected, _ = first_failures(life, parts(ages), np.array([50]))
    assert expected[0] == approx(300 * 50 / stats.weibull_min(3, scale=3000).mean(), rel=0.03)
    assert np.median(likely_ages(life, NEVER, none + 100, none + 600)) == 600
