"""Every place at which a notice was raised, gathered for the `notices` table and the questions."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from fieldrel.ingest.files import ParsedFile
from fieldrel.quality.notices import NOTICES
from fieldrel.storage import database
from fieldrel.storage.database import Connection

_EXAMPLES = 3


@dataclass(frozen=True)
class Occurrence:
    """One place at which a notice was raised. Those of the ledger's SQL get the same columns."""

    code: str
    detail: str | None = None
    subject: str | None = None  # the last part of the question's key
    source: int | None = None
    input_table: str | None = None
    source_file: str | None = None
    source_sheet: str | None = None
    source_row: int | None = None
    count: int = 1
    answers: Sequence[str] = field(default_factory=list)  # alternatives, each in TOML
    content: str | None = None  # what identifies it, if a confirmation covers only this one
    from_us: int | None = None  # no earlier time is affected
    until_us: int | None = None
    # For a silence: its hours, as a multiple of those in which the journal was kept.
    hours_ratio: float | None = None
    units: list[str] | None = None  # those that a silence is about, if not all


SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("code", "detail", "subject"), pl.String()),
        "source": pl.Int64(),
        **dict.fromkeys(("input_table", "source_file", "source_sheet"), pl.String()),
        "source_row": pl.Int64(),
        "count": pl.Int64(),
        "answers": pl.List(pl.String),
        "content": pl.String(),
        "from_us": pl.Int64(),
        "until_us": pl.Int64(),
        "hours_ratio": pl.Float64(),
        "units": pl.List(pl.String),
    }
)


def as_frame(occurrences: Sequence[Occurrence]) -> pl.DataFrame:
    return pl.DataFrame([vars(each) for each in occurrences], SCHEMA)


def of_readings(files: list[ParsedFile]) -> Iterator[Occurrence]:
    """The notices of each sheet. One that another source reads is not told of as passed over."""
    readers = defaultdict(set)
    for parsed in files:
        for reading in (each for each in parsed.readings if each.table):
            readers[parsed.file.name, reading.sheet].add(parsed.file.source)
    for parsed in files:
        for reading in parsed.readings:
            sources = readers[parsed.file.name, reading.sheet]
            if not reading.table and sources and parsed.file.source not in sources:
                continue
            for notice in reading.notices:
                whole = Occurrence(
                    notice.code,
                    notice.example or None,
                    notice.subject or None,
                    parsed.file.source,
                    reading.table,
                    parsed.file.name,
                    reading.sheet,
                    count=notice.count,
                    answers=notice.answers,
                )
                if not notice.rows:
                    yield whole
                    continue
                yield replace(whole, source_row=notice.rows[0])
                yield from (replace(whole, source_row=row, count=0) for row in notice.rows[1:])
                # A sheet lists only so many rows. The number of the rest stands for them.
                if (unlisted := notice.count - len(notice.rows)) > 0:
                    yield replace(whole, content=f"{unlisted} more", count=0)


def load_occurrences(connection: Connection, occurrences: Sequence[Occurrence]) -> None:
    """Create the tables that the last SQL step reads beside the ledger's own notices."""
    database.create_table(connection, "other_notices", as_frame(occurrences))
    codes = [code for code, notice in NOTICES.items() if notice.is_question]
    database.create_table(
        connection, "question_codes", pl.DataFrame({"code": codes}, {"code": pl.String})
    )


def notices_table(connection: Connection, occurrences: Sequence[Occurrence]) -> pl.DataFrame:
    """One row a code, warnings first, from the ledger's SQL and from `occurrences`."""
    counts, examples = Counter[str](), defaultdict[str, list[str]](list)
    for code, count, found in connection.execute("FROM notice_examples").fetchall():
        counts[code] += count
        examples[code] += found
    for each in occurrences:
        if each.count:
            counts[each.code] += each.count
            place = (each.source_file, each.source_sheet, each.detail)
            examples[each.code].append(", ".join(filter(None, place)))
    rows = [
        (
            code,
            notice.level,
            counts[code],
            notice.text,
            "; ".join(examples[code][:_EXAMPLES]) or None,
        )
        for code, notice in NOTICES.items()
        if counts[code]
    ]
    schema = {"code": str, "level": str, "count": int, "message": str, "examples": str}
    return pl.DataFrame(rows, schema, orient="row").sort(
        "level", descending=True, maintain_order=True
    )
