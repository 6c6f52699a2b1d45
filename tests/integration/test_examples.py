"""The two simulated studies that ship with the package."""

import runpy
from calendar import monthrange

import numpy as np
import polars as pl
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook
from scipy import stats

from fieldrel.storage.staging import Staging
from fieldrel.study.study import load_study
from support.clustering.oracle import slope_p_by_hand
from support.studies import EXAMPLES, Staged

FLEET = {"group_by": "fleet", "span": "total"}


@pytest.fixture(scope="module")
def exchanges(tmp_path_factory):
    return Staged(EXAMPLES / "exchanges", out=tmp_path_factory.mktemp("exchanges"))


@pytest.fixture(scope="module")
def radios(tmp_path_factory):
    return Staged(EXAMPLES / "radios", out=tmp_path_factory.mktemp("radios"))


def contents(folder):
    """Workbooks by their cells: their bytes depend on the writer's version."""
    return {
        file.name: CalamineWorkbook.from_path(file).get_sheet_by_index(0).to_python()
        if file.suffix == ".xlsx"
        else file.read_text("utf-8")
        for file in folder.iterdir()
    }


@pytest.mark.parametrize("name", ["exchanges", "radios"])
def test_the_generator_reproduces_the_journals(tmp_path, name):
    runpy.run_path(EXAMPLES / name / "simulate.py")["write_journals"](tmp_path)
    assert contents(tmp_path) == contents(EXAMPLES / name / "journals")


def test_the_exchanges_usage_fits_the_calendar_beside_the_outages():
    journals = EXAMPLES / "exchanges/journals"
    down = pl.read_csv(journals / "failures.csv", try_parse_dates=True).select(
        "unit",
        month=pl.col("start").dt.strftime("%Y-%m"),
        hours=(pl.col("end") - pl.col("start")).dt.total_minutes() / 60,
    )
    usage = pl.read_csv(journals / "usage.csv", schema_overrides={"hours": pl.Float64})
    assert (usage["hours"].sum(), usage.height) == (190_080, 11 * 24)
    for _, month, hours in pl.concat([usage, down]).group_by("unit", "month").sum().rows():
        assert hours <= 24 * monthrange(*map(int, month.split("-")))[1]


def test_the_exchanges_warehouse_holds_the_reference_trial(exchanges):
    with exchanges.published() as warehouse:

        def one(table, where):
            (found,) = warehouse.rows(f"SELECT * FROM {table} WHERE {where}")
            return found

        hardware = one("indicators", "(group_by, span, origin) = ('fleet', 'total', 'hardware')")
        curve = one("growth", "model = 'trial_curve_two_point'")
    found = [hardware[name] for name in ("failures", "hours", "mtbf", "mtbf_lower", "mtbf_upper")]
    assert found == approx([19, 190_080, 10_004.21, 6_817.98, 15_277.35], rel=1e-6)
    assert (curve["b"], curve["a"]) == approx((0.816801, 24.21286), rel=1e-6)
    errors = exchanges["growth_curves"].filter(model="trial_curve_two_point")["observed"]
    assert list(errors[[3, 9, 24]]) == [4, 8, 11]
    months = exchanges["trial_months"].filter(model="trial_curve_two_point")
    assert list(months["software_mtbf"][[0, 11]]) == approx([4_537.51, 23_839.7], rel=1e-5)
    assert exchanges["rejected"].is_empty()


@pytest.mark.parametrize("name", ["exchanges", "radios"])
def test_every_kind_of_verdict_is_shown(request, name):
    verdicts = request.getfixturevalue(name)["verdicts"].filter(pl.col("month").is_null())
    assert set(verdicts["verdict"]) == {"met", "not_met", "undecided"}


def test_the_radios_typing_errors_are_rejected_or_matched(radios):
    journal = contents(EXAMPLES / "radios/journals")
    failures = [row for row in journal["failures.xlsx"][3:] if row[3] == "Відмова"]
    assert sum(row[0].startswith("PC") for row in failures) == 8
    assert (radios["units"].height, radios["rejected"].height) == (240, 3)
    fleet = radios.row("indicators", origin="all", **FLEET)
    assert fleet["failures"] == len(failures) - 3
    assert fleet["hours"] == approx(sum(row[3] for row in journal["usage.xlsx"][3:]))


def test_what_was_simulated_in_the_radios_is_found(radios):
    trends = radios["trends"].filter(group_by="component", origin="all")
    changing = trends.filter(pl.col("direction") != "none").select("group_value", "direction")
    # A software error fails up to three radios together, which leaves its decline at the margin.
    firmware = trends.filter(group_value="Вбудоване ПЗ").row(0, named=True)
    fleet = radios.fleet
    unit, month = fleet.failures.filter(component="Вбудоване ПЗ").select("unit_no", "month_no")
    assert firmware["laplace"] < 0 and firmware["failures"] == len(unit)
    assert 0.05 < firmware["p_value"] == approx(slope_p_by_hand(unit, month, fleet.hours))
    assert firmware["p_value"] < 0.1
    assert changing.filter(pl.col("group_value") != "Вбудоване ПЗ").rows() == [
        ("Акумулятор", "worsening")
    ]

    # A quarter of the radios are in the branch whose rates are 1.6 times the others'.
    for block, rate in {"Передавач": 900, "Приймач": 110, "Блок живлення": 70}.items():
        found = radios.row("blocks", component=block)
        assert found["rate_lower"] < 1.15 * rate < found["rate_upper"]

    errors = radios.row("growth", model="goel_okumoto")
    assert errors["remaining_lower"] <= 36 - errors["failures"] <= errors["remaining_upper"]


def test_the_radios_battery_wears_out_and_has_a_replacement_age_and_a_stock(example):
    staging = Staging(load_study(example("radios")).staging)
    (fit,) = staging.read("fits").filter(variable="part_life", selected=True).to_dicts()
    assert fit["applicable"] and fit["finding"].startswith("Wear-out")
    assert fit["shape_lower"] < 3 < fit["shape_upper"]

    true_life = stats.weibull_min(3, scale=3400)
    ages = np.arange(1.0, 5000)
    costs = (5000 - 4100 * true_life.sf(ages)) / true_life.sf(ages).cumsum()
    (replacement,) = staging.read("replacement_ages").to_dicts()
    assert replacement["age_lower"] < ages[costs.argmin()] < replacement["age_upper"]

    # The last three months had 19 failures, where the mean rate would give 9.6.
    (forecast,) = staging.read("weakest").filter(component="Акумулятор").to_dicts()
    assert 9.6 < forecast["expected_3_months_lower"] <= 19 <= forecast["expected_3_months_upper"]
    (stock,) = staging.read("spares").filter(component="Акумулятор").to_dicts()
    assert stats.poisson(19 / 3).cdf(stock["spares"]) >= 0.95
