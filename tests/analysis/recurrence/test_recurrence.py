from datetime import date
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, special, stats

from fieldrel.analysis.fleet.groups import study_groupings
from fieldrel.analysis.fleet.histories import ObservationWindows
from fieldrel.analysis.recurrence.tables import recurrence_tables
from fieldrel.stats.recurrence import mcf, trend
from fieldrel.stats.recurrence.crow_amsaa import cramer_von_mises, fit_power_law
from fieldrel.stats.recurrence.histories import Histories
from support.ledgers import MONTHS, after, fleet_of, row, staged_of, usage
from support.studies import stage

FLEET = {"group_by": "fleet", "origin": "all"}
YEAR = "start = 2023-01-01\nas_of = 2024-01-01"


def histories(*groups):
    """Each group is a list of windows: (age at opening, length, failure times from opening)."""
    windows = [window for group in groups for window in group]
    return Histories(
        sizes=np.array([len(group) for group in groups]),
        age=np.array([window[0] for window in windows], dtype=float),
        length=np.array([window[1] for window in windows], dtype=float),
        window=np.array([n for n, window in enumerate(windows) for _ in window[2]], dtype=int),
        elapsed=np.array([t for window in windows for t in sorted(window[2])], dtype=float),
    )


def fitted(*groups):
    found = histories(*groups)
    return fit_power_law(found, np.ones(len(found.age), dtype=bool))


@st.composite
def windows(draw):
    length = draw(st.integers(1, 30))
    return draw(st.integers(0, 10)), length, draw(st.lists(st.integers(1, length), max_size=6))


fleets = st.lists(st.lists(windows(), max_size=5), min_size=1, max_size=3).filter(any)


def by_age(tmp_path, rows, unit, age):
    kind = pl.when(pl.col("event").str.to_lowercase() == "end").then(pl.lit("end"))
    events = rows.filter(pl.col("event") != "Start").select(
        unit=unit, meter_hours=age, kind=kind.otherwise(pl.lit("failure"))
    )
    return recurrence_tables(fleet_of(tmp_path, events=events))


def test_valve_seats(public_data, tmp_path):
    settings = """
    [[source]]
    files = "valveseat.csv"
    table = "events"
    columns = { unit = "engine", meter_hours = "days", kind = "event" }
    time = { unit = "days" }
    """
    study = stage(tmp_path, settings, {"valveseat.csv": public_data / "valve-seats/valveseat.csv"})
    curve = study["mcf"].filter(**FLEET)
    points = pl.concat([curve.filter(pl.col("hours") <= 24 * d).tail(1) for d in (400, 600, 660)])
    assert list(points["mcf"]) == approx([0.658537, 1.014264, 1.542688], rel=1e-5)
    assert list(points["standard_error"]) == approx([0.131842, 0.173844, 0.311656], rel=1e-5)
    assert curve.select("clock", "hours", "units", "mcf").row(0) == ("age", 0, 41, 0)
    assert curve.select("hours", "units").row(-1) == (24 * 761, 1)


@pytest.mark.parametrize(
    ("file", "column", "b", "eta", "direction"),
    [
        ("halfbeak", "hours", 2.76031, 5.44726, "worsening"),
        ("grampus", "kilohours", 1.13507, 0.46128, "none"),
    ],
)
def test_ship_engines(public_data, tmp_path, file, column, b, eta, direction):
    rows = pl.read_csv(public_data / f"grampus-halfbeak/{file}.csv")
    tables = by_age(tmp_path, rows, "unit", pl.col(column) * 1000)
    fit = row(tables["growth"], **FLEET)
    assert (fit["b"], fit["a"] ** (-1 / fit["b"]) / 1000) == approx((b, eta), rel=1e-5)
    assert row(tables["trends"], **FLEET)["direction"] == direction
    assert tables["mcf"]["standard_error"].count() == 0


def test_handbook_times(public_data):
    *times, end = pl.read_csv(public_data / "handbook-examples/mil_hdbk_189_times.csv")["hours"]
    fit = fitted([(0, end, times)])
    assert (*fit.a, *fit.b, *fit.mtbf) == approx((0.453842, 0.716339, 15.511), rel=1e-4)
    unbiased_b = fit.b[0] * 26 / 27
    expected = stats.cramervonmises((np.array(times) / end) ** unbiased_b, "uniform").statistic
    assert cramer_von_mises(histories([(0, end, times)]))[0] == approx([expected])


def test_classical_statistics_add_up_over_windows():
    found = histories([(0, 10, [2, 9]), (5, 20, [12, 15, 19]), (0, 7, [])])
    laplace = (57 - 2 * 5 - 3 * 10) / np.sqrt((2 * 100 + 3 * 400) / 12)
    handbook = 2 * np.log([10 / 2, 10 / 9, 20 / 12, 20 / 15, 20 / 19]).sum()
    assert trend.laplace(found).p_value == approx([2 * stats.norm.sf(laplace)])
    assert trend.mil_hdbk_189(found).p_value == approx([2 * stats.chi2.cdf(handbook, 10)])


def test_one_unit_is_tested_by_the_correlation_of_its_gaps_with_their_order():
    gaps = np.random.default_rng(3).exponential(np.linspace(3, 1, 21))
    found = trend.lewis_robinson(histories([(0, gaps.sum(), gaps.cumsum()[:-1])]))
    assert found.p_value == approx([stats.pearsonr(gaps, range(21)).pvalue])
    assert found.is_worsening.all()


def test_failures_on_a_windows_limits_are_not_tested():
    inner = [1, 2, 4, 8, 9]
    both = histories([(0, 12, inner)], [(0, 12, [0, *inner, 12])])
    for test in (trend.laplace, trend.lewis_robinson, trend.mil_hdbk_189):
        assert np.ptp(test(both).p_value) == 0


def test_evenly_spaced_failures_show_no_trend():
    found = trend.lewis_robinson(histories([(0, 1.1, np.arange(1, 11) * 0.1)]))
    assert found.p_value == approx([1])


@given(fleets)
def test_mean_cumulative_agrees_with_its_definition(groups):
    found = histories(*groups)
    ages = mcf.plotting_ages(found, 40)
    curve = mcf.mean_cumulative(found, ages)
    for number, group in enumerate(groups):
        if not any(times for *_, times in group):
            continue
        days = np.arange(42)
        is_observed = np.array([(days > age) & (days <= age + length) for age, length, _ in group])
        failed = np.array(
            [np.bincount(np.array(t, int) + age, minlength=42) for age, _, t in group]
        )
        at_risk = np.maximum(is_observed.sum(axis=0), 1)
        steps = failed.sum(axis=0) / at_risk
        residuals = (is_observed * (failed - steps) / at_risk).cumsum(axis=1)
        at = ages[number].astype(int)
        assert set(np.flatnonzero(steps)) <= set(at)
        assert curve.mean[number] == approx(steps.cumsum()[at], abs=1e-9)
        assert curve.variance[number] == approx((residuals**2).sum(axis=0)[at], abs=1e-9)


@settings(max_examples=40)
@given(fleets, st.sampled_from([1e-2, 1e5]))
def test_results_depend_neither_on_other_groups_nor_on_the_time_unit(groups, scale):
    first = [(a * scale, n * scale, [t * scale for t in ts]) for a, n, ts in groups[-1]]
    if first:
        alone, together = fitted(first), fitted(*groups)
        assert alone.b[0] == approx(together.b[-1], rel=1e-6, nan_ok=True)
        assert alone.mtbf[0] == approx(together.mtbf[-1] * scale, rel=1e-6, nan_ok=True)
        p_values = [
            trend.lewis_robinson(histories(*each)).p_value[-1] for each in ([first], groups)
        ]
        assert p_values[0] == approx(p_values[1], abs=1e-6, nan_ok=True)


def test_power_law_with_late_entry_agrees_with_a_direct_search():
    group = [(0, 50, [20, 44]), (30, 60, [5, 31, 50, 58]), (100, 20, [3, 9, 17]), (10, 15, [])]
    ages = np.array([age + t for age, _, times in group for t in times])
    opens, closes = np.array([(age, age + length) for age, length, _ in group]).T

    def loss(logs):
        a, b = np.exp(logs)
        return a * (closes**b - opens**b).sum() - np.log(a * b * ages ** (b - 1)).sum()

    best = optimize.minimize(loss, [-3, 0], method="Nelder-Mead", tol=1e-11)
    (a, b), fit = np.exp(best.x), fitted(group)
    assert (*fit.a, *fit.b, *fit.log_likelihood) == approx((a, b, -best.fun), rel=1e-5)
    assert fit.mtbf == approx([1 / np.mean(a * b * closes ** (b - 1))], rel=1e-5)
    assert np.isnan(cramer_von_mises(histories(group))[1]).all()


@pytest.mark.parametrize("count", [5, 10, 40])
def test_mtbf_bounds_are_near_crows_exact_ones(count):
    """Given Σ ln(T/t), the count has chances in proportion to x^n / (n!·(n−1)!)."""
    n = np.arange(1, 400)

    def chance_up_to(most, factor):
        logs = n * np.log(count**2 / factor) - special.gammaln(n + 1) - special.gammaln(n)
        return special.softmax(logs)[:most].sum()

    lower = optimize.brentq(lambda factor: chance_up_to(count, factor) - 0.05, 0.05, 50)
    upper = optimize.brentq(lambda factor: chance_up_to(count - 1, factor) - 0.95, 0.05, 50)
    fit = fitted([(0, 1, np.linspace(0.02, 0.9, count))])
    bounds = fit.mtbf_bounds(0.05)
    assert (*bounds.lower / fit.mtbf, *bounds.upper / fit.mtbf) == approx((lower, upper), rel=0.04)


def test_a_failure_that_closes_its_window_counts_once_the_unit_runs_again():
    hours = np.full((2, 12), 100.0)
    hours[1, 4:9] = 0  # the second unit stops at its failure after 400 hours
    times = [[0, 30, 250, 420, 510, 700, 760, 790, 1100], [120, 330, 400, 450, 700]]
    months = np.array([0, 0, 2, 4, 5, 6, 7, 7, 10, 1, 3, 3, 9, 11])

    def windows(count):
        past = np.split(months < count, [len(times[0])])
        seen = zip(hours[:, :count].sum(axis=1), times, past, strict=True)
        found = histories([(0, length, np.array(ages)[kept]) for length, ages, kept in seen])
        fleet = SimpleNamespace(hours=hours[:, :count])
        return ObservationWindows(fleet, found, np.arange(2), months[months < count], False)

    whole = windows(12)
    for month_no in range(3, 12):
        assert whole.trend_test(month_no)[0] == approx(windows(month_no + 1).trend_test()[0])


def test_past_months_use_only_their_own_records(tmp_path):
    random = np.random.default_rng(5)
    events = {
        "unit": random.choice(["A", "B", "C"], 400),
        "start": after(8760 * random.random(400) ** 0.6),
        "downtime_hours": random.exponential(5, 400).round(2),
        "component": random.choice(["fan", "pump"], 400),
    }
    fleet = fleet_of(tmp_path, YEAR, events=events)
    earlier = fleet_of(tmp_path, YEAR, as_of=date(2023, 8, 1), events=events)
    p_values, is_worsening = ObservationWindows.of(fleet, study_groupings(fleet)[-1]).trend(
        month_no=6
    )
    tables = recurrence_tables(earlier)
    assert p_values == approx(
        list(tables["trends"].filter(group_by="component", origin="all")["p_value"])
    )
    assert is_worsening.all()
    curve = recurrence_tables(fleet)["mcf"].filter(**FLEET)
    assert 90 < curve.height <= 100
    assert set(curve["clock"]) == {"observed"}


def test_a_trend_makes_the_between_failures_fit_not_applicable(tmp_path):
    shares = (np.arange(20) + np.random.default_rng(6).random(20)) / 20
    events = {
        "unit": "A",
        "start": after(8760 * np.append(shares**0.3, shares)),
        "component": ["fan"] * 20 + ["pump"] * 20,
    }
    study = staged_of(tmp_path, YEAR, events=events)
    fan, pump = (
        study.row("fits", group_value=name, variable="between_failures", family="weibull")
        for name in ("fan", "pump")
    )
    assert (fan["applicable"], pump["applicable"]) == (False, True)
    assert "worsening" in fan["finding"]


def test_a_gap_in_the_usage_log_is_not_a_quiet_spell(tmp_path):
    logged = [MONTHS[0], MONTHS[1], MONTHS[10], MONTHS[11]]
    events = {"unit": "A", "start": [m.replace(day=d) for m in logged for d in (4, 15, 27)]}
    fleet = fleet_of(tmp_path, YEAR, events=events, usage=usage("A", 500, logged))
    tables = recurrence_tables(fleet)
    assert row(tables["trends"], **FLEET)["p_value"] > 0.5
    assert tables["mcf"].filter(**FLEET).select("hours", "mcf").row(-1) == (2000, 12)


def test_ages_with_a_hole_serve_the_power_law_but_not_the_mean_cumulative(tmp_path):
    units = {"unit": ["A", "B"], "initial_hours": [0, 50_000]}
    events = {"unit": list("ABBBB"), "start": after([4000, 1000, 3000, 5000, 8000])}
    tables = recurrence_tables(fleet_of(tmp_path, YEAR, units=units, events=events))
    expected = fitted([(0, 8760, [4000]), (50_000, 8760, [1000, 3000, 5000, 8000])])
    fit = row(tables["growth"], **FLEET)
    assert (fit["clock"], fit["b"]) == ("age", approx(expected.b[0]))
    assert tables["mcf"].filter(**FLEET).select("clock", "mcf").row(-1) == ("observed", 2.5)


def test_too_few_failures_is_a_stated_result(tmp_path):
    events = {"unit": "A", "start": after([100, 900]), "component": "fan"}
    fleet = fleet_of(tmp_path, YEAR + '\n[[component]]\nname = "pump"', events=events)
    for name, table in recurrence_tables(fleet).items():
        rows = table.filter(group_by="component", origin="all")
        if name == "mcf":
            assert set(rows["group_value"]) == {"fan"}
        else:
            assert list(rows["status"]) == ["too_few", "no_failures"]
            assert rows["reason"].null_count() == 0
