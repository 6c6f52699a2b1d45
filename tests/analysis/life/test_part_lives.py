"""The lives of parts from a journal, and what follows from them. The journals are invented."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from lifelines import WeibullFitter
from pytest import approx
from scipy import stats

from fieldrel.analysis.life.parts.events import renewed_components
from fieldrel.analysis.life.parts.lives import PartLives
from fieldrel.analysis.life.parts.outlook import PartOutlook
from fieldrel.analysis.life.parts.tables import part_rows
from fieldrel.analysis.life.study_decisions import check_life_settings
from fieldrel.analysis.planning.spares.stock import spare_rows
from fieldrel.errors import InputError
from fieldrel.study.settings import Settings
from support.studies import stage

START = datetime(2024, 1, 1)
HEADER = "unit,start,kind,component,position,downtime_hours,count,chargeable\n"
SOURCES = '[[source]]\nfiles = "units.csv"\n[[source]]\nfiles = "events.csv"\ntable = "events"\n'


def at(hours):
    return f"{START + timedelta(hours=hours):%Y-%m-%d %H:%M}"


def row(unit, hours, kind, component, position="", downtime=0, count=1, chargeable=""):
    kind = {"F": "failure", "P": "planned_replacement", "M": "maintenance"}[kind]
    return f"{unit},{at(hours)},{kind},{component},{position},{downtime},{count},{chargeable}\n"


def lives_of(fleet, component, unit=None, month_no=None):
    """Each life as (time, status), with its entry and count where they are not the usual ones."""
    (declared,) = (each for each in renewed_components(fleet) if each.name == component)
    lives = PartLives(fleet, declared).lives(month_no)
    if unit:
        lives = lives.filter(unit_no=fleet.units["unit"].index_of(unit))
    return sorted(
        (time, status[0].upper(), *[f"from {entry:g}"] * (entry > 0), *[f"× {count}"] * (count > 1))
        for time, status, entry, count in lives.select("time", "status", "entry", "count").rows()
    )


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Three units for 1,440 h. A and B are new; OLD has run since 2020."""
    events = [
        row("A", 240, "P", "bearing"),
        row("A", 480, "P", "bearing"),
        row("A", 601, "F", "bearing"),
        # Replaced at the failure, on its date, and during its repair.
        *(row("B", 110, kind, "bearing") for kind in "PF"),
        row("B", 288, "P", "bearing"),
        row("B", 300, "F", "bearing", downtime=40),
        row("B", 330, "P", "bearing"),
        row("B", 1000, "F", "bearing", chargeable="no"),
        row("OLD", -100, "P", "bearing"),
        row("OLD", -900, "F", "bearing"),
        row("OLD", 50, "F", "bearing"),
        row("OLD", 200, "F", "fan", "left"),
        row("OLD", 700, "F", "fan", "Left "),
        row("A", 100, "F", "fan", "left"),
        row("A", 900, "F", "fan", "right"),
        row("A", 400, "M", "filter"),
        row("A", 500, "F", "filter"),
        row("A", 20, "F", "lamp"),
        row("A", 30, "F", "belt", "1"),
        row("A", 40, "F", "belt", "2"),
        row("A", 60, "F", "fuse", count=2),
        row("A", 70, "M", "seal"),
        row("A", 80, "F", "seal"),
    ]
    settings = """
        start = 2024-01-01
        as_of = 2024-03-01
        component = [
            { name = "fan", quantity = 3, renewed_by = "failure" },
            { name = "filter", renewed_by = ["failure", "maintenance"], weibull_shape = 2 },
            { name = "lamp", quantity = 2, renewed_by = "failure" },
            { name = "belt", renewed_by = "failure" },
            { name = "fuse", renewed_by = "failure" },
        ]
        requirement = [
            { name = "lamp", indicator = "life", at_least = 9, group.component = "lamp" },
            { name = "seal", indicator = "life", at_least = 9, group.component = "seal" },
        ]
    """
    files = {
        "units.csv": "unit,in_service\nA,2024-01-01\nB,2024-01-01\nOLD,2020-01-01\n",
        "events.csv": HEADER + "".join(events),
    }
    return stage(tmp_path_factory.mktemp("small"), settings + SOURCES, files)


def test_a_planned_replacement_is_a_suspension(small):
    assert lives_of(small.fleet, "bearing", "A") == [(121, "F"), (240, "C"), (240, "C"), (839, "C")]


def test_a_failure_and_its_replacement_are_one_failure_and_a_ruled_one_is_a_suspension(small):
    assert lives_of(small.fleet, "bearing", "B") == [(110, "F"), (190, "F"), (440, "C"), (660, "C")]


def test_a_renewal_before_the_window_gives_late_entry(small):
    assert lives_of(small.fleet, "bearing", "OLD") == [(150, "F", "from 100"), (1390, "C")]


def test_each_position_has_its_own_lives_and_a_first_of_unknown_age_is_dropped(small):
    assert lives_of(small.fleet, "fan", "OLD") == [(500, "F"), (740, "C")]
    assert lives_of(small.fleet, "fan", "B") == [(1400, "C", "× 3")]
    of_a = [(100, "F"), (540, "C"), (900, "F"), (1340, "C"), (1440, "C")]
    assert lives_of(small.fleet, "fan", "A") == of_a
    assert lives_of(small.fleet, "fan", "A", 0) == [(100, "F"), (644, "C"), (744, "C"), (744, "C")]


def test_maintenance_renews_where_the_settings_say_so(small):
    assert lives_of(small.fleet, "filter", "A") == [(100, "F"), (400, "C"), (940, "C")]


def test_what_gives_no_lives_or_too_few_has_a_status_and_no_number(small):
    rows = list(part_rows(small.fleet))
    renewals = {row["component"]: row for table, row in rows if table == "renewals"}
    assert {name: row["status"] for name, row in renewals.items() if row["status"] != "ok"} == {
        "lamp": "no_positions",
        "belt": "no_positions",
        "fuse": "no_times",
    }
    assert renewals["fan"]["unknown_age"] == 3
    last = {row["group_value"]: row for table, row in rows if table == "failure_forecasts"}
    assert last["lamp"]["status"] == "no_lives" and "failures" not in last["lamp"]
    assert (last["filter"]["family"], last["filter"]["in_service"]) == ("weibayes", 3)
    verdict = small.row("verdicts", requirement="lamp", month=None)
    assert verdict["verdict"] == "undecided" and "`position`" in verdict["reason"]


def test_maintenance_of_a_judged_component_is_a_question(small):
    question = small.row("questions", code="unclear_renewal")
    assert "seal" in question["key"] and "renewed_by" in question["answers"]


@pytest.mark.parametrize(
    ("keys", "repairable", "error"),
    [
        ({"renewed_by": [], "forecast_hours": 9}, True, "nothing renews it"),
        ({"planned_cost": 1, "failure_cost": 9}, False, "a journal of repaired units"),
        ({"renewed_by": "failure"}, False, "a journal of repaired units"),
        ({}, False, "extra_families: these are not fitted"),
    ],
)
def test_keys_that_would_have_no_lives_to_act_on_are_refused(small, keys, repairable, error):
    settings = Settings(
        source=small.study.settings.source,
        repairable=repairable,
        component=[{"name": "seal", **keys}],
        life={"extra_families": "weibull_3"},
    )
    with pytest.raises(InputError, match=error):
        check_life_settings(replace(small.fleet, settings=settings))


def test_logged_hours_are_the_clock_and_a_gap_loses_the_age(tmp_path):
    months = {"2023-12": 310, "2024-01": 310, "2024-03": 62}
    files = {
        "units.csv": "unit,in_service\nA,2020-01-01\n",
        "usage.csv": "unit,month,hours\n" + "".join(f"A,{m},{h}\n" for m, h in months.items()),
        "events.csv": "unit,start,kind,component\nA,2023-12-22,planned_replacement,pad\n"
        "A,2024-01-11,failure,pad\nA,2024-03-11,failure,pad\n",
    }
    settings = f'start = 2024-01-01\nas_of = 2024-04-01\n{SOURCES}[[source]]\nfiles = "usage.csv"\n'
    fleet = stage(tmp_path, settings, files).fleet
    assert lives_of(fleet, "pad") == [(42, "C"), (200, "F", "from 100"), (210, "C")]


def test_a_journal_of_ages_gives_the_same_lives(tmp_path):
    events = (
        "unit,meter_hours,kind,component,downtime_hours\nA,240,planned_replacement,bearing,5\n"
        "A,480,planned_replacement,bearing,5\nA,601,failure,bearing,9\nA,700,end,,\n"
    )
    fleet = stage(tmp_path, SOURCES, {"units.csv": "unit\nA\n", "events.csv": events}).fleet
    assert lives_of(fleet, "bearing") == [(99, "C"), (121, "F"), (240, "C"), (240, "C")]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """200 units for a year, whose Weibull(3, 3000) bearings are replaced every 1,000 h."""
    generator, events, lives, year = np.random.default_rng(3), [], [], 366 * 24
    for unit in range(200):
        now = 0
        while now + (life := min(round(3000 * generator.weibull(3)), 1000)) < year:
            now += life
            events.append(row(f"U{unit}", now, "F" if life < 1000 else "P", "bearing"))
            lives.append((life, life < 1000))
        lives.append((year - now, False))
    settings = f"""
        start = 2024-01-01
        as_of = 2025-01-01
        component = [{{ name = "bearing", planned_cost = 100, failure_cost = 1000 }}]
        spares = [{{ component = "bearing", resupply_hours = 2000 }}]
        {SOURCES}
        [[requirement]]
        name = "B10"
        indicator = "life"
        at_least = 2000
        group.component = "bearing"
    """
    register = "unit,in_service\n" + "".join(f"U{unit},2024-01-01\n" for unit in range(200))
    files = {"units.csv": register, "events.csv": HEADER + "".join(events)}
    return stage(tmp_path_factory.mktemp("simulated"), settings, files), np.array(lives).T


def test_the_true_shape_is_recovered_as_lifelines_finds_it(simulated):
    study, (times, failed) = simulated
    fit = study.row("fits", variable="part_life", family="weibull")
    peer = WeibullFitter().fit(times, failed)
    assert (fit["shape"], fit["scale"]) == approx((peer.rho_, peer.lambda_), rel=1e-4)
    assert fit["shape_lower"] < 3 < fit["shape_upper"]
    assert fit["b10_lower"] < 1417 < fit["b10_upper"]
    assert fit["applicable"] and fit["finding"].startswith("Wear-out")
    gaps = study["fits"].filter(variable="between_failures", group_by="component")
    assert not gaps["applicable"].any() and not gaps["finding"].str.contains("Random").any()


def test_a_life_requirement_rests_on_the_parts(simulated):
    study, _ = simulated
    verdict = study.row("verdicts", month=None)
    b10 = study.row("fits", variable="part_life", family="weibull")["b10"]
    assert (verdict["verdict"], verdict["estimate"]) == ("not_met", approx(b10))


def test_the_decisions_allow_for_the_planned_replacements(simulated):
    study, (_, failed) = simulated
    replacement = study.row("replacement_ages")
    assert replacement["pays"] and replacement["age_lower"] < 1147.37 < replacement["age_upper"]
    year = study.row("failure_forecasts", months=12)
    assert year["failures"] == approx(failed.sum(), rel=0.1)  # a year like the last
    # Most parts are 784 h old, and so fall due nine times.
    assert year["replacements"] == approx(200 * 9 * stats.weibull_min.sf(1 / 3, 3), rel=0.02)
    weakest = study.row("weakest")
    assert (weakest["status"], weakest["expected_12_months"]) == ("by_age", year["failures"])
    (stock,) = spare_rows(study.study.settings, study.fleet)
    assert 400 <= stock["demand"] <= stock["spares"] < 425  # each part falls due twice


def test_parts_of_unknown_age_are_in_the_forecast(small):
    (fan,) = (each for each in renewed_components(small.fleet) if each.name == "fan")
    outlook = PartOutlook(PartLives(small.fleet, fan)).outlook()
    assert outlook.items.count.sum() == 9
    assert (outlook.items.age[-2:] >= 1440).all()
