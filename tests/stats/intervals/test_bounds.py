"""The bounds on MTBF, MTTR and availability, against references and second methods."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from calibration.simulated import totals_of
from fieldrel.analysis.indicators.estimates import Estimates
from fieldrel.stats.intervals.availability import classical_factors, uptime_bounds
from fieldrel.stats.intervals.mtbf import mtbf_bounds, robust_mtbf_bounds


def estimates(hours, counts, repairs=None, tail=0.05):
    repairs = None if repairs is None else np.array(repairs, float)
    return Estimates(totals_of(np.array([hours], float), np.array([counts]), repairs), tail)


def pair(bounds):
    return bounds.lower.item(), bounds.upper.item()


def test_mtbf_reference_values():
    assert estimates([190_080], [19]).mtbf.value.item() == approx(10_004.21, rel=1e-5)
    assert pair(mtbf_bounds(190_080, 19, 0.05)) == approx((6_817.98, 15_277.35), rel=1e-5)
    assert pair(mtbf_bounds(190_080, 19, 0.1)) == approx((7_338.28, 13_903.40), rel=1e-5)
    ended_by_failure = mtbf_bounds(190_080, 19, 0.05, failure_terminated=True)
    assert ended_by_failure.lower == approx(7_121.30, rel=1e-5)


def test_no_failures_give_a_lower_bound_only():
    found = estimates([4000, 6000], [0, 0], tail=0.1).mtbf
    assert np.isnan(found.value)
    for bounds in (found.classical, found.robust):
        assert pair(bounds) == approx((4_342.94, np.nan), rel=1e-5, nan_ok=True)


@pytest.mark.parametrize("failures", [0, 3])
def test_no_hours_give_no_bounds(failures):
    assert np.isnan(pair(mtbf_bounds(0, failures, 0.05))).all()


@given(st.integers(1, 5000), st.floats(0.001, 0.4))
def test_mtbf_bounds_invert_the_poisson_tails(failures, tail):
    lower, upper = pair(mtbf_bounds(1000, failures, tail))
    assert stats.poisson.cdf(failures, 1000 / lower) == approx(tail)
    assert stats.poisson.sf(failures - 1, 1000 / upper) == approx(tail)


def test_dispersion_shrinks_the_evidence_but_never_adds_to_it():
    expected = (200 / stats.chi2.ppf(0.95, 10), 200 / stats.chi2.ppf(0.05, 8))
    assert pair(robust_mtbf_bounds(250, 10, 2.5, 2.5, 0.05)) == approx(expected)
    assert pair(robust_mtbf_bounds(100, 4, 0.3, 0.3, 0.05)) == approx(expected)
    assert pair(robust_mtbf_bounds(100, 4, np.nan, np.nan, 0.05)) == approx(expected)


def test_robust_mtbf_bounds_by_hand():
    """Residuals -2, -2, -2, -2 and 8 give a dispersion of 5/4 · 80/10."""
    found = estimates([100] * 5, [0, 0, 0, 0, 10])
    assert found.totals.overdispersion.dispersion.item() == approx(10)
    conservative = 10 + 9 * 10 / 5
    lower = 2 * 500 / conservative / stats.chi2.ppf(0.95, 2 * 10 / conservative + 2)
    assert pair(found.mtbf.robust) == approx((lower, 2 * 50 / stats.chi2.ppf(0.05, 2)))


def test_units_with_almost_no_hours_do_not_narrow_the_robust_bounds():
    few = estimates([1000] * 4, [0, 1, 2, 13]).mtbf.robust
    padded = estimates([1000] * 4 + [1e-6] * 96, [0, 1, 2, 13] + [0] * 96).mtbf.robust
    assert pair(padded) == approx(pair(few), rel=1e-5)


def test_one_unit_has_no_dispersion():
    found = estimates([1000], [7])
    assert np.isnan(
        [found.totals.overdispersion.dispersion, found.totals.overdispersion.p_value]
    ).all()
    assert pair(found.mtbf.robust) == pair(found.mtbf.classical)


@pytest.mark.parametrize(
    ("hours", "counts"),
    [([1] * 5, [6, 1, 1, 2, 0]), ([1, 2, 3, 4], [4, 3, 3, 2]), ([1] * 3, [12, 5, 3])],
)
def test_dispersion_p_value_is_near_that_of_all_possible_outcomes(hours, counts):
    total, shares = sum(counts), np.array(hours) / sum(hours)
    firsts = np.array(list(product(range(total + 1), repeat=len(hours) - 1)))
    outcomes = np.column_stack([firsts, total - firsts.sum(axis=1)])
    outcomes = outcomes[outcomes[:, -1] >= 0]
    overdispersion = ((outcomes - total * shares) ** 2).sum(axis=1)
    as_wide = overdispersion >= ((counts - total * shares) ** 2).sum() - 1e-9
    exact = stats.multinomial.pmf(outcomes[as_wide], total, shares).sum()
    assert estimates(hours, counts).totals.overdispersion.p_value.item() == approx(exact, rel=0.25)


def test_dispersion_test_is_pearsons_with_many_failures():
    counts = [1040, 950, 1010, 965, 1055, 980]
    found = estimates([1] * 6, counts).totals.overdispersion.p_value.item()
    assert found == approx(stats.chisquare(counts).pvalue, rel=0.01)


@pytest.mark.parametrize("smaller", [70, 88, 104, 118])
def test_dispersion_test_is_the_binomial_test_for_two_units_of_unequal_hours(smaller):
    found = estimates([9, 1], [1000 - smaller, smaller]).totals.overdispersion.p_value.item()
    assert found == approx(2 * stats.norm.sf(abs(smaller - 100), scale=90**0.5), rel=0.1)


def test_availability_reference_values():
    found = estimates([190_080], [19], [10] * 19).availability
    assert found.value.item() == approx(0.999001, abs=5e-7)
    assert pair(found.classical) == approx((0.998206, 0.999418), abs=5e-7)


def test_availability_reference_for_whole_cycles():
    """With 19 whole cycles the two factors are each other's inverse, as F(38, 38) is."""
    factors = classical_factors(np.array([19.0]), np.array([19.0]), 0.05)
    assert 1 / (1 + 10 / 10_004.21 / factors.lower.item()) == approx(0.998287, abs=5e-7)


def test_planned_stops_cap_the_share_without_any_repair():
    nothing = np.zeros(1)
    bounds = uptime_bounds(nothing, classical_factors(nothing, nothing, 0.1), np.array([0.25]))
    assert pair(bounds) == approx((np.nan, 0.8), nan_ok=True)


REPAIRS = [0.5, 1, 1.5, 2, 2, 3, 4, 7, 12, 40]


def test_mttr_bounds_by_hand():
    found, logs = estimates([1], [10], REPAIRS).mttr, np.log(REPAIRS)
    assert found.value.item() == approx(7.3)
    assert pair(found.classical) == approx(146 / stats.chi2.ppf([0.95, 0.05], 20))
    variance = logs.var(ddof=1)
    of_variance = variance / 2 * (9 / stats.chi2.ppf([0.95, 0.05], 9) - 1)
    widths = np.hypot(stats.norm.ppf(0.95) * stats.sem(logs), of_variance)
    down = max(widths[0], stats.t.ppf(0.95, 9) * stats.sem(REPAIRS) / 7.3)
    assert pair(found.robust) == approx(7.3 * np.exp([-down, 1.25 * widths[1]]))


def test_robust_mttr_closes_in_on_the_truth_where_the_lognormal_mean_does_not():
    """The logarithm of an exponential has mean -γ and variance π²/6."""
    repairs = np.random.default_rng(1).exponential(size=30_000)
    logs = np.log(repairs)
    lognormal_mean = np.exp(logs.mean() + logs.var() / 2)
    assert lognormal_mean == approx(np.exp(np.pi**2 / 12 - np.euler_gamma), rel=0.03)
    lower, upper = pair(estimates([1], [len(repairs)], repairs).mttr.robust)
    assert 0.96 < lower < 1 < upper < 1.04 < lognormal_mean


@pytest.mark.parametrize("repairs", [[], [5], [0, 0, 0], [0, 5]])
def test_robust_repair_bounds_need_two_repairs_longer_than_zero(repairs):
    found = estimates([1000], [len(repairs)], repairs)
    assert np.isnan(pair(found.mttr.robust) + pair(found.availability.robust)).all()


def test_bartletts_test_is_the_equal_variance_test_on_two_degrees_each():
    """An exponential is a sample variance on two degrees of freedom."""
    above = stats.bartlett(*([-np.sqrt(x), 0, np.sqrt(x)] for x in REPAIRS)).pvalue
    found = estimates([1], [10], REPAIRS).totals.repairs.exponential_p_value.item()
    assert found == approx(2 * min(above, 1 - above))


@given(
    st.lists(st.tuples(st.floats(10, 1e4), st.integers(1, 9)), min_size=2, max_size=12),
    st.integers(0, 1000),
    st.floats(0.01, 100),
)
def test_bounds_nest_and_follow_the_unit_of_time(units, seed, scale):
    hours, counts = map(np.array, zip(*units, strict=True))
    repairs = np.random.default_rng(seed).lognormal(0, 0.5, counts.sum())
    found = estimates(hours, counts, repairs)
    scaled = estimates(scale * hours[::-1], counts[::-1], scale * repairs[::-1])
    for name, factor in [("mtbf", scale), ("mttr", scale), ("availability", 1)]:
        each = getattr(found, name)
        (lowest, highest), (low, high) = pair(each.robust), pair(each.classical)
        assert low < each.value.item() < high
        assert not lowest > low and not highest < high
        expected = (factor * lowest, factor * highest)
        assert pair(getattr(scaled, name).robust) == approx(expected, rel=1e-5, nan_ok=True)
