"""The log-rank comparison between groups. All data are simulated."""

import numpy as np
import polars as pl
import pytest
from lifelines.statistics import multivariate_logrank_test
from pytest import approx
from scipy import stats

from fieldrel.analysis.life.analysis import analyse_lives
from fieldrel.analysis.life.input import read_lives
from fieldrel.stats.life.nonparametric import permutation
from fieldrel.stats.life.nonparametric.log_rank import event_table, log_rank
from support.lives import censored_at


def compared(data):
    return analyse_lives(data, "group", 0.9, variable="life").comparisons.row(0, named=True)


def sample_of(data):
    return read_lives(data, "group").sample


@pytest.mark.parametrize(("size", "tolerance"), [(50, 1e-9), (50_000, 1e-3)])
def test_two_groups_agree_with_scipy(size, tolerance):
    generator = np.random.default_rng(size)
    times = generator.exponential([[1], [1.2]], (2, size))
    data = censored_at(times, generator.uniform(0, [[3], [6]], times.shape))
    peer = stats.logrank(
        *(
            stats.CensoredData.right_censored(part["time"], part["status"] == "censored")
            for part in data.partition_by("group")
        )
    )
    row = compared(data)
    assert (row["test"], row["df"]) == ("log_rank", 1)
    assert (row["statistic"], row["p_value"]) == approx((peer.statistic**2, peer.pvalue), tolerance)
    assert ("differ among" in row["finding"]) == (peer.pvalue <= 0.05)


def test_the_data_and_their_shuffles_are_measured_as_lifelines_measures_them():
    generator = np.random.default_rng(0)
    data = censored_at(generator.integers(1, 9, (5, 12)), generator.integers(3, 12, 12))
    columns = (data["time"], data["group"], data["status"] == "failed")
    peer = multivariate_logrank_test(*(each.to_numpy() for each in columns)).test_statistic
    sample = sample_of(data)
    assert log_rank(sample).statistic == approx(peer, rel=1e-10)
    assert permutation.statistics(event_table(sample, 40)[None]) == approx(peer)


def test_small_groups_get_the_p_value_of_shuffling_the_units():
    generator = np.random.default_rng(1)
    times = generator.exponential(1, (8, 5)) * np.linspace(1, 4, 8)[:, None]
    row = compared(censored_at(times))
    shuffles = [generator.permutation(times.ravel()).reshape(8, 5) for _ in range(1000)]
    tables = np.array([event_table(sample_of(censored_at(each)), 40) for each in shuffles])
    exceeding = np.mean(permutation.statistics(tables) >= row["statistic"])
    assert row["test"] == "log_rank_permutation"
    assert row["p_value"] == approx(exceeding, rel=0.35)
    assert row["p_value"] > 3 * stats.chi2.sf(row["statistic"], 7)


@pytest.mark.parametrize("scale", [1, 1000])
def test_random_tables_have_the_margins_and_the_hypergeometric_law(scale):
    table = scale * np.array([[3, 0, 5], [1, 4, 2]])
    drawn = permutation.random_tables(table, 4000, np.random.default_rng(0))
    assert (drawn.sum(axis=1) == table.sum(axis=0)).all()
    assert (drawn.sum(axis=2) == table.sum(axis=1)).all()
    law = stats.hypergeom(table.sum(), table[1].sum(), table[:, 2].sum())
    assert (drawn[:, 1, 2].mean(), drawn[:, 1, 2].std()) == approx((law.mean(), law.std()), 0.03)


def test_small_groups_that_differ_are_told_apart():
    times = np.random.default_rng(2).weibull(3, (4, 8)) * np.array([[1], [1], [1], [6]])
    assert "differ among the 4 groups" in compared(censored_at(times))["finding"]


def test_time_unit_row_order_and_counts_do_not_matter():
    data = censored_at(np.random.default_rng(3).integers(1, 7, (3, 15)).astype(float), 5)
    counted = data.group_by(pl.all()).len("count").with_columns(pl.col("time") / 60)
    assert log_rank(sample_of(counted)) == log_rank(sample_of(data))


def test_late_entry_is_not_compared():
    row = compared(censored_at(np.arange(2.0, 22).reshape(2, 10), entry=1.0))
    assert row["p_value"] is None
    assert "late entry" in row["finding"]
