"""The rows that a file or a query gave before, and gives no longer.

Each run keeps the unit and the start of every row that it parsed, and of those that it has missed
so far, so a row stays missed until it is back. Without that file, the last issued summary's events
stand in for it.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from fieldrel.ingest.files import ParsedFile
from fieldrel.ledger.load import Part, list_parts
from fieldrel.storage.atomic import replacing
from fieldrel.study.study import Study
from fieldrel.warehouse.history.issues import latest_issue

_FILE = "last_rows.fieldrel.parquet"
# `state` is "read", "removed", or "unused" for a row that is rejected or ignored, and may well go.
_SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("source_file", "input_table", "state"), pl.Categorical()),
        "unit": pl.String(),
        "start_us": pl.Int64(),
    }
)
_KEY = ["input_table", "unit", "start_us"]
_IS_REMOVED = pl.col("state") == "removed"


@dataclass(frozen=True)
class _Earlier:
    rows: pl.LazyFrame
    digests: dict[str, str]  # of each file's content
    parsed_keys: list[str]  # which also change with the settings that read the files


def removed_rows(study: Study, files: list[ParsedFile], out: Path) -> pl.DataFrame:
    """Those inside the stated window, going by the last run that wrote to the folder `out`."""
    earlier = _earlier(study, files, out)
    rows = earlier.rows if earlier.parsed_keys == _keys(files) else _missed(study, files, earlier)
    start_us, settings = pl.col("start_us"), study.settings

    def midnight_us(day: date | None) -> pl.Expr:
        midnight = time(tzinfo=ZoneInfo(settings.timezone))
        return pl.lit(day and int(datetime.combine(day, midnight).timestamp()) * 10**6, pl.Int64)

    is_outside = (start_us < midnight_us(settings.start)) | (
        start_us >= midnight_us(settings.as_of)
    )
    found = rows.filter(_IS_REMOVED, ~is_outside.fill_null(False)).drop("state")
    return found.cast({pl.Categorical: pl.String}).sort(pl.all()).collect()


def remember_rows(study: Study, files: list[ParsedFile]) -> None:
    """Keep today's rows, and the earlier ones that are missed, for the next run to compare."""
    earlier = _earlier(study, files, study.out)
    if earlier.parsed_keys != _keys(files):
        rows = pl.concat([_rows_of(study, files), _missed(study, files, earlier)]).collect()
        read = json.dumps([{each.file.name: each.sha256 for each in files}, _keys(files)])
        with replacing(study.parsed / _FILE) as draft:
            rows.write_parquet(draft, compression="lz4", metadata={"files": read})


def _keys(files: list[ParsedFile]) -> list[str]:
    return [each.keys[-1] for each in files]


def _earlier(study: Study, files: list[ParsedFile], out: Path) -> _Earlier:
    path = out / study.parsed.name / _FILE
    with suppress(OSError, KeyError, pl.exceptions.PolarsError), path.open("rb") as file:
        digests, keys = json.loads(pl.read_parquet_metadata(file)["files"])
        return _Earlier(pl.scan_parquet(path, glob=False), digests, keys)
    if not (issue := latest_issue(study)):
        return _Earlier(_SCHEMA.to_frame().lazy(), {}, [])
    # The events of a log of states are not its rows.
    logs = [part.parsed.file.name for part in list_parts(files) if part.reading.table == "states"]
    events = issue.records().filter(~pl.col("source_file").is_in(logs), input_table="events")
    rows = events.with_columns(state=pl.lit("read"), unit="name", start_us=_start_us())
    return _Earlier(rows.lazy().select(*_SCHEMA).cast(_SCHEMA), issue.digests, [])


def _start_us() -> pl.Expr:
    return pl.col("start").dt.epoch("us")


def _rows_of(study: Study, files: list[ParsedFile]) -> pl.LazyFrame:
    def of(part: Part) -> pl.LazyFrame:
        table = part.reading.table
        return pl.scan_parquet(part.parsed.rows_path(study, part.index), glob=False).select(
            source_file=pl.lit(part.parsed.file.name),
            input_table=pl.lit(table),
            state=pl.when(pl.col("cause").is_null())
            .then(pl.lit("read"))
            .otherwise(pl.lit("unused")),
            unit=None if table == "life" else "unit",
            start_us=None if table in ("life", "units") else _start_us(),
        )

    parts = (of(part).cast(_SCHEMA) for part in list_parts(files) if part.reading.rows_read)
    return pl.concat([_SCHEMA.to_frame().lazy(), *parts])


def _missed(study: Study, files: list[ParsedFile], earlier: _Earlier) -> pl.LazyFrame:
    """The earlier rows that no file holds now. They count as removed if their own file is there.

    A row is taken as corrected if a new one has its start, or else has its unit and lies within the
    earlier rows' dates. A file with the same content has lost nothing, however it is read now.
    """
    same = [each.file.name for each in files if each.sha256 == earlier.digests.get(each.file.name)]
    is_changed = ~pl.col("source_file").is_in(same)
    sought = earlier.rows.filter(_IS_REMOVED | is_changed & (pl.col("state") == "read")).collect()
    if sought.is_empty():
        return sought.lazy()
    today = _rows_of(study, files).collect()
    if (missed := _surplus(sought, today, _KEY)).is_empty():
        return missed.lazy()
    known = earlier.rows.collect()
    start_us, dates = pl.col("start_us"), known.filter(is_changed, state="read")["start_us"]
    is_among = start_us.is_between(pl.lit(dates.min()), pl.lit(dates.max())).fill_null(True)
    new = _surplus(today.filter(is_changed, is_among), known.filter(is_changed, ~_IS_REMOVED), _KEY)
    for key in (["input_table", "start_us"], ["input_table", "unit"]):
        missed, new = _surplus(missed, new, key), _surplus(new, missed, key)
    is_there = pl.col("source_file").is_in([each.file.name for each in files])
    state = pl.when(is_there).then(pl.lit("removed", pl.Categorical)).otherwise("state")
    return missed.lazy().with_columns(state=state)


def _surplus(rows: pl.DataFrame, others: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """The rows that are left when each of `others` takes away one with the same key."""
    own, theirs = (each.select(pl.struct(key).hash()).to_series() for each in (rows, others))
    order = own.arg_sort().to_numpy()
    digests, taken = own.to_numpy()[order], np.sort(theirs.to_numpy())
    copies = taken.searchsorted(digests, "right") - taken.searchsorted(digests)
    is_left = np.arange(len(digests)) - digests.searchsorted(digests) >= copies
    return rows[np.sort(order[is_left])]
