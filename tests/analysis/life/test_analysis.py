"""The frames that a run stores: curves, plot points and life tables."""

import numpy as np
import polars as pl
import pytest
from lifelines import KaplanMeierFitter
from pytest import approx
from scipy import optimize, stats

from fieldrel.analysis.life.analysis import analyse_lives
from fieldrel.stats.life.nonparametric.kaplan_meier import greenwood_bounds, kaplan_meier
from support.lives import censored_at, inspected_fifty, lives

FAILED, CENSORED = [3, 5, 5, 9, 14, 20, 31], [5, 12, 25, 40]


def analyse(data, by=None, variable="life"):
    return analyse_lives(data, by, 0.9, variable=variable)


def observed(result):
    return result.life_curves.filter(pl.col("curve") != "fitted")


def test_a_thinned_curve_keeps_its_median():
    times = np.random.default_rng(5).lognormal(size=5001)
    curve = observed(analyse(lives(times)))
    assert curve.filter(pl.col("survival") <= 0.5)["time"][0] == np.median(times)


@pytest.fixture(scope="module")
def full():
    return vars(analyse(lives(FAILED, CENSORED), "status"))


@pytest.mark.parametrize("by", [None, "status"])
@pytest.mark.parametrize(
    "data",
    [lives([1]).clear(), lives([0, 0]), lives([], [0]), lives([], [5]), lives([5], [0])],
    ids=["empty", "zeros", "no time", "no failures", "one failure"],
)
def test_schemas_are_fixed(data, by, full):
    for name, frame in vars(analyse(data, by)).items():
        assert frame.schema == full[name].schema


def test_kaplan_meier_agrees_with_scipy():
    curve = observed(analyse(lives(FAILED, CENSORED)))[1:]
    peer = stats.ecdf(stats.CensoredData(FAILED, right=CENSORED)).sf
    bounds = peer.confidence_interval(0.9, method="log-log")
    assert curve["time"].to_list() == [3, 5, 9, 14, 20, 31, 40]
    assert curve["at_risk"].to_list() == [11, 10, 7, 5, 4, 2, 1]
    for column, theirs in [("", peer), ("_lower", bounds.low), ("_upper", bounds.high)]:
        assert curve[f"survival{column}"].to_numpy() == approx(theirs.evaluate(curve["time"]))


@pytest.mark.parametrize("late", [False, True])
@np.errstate(all="ignore")
def test_kaplan_meier_agrees_with_lifelines(late):
    generator = np.random.default_rng(3)
    entry = late * generator.integers(0, 20, 500).astype(float)
    time, failed = entry + generator.integers(1, 40, 500), generator.random(500) < 0.6
    failed[time == time.max()] = False
    ages = np.unique(np.append(time[failed], time.max()))
    count = generator.integers(1, 4, 500).astype(float)
    peer = KaplanMeierFitter(alpha=0.1).fit(
        time, failed, entry=entry if late else None, weights=count
    )
    events = peer.event_table.loc[ages]
    theirs = [
        peer.survival_function_.loc[ages],
        np.sort(peer.confidence_interval_.loc[ages], axis=1),
        events["at_risk"] - events["entrance"],
    ]
    steps, log_survival, variance, at_risk = kaplan_meier(time, failed, entry, count)
    ours = np.vstack([np.exp(log_survival), greenwood_bounds(log_survival, variance, 0.9), at_risk])
    assert (steps == ages).all()
    assert ours == approx(np.column_stack(theirs).T, rel=1e-10)


def test_a_unit_is_not_at_risk_at_the_moment_it_enters():
    curve = observed(analyse(censored_at([4, 6, 9, 99], 10, entry=np.array([2, 2, 4, 7]))))
    assert curve["time"].to_list() == [2, 4, 6, 9, 10]
    assert curve["survival"].to_list() == approx([1, 1 / 2, 1 / 4, 1 / 8, 1 / 8])
    assert set(curve["given_age"]) == {2}


def test_the_curve_does_not_cross_an_empty_risk_set():
    curve = observed(analyse(censored_at([1, 6, 8, 99], 10, entry=np.array([0, 5, 5, 5]))))
    assert curve["time"].to_list() == [5, 6, 8, 10]
    assert curve["survival"].to_list() == approx([1, 2 / 3, 1 / 3, 1 / 3])


def test_turnbull_maximises_the_likelihood():
    starts, ends = np.array([0, 0, 1, 1, 2, 2, 3]), np.array([1, 2, 2, 3, 3, 4, 4])
    counts = np.array([3, 5, 2, 7, 4, 6, 1])
    data = pl.DataFrame({"time": starts, "time_upper": ends, "count": counts, "status": "interval"})

    def survival(logits):
        return 1 - np.append(0, np.exp(logits).cumsum() / np.exp(logits).sum())

    def misfit(logits):
        return -counts @ np.log(survival(logits)[starts] - survival(logits)[ends])

    curve = observed(analyse(data))
    assert set(curve["curve"]) == {"turnbull"}
    best = survival(optimize.minimize(misfit, np.zeros(4)).x)
    assert curve["survival"].to_numpy() == approx(best, abs=1e-3)


def test_fitted_curve_is_the_selected_family():
    result = analyse(lives(stats.lognorm(0.9, scale=50).ppf(np.linspace(0.002, 0.998, 300))))
    row = result.fits.filter("selected").row(0, named=True)
    model = stats.lognorm(row["shape"], scale=row["scale"])
    curve = result.life_curves.filter(curve="fitted", family="lognormal")
    time = curve["time"].to_numpy()
    assert len(time) > 10
    assert curve["survival"].to_numpy() == approx(model.sf(time))
    assert curve["hazard"].to_numpy() == approx(model.pdf(time) / model.sf(time))
    assert curve["survival"].is_between(curve["survival_lower"], curve["survival_upper"]).all()


@pytest.mark.parametrize("size", [5000, 50_000])
def test_probability_points_are_hazen_positions_and_are_thinned(size):
    times = np.sort(np.random.default_rng(0).weibull(2, size))
    result = analyse(lives(times))
    points = result.probability_points
    assert 100 < len(points) <= len(observed(result)) <= 200
    ranks = times.searchsorted(points["time"])
    assert (ranks[0], ranks[-1]) == (0, size - 1)
    assert points["probability"].to_numpy() == approx((ranks + 0.5) / size)


def test_life_table_of_grouped_data():
    table = analyse(inspected_fifty()).life_table
    assert table["hazard"].to_list() == approx([408e-6, 870e-6, 1463e-6, 1111e-6, 606e-6], abs=5e-7)
    assert table["at_risk"].to_list() == [50, 48, 44, 38, 34]
    assert table["survival"].to_list() == approx([0.96, 0.88, 0.76, 0.68, 0.64])
    assert table["density"].to_list() == approx(np.array([2, 4, 6, 4, 2]) / 50 / 100)


def test_life_table_of_exact_times():
    table = analyse(lives(FAILED, CENSORED)).life_table
    assert table["time_to"].to_list() == [10, 20, 30, 40]
    assert table["failures"].to_list() == [4, 2, 0, 1]
    assert table["censored"].to_list() == [1, 1, 1, 1]
    assert table["hazard"].to_list() == approx([4 / 87, 2 / 46, 0, 1 / 11])


def test_repairs_do_not_wear_out():
    result = analyse(lives([4, 5, 5.5, 6, 6.2, 7, 8]), variable="repair")
    finding = result.fits.filter("selected")["finding"][0]
    assert finding.startswith("Repairs have a typical length")
    assert "failure" not in " ".join(result.fits["finding"])
