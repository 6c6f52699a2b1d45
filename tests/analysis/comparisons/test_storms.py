"""Simulated fleets with storms and changes, from CSV files to the tables and the dashboard."""

import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from fieldrel import InputError
from fieldrel.analysis.comparisons.tables import with_rate_comparisons
from fieldrel.analysis.frames import stack
from fieldrel.analysis.settings_check import check_settings
from fieldrel.study.change import Change
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.trends import bursts, changes
from fieldrel_dashboards.views.units import comparisons
from support.clustering.storms import SOURCES, UNITS, evenly, rows, study_of
from support.questions import YEAR, answered, mtbf, now, open_questions, requirement
from support.studies import stage
from support.trials import tables_for

CHANGE = '[[change]]\nname = "New seal"\nat = 2024-07-16\ncomponent = "Seal"\n'
STORM_DAYS = {250: UNITS[3:15], 290: UNITS[10:24], 349: UNITS[::2]}
SEALS = rows(UNITS, [*evenly(30, last=197), *evenly(12, first=197)], "Seal")


@pytest.fixture(scope="module")
def stormy(tmp_path_factory):
    """Three late storms, each over eight hours, and a seal that improves in the middle of July."""
    storms = [rows(hit, evenly(len(hit), d + 0.5, d + 0.83)) for d, hit in STORM_DAYS.items()]
    events = [*rows(UNITS[::-1], evenly(30)), *SEALS, *(row for each in storms for row in each)]
    more = CHANGE + mtbf(1950) + mtbf(1950, "classical", 'bounds = "classical"')
    return study_of(tmp_path_factory.mktemp("stormy"), events, more)


def test_storms_widen_the_bounds_and_are_no_trend(stormy):
    row = stormy.row("indicators", group_by="fleet", origin="all", span="total")
    months = stormy["indicators"].filter(group_by="fleet", origin="all", span="month")["failures"]
    half_width = stats.norm.ppf(0.95) * months.std() * np.sqrt(12) / 113
    assert row["failures"] == 113 and row["dispersion"] < 1
    assert 1 < np.log(row["mtbf_robust_upper"] / row["mtbf"]) / half_width < 1.6
    assert now(stormy) == ("undecided", False)
    classical = stormy.row("verdicts", requirement="classical", month=None)
    assert (classical["verdict"], classical["question_keys"]) == (
        "met",
        '["unlike_months/classical", "long_spells/classical"]',
    )
    trend = stormy.row("trends", group_by="fleet", origin="all")
    assert (trend["test"], trend["direction"]) == ("monthly_slope", "none")
    assert trend["laplace_p"] < 0.01


def test_the_storms_are_named_and_the_dashboard_shows_them(stormy):
    with stormy.published() as warehouse:
        report = Report(warehouse.connection)
        found = report.rows("FROM bursts")
        shown = [each.section(report) for each in (bursts, changes, comparisons)]
        assert report.row("SELECT count(*) AS n FROM alerts WHERE kind = 'burst'")["n"] == 3
    assert {row["day"]: json.loads(row["unit_names"]) for row in found} == {
        date(2024, 1, 1) + timedelta(day): hit for day, hit in STORM_DAYS.items()
    }
    assert shown[0].finding.endswith("3 bursts. The largest hit 15 units on 15 Dec 2024.")
    assert shown[1].finding.startswith("New seal: The failure rate has fallen")
    assert "does not clearly differ" in shown[2].finding


def test_a_change_splits_its_month_and_says_what_may_flatter_it(stormy):
    row = stormy.row("comparisons", group_by="change")
    assert (row["other_failures"], row["failures"]) == (30, 12)
    assert (row["other_hours"], row["hours"]) == approx((30 * 24 * 197, 30 * 24 * 169), rel=1e-3)
    share = stats.binomtest(12, 42).proportion_ci(0.9)
    odds = np.array(share) / (1 - np.array(share)) * row["other_hours"] / row["hours"]
    assert (row["rate_ratio_lower"], row["rate_ratio_upper"]) == approx(odds)
    assert "bad spell" in row["finding"]


def test_groups_are_compared_by_their_rates_and_not_by_their_gaps(stormy):
    overall = stormy.row("comparisons", group_by="type", variable="between_failures")
    first = stormy.row("comparisons", group_value="A")
    own, other = (
        stormy.row("indicators", group_value=name, origin="all", span="total") for name in "AB"
    )
    assert first["rate_ratio"] == approx(other["mtbf"] / own["mtbf"])
    assert (overall["test"], overall["p_value"]) == ("rate_ratio", approx(first["p_value"]))


def with_changes(study, *listed):
    settings = study.fleet.settings.model_copy(update={"change": [Change(**c) for c in listed]})
    fleet = replace(study.fleet, settings=settings)
    check_settings(fleet)
    return with_rate_comparisons(fleet, stack([])).filter(pl.col("group_by") == "change")


def test_changes_of_the_same_units_end_each_others_periods(stormy):
    days = {"first": "2024-03-01", "second": "2024-04-01", "not yet": "2026-01-01"}
    spelled = zip(days.items(), ("u01", "U01", "U 01"), strict=True)
    found = with_changes(stormy, *({"name": n, "at": d, "units": u} for (n, d), u in spelled))
    assert found["other_hours"].to_list() == approx([60 * 24, 31 * 24, 275 * 24], abs=5)
    assert found["hours"].to_list() == approx([31 * 24, 275 * 24, 0], abs=5)
    assert "both before and after" in found["finding"][-1]


def test_a_change_of_an_unknown_unit_is_refused(stormy):
    with pytest.raises(InputError, match='change "X": units: nothing is called "U99"'):
        with_changes(stormy, {"name": "X", "at": "2024-05-01", "units": "U99"})


def test_a_single_storm_holds_the_verdict_that_a_few_more_would_turn(tmp_path):
    events = [*rows(UNITS, evenly(48)), *rows(UNITS[:20], evenly(20, 160.5, 160.8))]
    study = study_of(tmp_path, events, mtbf(2200) + mtbf(1000, "loose"))
    [question] = open_questions(study)
    assert (question["key"], now(study)) == ("single_burst/R", ("met", False))
    loose = study.row("verdicts", requirement="loose", month=None)
    assert (loose["final"], loose["risk_holds"]) == (True, False)
    assert "June 2024 has far more failures" in loose["reason"]
    assert now(answered(study, question)) == ("met", True)


def test_one_unit_does_not_stand_for_its_type_and_pareto_repairs_have_no_bound(tmp_path):
    lengths = np.random.default_rng(0).permutation(stats.pareto(1.3).ppf(evenly(60, last=1)))
    files = {
        "units.csv": "unit,type\nU00,A\nU01,B",
        "events.csv": "\n".join(
            ["unit,start,downtime_hours,component", *rows(["U00"], evenly(60), hours=lengths)]
        ),
    }
    study = stage(tmp_path, YEAR + SOURCES, files)
    asked = {
        'indicator = "mtbf", at_least = 100, group = { type = "A" }': ["single_unit"],
        'indicator = "mtbf", at_least = 100, group = { unit = "U00" }': [],
        'indicator = "mttr", at_most = 7': ["long_repairs"],
        'indicator = "mttr", at_most = 20': [],
    }
    verdicts = tables_for(study, *asked)["verdicts"].filter(pl.col("month").is_null())
    assert set(verdicts["verdict"]) == {"met"}
    keys = map(json.loads, verdicts["question_keys"])
    assert [[key.split("/")[0] for key in each] for each in keys] == list(asked.values())


def test_repairs_in_whole_days_hold_a_verdict_on_repairs_and_no_other(tmp_path):
    events = rows(UNITS, evenly(60), hours=(0, 24, 0, 0, 24))
    more = requirement("R", 'indicator = "mttr"; at_most = 20') + mtbf(1000, "rate")
    study = study_of(tmp_path, events, more)
    assert [each["key"] for each in open_questions(study, "rounded_repairs")] == [
        "rounded_repairs/24 h"
    ]
    assert "rounded_repairs" in study.row("verdicts", requirement="R", month=None)["question_keys"]
    assert (now(study), now(study, "rate")) == (("met", False), ("met", True))
