"""The question about repair times that are recorded too coarsely to be averaged."""

from collections.abc import Iterator

import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.questions.question import OCCURRENCE_SCHEMA
from fieldrel.stats.intervals.limitations import coarse_step_hours


def rounded_repair_occurrences(fleet: FleetData) -> Iterator[pl.DataFrame]:
    """One occurrence for the whole journal, or none. Its subject is the step, such as "24 h"."""
    is_measured = (pl.col("repair") == "complete") & ~pl.col("averaged")
    hours = fleet.failures.select(pl.col("downtime_hours").filter(is_measured)).to_series()
    if step := coarse_step_hours(hours.to_numpy()):
        found = {"code": "rounded_repairs", "subject": f"{step} h", "count": len(hours)}
        yield pl.DataFrame([found], {name: OCCURRENCE_SCHEMA[name] for name in found})
