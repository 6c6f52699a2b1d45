"""`fieldrel fit`, on the public life tables as they are and on files with errors."""

import json
from unittest.mock import patch

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from fieldrel.schema.tables import TABLES
from support.studies import command

WEIBULL = ("--family", "weibull")


def rows_of(*arguments):
    done = command("fit", *arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "lives.csv").write_text(text, encoding="utf-8")
        return tmp_path / "lives.csv"

    return write


# The figures are R's survival::survreg, ReLife's and the NIST handbook's.
@pytest.mark.parametrize(
    ("file", "counts", "shape", "scale", "unit"),
    [
        ("generator-fans/fan.csv", (70, 12), 1.058446, 26296.85, "hours"),
        ("bearing-cage/bearingcage.csv", (1703, 6), 2.035319, 11792.18, "hours"),
        ("ball-bearings/lzbearing.csv", (23, 23), 2.101847, 81.87456, "megacycles"),
        ("heat-exchanger/heatexchanger.csv", (300, 11), 1.345515, 23.61992, None),
        ("relife-grid-assets/power_transformer.csv", (1650, 318), 3.465974, 81.4433, None),
        ("relife-grid-assets/circuit_breaker.csv", (4204, 204), 3.7267452, 1 / 0.01232326, None),
        ("handbook-examples/nist_weibull.csv", (20, 10), 1.7208, 606.528, "hours"),
    ],
)
def test_public_life_tables(public_data, file, counts, shape, scale, unit):
    (row,) = rows_of(public_data / file, *WEIBULL)
    assert (row["n"], row["failures"], row["time_unit"]) == (*counts, unit)
    assert (row["shape"], row["scale"]) == approx((shape, scale), rel=1e-5)
    assert list(row) == [column.name for column in TABLES["fits"].columns]


def test_public_repair_times(public_data):
    file = public_data / "repair-times/repairtimes.csv"
    logs = np.log(pl.read_csv(file)["hours"].to_numpy())
    (row,) = (row for row in rows_of(file) if row["selected"])
    assert (row["family"], row["n"]) == ("lognormal", 119)
    assert (row["shape"], row["scale"]) == approx((logs.std(), np.exp(logs.mean())))


def test_each_group_is_fitted_apart(public_data):
    file = public_data / "proschan-aircon/acfail.csv"
    means = pl.read_csv(file).group_by(pl.col("aircraft").cast(pl.String)).mean()
    rows = rows_of(file, "--by", "aircraft", "--family", "exponential")
    assert {row["group_value"]: row["mean"] for row in rows} == approx(dict(means.rows()))
    assert {row["group_by"] for row in rows} == {"aircraft"}


def test_the_table_is_ranked_and_says_what_the_selected_fit_assumes(public_data):
    done = command("fit", public_data / "bearing-cage/bearingcage.csv")
    lines = done.stdout.strip().splitlines()
    assert lines[0].startswith("1,703 lives, 6 failed; 90% bounds")
    assert [line.split()[0] for line in lines[3:5]] == ["rayleigh", "weibull"]
    assert "shape 2.03532, scale 11,792.2" in lines[4]
    assert "rayleigh: Wear-out" in done.stdout
    assert "cover the Weibull too" in done.stdout
    assert 'status = "event"' in done.stderr


def test_a_failure_history_is_not_taken_for_lives(public_data):
    done = command("fit", public_data / "valve-seats/valveseat.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert '"event"' in done.stderr


def test_named_columns_and_further_figures(write):
    file = write("a,b\n10,failed\n30,failed\n60,censored\n")
    options = ("--column", "time=a", "--column", "status=b", "--family", "exponential")
    asked = ("--gamma-percent", 95, "--reliability-at", 20, "--confidence", 0.8)
    (row,) = rows_of(file, *options, *asked)
    assert (row["life_95"], row["reliability_20"]) == approx((-50 * np.log(0.95), np.exp(-0.4)))
    for side in ("lower", "upper"):
        ratio = 50 * -np.log(row[f"reliability_20_{side}"]) / 20
        assert 4 * (ratio - 1 - np.log(ratio)) == approx(stats.chi2.ppf(0.8, 1), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "options", "failed", "survived"),
    [
        ("hours,status\n120,1\n260,1\n480,1\n500,0\n", "--value 1=failed", [120, 260, 480], [500]),
        ("hours,qty,class\n120,1,F\n310,2,F\n300,4,C\n", "", [120, 310, 310], [300] * 4),
        ("time,dead\n100,TRUE\n300,FALSE\n200,TRUE\n", "", [100, 200], [300]),
        ("time,failed,censored\n100,1,0\n200,2,3\n", "", [100, 200, 200], [200] * 3),
        ("120\n260\n310\n", "", [120, 260, 310], []),
        (
            "Shipped in,Shipped,2025-02,2025-03,2025-04\n2025-01,20,1,3,4\n2025-02,25,,2,3\n",
            "",
            [1] * 3 + [2] * 6 + [3] * 4,
            [3] * 12 + [2] * 20,
        ),
    ],
)
def test_other_shapes_of_a_life_table(write, text, options, failed, survived):
    (row,) = rows_of(write(text), *WEIBULL, *options.split())
    assert (row["n"], row["failures"]) == (len(failed + survived), len(failed))
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(failed, right=survived), floc=0)
    assert (row["shape"], row["scale"]) == approx((shape, scale), rel=1e-3)


@pytest.mark.parametrize("header", ["Hours,Failures", "Інтервал,Кількість"])
def test_classes_are_intervals_with_a_life_table(write, header):
    path = write(f"{header}\n<100,5\n100-200,10\n200–300,20\n>300,15\n")
    intervals = [[0, 100]] * 5 + [[100, 200]] * 10 + [[200, 300]] * 20
    data = stats.CensoredData(interval=intervals, right=[300] * 15)
    shape, _, scale = stats.weibull_min.fit(data, 2, floc=0, scale=250)
    (row,) = rows_of(path, *WEIBULL)
    assert (row["shape"], row["scale"]) == approx((shape, scale), rel=1e-3)
    # 45 enter the second class and 35 leave it, so 10 fail in 40 × 100 unit-hours.
    lines = [line.split() for line in command("fit", path, *WEIBULL).stdout.splitlines()]
    assert ["100", "200", "45", "10", "0", "0.7", "0.002", "0.0025"] in lines


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours,count\n0-100,5\n100-200,7\n250,1\n", 'row 4, hours, "250": is not a class'),
        ("hours,failed,survivors\n0-100,5,45\n100-200,7,38\n", "units still on test"),
        ("hours,k,m\n0-100,5,45\n100-200,7,38\n", '--column count="k"'),
    ],
)
def test_classes_are_not_guessed_at(write, text, words):
    assert words in command("fit", write(text)).stderr


def test_serial_numbers_are_no_classes(write):
    (row,) = rows_of(write("serial,hours\n1-2,120\n2-3,260\n3-4,310\n"), "--family", "exponential")
    assert row["mean"] == approx(230)


def test_rows_with_no_status_are_said_to_be_failures(write):
    done = command("fit", write("time,state\n1,a\n2,b\n5,a\n"), "--column", "status=", *WEIBULL)
    assert "3 lives, 3 failed" in done.stdout
    assert "every row counts as a failure" in done.stderr


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("time\n6\n-4\n9\n", (), ["row 3", '"-4"', "zero or more", "Correct it"]),
        ("time,status\n1,failed\n2,\n", (), ["row 3", "blank", "Fill it in"]),
        ("time,status\n1,failed\n2,purple\n", (), ["row 3", '"purple"', "Correct it"]),
        ("hours,status\n1,1\n2,0\n", (), ["--value 1=failed"]),
        ("time,entry\n1,2\n", (), ["row 2", "entry must come before time"]),
        ("time,status\n1,1\n2,0\n", (), ["whether 1 means failed", "Name it"]),
        ("time,state\n1,red\n2,green\n", (), ['"state"', "failed"]),
        ("time\n", (), ["no lives", "Add"]),
        ("a,b\n1,2\n", (), ["--column time=NAME"]),
        ("time,lot\n1,a\n", ("--by", "batch"), ['no column "batch"', "lot"]),
        ("time\n1\n", ("--family", "weibul"), ['Did you mean "weibull"']),
    ],
)
def test_bad_files_are_refused(write, text, options, said):
    done = command("fit", write(text), *options, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    for words in ["lives.csv", *said]:
        assert words in done.stderr


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--gamma-percent", "100"),
        ("--reliability-at", "0"),
        ("--column", "time"),
        ("--plot", "plot.png"),
        ("--plot", "no-such-folder/plot.html"),
    ],
)
def test_bad_options_are_refused(write, option, value):
    done = command("fit", write("time\n1\n2\n"), option, value)
    assert (done.returncode, done.stdout) == (2, "")
    assert option in done.stderr


def test_the_plot_is_given_rows_that_join(write, tmp_path):
    file = write("days,lot\n1,a\n2,a\n4,a\n3,b\n9,b\n")
    with patch("fieldrel_dashboards.file_pages.write_life_page") as draw:
        rows_of(file, "--by", "lot", *WEIBULL, "--plot", tmp_path / "plot.html")
    title, tables, path = draw.call_args.args
    fits, curves, points = (tables[name] for name in ("fits", "life_curves", "probability_points"))
    assert (title, path.name) == ("lives.csv", "plot.html")
    for table in (fits, curves, points):
        keys = {(row["group_by"], row["group_value"], row["variable"]) for row in table}
        assert keys == {("lot", "a", "life"), ("lot", "b", "life")}
    assert {row["family"] for row in curves} == {None, "weibull"}
    assert [row["time"] for row in points] == [1, 2, 4, 3, 9]
