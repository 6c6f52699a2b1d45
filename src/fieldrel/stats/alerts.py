"""Detection of rising rates, outlying units and bursts in counts that are looked at monthly.

Each month is judged by the past alone, so a signal stays in its month however many more follow. The
tests are standard, but the windows and thresholds are our own. The calibration study measures
their false alarms.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc, betainc, chdtrc, gammainc, ndtri, stdtrit

from fieldrel.arrays import Floats, Ints
from fieldrel.stats import SIGNIFICANCE

RECENT_MONTHS = 3
_BASELINE_MONTHS = 36
# Shared by the groups that have failed. Signals are fewer: a run of low p-values gives one.
_LOW_P_VALUES_A_YEAR = 1.25
_LOOSEST_LEVEL = 0.003
_UNEVEN_MONTHS_LEVEL = 0.005
_MOST_STUDENT_FACTOR = 2  # or two or three uneven months would hide any rise

_OUTLIER_LEVEL = 0.01  # for all units together, at each look
_OUTLIER_RATIO = 3
_FEWEST_OUTLIER_FAILURES = 3

_FEWEST_BURST_UNITS = 5
# Failures are noticed in working hours, which crowds them about this much without any cause.
_WORKING_HOURS_FACTOR = 3
_FALSE_BURSTS_A_YEAR = 0.05
_HOURS_A_YEAR = 8766


@dataclass(frozen=True)
class Signal:
    """A count of failures that is too high, in one row (a group or a unit) at one month's end."""

    row: int
    month_no: int
    observed: int
    expected: float
    p_value: float
    months: int  # how many, ending with `month_no`, were counted


def alert_level(groups: int) -> float:
    """The level of each monthly test of a rate, where so many groups have failed."""
    return min(_LOW_P_VALUES_A_YEAR / (12 * groups), _LOOSEST_LEVEL)


def rising_rates(failures: Floats, hours: Floats) -> Iterator[Signal]:
    """Signal each group whose last three months had a higher failure rate than up to 36 before.

    Both arrays have a row for each group and a column for each month. The test is the conditional
    binomial test of two Poisson rates, with counts divided by the dispersion of the earlier months.
    After a signal the baseline starts anew, so a rate that stays high is not reported again.
    """
    groups, months = failures.shape
    failed_groups = np.count_nonzero(failures.cumsum(axis=1), axis=0).clip(1)
    numbers, baseline_from = np.arange(months), np.zeros(groups, dtype=int)
    for month_no in range(1, months):
        recent_from = np.maximum(month_no + 1 - RECENT_MONTHS, baseline_from + 1)[:, None]
        earliest = np.maximum(baseline_from[:, None], recent_from - _BASELINE_MONTHS)
        is_recent = (numbers >= recent_from) & (numbers <= month_no)
        is_baseline = (numbers >= earliest) & (numbers < recent_from)
        recent = (failures * is_recent).sum(axis=1), (hours * is_recent).sum(axis=1)
        baseline = (failures * is_baseline).sum(axis=1), (hours * is_baseline).sum(axis=1)
        level = alert_level(failed_groups[month_no])
        dispersion = _monthly_dispersion(failures * is_baseline, hours * is_baseline, level)
        p_values = _excess_p(
            recent[0] / dispersion, recent[1], baseline[0] / dispersion, baseline[1]
        )
        for row in np.flatnonzero(p_values < level).tolist():
            baseline_from[row] = month_no
            expected = baseline[0][row] * recent[1][row] / baseline[1][row]
            counted = int(is_recent[row].sum())
            yield Signal(row, month_no, int(recent[0][row]), expected, p_values[row], counted)


def outlying_units(failures: Floats, hours: Floats, peer_group: Ints) -> Iterator[Signal]:
    """Signal each unit, once, when its failure rate to date first stands far above its peers'.

    Both arrays have a row for each unit and a column for each month. A unit needs three failures
    and three times its peers' rate. The test is the conditional binomial one, at 1% divided by the
    number of units (the Bonferroni correction).
    """
    units, months = failures.shape
    own_failures, own_hours = np.zeros(units), np.zeros(units)
    is_unreported = np.ones(units, dtype=bool)
    for month_no in range(months):
        own_failures, own_hours = (
            own_failures + failures[:, month_no],
            own_hours + hours[:, month_no],
        )
        peer_failures = np.bincount(peer_group, own_failures)[peer_group] - own_failures
        peer_hours = np.bincount(peer_group, own_hours)[peer_group] - own_hours
        candidates = np.flatnonzero(
            is_unreported
            & (own_hours > 0)
            & (own_failures >= _FEWEST_OUTLIER_FAILURES)
            & (own_failures * peer_hours >= _OUTLIER_RATIO * peer_failures * own_hours)
        )
        p_values = _excess_p(
            *(each[candidates] for each in (own_failures, own_hours, peer_failures, peer_hours))
        )
        for row, p_value in zip(candidates.tolist(), p_values.tolist(), strict=True):
            if p_value < _OUTLIER_LEVEL / np.count_nonzero(own_hours):
                is_unreported[row] = False
                expected = peer_failures[row] * own_hours[row] / peer_hours[row]
                yield Signal(row, month_no, int(own_failures[row]), expected, p_value, month_no + 1)


@dataclass(frozen=True)
class Burst:
    """A short period in which too many different units failed."""

    first: int  # the index of its first failure
    end: int  # the index after its last
    width_hours: float
    units: int
    expected: float
    p_value: float


def bursts(
    times_hours: Floats, units: Ints, rates_per_hour: Floats, width_hours: float
) -> Iterator[Burst]:
    """Find the periods of `width_hours` in which too many units fail, by a Poisson scan.

    The arrays have an entry for each failure, in order of time: its calendar time, its unit, and
    the fleet's usual failures per calendar hour at that time. Of overlapping periods, the fullest
    is taken.
    """
    level = _FALSE_BURSTS_A_YEAR * width_hours / _HOURS_A_YEAR
    crowded = _WORKING_HOURS_FACTOR * (rates_per_hour * width_hours)
    # A period is fuller than a crowded one only if the failure so many places on is still in it.
    last = np.arange(len(crowded)) + np.maximum(crowded.astype(np.intp), _FEWEST_BURST_UNITS - 1)
    firsts = np.flatnonzero(
        (last < len(last)) & (times_hours.take(last, mode="clip") < times_hours + width_hours)
    )
    ends = np.searchsorted(times_hours, times_hours[firsts] + width_hours)
    is_rare = gammainc(ends - firsts, crowded[firsts]) < level
    periods = np.column_stack([firsts, ends])[is_rare]
    is_taken = np.zeros(len(last), dtype=bool)
    for first, end in periods[np.argsort((firsts - ends)[is_rare], kind="stable")].tolist():
        if is_taken[first] or is_taken[end - 1]:
            continue
        is_taken[first:end] = True
        count = len(np.unique(units[first:end]))
        if count >= _FEWEST_BURST_UNITS and (p_value := gammainc(count, crowded[first])) < level:
            expected = rates_per_hour[first] * width_hours
            yield Burst(first, end, width_hours, count, expected, p_value)


def merged_bursts(narrow: list[Burst], wide: list[Burst]) -> list[Burst]:
    """Join two scans. A wide burst replaces those inside it if it adds failures beyond chance."""
    kept = list(narrow)
    for burst in wide:
        inside = [each for each in kept if each.first < burst.end and each.end > burst.first]
        added = burst.end - burst.first - sum(each.end - each.first for each in inside)
        if added > 0 and gammainc(added, _WORKING_HOURS_FACTOR * burst.expected) < SIGNIFICANCE:
            kept = [*(each for each in kept if each not in inside), burst]
    return kept


def _excess_p(count: Floats, hours: Floats, other_count: Floats, other_hours: Floats) -> Floats:
    """The one-sided mid-p-value of the conditional binomial test of two Poisson rates.

    If the rates are equal, each failure falls in `hours` with a chance of hours / (hours +
    other_hours).
    """
    is_testable = (count > 0) & (hours > 0) & (other_hours > 0)
    with np.errstate(all="ignore"):
        share = hours / (hours + other_hours)
        at_least = betainc(count, other_count + 1, share)
        more = np.where(other_count > 0, betainc(count + 1, other_count, share), 0)
    return np.where(is_testable, (at_least + more) / 2, 1)


def _monthly_dispersion(failures: Floats, hours: Floats, level: float) -> Floats:
    """Pearson's χ² per degree of freedom for each row's months, or 1 unless they are uneven.

    They are taken as uneven if the row's own test says so, or if too many rows' tests are
    significant together. As the dispersion is an estimate, it is then multiplied by (t/z)², from
    Student's and the normal quantile of the level.
    """
    with np.errstate(all="ignore"):
        expected = hours * (failures.sum(axis=1) / hours.sum(axis=1))[:, None]
        pearson = np.where(expected > 0, (failures - expected) ** 2 / expected, 0).sum(axis=1)
        degrees = np.count_nonzero(hours, axis=1) - 1
        p_values = np.where((degrees > 0) & (pearson > 0), chdtrc(degrees, pearson), np.nan)
        significant, tested = (p_values < SIGNIFICANCE).sum(), np.isfinite(p_values).sum()
        are_many = bdtrc(significant - 1, tested, SIGNIFICANCE) < _UNEVEN_MONTHS_LEVEL
        is_uneven = p_values < (1 if are_many else _UNEVEN_MONTHS_LEVEL)
    freedom, dispersion = degrees[is_uneven], np.ones(len(degrees))
    student = np.minimum(stdtrit(freedom, level) / ndtri(level), _MOST_STUDENT_FACTOR)
    dispersion[is_uneven] = np.maximum(pearson[is_uneven] / freedom * student**2, 1)
    return dispersion
