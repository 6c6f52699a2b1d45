"""`fieldrel fit` with modes and decisions, and `fieldrel growth --plot`."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from support.studies import command

MODES = (
    """hours,status,mode
410,failed,seal\n620,failed,seal\n750,failed,bearing\n880,failed,seal\n1040,failed,bearing
1190,failed,seal\n1330,failed,bearing\n1460,failed,bearing\n"""
    + "1500,censored,\n" * 4
)
LEVELS = (np.arange(60) + 0.5) / 60
COSTS = ("--planned-cost", 100, "--failure-cost", 1000)
BURN_IN = ("--burn-in-cost", 0.05, "--factory-cost", 20, "--failure-cost", 500, "--warranty", 2000)


@pytest.fixture
def fit(tmp_path):
    def run(text, *options):
        (tmp_path / "lives.csv").write_text(text)
        return command("fit", tmp_path / "lives.csv", *options)

    return run


def rows_of(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def quantiles(shape, scale):
    return "hours\n" + "\n".join(map(str, stats.weibull_min(shape, scale=scale).ppf(LEVELS)))


@pytest.mark.parametrize("has_status", [True, False])
def test_each_mode_is_fitted_with_the_other_lives_as_suspensions(fit, has_status):
    text = (
        MODES if has_status else "\n".join(",".join(r.split(",")[::2]) for r in MODES.split("\n"))
    )
    rows = rows_of(fit(text, "--modes", "mode", "--family", "weibull", "--json"))
    assert {row["group_value"]: (row["shape"], row["scale"]) for row in rows} == {
        "seal": approx((1.7171, 2246.8), rel=1e-4),
        "bearing": approx((4.1694, 1672.1), rel=1e-4),
    }


def test_one_page_has_all_modes_and_the_decisions(fit, tmp_path):
    text, page = MODES.replace("seal", "<b>seal"), tmp_path / "plot.html"
    done = fit(text, "--modes", "mode", "--forecast", 300, *COSTS, "--plot", page)
    assert "all together" in done.stdout and "Replace at" in done.stdout
    html = page.read_text("utf-8")
    assert all(f'id="{anchor}"' in html for anchor in ("failure-modes", "replacement", "will-fail"))
    assert "<b>seal" not in html


def test_the_bearing_cages_forecast(public_data):
    file = public_data / "bearing-cage/bearingcage.csv"
    row = rows_of(command("fit", file, "--family", "weibull", "--forecast", 300, "--json"))[-1]
    assert (row["hours"], row["in_service"]) == (300, 1697)
    assert row["failures"] == approx(5.05821, rel=1e-5)
    plug_in = stats.poisson(5.05821).ppf([0.05, 0.95])
    assert row["failures_lower"] <= plug_in[0] and row["failures_upper"] > plug_in[1]


def test_a_part_that_wears_out_is_replaced_and_one_that_does_not_is_run_to_failure(fit):
    (row,) = rows_of(fit(quantiles(3, 3000), *COSTS, "--family", "weibull", "--json"))
    assert row["age"] == approx(1147.37, rel=0.01) and row["chance_it_pays"] > 0.99
    assert row["saving_lower"] < 1 - 0.131645 / 0.373282 < row["saving_upper"]
    (row,) = rows_of(fit(quantiles(1.05, 3000), *COSTS, "--family", "weibull", "--json"))
    assert (row["pays"], row["age"]) == (False, None) and "Run to failure" in row["reason"]


def test_early_failures_are_burnt_in(fit):
    (row,) = rows_of(fit(quantiles(0.5, 10_000), *BURN_IN, "--family", "weibull", "--json"))
    assert row["pays"] and row["length"] == approx(585.754, rel=0.02)


def test_a_defective_share_is_burnt_in_and_forecast_by_its_own_family(fit):
    text = "hours,status,count\n" + "".join(
        f"{t},failed,1\n" for t in (2, 5, 9, 14, 20, 31, 45, 70)
    )
    text += "1000,censored,992\n"
    (row,) = rows_of(fit(text, *BURN_IN, "--burn-in-cost", 0.005, "--json"))

    def cost(length):
        during, after = -np.log1p(
            -0.008 * stats.weibull_min.cdf([length, length + 2000], 1.08688, 0, 25.3)
        )
        return 0.005 * length + 20 * during + 500 * (after - during)

    assert row["family"] == "weibull_limited"
    assert row["length"] == approx(optimize.minimize_scalar(cost, bounds=(1, 300)).x, rel=1e-3)


def test_with_no_failures_a_stated_shape_gives_a_bound_and_nothing_else(fit):
    text = "hours,status\n" + "".join(f"{time},censored\n" for time in range(800, 1201, 100))
    options = ("--weibull-shape", 2, *COSTS, "--json")
    (row,) = rows_of(fit(text, *options, "--table", "weibayes"))
    assert (row["scale_lower"], row["b10_lower"]) == approx((1488.25, 483.077), rel=1e-5)
    assert (row["status"], row["scale"], row["b10"]) == ("no_failures", None, None)
    (row,) = rows_of(fit(text, *options))
    assert (row["status"], row["age"]) == ("no_failures", None)


@pytest.mark.parametrize(
    ("text", "status"), [("hours\n5\n9\n", "too_few"), ("hours\n7\n7\n7\n7\n", "no_maximum")]
)
def test_too_few_failures_or_no_maximum_give_a_status_and_no_number(fit, text, status):
    for table in ("replacement_ages", "failure_forecasts"):
        (row,) = rows_of(fit(text, *COSTS, "--forecast", 5, "--json", "--table", table))
        assert row["status"] == status
        assert [key for key, value in row.items() if isinstance(value, float)] == ["confidence"]


@pytest.mark.parametrize(
    ("options", "error"),
    [
        (("--by", "mode"), 'use `--modes "mode"`'),
        (("--by", "status", "--modes", "mode"), "--by or --modes"),
        (("--modes", "mod"), 'Did you mean "mode"'),
        (("--planned-cost", 5), "needs --planned-cost and --failure-cost"),
        (("--warranty", 5), "a burn-in needs --burn-in-cost, --factory-cost, --warranty and"),
        (("--forecast", 1e-320), "from 1e-09"),
        (("--weibull-shape", 500), "--weibull-shape must be"),
        (("--forecast", 5, "--family", "dn", "--family", "gamma"), "one --family at most"),
    ],
)
def test_options_that_cannot_be_used_are_refused(fit, options, error):
    done = fit(MODES, *options)
    assert (done.returncode, done.stdout) == (2, "") and error in done.stderr


def test_growth_draws_the_failures_against_its_models(tmp_path):
    file, page = tmp_path / "errors.csv", tmp_path / "errors.html"
    file.write_text("time\n" + "\n".join(map(str, stats.expon(scale=100).ppf(LEVELS[:50]))))
    page.write_text("mine")
    assert "exists" in command("growth", file, "--plot", page).stderr
    page.unlink()
    assert command("growth", file, "--plot", page).returncode == 0
    html = page.read_text("utf-8")
    assert "Found so far: 50." in html and "Goel" in html
