"""The small numerical tools, each against a slow and obvious method."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special

from fieldrel.stats.life.arrays import order_within_groups
from fieldrel.stats.life.families import FAMILIES
from fieldrel.stats.life.resolution import recording_step

NUMBERS = st.floats(allow_nan=False) | st.sampled_from([0.0, -0.0, 1.0, 1 + 1e-12])


@given(st.lists(st.tuples(st.sampled_from([0, 1, 70_000]), NUMBERS, NUMBERS), min_size=1))
def test_order_within_groups_sorts(rows):
    order = order_within_groups(*map(np.array, zip(*rows, strict=True)))
    assert [rows[index] for index in order] == sorted(rows)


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
