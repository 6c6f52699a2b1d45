"""Growth models for one series of failure times or counts, given as a frame."""

import numpy as np
import polars as pl

from fieldrel.analysis.frames import frame_of
from fieldrel.analysis.growth.rows import fit_models, model_rows
from fieldrel.analysis.growth_reasons import explained
from fieldrel.arrays import Floats, Mask
from fieldrel.errors import InputError
from fieldrel.stats.software_growth.records import ErrorCounts, Errors, ErrorTimes

_ROWS_NAMED = 5
_MOST_POINTS = 200
_MOST_FAILURES = 1e9
# Beyond these, the power law's a may not fit in a float.
_SHORTEST, _LONGEST = 1e-12, 1e14


def growth_rows_of(errors: Errors, confidence: float) -> pl.DataFrame:
    """Fit every model to one series, and return rows of `growth` with two-sided bounds."""
    fits = fit_models(errors, (1 - confidence) / 2)
    names = {"group_by": "fleet", "group_value": "all", "origin": "all", "clock": "file"}
    rows = model_rows(fits).select(*(pl.lit(v).alias(k) for k, v in names.items()), pl.all())
    return explained(rows, confidence)


def growth_curves_of(errors: Errors) -> pl.DataFrame:
    """The failures by each `time`: those `observed`, and a column for each model that has a fit."""
    seen = errors.edges if isinstance(errors, ErrorCounts) else np.unique(errors.times)
    seen = seen[np.unique(np.linspace(0, len(seen) - 1, min(len(seen), _MOST_POINTS)).astype(int))]
    times = np.union1d(seen, np.linspace(0, errors.end, _MOST_POINTS))
    observed = np.where(np.isin(times, [*seen, errors.end]), errors.seen_by(times), np.nan)
    fits = fit_models(errors, tail=0.05)  # no bounds are drawn, so any tail will do
    expected = {name: fit.expected(0.0, times) for name, fit in fits.items() if fit.status == "ok"}
    return frame_of({"time": times, "observed": observed, **expected})


def read_errors(data: pl.DataFrame, end: float | None) -> Errors:
    """Read a series from `time` or `interval`, and optionally `count` or `total`, and `event`.

    `count` is the failures in the period that a row ends, and `total` is their running sum.
    Observation ends at `end`, or else at the last row. An `InputError` names a row by its
    `source_row` if there is that column, and otherwise counts from 1.
    """
    is_end = _end_marks(data)
    if "time" in data.columns:
        times = _numbers(data, "time")
        _check_rows(
            data, "time", times < 0, "is negative. Count time from the start of observation."
        )
        order = "is before the row above. Sort the rows, or give such times as `interval`."
        _check_rows(data, "time", np.diff(times, prepend=0) < 0, order)
    elif "interval" in data.columns:
        intervals = _numbers(data, "interval")
        only_last = "is negative, which only the last may be, as failure-free time. Correct it."
        _check_rows(data, "interval", intervals[:-1] < 0, only_last)
        times, is_end = np.abs(intervals).cumsum(), is_end | (intervals < 0)
    else:
        raise InputError(
            'There is no column "time" or "interval". Name the column of cumulative times `time`, '
            "or that of times between failures `interval`."
        )

    end = _end(times, end)
    if not (name := next((name for name in ("count", "total") if name in data.columns), None)):
        return ErrorTimes(times[~is_end], end)
    edges, counts = np.append([0, *times], end), np.append(_counts(data, name, is_end), 0)
    has_length = np.diff(edges) > 0
    no_period = "falls in a period of no length. Give each row the time at which its period ends."
    _check_rows(data, name, ~has_length & (counts > 0), no_period)
    if "time" in data.columns and _starts_late(times):
        raise InputError(
            f"The first period runs from 0 to {times[0]:g}, and the next is only "
            f"{times[1] - times[0]:g} long. Count time from the start of observation or, if the "
            "first period is that long, add a first row with time 0 and no failures."
        )
    return ErrorCounts(np.unique(edges), counts[has_length])


def _counts(data: pl.DataFrame, name: str, is_end: Mask) -> Floats:
    """Failures in each period. The row that marks the end may leave them blank."""
    nothing_new = pl.col(name).shift() if name == "total" else pl.lit(0)
    filled = pl.col(name).fill_null(pl.when(pl.Series(is_end)).then(nothing_new))
    numbers = _numbers(data.with_columns(filled), name)
    is_whole = (numbers >= 0) & (numbers <= _MOST_FAILURES) & (numbers == numbers.round())
    _check_rows(data, name, ~is_whole, "is not a whole number from zero to a billion. Correct it.")
    counts = np.diff(numbers, prepend=0) if name == "total" else numbers
    _check_rows(data, name, counts < 0, "is below the row above. Give such numbers as `count`.")
    return counts


def _starts_late(period_ends: Floats) -> bool:
    """Whether they look like years or week numbers, which do not count from the start."""
    later = np.diff(period_ends)
    if not later.any():
        return False
    is_even = later.size > 1 and np.allclose(later, later[0], atol=0)
    return bool(period_ends[0] > (1.1 * later[0] if is_even else 10 * later.sum()))


def _end(times: Floats, stated: float | None) -> float:
    last = times.max(initial=0)
    end = last if stated is None else stated
    # A sum of intervals may pass the end that it equals on paper.
    if not last * (1 - 1e-12) <= end < np.inf:
        raise InputError(f"The end, {end:g}, must not be before the last record, at {last:g}.")
    if end == 0:
        raise InputError("No time was observed. Give the end of observation.")
    if not _SHORTEST <= end <= _LONGEST:
        raise InputError(f"The end, {end:g}, is out of range. Use another unit of time.")
    return float(max(end, last))


def _end_marks(data: pl.DataFrame) -> Mask:
    if "event" not in data.columns:
        return np.zeros(data.height, dtype=bool)
    words = data["event"].cast(pl.String).str.strip_chars().str.to_lowercase().fill_null("")
    is_known, is_end = words.is_in(["failure", "end"]).to_numpy(), (words == "end").to_numpy()
    _check_rows(data, "event", ~is_known, "is neither failure nor end. Use one of these words.")
    one_end = "is not the last row. Give one series, or use `fieldrel fit` for a table of lives."
    _check_rows(data, "event", is_end[:-1], one_end)
    return is_end


def _numbers(data: pl.DataFrame, name: str) -> Floats:
    numbers = data[name].cast(pl.String).cast(pl.Float64, strict=False).to_numpy()
    _check_rows(data, name, ~np.isfinite(numbers), "is not a plain number. Correct it.")
    return numbers


def _check_rows(data: pl.DataFrame, name: str, is_bad: Mask, problem: str) -> None:
    """Raise `InputError` if any row is bad, naming the first few with their cells."""
    if bad := np.flatnonzero(is_bad).tolist():
        rows = data.get_column("source_row", default=range(1, data.height + 1))
        cells = data[name].cast(pl.String).fill_null("").str.strip_suffix(".0")
        problems = [f'row {rows[i]}: {name} "{cells[i]}" {problem}' for i in bad[:_ROWS_NAMED]]
        if len(bad) > _ROWS_NAMED:
            problems.append(f"… and {len(bad) - _ROWS_NAMED:,} more rows like that.")
        raise InputError(*problems)
