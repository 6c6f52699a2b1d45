"""Alerts for a source whose records have stopped arriving."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.analysis.alerts.alert import Alert
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.ledger.window import day_of
from fieldrel.messages import say

_DAY = timedelta(days=1)
# Longer than a month, so that a monthly export is not stale on the eve of the next.
_SHORTEST_SILENCE_DAYS = 40
_FEWEST_GAPS = 4
_MOMENTS = {"events": pl.col("start"), "usage": pl.coalesce("end", "at")}


def stale_alerts(
    fleet: FleetData, source_of: Mapping[str, int], today: date | None
) -> Iterator[Alert]:
    """Alert on sources that the ledger found late, or that have been silent unusually long.

    That is over 40 days, and over twice the source's longest earlier gap. Silence runs up to
    `as_of` or, if the study states none, up to `today` where that is given.
    """
    settings, window = fleet.settings, fleet.window
    if not window.as_of:
        return
    until = window.as_of
    if today and not settings.as_of:
        until = max(until, min(today, settings.planned_end or today))
    for table, moment in _MOMENTS.items():
        late = _late_sources(fleet) if table == "events" else {}
        # A late source may have stopped before the window began.
        recorded = {index: [day - _DAY] for index, day in late.items()}
        for index, days in (recorded | _recorded_days(fleet, table, moment, source_of)).items():
            source = settings.source[index]
            last = max(days[-1], source.complete_until or date.min)
            silence = (until - last - _DAY).days
            gaps = [(later - earlier).days for earlier, later in pairwise(days)]
            is_unusual = len(gaps) >= _FEWEST_GAPS and silence > 2 * max(gaps)
            is_late = index in late and silence > 0
            if is_late or (is_unusual and silence > _SHORTEST_SILENCE_DAYS):
                files = ", ".join(source.names)
                sentence = say(
                    "Nothing is on record in {files} after {day:date}, for {silence:day|days}.",
                    files=files,
                    day=last,
                    silence=silence,
                )
                evidence = silence, max(gaps, default=None), None
                yield Alert(
                    "stale_journal", "source", files, last.replace(day=1), *evidence, sentence
                )


def _late_sources(fleet: FleetData) -> dict[int, date]:
    """The first day that each late source may lack."""
    late = fleet.staging.scan("occurrences").filter(code="late_journal").collect()
    zone = ZoneInfo(fleet.settings.timezone)
    return {source: day_of(us, zone) for source, us in late.select("source", "from_us").rows()}


def _recorded_days(
    fleet: FleetData, table: str, moment: pl.Expr, source_of: Mapping[str, int]
) -> dict[int, list[date]]:
    found = (
        fleet.staging.scan(table)
        .select("source_file", day=moment.dt.convert_time_zone(fleet.settings.timezone).dt.date())
        .drop_nulls()
        .unique()
        .collect()
    )
    days: dict[int, set[date]] = {}
    for file, day in found.iter_rows():
        days.setdefault(source_of[file], set()).add(day)
    return {index: sorted(days[index]) for index in sorted(days)}
