"""The small numerical tools, each against a slow and obvious method."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special

from fieldrel.stats.life.arrays import (
    distinct_keys,
    order_within_groups,
    places_among,
    stable_order,
)
from fieldrel.stats.life.families import FAMILIES
from fieldrel.stats.life.mle.likelihood import Likelihood
from fieldrel.stats.life.resolution import recording_step
from fieldrel.stats.life.sample import Censoring, LifeSample

NUMBERS = st.floats(allow_nan=False) | st.sampled_from([0.0, -0.0, 1.0, 1 + 1e-12])


@given(st.lists(st.tuples(st.sampled_from([0, 1, 70_000]), NUMBERS, NUMBERS), min_size=1))
def test_order_within_groups_sorts(rows):
    order = order_within_groups(*map(np.array, zip(*rows, strict=True)))
    assert [rows[index] for index in order] == sorted(rows)


@pytest.mark.parametrize("far", [0, 2**40, 2**63 - 1000])
def test_stable_order_keeps_ties_and_close_keys_in_order(far):
    random = np.random.default_rng(0)
    keys = random.integers(0, 500, 2000) + random.choice([-far, 0, far], 2000)
    assert (stable_order(keys) == keys.argsort(stable=True)).all()


@pytest.mark.parametrize("limit", [300, 10**9])
def test_distinct_keys_are_ranked(limit):
    keys = np.split(np.random.default_rng(0).integers(0, limit, 3000), [1000, 1000])
    distinct, ranks = distinct_keys(keys, limit)
    assert (distinct == np.unique(np.concatenate(keys))).all()
    assert all((distinct[rank] == each).all() for rank, each in zip(ranks, keys, strict=True))


def test_places_among_marks_are_those_of_a_binary_search():
    random = np.random.default_rng(0)
    marks = np.unique(random.lognormal(size=3000).round(3))
    values = np.concatenate([random.normal(1, 9, 20_000), marks, np.nextafter(marks, 99)])
    assert (places_among(marks, values) == marks.searchsorted(values)).all()


def test_single_lives_are_sorted_and_merged_as_counted_ones_are():
    random = np.random.default_rng(0)
    time, group = random.integers(0, 9, 300) / 3, random.choice([0, 1, 3], 300)
    censoring = random.choice([Censoring.NONE, Censoring.RIGHT], 300)
    twice = LifeSample.from_records(*np.tile([time, censoring], 2), group=np.tile(group, 2))
    counted = LifeSample.from_records(time, censoring, count=2, group=group)
    for name in ("group", "lower", "upper", "entry", "count", "zeros", "zero_limit"):
        np.testing.assert_array_equal(getattr(twice, name), getattr(counted, name))


def test_the_mixtures_derivatives_give_its_likelihood_nearby():
    random, family = np.random.default_rng(0), FAMILIES["exponential_mixture"]
    time, censoring = random.lognormal(size=60), random.integers(0, 3, 60)
    sample = LifeSample.from_records(time, censoring, entry=time * random.choice([0, 0.3], 60))
    steps = random.uniform(-1e-3, 1e-3, (3, 8, 20)) * (np.arange(8) > 0)[:, None]
    arguments = family, random.normal(0, 1, (3, 1, 20)) + steps, np.zeros(20, int)
    likelihood = Likelihood.of(sample)
    # Without its second-order terms the expansion would be out by about 1e-5.
    assert likelihood.on_stencil(*arguments) == approx(likelihood(*arguments), abs=3e-7)


@given(st.lists(st.integers(1, 5000), min_size=1), st.sampled_from([1, 0.1, 1 / 60, 1 / 3600, 7e8]))
def test_recording_step_is_the_greatest_common_divisor(multiples, unit):
    assert recording_step(np.array(multiples) * unit) == approx(math.gcd(*multiples) * unit)


def test_continuous_times_have_no_step():
    assert recording_step(np.random.default_rng(0).random(10)) == 0


def shape_of(family, coordinate):
    return np.full((len(family.parameters) - 1, 1), coordinate)


UNREACHED = {
    "exponential_mixture": [-800],  # that age is below any float
    "weibull_3": [-800, -30],  # no float tells these ages from the location
    "weibull_limited": [-1, 2.5, 7],  # more than the defective share would have to fail
}
TAILS = [
    (name, log_hazard)
    for name in FAMILIES
    for log_hazard in (-800.0, -30.0, -1.0, 2.5, 7.0)
    if log_hazard not in UNREACHED.get(name, [])
]


@pytest.mark.parametrize(("name", "log_hazard"), TAILS)
@pytest.mark.parametrize("coordinate", [-3.0, 0.3, 5.0])
@np.errstate(all="ignore")
def test_far_tails_are_the_integral_of_the_density(name, coordinate, log_hazard):
    family = FAMILIES[name]
    shape = shape_of(family, coordinate)
    score = family.score_at(np.array([log_hazard]), shape)
    early = log_hazard < 0
    derivative = abs(np.diff(family.log_density(score + np.array([0, 1e-6]), shape))[0]) / 1e-6
    steps = np.sinh(np.linspace(0, 7, 4001)) / max(derivative, 1)
    density = family.log_density(score + (-steps if early else steps), shape)
    log_tail = density[0] + np.log(integrate.simpson(np.exp(density - density[0]), x=steps))
    expected = log_hazard + np.log(special.exprel(-np.exp(log_hazard)))
    assert log_tail == approx(expected if early else -np.exp(log_hazard), abs=1e-4)
