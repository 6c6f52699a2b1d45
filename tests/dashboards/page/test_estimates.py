"""Rounding follows the width of an interval and never narrows it."""

import re

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldrel import fit_life
from fieldrel.messages import ENGLISH
from fieldrel_dashboards.page.estimates import Estimate


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(5623.45, 5251.04, 6028.51), "5,620 (5,250–6,030)"),
        (Estimate(10004.21, 6817.98, 15277.35), "10,000 (6,800–15,300)"),
        (Estimate(100.0, 3.21, 9876.0), "100 (3.2–9,876)"),
        (Estimate(0.999001, 0.998287, 0.999418, True), "0.99900 (0.99828–0.99942)"),
        (Estimate(None, 4342.94, None), "4,342 or more"),
        (Estimate(None, None, None), "—"),
    ],
)
def test_an_estimate_is_rounded_to_its_interval(estimate, text):
    assert estimate.text(ENGLISH) == text


@given(st.lists(st.floats(1e-9, 0.5), min_size=3, max_size=3), st.booleans())
def test_shown_bounds_hold_the_true_ones_and_a_share_never_becomes_one(numbers, is_share):
    lower, value, upper = sorted(1 - n if is_share else 1 / n for n in numbers)
    bounds = Estimate(value, lower, upper, is_share).bounds(ENGLISH)
    least, most = map(float, bounds.replace(",", "").split(" to "))
    assert least <= lower * (1 + 1e-9)
    assert most >= upper * (1 - 1e-9)
    assert most < 1 or not is_share


@pytest.mark.parametrize(("count", "shape"), [(8, 0.7), (20, 3), (200, 1), (3000, 1.4)])
def test_a_shape_has_the_same_figures_in_its_sentence_as_in_its_table(count, shape):
    lives = pl.DataFrame({"time": np.random.default_rng(0).weibull(shape, count)})
    (fit,) = fit_life(lives, families=["weibull"]).to_dicts()
    said = re.search(r"shape ([\d.]+), between ([\d.]+) and ([\d.]+)\)", fit["finding"]).groups()
    tabled = re.findall(r"[\d.]+", Estimate.of(fit, "shape").text(ENGLISH))
    assert list(map(float, said)) == list(map(float, tabled))
