"""Samples from a fleet's data: lives, times between failures and repair times, by group.

Each sample has `group_value` and the columns of the `life` input. Times are in hours.
"""

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData, unit_number
from fieldrel.analysis.fleet.groups import BLANK, Grouping, find_column
from fieldrel.analysis.fleet.histories import sorted_by_clock
from fieldrel.analysis.life.untimed_failures import spread_over_days
from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.arrays import starts_run


def memberships(grouping: Grouping) -> pl.DataFrame:
    """Return one row for each pair of a group and a unit that belongs to it."""
    group, unit = grouping.members.nonzero()
    columns = {"group_no": group, "unit_no": unit}
    return pl.DataFrame(columns, dict.fromkeys(columns, pl.Int32))


def observed_stretches(fleet: FleetData, month_no: int | None = None) -> pl.DataFrame:
    """Return the stretches of observation, cut off at the end of a month if one is given."""
    if month_no is None:
        return fleet.stretches
    run = pl.lit(pl.Series(fleet.hours[:, : month_no + 1].sum(axis=1))).gather(pl.col("unit_no"))
    clipped = fleet.stretches.with_columns(until_hours=pl.min_horizontal("until_hours", run))
    return clipped.filter(pl.col("until_hours") >= pl.col("from_hours"))


def between_failures(
    fleet: FleetData, grouping: Grouping, month_no: int | None = None
) -> pl.DataFrame:
    """Return the operating hours from each failure to the next, or to the end of observation.

    The time to a unit's first failure counts only if the unit was observed from new. `is_spread`
    marks the times that end at a moment drawn at random within a day.
    """
    stretches = observed_stretches(fleet, month_no).select("unit_no", "stretch", "until_hours")
    observed = _failures(fleet, grouping, month_no, "month_no", "from_us", "clock_hours")
    failures = spread_over_days(fleet, observed, stretches)
    ends = memberships(grouping).join(stretches, on="unit_no")
    most = max(rows["stretch"].to_numpy().max(initial=0) for rows in (failures, ends))
    shape, is_new = (*grouping.members.shape, int(most) + 1), _is_new(fleet)

    def places(rows: pl.DataFrame) -> Ints:
        """A number for each group, unit and stretch."""
        group, unit, stretch = (rows[key].to_numpy() for key in ("group_no", "unit_no", "stretch"))
        return (group * np.intp(shape[1]) + unit) * shape[2] + stretch

    def opening_hours(place: Ints) -> Floats:
        _, unit, stretch = np.unravel_index(place, shape)
        return np.where(is_new[unit] & (stretch == 1), 0.0, np.nan)

    group, clock, is_spread = (
        failures[name].to_numpy() for name in ("group_no", "clock_hours", "is_spread")
    )
    place, clock, group, is_spread = sorted_by_clock(
        group, places(failures), clock, group, is_spread
    )
    firsts = np.flatnonzero(starts_run(place))
    since = np.roll(clock, 1)
    since[firsts] = opening_hours(place[firsts])
    gaps = clock - since

    # A stretch's last time runs from its last failure, if it has any.
    lasts, end_place = np.append(firsts, len(place))[1:] - 1, places(ends)
    since = opening_hours(end_place)
    _, failed, ended = np.intersect1d(place[lasts], end_place, True, return_indices=True)
    since[ended] = clock[lasts[failed]]
    time = np.append(gaps, ends["until_hours"].to_numpy() - since).round(6).clip(0)
    has_failed = np.arange(len(time)) < len(gaps)
    intervals = pl.select(
        group_no=np.append(group, ends["group_no"].to_numpy()),
        time=time,
        is_spread=np.append(is_spread, np.zeros(ends.height, dtype=bool)),
        failed=has_failed,
    ).filter((time > 0) | (time == 0) & has_failed)
    return _life_rows(intervals, grouping, "is_spread", has_failed=pl.col("failed"))


def repair_times(fleet: FleetData, grouping: Grouping) -> pl.DataFrame:
    """Return the active repair hours. A repair that is still open is censored.

    Equal shares of a total are no repair times, and are left out.
    """
    repairs = grouping.assign(fleet.failures, "repair", "repair_hours", "averaged")
    repairs = repairs.filter(pl.col("repair_hours").is_not_null(), ~pl.col("averaged"))
    timed = repairs.with_columns(time=pl.col("repair_hours").round(6))
    return _life_rows(timed, grouping, has_failed=pl.col("repair") == "complete")


def unit_lives(fleet: FleetData, grouping: Grouping, month_no: int | None = None) -> pl.DataFrame:
    """Return the lives of non-repairable units. A failure outside the group censors the life."""
    lives = (
        fleet.staging.read("life")
        .drop_nulls("unit")
        .select("entry", unit_no=unit_number(fleet.units))
    )
    first = observed_stretches(fleet, month_no).filter(stretch=1).select("unit_no", "until_hours")
    failed = (
        _failures(fleet, grouping, month_no)
        .filter(stretch=1)
        .select("group_no", "unit_no", failed=True)
    )
    rows = (
        memberships(grouping)
        .join(lives, on="unit_no")
        .join(first, on="unit_no")
        .join(failed, on=["group_no", "unit_no"], how="left")
        .with_columns(time=pl.col("entry") + pl.col("until_hours"))
        # A failure at the very moment of entry has no time at risk to weigh it against.
        .filter((pl.col("until_hours") > 0) | (pl.col("failed") & (pl.col("entry") == 0)))
    )
    return _life_rows(rows, grouping, "entry", has_failed=pl.col("failed").is_not_null())


def given_lives(fleet: FleetData, name: str) -> pl.DataFrame | None:
    """Return the rows of the study's `life` sources, or None if they lack this grouping."""
    rows = fleet.staging.read("life").filter(pl.col("unit").is_null())
    column = find_column(rows, name)
    if rows.is_empty() or not (name == "fleet" or (column and rows[column].count())):
        return None
    value = pl.col(column).fill_null(BLANK) if column and name != "fleet" else pl.lit("all")
    return rows.select("time", "status", "time_upper", "count", "entry", group_value=value)


def _failures(
    fleet: FleetData, grouping: Grouping, month_no: int | None, *columns: str
) -> pl.DataFrame:
    past = (
        fleet.failures
        if month_no is None
        else fleet.failures.filter(pl.col("month_no") <= month_no)
    )
    return grouping.assign(past, "unit_no", "stretch", *columns)


def _is_new(fleet: FleetData) -> Mask:
    """Mark the units that were observed from age zero."""
    is_new = np.zeros(fleet.units.height, dtype=bool)
    is_new[fleet.stretches.filter(age_hours=0)["unit_no"]] = True
    return is_new


def _life_rows(
    rows: pl.DataFrame, grouping: Grouping, *kept: str, has_failed: pl.Expr
) -> pl.DataFrame:
    statuses, names = (
        pl.Series(each, dtype=pl.Enum(each)) for each in (["censored", "failed"], grouping.values)
    )
    return rows.select(
        "time",
        *kept,
        status=pl.lit(statuses).gather(has_failed.cast(pl.UInt8)),
        group_value=pl.lit(names).gather(pl.col("group_no")),
    )
