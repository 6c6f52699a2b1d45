"""Bounds under clustering, against the formulas worked cluster by cluster on simulated data."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats
from scipy.sparse import csr_array

from calibration.clustered import Fleet
from calibration.simulated import as_fleet, totals_of
from fieldrel.analysis.fleet.totals import Aggregator
from fieldrel.analysis.indicators.estimates import Estimates
from support.clustering.oracle import excesses, mtbf_by_hand

RANDOM = np.random.default_rng(4)
STORMY = Fleet(150, units=7, months=9, unit_variance=0.6, monthly_cv=0.9, repeat_share=0.3)
HOURS, COUNTS = STORMY.simulate(RANDOM, 4)
HOURS = HOURS * RANDOM.uniform(0.3, 1.7, HOURS.shape)
CELL_OF_REPAIR = np.arange(COUNTS.size).repeat(COUNTS.astype(int).ravel())
SLOWNESS = RANDOM.lognormal(0, 0.7, (4, 7, 1)) * RANDOM.lognormal(0, 0.5, (4, 1, 9))
REPAIRS = 0.01 * SLOWNESS.ravel()[CELL_OF_REPAIR] * RANDOM.lognormal(0, 0.4, len(CELL_OF_REPAIR))
DOWNTIME = np.bincount(CELL_OF_REPAIR, REPAIRS, COUNTS.size).reshape(COUNTS.shape)
Z = stats.norm.ppf(0.95)


def pair(bounds, at):
    return bounds.lower[at], bounds.upper[at]


@pytest.mark.parametrize("span", ["month", "to_date", "total"])
def test_every_bound_equals_the_formulas_by_hand(span):
    aggregator = Aggregator(*as_fleet(HOURS, COUNTS, REPAIRS))
    totals = aggregator.totals(to_date=span == "to_date")
    totals = aggregator.whole_window() if span == "total" else totals
    found, widened = Estimates(totals, 0.05), 0
    independent = totals.repairs.independent_bounds(0.05)
    for at in np.argwhere(totals.failures > 3):
        at, (run, last) = tuple(at), at
        months = {"month": [last], "to_date": range(last + 1), "total": range(9)}[span]
        counts, hours, down = (each[run][:, months] for each in (COUNTS, HOURS, DOWNTIME))
        assert pair(found.mtbf.robust, at) == approx(mtbf_by_hand(counts, hours))

        repairs = REPAIRS[(run == CELL_OF_REPAIR // 63) & np.isin(CELL_OF_REPAIR % 9, months)]
        mttr, signs, allowances = repairs.mean(), np.array([-1, 1]), np.array([1, 1.25])
        of_mttr = np.log(np.array(pair(independent, at)) / mttr)
        excess = excesses(down, counts, len(repairs) * repairs.var(ddof=1))[:2]
        widths = np.hypot(of_mttr, allowances * Z * np.sqrt(excess) / down.sum())
        assert pair(found.mttr.robust, at) == approx(mttr * np.exp(signs * widths))
        widened += excess[0] > 0

        of_rate, of_poisson = (
            np.log(np.array(pair(each, at))[::-1] / found.mtbf.value[at])
            for each in (found.mtbf.robust, found.mtbf.classical)
        )
        excess = excesses(down, hours, repairs @ repairs)[:2]
        of_downtime = np.hypot(of_poisson, allowances * Z * np.sqrt(excess) / down.sum())
        widths = np.hypot(of_mttr, np.maximum(np.abs(of_rate), of_downtime))
        upper, lower = 1 / (1 + down.sum() / hours.sum() * np.exp(signs * widths))
        low, high = pair(found.availability.classical, at)
        assert pair(found.availability.robust, at) == approx((min(lower, low), max(upper, high)))
    assert widened > 2


def test_groups_that_share_units_each_get_their_own_sums():
    """Three components: two are carried by all seven units, and one by the first four."""
    fleet, grouping = as_fleet(HOURS[:1], COUNTS[:1])
    component = np.random.default_rng(0).integers(0, 3, fleet.failures.height)
    unit, month = (fleet.failures[name].to_numpy() for name in ("unit_no", "month_no"))
    carried = np.ones((3, 7))
    carried[1, 4:] = 0
    grouping = replace(
        grouping,
        values=list("abc"),
        members=csr_array(carried),
        group_no=pl.col("component_no"),
        group_of_unit=None,
    )
    labelled = [rows.with_columns(component_no=0) for rows in (fleet.failures, fleet.downtime)]
    failures = labelled[0].with_columns(component_no=component)
    fleet = replace(fleet, failures=failures, downtime=labelled[1])
    found = Estimates(Aggregator(fleet, grouping).totals(to_date=True), 0.05).mtbf.robust
    for group in range(3):
        counts = np.zeros((7, 9))
        np.add.at(counts, (unit[component == group], month[component == group]), 1)
        expected = mtbf_by_hand(counts, HOURS[0] * carried[group, :, None])
        assert pair(found, (group, -1)) == approx(expected)


def test_the_test_of_months_is_pearsons_with_many_failures():
    counts = np.array([[[1040, 950, 1010, 965, 1055, 980]]])
    found = totals_of(np.ones(6), counts).overdispersion.months_p_value.item()
    assert found == approx(stats.chisquare(counts.ravel()).pvalue, rel=0.01)
