"""Searches, improvements and further kinds of block, fed by a journal."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.stats import CensoredData, chi2, lognorm, weibull_min

from analysis.planning.test_from_journals import (
    FAILURES,
    HOURS,
    STUDY,
    bounded,
    files,
    fleet_with,
    rows,
    system,
)
from fieldrel import InputError
from support.studies import stage

SEARCH = """
[[search]]
name = "S"
blocks.supply = { component = "Power supply", check_minutes = 6 }
blocks.left = { component = "Fan", check_minutes = 3 }
blocks.right = { component = "Fan", check_minutes = 12 }
[[restoration.task]]
name = "T"
search = "S"
fix_minutes = 30
"""
SUPPLY = 'component = "Power supply"'


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return stage(tmp_path_factory.mktemp("fleet"), STUDY, files(FAILURES))


def test_a_search_is_weighted_by_the_journals_failures(study):
    (search,), (task,) = (rows(study, SEARCH, table) for table in ("searches", "restoration"))
    lower, estimate, upper = bounded(search, "mean_hours")
    assert 60 * estimate == approx(3 + 6 * (20 + 15) / 50)
    assert 6 < 60 * lower < 60 * estimate < 60 * upper < 9
    assert "divide their failures equally: left, right" in search["reason"]
    assert bounded(task, "mean_hours") == approx((lower + 0.5, estimate + 0.5, upper + 0.5))


def test_the_saving_has_the_bounds_of_the_rate_that_it_removes(study):
    """An MTBF of 6,000 h saves 10 · (rate − 1/6000) an hour, and has to save 100 in 100,000 h."""
    text = system("a", a=f"{SUPPLY}, mttr = 1e-6") + (
        '[[improvement]]\nsystem = "S"\nhorizon_hours = 1e5\ncosts = { failure = 10 }\n'
        'option = [{ name = "Better", block = "a", mtbf = 6000, cost = 100 }]'
    )
    _, better = rows(study, text, "improvements")
    rates = np.array([chi2.ppf(0.05, 40) / 2, 20, chi2.ppf(0.95, 42) / 2]) / HOURS
    assert bounded(better, "net_saving") == approx(1e6 * (rates - 1 / 6000) - 100, abs=1)
    assert better["chance_it_pays"] == approx(chi2.sf(2 * HOURS * (1e-4 + 1 / 6000), 40), abs=0.002)
    assert better["payback_hours"] == approx(100 / (10 * (20 / HOURS - 1 / 6000)))


def test_a_target_that_only_the_estimate_reaches_is_pointed_out(study):
    text = system("a", a=SUPPLY) + '[[improvement]]\nsystem = "S"\ntarget_reliability = 0.992'
    (row,) = rows(study, text, "improvements")
    assert row["reliability_lower"] == approx(np.exp(-12 * chi2.ppf(0.95, 42) / HOURS), rel=1e-4)
    assert "its lower bound of 0.9884 does not" in row["reason"]


def test_a_module_from_the_journal_keeps_its_bounds_in_a_system(study):
    text = '[[module]]\nname = "M"\ncomponent = "Card"\ncheck_interval_hours = 720\n'
    text += system("a", a='module = "M"')
    (module,), (whole,) = (rows(study, text, table) for table in ("modules", "systems"))
    assert bounded(whole, "availability") == approx(bounded(module, "availability"))
    required = '[[requirement]]\nname = "R"\nsystem = "S"\nindicator = "mtbf"\nat_least = 1'
    with pytest.raises(InputError, match="a verdict is not modelled"):
        fleet_with(study, text + required)


def test_blocks_that_stop_with_the_system_have_bounds(study):
    text = system(
        "a & b", "stops_when_down = true", a=f"{SUPPLY}, mttr = 5", b="mtbf = 50, mttr = 2"
    )
    (row,) = rows(study, text, "systems")
    rates = np.array([chi2.ppf(0.95, 42) / 2, 20, chi2.ppf(0.05, 40) / 2]) / HOURS
    assert bounded(row, "availability") == approx(1 / (1 + 5 * rates + 0.04), rel=1e-5)


def fitted_system(tmp_path, lives):
    """Forty units run from new for a year. Gives the row, and their bearings' censored lives."""
    ends = lives.cumsum(axis=1)
    events = [
        f"U{unit},{datetime(2023, 1, 1) + timedelta(hours=ends[unit, life]):%F %R},Bearing"
        for unit, life in np.argwhere(ends < 8760)
    ]
    settings = STUDY.replace('{ files = "usage.csv", table = "usage" },', "").replace(
        '{ name = "Case" }', '{ name = "Bearing", renewed_by = "failure" }'
    )
    settings += system("a", "mission_hours = 2500", a='component = "Bearing", life = "fitted"')
    tables = {
        "units.csv": "\n".join(["unit,in_service", *(f"U{n},2023-01-01" for n in range(40))]),
        "events.csv": "\n".join(["unit,start,component", *events]),
    }
    row = stage(tmp_path, settings, tables).row("systems")
    running = 8760 - np.where(ends < 8760, ends, 0).max(axis=1)
    return row, CensoredData(lives[ends < 8760], right=running)


def test_a_fitted_life_is_the_weibull_fit_of_the_parts_lives(tmp_path, study):
    lives = np.round(4000 * np.random.default_rng(1).weibull(3, (40, 12)))
    row, observed = fitted_system(tmp_path, lives)
    law = weibull_min(*weibull_min.fit(observed, floc=0))
    assert "rejects" not in row["reason"]
    assert (row["reliability"], row["mttf"]) == approx((law.sf(2500), law.mean()), rel=1e-4)
    lower, estimate, upper = bounded(row, "reliability")
    assert estimate - 0.1 < lower < estimate < upper < estimate + 0.1
    with pytest.raises(InputError, match=r'Give its .* `renewed_by = "failure"`'):
        fleet_with(study, system("a", a=f'{SUPPLY}, life = "fitted"'))


def test_a_rejected_weibull_is_replaced_or_said_to_fit_poorly(tmp_path):
    generator = np.random.default_rng(2)
    lives = np.ceil(generator.lognormal(np.log(1000), 0.7, (40, 30)))
    row, observed = fitted_system(tmp_path / "skewed", lives)
    law = lognorm(*lognorm.fit(observed, floc=0))
    assert (row["reliability"], row["mttf"]) == approx((law.sf(2500), law.mean()), rel=1e-3)
    assert "lognormal" in row["reason"]
    lives = generator.choice([500, 3000], (40, 20)) + generator.integers(100, size=(40, 20))
    row, _ = fitted_system(tmp_path / "two kinds", lives.astype(float))
    assert "rejects the distribution" in row["reason"]
