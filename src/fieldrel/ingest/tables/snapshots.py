"""The row form of snapshots: one row for each period in service, such as a drive-day."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Self

import numpy as np
import polars as pl

from fieldrel.ingest.columns import amount_roles as amounts
from fieldrel.ingest.columns import keyword_roles as keywords
from fieldrel.ingest.columns import moment_roles as moments
from fieldrel.ingest.columns import name_roles as names
from fieldrel.ingest.columns.evidence import Evidence
from fieldrel.ingest.columns.mapping import ColumnMapping
from fieldrel.ingest.tables.row_form import Columns, Records, RowForm
from fieldrel.ingest.tables.series_shape import is_one_day, is_regular, only_rises
from fieldrel.ingest.typed_rows.spans import instant, local
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.vocabulary.topics import topics

_FOLLOWED_AT_ONCE = 2_000_000  # rows


@dataclass(frozen=True)
class Pace:
    """What a file's rows show only together."""

    period_minutes: int  # the commonest step between a unit's rows, or else a day
    shares: pl.Series | None  # of each row's period that its unit ran, if there is a meter
    has_steps: bool  # whether any unit has rows of two dates

    def of_rows(self, first: int, count: int) -> Self:
        return (
            self if self.shares is None else replace(self, shares=self.shares.slice(first, count))
        )


def unit_series(typed: TypedSheet) -> pl.DataFrame:
    """The columns that `follow_units` needs, in little memory."""
    meter = ["meter_hours"] if typed.has("meter_hours") else []
    return typed.values.select(pl.col("unit").cast(pl.Categorical), "at", *meter)


def follow_units(series: pl.DataFrame) -> Pace:
    """A unit runs through each of its periods, unless its meter shows that it ran less."""
    unit, minutes = pl.col("unit"), Counter[int]()
    shares = np.ones(series.height) if "meter_hours" in series else None
    numbered = series.lazy().with_row_index().with_columns(unit.to_physical().fill_null(2**32 - 1))
    count = series.height // _FOLLOWED_AT_ONCE + 1
    for number in range(count):
        rows = numbered.filter(unit % count == number).sort("unit", "at", "index").collect()
        steps = rows.select(pl.when(unit == unit.shift()).then(pl.exclude("index", "unit").diff()))
        lengths = steps["at"].dt.total_minutes()
        minutes.update(dict(lengths.filter(lengths > 0).value_counts().rows()))
        if shares is not None:
            gain, elapsed = pl.col("meter_hours"), pl.col("at").dt.total_seconds() / 3600
            share = pl.when(gain >= 0).then((gain / elapsed).clip(0, 1)).fill_nan(None)
            known = steps.select(rows["unit"], share=share)
            filled = known.select(pl.col("share").backward_fill().over("unit").fill_null(1))
            shares[rows["index"].to_numpy()] = filled["share"].to_numpy()
    period = min(minutes, key=lambda length: (-minutes[length], length), default=24 * 60)
    return Pace(period, None if shares is None else pl.Series(shares), bool(minutes))


def snapshot_records(typed: TypedSheet, pace: Pace) -> list[Records]:
    at, minutes = typed.values["at"], pace.period_minutes
    is_monthly = 28 <= minutes / (24 * 60) <= 31
    start = instant(typed, "at")
    end = local(typed, at.dt.offset_by("1mo") if is_monthly else at + timedelta(minutes=minutes))
    hours = (end - start).dt.total_microseconds() / 3.6e9
    if pace.shares is not None:
        hours *= pace.shares
        if not pace.has_steps:
            typed.notice(pl.col("meter_hours").is_not_null(), "meter_unused", "meter_hours")
    failure: Columns = {"start": start, "period_end": end, "start_timed": pl.lit(False)}
    may_have_failed = typed.where(pl.col("failed").ne_missing("no")) & typed.sheet.is_record
    return [
        Records("usage", {"start": start, "end": end, "hours": hours, "meter_hours": pl.lit(None)}),
        Records("events", failure, only=may_have_failed),
    ]


def _records(typed: TypedSheet) -> list[Records]:
    return snapshot_records(typed, follow_units(unit_series(typed)))


def _weigh(mapping: ColumnMapping, evidence: Evidence) -> float | None:
    """A list of jobs may mark its failures with 1 too, but its dates are not regular."""
    has_healthy_rows = evidence.profile(mapping.header("failed")).fault_share <= 0.5
    has_hours = "meter_hours" in mapping.columns and not only_rises(
        mapping, evidence, "meter_hours"
    )
    others = [header for header in evidence.sheet.headers if header not in mapping.used]
    may_be_hours = [header for header in others if evidence.clue(amounts.SESSION_HOURS, header)]
    if has_hours or any("run" in topics(h) for h in may_be_hours) or not has_healthy_rows:
        return None
    is_daily_file = not may_be_hours and is_one_day(mapping, evidence)
    return 2.0 if is_daily_file or is_regular(mapping, evidence) else None


SNAPSHOTS = RowForm(
    "snapshots",
    "snapshots",
    (names.UNIT, moments.AT, keywords.FAILED),
    (amounts.METER, names.TYPE),
    _records,
    _weigh,
    "failure run state",
)
