"""Competing modes and decisions, from a frame and in a study. Unnamed data are invented."""

import gzip

import polars as pl
import pytest
from lifelines import WeibullFitter
from pytest import approx
from scipy import optimize, stats

from fieldrel import InputError, fit_life
from support.studies import stage

PUMPS = pl.DataFrame(
    {
        "time": [100, 150, 220, 300, 380, 450, 500],
        "status": ["failed"] * 6 + ["censored"],
        "count": [1] * 6 + [94],
        "mode": ["seal", "Seal ", "seal", "shaft", "shaft", "shaft", "none"],
    }
)
SOURCE = '[[source]]\nfiles = "lives.csv"\ntable = "life"\n'
SEAL_B10 = (
    '[[requirement]]\nname = "B10"\nindicator = "life"\nat_least = 300\ngroup.mode = "seal"\n'
)


def by_mode(data, modes="mode"):
    fits = fit_life(data, modes=modes, families="weibull", gof=False)
    return {row["group_value"]: row for row in fits.iter_rows(named=True)}


def test_the_reference_modes_are_lifelines():
    fits = by_mode(PUMPS)
    assert list(fits) == ["seal", "shaft"]
    seal, shaft = fits.values()
    assert (seal["shape"], seal["scale"], seal["b10"]) == approx((0.8391, 31680.5, 2168), rel=2e-4)
    assert (shaft["shape"], shaft["scale"]) == approx((3.4102, 1378.67), rel=1e-4)
    is_shaft, count = (PUMPS["mode"] == "shaft").to_numpy(), PUMPS["count"].to_numpy()
    peer = WeibullFitter().fit(PUMPS["time"].to_numpy(), is_shaft, weights=count)
    assert (shaft["shape"], shaft["scale"]) == approx((peer.rho_, peer.lambda_), rel=1e-4)


def test_modes_may_be_columns_of_yes_and_no_and_a_failure_may_have_none():
    marked = PUMPS.select(
        "time", "status", "count", a=pl.col("time") < 250, b=pl.col("time").is_in([300, 380])
    )
    fits = by_mode(marked, ["a", "b"])
    assert {name: row["failures"] for name, row in fits.items()} == {"a": 3, "b": 2, "unknown": 1}
    assert fits["a"]["shape"] == approx(0.8391, rel=1e-4)
    with pytest.raises(InputError, match='row 7: b "true" marks a life that did not fail'):
        by_mode(marked.with_columns(b=True), ["a", "b"])


@pytest.mark.parametrize(
    ("column", "of_survivors"), [("x", None), ("x", "None"), ("cause", "fine")]
)
def test_grouping_by_mode_is_refused(column, of_survivors):
    data = PUMPS.drop("mode").with_columns(
        pl.Series(column, ["a"] * 3 + ["b"] * 3 + [of_survivors])
    )
    with pytest.raises(InputError, match=f'use `modes = "{column}"`'):
        fit_life(data, by=column)


def test_a_group_with_no_failures_is_no_sign_of_modes():
    data = pl.concat(
        [PUMPS.with_columns(mode=pl.lit("old")), PUMPS[6:].with_columns(mode=pl.lit("new"))]
    )
    assert fit_life(data, by="mode", families="weibull", gof=False)["failures"].to_list() == [0, 6]


def test_a_study_has_the_modes_their_product_and_a_verdict_on_one(tmp_path):
    settings = (
        f'group_by = ["mode"]\n{SOURCE}{SEAL_B10}[life]\nmodes = "mode"\nforecast_hours = 100\n'
    )
    study = stage(tmp_path, settings, {"lives.csv": PUMPS.write_csv()})
    seal, shaft = (
        stats.weibull_min(0.83910, scale=31680.5),
        stats.weibull_min(3.4102, scale=1378.67),
    )

    def survival(age):
        return seal.sf(age) * shaft.sf(age)

    whole = study.row("failure_modes", mode=None)
    assert whole["b10"] == approx(optimize.brentq(lambda age: survival(age) - 0.9, 1, 9999), 1e-3)
    forecast = study["failure_forecasts"].row(-1, named=True)
    assert forecast["failures"] == approx(94 * (1 - survival(600) / survival(500)), rel=1e-3)
    assert study.row("verdicts", month=None)["estimate"] == approx(2168, rel=1e-3)
    assert study["fits"].filter(group_by="failure_mode")["applicable"].all()
    assert not study["fits"].filter(group_by="mode")["applicable"].any()
    assert study["comparisons"].is_empty()


def test_a_requirement_on_a_mode_needs_the_modes_named(tmp_path):
    with pytest.raises(InputError, match="name it in `modes` under"):
        _ = stage(tmp_path, SOURCE + SEAL_B10, {"lives.csv": PUMPS.write_csv()}).fleet


def test_units_that_are_not_repaired_get_a_forecast_at_their_usage(tmp_path):
    failures = {"A": "01-21", "B": "02-10", "C": "02-20", "D": "02-25"}
    files = {
        "units.csv": "unit,in_service\n" + "".join(f"{u},2024-01-01\n" for u in "ABCDEFGHIJ"),
        "events.csv": "unit,start\n" + "".join(f"{u},2024-{day}\n" for u, day in failures.items()),
    }
    settings = "start = 2024-01-01\nas_of = 2024-03-01\nrepairable = false\n"
    settings += '[[source]]\nfiles = "*.csv"\n'
    study = stage(tmp_path, settings + '[life]\nextra_families = "weibull_3"\n', files)
    fit = study.row("fits", group_by="fleet", family="weibull")
    life = stats.weibull_min(fit["shape"], scale=fit["scale"])
    month = study.row("failure_forecasts", months=1)
    assert month["failures"] == approx(6 * (1 - life.sf(1440 + 720) / life.sf(1440)), rel=1e-6)
    assert study.row("fits", group_by="fleet", family="weibull_3")["status"] == "too_few"


def test_the_titan_gpus_are_a_study_of_two_modes(public_data, tmp_path):
    table = gzip.decompress((public_data / "titan-gpus/gc_summary_loc.csv.gz").read_bytes())
    settings = f"""
        {SOURCE}
        columns = {{ time = "years", status = "dead" }}
        [life]
        modes = ["dead_otb", "dead_dbe"]
    """
    study = stage(tmp_path, settings, {"lives.csv": table})
    for mode, shape, years in (("dead_otb", 2.5244, 12.300), ("dead_dbe", 2.9856, 7.6367)):
        fit = study.row("fits", group_value=mode, family="weibull")
        assert (fit["shape"], fit["scale"] / 8766) == approx((shape, years), rel=1e-4)
    assert not study["occurrences"]["subject"].is_in(["dead_otb", "dead_dbe"]).any()
    tried = study["fits"].filter(family="weibull_limited")
    assert tried["gof_p"].max() < 0.05 and not tried["selected"].any()
    whole = study.row("failure_modes", mode=None)
    assert whole["failures"] == 5089 and "adds 268" in whole["reason"]
