"""Growth models for one series of failure times or counts, given as a frame."""

import numpy as np
import polars as pl

from fieldrel.analysis.growth_rows import explained, fit_models, model_rows
from fieldrel.errors import InputError
from fieldrel.stats.growth.records import ErrorCounts, Errors, ErrorTimes
from fieldrel.stats.life.arrays import Floats, Mask

_ROWS_NAMED = 5


def growth_of(
    data: pl.DataFrame, end: float | None = None, confidence: float = 0.9
) -> pl.DataFrame:
    """`growth` rows from `time`, `interval`, or either with `count`; and an optional `event`.

    Messages name a row by its `source_row` if there is that column, and otherwise count from 1.
    """
    fits = fit_models(_read_errors(data, end), (1 - confidence) / 2)
    names = {"group_by": "fleet", "group_value": "all", "origin": "all", "clock": "file"}
    rows = model_rows(fits).select(*(pl.lit(v).alias(k) for k, v in names.items()), pl.all())
    return explained(rows, confidence)


def _read_errors(data: pl.DataFrame, end: float | None) -> Errors:
    is_end = _end_marks(data)
    if "time" in data.columns:
        times = _numbers(data, "time")
        _refuse(data, "time", times < 0, "is negative. Count time from the start of observation.")
        order = "is before the row above. Sort the rows, or name the column `interval`."
        _refuse(data, "time", np.diff(times, prepend=0) < 0, order)
    elif "interval" in data.columns:
        intervals = _numbers(data, "interval")
        only_last = "is negative, which only the last may be, as failure-free time. Correct it."
        _refuse(data, "interval", intervals[:-1] < 0, only_last)
        times, is_end = np.abs(intervals).cumsum(), is_end | (intervals < 0)
    else:
        raise InputError(
            'There is no column "time" or "interval". Name the column of cumulative times `time`, '
            "or that of times between failures `interval`."
        )

    end = _end(times, end)
    if "count" not in data.columns:
        return ErrorTimes(times[~is_end], end)
    counts = _numbers(data.with_columns(pl.col("count").fill_null(_zero_if(is_end))), "count")
    is_whole = (counts >= 0) & (counts == counts.round())
    _refuse(data, "count", ~is_whole, "is not a whole number of zero or more. Correct it.")
    edges, counts = np.append([0, *times], end), np.append(counts, 0)
    has_length = np.diff(edges) > 0
    no_period = "falls in a period of no length. Give each row the time at which its period ends."
    _refuse(data, "count", ~has_length & (counts > 0), no_period)
    return ErrorCounts(np.unique(edges), counts[has_length])


def _end(times: Floats, stated: float | None) -> float:
    last = times.max(initial=0)
    end = last if stated is None else stated
    # A sum of intervals may pass the end that it equals on paper.
    if not last * (1 - 1e-12) <= end < np.inf:
        raise InputError(f"The end, {end:g}, must not be before the last record, at {last:g}.")
    if end == 0:
        raise InputError("No time was observed. Give the end of observation.")
    return float(max(end, last))


def _end_marks(data: pl.DataFrame) -> Mask:
    if "event" not in data.columns:
        return np.zeros(data.height, dtype=bool)
    words = data["event"].cast(pl.String).str.strip_chars().str.to_lowercase().fill_null("")
    is_known, is_end = words.is_in(["failure", "end"]).to_numpy(), (words == "end").to_numpy()
    _refuse(data, "event", ~is_known, "is neither failure nor end. Use one of these words.")
    _refuse(data, "event", is_end[:-1], "is not the last row. Give one series, with one end.")
    return is_end


def _zero_if(is_end: Mask) -> pl.Expr:
    return pl.when(pl.Series(is_end)).then(0)


def _numbers(data: pl.DataFrame, name: str) -> Floats:
    numbers = data[name].cast(pl.String).cast(pl.Float64, strict=False).to_numpy()
    _refuse(data, name, ~np.isfinite(numbers), "is not a number. Correct it.")
    return numbers


def _refuse(data: pl.DataFrame, name: str, is_bad: Mask, complaint: str) -> None:
    if bad := np.flatnonzero(is_bad).tolist():
        rows = data.get_column("source_row", default=range(1, data.height + 1))
        cells = data[name].cast(pl.String).fill_null("")
        problems = [f'row {rows[i]}: {name} "{cells[i]}" {complaint}' for i in bad[:_ROWS_NAMED]]
        if len(bad) > _ROWS_NAMED:
            problems.append(f"… and {len(bad) - _ROWS_NAMED:,} more rows like that.")
        raise InputError(*problems)
