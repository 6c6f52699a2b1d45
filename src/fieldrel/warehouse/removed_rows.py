"""The rows that a file or a query gave before, and gives no longer.

Each run keeps the unit and the start of every row that it parsed, and of those that it has missed
so far, so a row stays missed until it is back. Without that file, the last issued summary's events
stand in for it.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from fieldrel.ingest.files import ParsedFile
from fieldrel.ledger.load import Part, list_parts
from fieldrel.ledger.window import midnight_us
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
_SORTED_AT_ONCE = 4_000_000  # rows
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
    from_us, until_us = (
        pl.lit(day and midnight_us(day, ZoneInfo(settings.timezone)), pl.Int64)
        for day in (settings.start, settings.as_of)
    )
    is_outside = (start_us < from_us) | (start_us >= until_us)
    found = rows.filter(_IS_REMOVED, ~is_outside.fill_null(False)).drop("state")
    return found.cast({pl.Categorical: pl.String}).sort(pl.all()).collect()


def remember_rows(study: Study, files: list[ParsedFile]) -> None:
    """Keep today's rows, and the earlier ones that are missed, for the next run to compare."""
    earlier = _earlier(study, files, study.out)
    if earlier.parsed_keys != _keys(files):
        rows = pl.concat([_rows_of(study, files), _missed(study, files, earlier)])
        read = json.dumps([{each.file.name: each.sha256 for each in files}, _keys(files)])
        with replacing(study.parsed / _FILE) as draft:
            rows.sink_parquet(draft, compression="lz4", metadata={"files": read})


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
    sought = earlier.rows.filter(_IS_REMOVED | is_changed & (pl.col("state") == "read"))
    today, known = _rows_of(study, files), earlier.rows.filter(is_changed)
    if _is_empty(sought) or _is_empty(missed := _surplus(sought, today, _KEY)):
        return _SCHEMA.to_frame().lazy()
    start_us = pl.col("start_us")
    dates = known.filter(state="read").select(first=start_us.min(), last=start_us.max()).collect()
    first_us, last_us = map(pl.lit, dates.row(0))
    is_among = start_us.is_between(first_us, last_us).fill_null(True)
    new = _surplus(today.filter(is_changed, is_among), known.filter(~_IS_REMOVED), _KEY)
    for key in (["input_table", "start_us"], ["input_table", "unit"]):
        missed, new = _surplus(missed, new, key), _surplus(new, missed, key)
    is_there = pl.col("source_file").is_in([each.file.name for each in files])
    state = pl.when(is_there).then(pl.lit("removed", pl.Categorical)).otherwise("state")
    return missed.with_columns(state=state)


def _is_empty(rows: pl.LazyFrame) -> bool:
    return rows.head(1).collect().is_empty()


def _surplus(rows: pl.LazyFrame, others: pl.LazyFrame, key: list[str]) -> pl.LazyFrame:
    """The rows that are left when each of `others` takes away one with the same key.

    Only the keys' digests are held in memory, and they are sorted a share at a time.
    """
    own, theirs = (
        each.select(pl.struct(key).hash()).collect().to_series().to_numpy()
        for each in (rows, others)
    )
    is_left, shares = np.zeros(len(own), dtype=bool), len(own) // _SORTED_AT_ONCE + 1
    for share in range(shares):
        places = np.flatnonzero(own % shares == share)
        places = places[own[places].argsort(stable=True)]
        digests, taken = own[places], np.sort(theirs[theirs % shares == share])
        copies = taken.searchsorted(digests, "right") - taken.searchsorted(digests)
        is_left[places] = np.arange(len(digests)) - digests.searchsorted(digests) >= copies
    left = pl.col("place").is_in(pl.Series(np.flatnonzero(is_left), dtype=pl.UInt32).implode())
    return rows.with_row_index("place").filter(left).drop("place").collect().lazy()
