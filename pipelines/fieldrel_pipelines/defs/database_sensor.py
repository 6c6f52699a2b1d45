"""The sensor that starts a run when a database gives other rows than the last run read.

It stands apart from `files_changed`, so that a slow database cannot hold that one up.
"""

import json
import time
from collections.abc import Callable
from functools import partial

import dagster as dg
import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.databases import snapshots
from fieldrel.study.study import Study

_TICK_SECONDS = 30
_UNREADABLE = "unreadable"


def rows_changed(load: Callable[[], Study], job: str) -> dg.SensorDefinition:
    """Define the sensor. Its cursor has each source's last poll: its time, and what it found."""

    @dg.sensor(
        job_name=job,
        minimum_interval_seconds=_TICK_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def rows_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Runs the study when a database's rows have changed, or it stops or resumes answering"""
        try:
            study = load()
        except InputError:
            return dg.SkipReason("study.toml has an error, which its run reports.")
        last_polls, polls, is_due = json.loads(context.cursor or "{}"), {}, False
        for journal in snapshots.database_journals(study):
            # A new source waits for its first poll, since `files_changed` runs new settings.
            polled_at, *before = last_polls.get(journal.name, [time.time(), None, None])
            polls[journal.name] = [polled_at, *before]
            if time.time() >= polled_at + 60 * study.settings.source[journal.source].poll_minutes:
                path = snapshots.snapshot_path(study.out, journal.name)
                now = _digest(partial(snapshots.current_rows, study, journal))
                kept = _digest(partial(snapshots.read_snapshot, path))
                is_due |= [now, kept] != before and (now != kept or _UNREADABLE in (now, before[0]))
                polls[journal.name] = [time.time(), now, kept]
        context.update_cursor(json.dumps(polls))
        return dg.RunRequest() if is_due else dg.SkipReason("No database has other rows.")

    return rows_changed


def _digest(read: Callable[[], pl.DataFrame]) -> str:
    """The order of the rows is left out, since a query without ORDER BY may vary it."""
    try:
        rows = read()
    except InputError:
        return _UNREADABLE  # the run says why
    return f"{rows.columns} {rows.height} {rows.hash_rows().sum()}"
