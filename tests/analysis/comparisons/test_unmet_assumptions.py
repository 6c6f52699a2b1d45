"""Where bursts, spells or unlike units are more than a method allows for, its result says so."""

import json
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from fieldrel.analysis.life.mode_input import GROUPING
from fieldrel.messages import ENGLISH
from fieldrel.stats.intervals.limitations import has_uneven_months
from fieldrel.stats.life.nonparametric.clustered_log_rank import clustered_p_value
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.trends import growth, recurrence
from support.clustering.storms import SOURCES, UNITS, evenly, files_of, rows, study_of
from support.questions import YEAR, answered, mtbf, now, requirement
from support.studies import stage

FLEET = {"group_by": "fleet", "origin": "all"}
FOUR_MONTHS = "start = 2024-01-01\nas_of = 2024-05-01\nduty = 1\n" + SOURCES


def keys(study, name="R"):
    return json.loads(study.row("verdicts", requirement=name, month=None)["question_keys"])


def life(name, component):
    return requirement(name, f'indicator = "life"; at_least = 1; group.component = "{component}"')


def test_an_anytime_verdict_in_the_first_year_must_bear_twice_the_failures(tmp_path):
    anytime = 'rule = "anytime"'
    more = mtbf(2000, more=anytime) + mtbf(900, "loose", anytime)
    study = stage(tmp_path, FOUR_MONTHS + more, files_of(rows(UNITS, evenly(20, last=121))))
    row = study.row("verdicts", requirement="R", month=None)
    assert 2000 < row["lower"] < 4000 and "storms or a bad season" in row["reason"]
    assert (now(study), now(study, "loose")) == (("met", False), ("met", True))
    question = study.row("questions", key="early_acceptance/R")
    assert now(answered(study, question)) == ("met", True)


def test_a_trend_in_four_months_may_be_a_storm(tmp_path):
    events = [*rows(UNITS, evenly(20, last=121)), *rows(UNITS[:20], evenly(20, 110.5, 110.8))]
    study = stage(tmp_path, FOUR_MONTHS + mtbf(500), files_of(events))
    trend = study.row("trends", **FLEET)
    assert trend["direction"] == "worsening" and "under six months" in trend["reason"]
    assert "under six months" in study.row("verdicts", month=None)["reason"]


def test_half_a_season_holds_a_verdict_that_the_other_half_could_turn(tmp_path):
    """240 failures in 131,000 h give 546 h, but the first quarter alone gives 364 h."""
    half_year = "start = 2024-01-01\nas_of = 2024-07-01\nplanned_end = 2024-07-01\nduty = 1\n"
    events = rows(UNITS, evenly(180, 0, 91)) + rows(UNITS, evenly(60, 91, 182))
    more = mtbf(450, more='bounds = "classical"') + mtbf(100, "loose")
    study = stage(tmp_path, half_year + SOURCES + more, files_of(events))
    assert {"long_spells/R", "unlike_months/R"} <= set(keys(study))
    assert (now(study), now(study, "loose")) == (("met", False), ("met", True))


@pytest.mark.parametrize(
    "counts",
    [
        (30, 45, 20, 12, 35, 50, 25, 14, 18, 40, 33, 15),
        (50, 45, 40, 35, 33, 30, 25, 20, 18, 15, 14, 12),
    ],
    ids=["no runs show", "a falling trend"],
)
def test_uneven_months_hold_a_verdict_that_long_spells_could_turn(tmp_path, counts):
    """337 failures in 263,000 h give 781 h. Months as uneven as these may be out by half."""
    days = np.concatenate([evenly(n, 30.5 * m, 30.5 * (m + 1)) for m, n in enumerate(counts)])
    study = study_of(tmp_path, rows(UNITS, days), mtbf(520) + mtbf(300, "loose"))
    assert (now(study), now(study, "loose")) == (("met", False), ("met", True))
    assert keys(study) == ["long_spells/R"]
    assert "taken as typical" in study.row("verdicts", requirement="loose", month=None)["reason"]


def test_a_long_spell_may_pass_for_a_trend_or_a_difference(tmp_path):
    spell = rows(UNITS[:15], evenly(260, 215, 366)[::2]) + rows(UNITS[:15], evenly(90, 245, 335))
    change = '[[change]]\nname = "C"\nat = 2024-08-01\n'
    study = study_of(tmp_path, [*rows(UNITS, evenly(60)), *spell], change)
    assert "long spell" in study.row("trends", **FLEET)["reason"]
    for name in "CA":
        assert "long spell" in study.row("comparisons", group_value=name)["finding"]


def test_uneven_months_are_found_by_pearsons_test_about_the_course():
    hours, halves = np.ones(6), np.repeat([0.0, 1], 3)
    for last in range(40, 120, 4):
        failures = np.array([50.0, 40, 60, 45, 55, last])
        assert has_uneven_months(failures, hours) == (stats.chisquare(failures).pvalue <= 0.005)
    step = 20 + 80 * halves
    assert has_uneven_months(step, hours) and not has_uneven_months(step, hours, halves)


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    """Storms hit the fans and spare the seals. One replacement names no component."""
    storms = [row for day in (100, 200, 300) for row in rows(UNITS, evenly(14, day, day + 0.3))]
    events = [*rows(UNITS, evenly(30)), *storms, *rows(UNITS[::-1], evenly(40), "Seal")]
    files = files_of(
        [f"{row},failure" for row in events] + ["U03,2024-06-01 10:00,1,,planned_replacement"]
    )
    files["events.csv"] = files["events.csv"].replace("component", "component,kind")
    files["units.csv"] = "\n".join(["unit,in_service", *(f"{unit},2024-01-01" for unit in UNITS)])
    more = "".join(
        f'[[component]]\nname = "{name}"\nrenewed_by = "failure"\n' + life(name, name)
        for name in ("Fan", "Seal")
    )
    return stage(tmp_path_factory.mktemp("parts"), YEAR + SOURCES + more + mtbf(100), files)


@pytest.mark.parametrize(
    ("table", "column", "wanted"),
    [
        ("mcf", "reason", {}),
        ("growth", "reason", {}),
        ("fits", "finding", {"variable": "part_life", "selected": True}),
        ("failure_forecasts", "reason", {}),
    ],
)
def test_bounds_for_independent_failures_name_the_bursts(parts, table, column, wanted):
    says = pl.col(column).str.contains("came in bursts").fill_null(False)
    found = parts[table].filter(group_by="component", **wanted).select("group_value", says)
    assert set(found.rows()) == {("Fan", True), ("Seal", False)}


def test_software_growth_and_the_decisions_and_comparison_of_lives_name_the_bursts(tmp_path):
    """Eight units of type A are lost in one day."""
    days = [*evenly(8, 50, 50.3), *evenly(4, 5, 200), *evenly(8, 0, 150)]
    lost = [*UNITS[:12], *UNITS[15:23]]
    events = [f"{rows([unit], [day])[0]},software" for unit, day in zip(lost, days, strict=True)]
    files = files_of(events)
    files["events.csv"] = files["events.csv"].replace("component", "component,origin")
    units = (f"{unit},{'AB'[unit > 'U14']},2024-01-01" for unit in UNITS)
    files["units.csv"] = "\n".join(["unit,type,in_service", *units])
    terms = "[life]\nweibull_shape = 2\nplanned_cost = 1\nfailure_cost = 9\n"
    study = stage(tmp_path, "repairable = false\n" + YEAR + SOURCES + terms, files)
    says = pl.col("reason").str.contains("came in bursts")
    for table in ("replacement_ages", "weibayes"):
        found = study[table].filter(group_by="type").select("group_value", says)
        assert set(found.rows()) == {("A", True), ("B", False)}
    assert "came in bursts" in study.row("comparisons", group_by="type", variable="life")["finding"]
    model = study.row("growth", origin="software", selected=True)
    report = SimpleNamespace(t=ENGLISH, word=lambda *_: "", row=lambda *_: {})
    assert "came in bursts" in growth.forecast_sentence(report, model)

    by_mode = "repairable = false\n" + YEAR + SOURCES + '[life]\nmodes = "origin"\n'
    fits = stage(tmp_path, by_mode, files)["fits"].filter(group_by=GROUPING, selected=True)
    assert fits.height and fits["finding"].str.contains("came in bursts").all()


def test_bursts_and_an_unnamed_replacement_hold_verdicts_on_lives_and_no_other(parts):
    assert "lives_in_bursts/Fan" in keys(parts, "Fan")
    assert "lives_in_bursts/Seal" not in keys(parts, "Seal")
    assert "unnamed_replacement/events.csv" in keys(parts, "Seal")
    assert keys(parts) == []
    assert "name no part, and so renew none: 1." in parts["failure_forecasts"]["reason"][-1]


def test_the_dashboard_names_the_bursts_beside_the_mean_cumulative_function(parts):
    with parts.published() as warehouse:
        report = Report(warehouse.connection)
        assert "came in bursts" in recurrence.mcf_section(report).finding
        assert "no clear trend" in recurrence.trend_sentence(report)


def test_equal_units_are_compared_as_by_an_analysis_of_variance_of_their_mean_scores():
    random, unit = np.random.default_rng(0), np.arange(12).repeat(8)
    time = random.lognormal(0, 1, 12)[unit] * random.lognormal(0, 0.5, 96)
    scores = np.cumsum(1 / np.arange(96, 0, -1))[stats.rankdata(time).astype(int) - 1]
    expected = stats.f_oneway(*scores.reshape(3, 4, 8).mean(axis=2)).pvalue
    assert clustered_p_value(time, np.ones(96, bool), unit // 4, unit) == approx(expected)


def test_two_far_sites_do_not_make_their_type_slow_to_repair(tmp_path):
    events = [
        row
        for number, unit in enumerate([*UNITS[:4], *UNITS[-4:]])
        for row in rows(
            [unit], evenly(25) + number, hours=np.linspace(1, 2, 25) * (5 if number < 2 else 1)
        )
    ]
    found = study_of(tmp_path, events).row("comparisons", group_by="type", variable="repair")
    times = [[float(row.split(",")[2]) for row in half] for half in (events[:100], events[100:])]
    assert stats.logrank(*times).pvalue < 0.001
    assert found["test"] == "log_rank_by_unit" and "no clear difference" in found["finding"]
