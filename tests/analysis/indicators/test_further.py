"""The indicators that a study has only if it asks for them, and the cost of failures."""

import math
from datetime import date, timedelta

import pytest
from pytest import approx
from scipy.stats import binomtest, chi2

from fieldrel.errors import InputError
from support.questions import STEADY, YEAR, codes, mtbf, now, requirement, study_of

BOUNDED = ("estimate", "estimate_lower", "estimate_upper")


def figures(study, indicator):
    row = study.row("further_indicators", indicator=indicator)
    return [row[name] for name in BOUNDED]


def required(indicator, limit, more=""):
    return requirement(indicator, f'indicator = "{indicator}"; at_least = {limit}; {more}')


def test_storage_is_kept_apart_from_operation(tmp_path):
    usage = "unit,start,end,hours,mode\n" + "".join(
        f"{n},2024-01-01,2024-03-31,2000,робота\n{n},2024-04-01,2024-12-31,6600,зберігання\n"
        for n in range(20)
    )
    days = ["01-20", "02-11", "03-05", "03-20", "06-30", "09-30", "12-20"]
    journal = "unit,start,downtime_hours\n" + "".join(
        f"{n},2024-{day} 10:00,2\n" for n, day in enumerate(days)
    )
    more = mtbf(12_000) + required("storage_life", 15_000)
    top = YEAR + 'storage_modes = ["зберігання"]\n'
    study = study_of(tmp_path, {"u.csv": usage, "f.csv": journal}, more, top)
    assert study.row("verdicts", requirement="R", month=None)["estimate"] == approx(10_000)
    assert figures(study, "storage_life") == approx([44_000, 17_024, 161_430], abs=0.5)
    stored = study.row("verdicts", requirement="storage_life", month=None)
    assert stored["lower"] == approx(2 * 132_000 / chi2.ppf(0.9, 8))
    assert "3 failures in 132,000 h of storage" in stored["reason"]
    assert (now(study)[0], now(study, "storage_life")) == ("undecided", ("met", True))
    assert codes(study) == []


def test_efficiency_weighs_downtime_by_the_share_lost(tmp_path):
    journal = "unit,start,downtime_hours,lost_share\nA,2025-02-01,10,\nA,2025-09-01,40,0.25\n"
    top = "start = 2025-01-01\nas_of = 2026-01-01\nduty = 1\nfleet_size = 1\n"
    study = study_of(tmp_path, {"a.csv": journal}, top=top)
    assert figures(study, "efficiency")[0] == approx(0.997717, abs=5e-7)


def test_a_partial_loss_does_not_hide_a_whole_one(tmp_path):
    journal = """
        unit,start,downtime_hours,lost_share
        A,2024-02-01 08:00,40,0.25
        A,2024-02-01 09:00,30,
    """
    study = study_of(tmp_path, {"a.csv": journal})
    assert figures(study, "efficiency")[0] == approx(1 - 40 / 87_840, rel=1e-12)


@pytest.fixture(scope="module")
def serviced(tmp_path_factory):
    """10 failures and 30 faults caught. Six repairs took 1 h, three 5 h, and one is not known."""
    lines = ["unit,start,downtime_hours,kind,component,cost"]
    for n, hours in enumerate([1, 5, 1, 1, 5, 1, "", 1, 5, 1]):
        day, part = date(2024, 1, 10) + timedelta(36 * n), "Fan" if n % 2 else "Board"
        lines += [f"U{n},{day},{hours},failure,{part},{100 * n or ''}"]
        lines += [f"U{n},{day + timedelta(later)},,damage,Fan,7" for later in (5, 15, 25)]
    more = (
        required("prevented_share", 0.6)
        + required("restored_within", 0.5, "hours = 2")
        + requirement(
            "point", 'indicator = "restored_within"; at_least = 0.65; hours = 2; rule = "point"'
        )
        + required("operational_availability", 0.99, "hours = 24")
        + required("readiness", 0.85, "authorised = 12")
    )
    return study_of(tmp_path_factory.mktemp("serviced"), {"a.csv": "\n".join(lines)}, more)


def test_prevented_share(serviced):
    assert figures(serviced, "prevented_share") == approx(
        [0.75, *binomtest(30, 40).proportion_ci(0.9)]
    )
    verdict = serviced.row("verdicts", requirement="prevented_share", month=None)
    assert verdict["verdict"] == "met"
    assert "30 cases of damage and 10 failures" in verdict["reason"]


def test_a_repair_of_unknown_length_widens_the_share_restored_both_ways(serviced):
    lower, upper = binomtest(6, 10).proportion_ci(0.9).low, binomtest(7, 10).proportion_ci(0.9).high
    assert figures(serviced, "restored_within") == approx([6 / 9, lower, upper])
    february = serviced.row("verdicts", requirement="restored_within", month=date(2024, 2, 1))
    assert (february["estimate"], february["verdict"]) == (0.5, "undecided")
    assert now(serviced, "point")[0] == "undecided"


def test_operational_availability_and_readiness(serviced):
    hours, down_hours = 87_840 - 21, 21 * 10 / 9
    estimate, lower, upper = figures(serviced, "operational_availability")
    mission = math.exp(-24 * 10 / hours)
    assert estimate == approx(hours / (hours + down_hours) * mission, rel=1e-12)
    assert lower < math.exp(-24 * chi2.ppf(0.95, 22) / 2 / hours) < estimate < upper
    estimate, lower, upper = figures(serviced, "readiness")
    assert estimate == approx((87_840 - down_hours) / (12 * 8784), rel=1e-12)
    assert lower < estimate < upper < 10 / 12
    assert serviced.row("further_indicators", authorised=12)["estimate"] == estimate
    assert now(serviced, "readiness")[0] == "not_met"


def test_costs_rank_units_and_components(serviced):
    costs = serviced["failure_costs"]
    ranked = costs.filter(group_by="component").select("group_value", "cost", "costed_failures")
    assert ranked.rows() == [("Fan", 2500, 5), ("Board", 2000, 4)]
    assert list(costs.filter(group_by="unit")["group_value"][:2]) == ["U9", "U8"]
    fleet = serviced.row("failure_costs", group_by="fleet")
    assert fleet["yearly_cost"] == approx(10 * 500 * 365.25 / 366)
    # The count of failures alone would leave this much uncertain.
    assert fleet["yearly_cost_lower"] < 500 * chi2.ppf(0.05, 20) / 2
    assert fleet["yearly_cost_upper"] > 500 * chi2.ppf(0.95, 22) / 2


def test_a_study_has_none_of_these_unless_it_asks(tmp_path):
    study = study_of(tmp_path, {"a.csv": STEADY}, mtbf(1000))
    tables = ("further_indicators", "failure_classes", "ruling_effects", "failure_costs")
    assert [study[table].height for table in tables] == [0] * 4
    assert study.row("verdicts", month=None)["unruled_verdict"] is None


def test_what_the_records_cannot_give_is_not_judged(tmp_path):
    study = study_of(tmp_path, {"a.csv": STEADY}, required("prevented_share", 0.5))
    row = study.row("verdicts", month=None)
    assert (row["verdict"], row["estimate"]) == ("undecided", None)
    with pytest.raises(InputError, match="storage_life needs `storage_modes`"):
        study_of(tmp_path, {"a.csv": STEADY}, required("storage_life", 1000))["verdicts"]
