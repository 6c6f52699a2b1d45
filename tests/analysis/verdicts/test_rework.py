"""What would mend an unmet requirement, for 19 failures in 190,080 h, 8 of them of one part."""

import json
import math

import numpy as np
import pytest
from pytest import approx

from support.studies import stage

_REQUIREMENTS = {
    "MTBF": 'indicator = "mtbf"\nat_least = 15000',
    "Open": 'indicator = "mtbf"\nat_least = 10000',
    "Lofty": 'indicator = "mtbf"\nat_least = 50000',
    "Day": f'indicator = "reliability"\nhours = 24\nat_least = {math.exp(-24 / 15_000)}',
    "Repair": 'indicator = "mttr"\nat_most = 1',
    "Ready": 'indicator = "availability"\nat_least = 0.9999',
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    days = np.datetime64("2023-01-05") + 38 * np.arange(19)
    parts = ["Card"] * 8 + ["Fan"] * 3 + [""] * 8
    failures = [f"U{n % 11},{day} 09:00,4,{parts[n]}\n" for n, day in enumerate(days)]
    months = np.arange("2023-01", "2025-01", dtype="datetime64[M]")
    hours = [f"U{n},{month},{190_080 / 24 / 12}\n" for n in range(12) for month in months]
    settings = 'start = 2023-01-01\nas_of = 2025-01-01\n[[source]]\nfiles = "*.csv"\n' + "".join(
        f'[[requirement]]\nname = "{name}"\nbounds = "classical"\n{terms}\n'
        for name, terms in _REQUIREMENTS.items()
    )
    files = {
        "failures.csv": "unit,start,downtime_hours,component\n" + "".join(failures),
        "usage.csv": "unit,month,hours\n" + "".join(hours),
    }
    return stage(tmp_path_factory.mktemp("rework"), settings, files)


@pytest.mark.parametrize("name", ["MTBF", "Day"])
def test_the_rate_must_fall_by_a_third_and_one_part_would_be_enough(study, name):
    row = study.row("rework", requirement=name)
    assert (row["measure"], row["reduction"]) == ("failure_rate", approx(0.333, abs=5e-4))
    assert (json.loads(row["components"]), row["component_failures"]) == (["Card"], 8)
    assert row["mtbf_without"] == approx(17_280)


def test_failures_of_no_named_part_cannot_be_designed_out(study):
    assert study.row("rework", requirement="Lofty")["components"] is None


def test_repair_time_and_downtime(study):
    assert study.row("rework", requirement="Repair")["reduction"] == approx(0.75)
    hours_down = 19 * 4 * (1 - study.row("rework", requirement="Ready")["reduction"])
    assert 190_080 / (190_080 + hours_down) == approx(0.9999, abs=1e-12)


def test_an_undecided_requirement_needs_hours_and_no_rework(study):
    assert "Open" not in study["rework"]["requirement"]
    needed = study.row("verdicts", requirement="Open", month=None)["hours_needed"]
    assert needed == approx(68_945, abs=1)
