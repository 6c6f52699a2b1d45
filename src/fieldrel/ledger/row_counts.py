"""The account of a run's input: how each sheet was read, and what became of its rows."""

import json
from collections import Counter
from typing import get_args

import polars as pl

from fieldrel.ingest.files import ParsedFile
from fieldrel.ledger.load import Part
from fieldrel.ledger.scripts import query_of, rows_of
from fieldrel.quality.rejections import Fate
from fieldrel.schema.frames import table_frame
from fieldrel.storage.database import Connection


def sources_table(connection: Connection, files: list[ParsedFile]) -> pl.DataFrame:
    counts = {(file, fate): n for file, fate, n in rows_of(connection, query_of("fate_counts"))}
    read: Counter[tuple[str, str]] = Counter()
    for parsed in files:
        read[parsed.file.name, parsed.sha256] += sum(sheet.rows_read for sheet in parsed.readings)
    rows = (
        {"file": file, "sha256": sha256, "rows_read": count}
        | {f"rows_{fate}": counts.get((file, fate), 0) for fate in get_args(Fate)}
        for (file, sha256), count in sorted(read.items())
    )
    return table_frame("sources", rows)


def sheets_table(parts: list[Part]) -> pl.DataFrame:
    rows = (
        {
            "file": part.parsed.file.name,
            "source": part.parsed.file.source,
            "sheet": part.reading.sheet,
            "input_table": part.reading.table,
            "format": part.reading.format,
            "encoding": part.reading.encoding,
            "delimiter": part.reading.delimiter,
            "header_row": part.reading.header_row,
            "columns": json.dumps(part.reading.columns, ensure_ascii=False),
            "unused_columns": json.dumps(part.reading.unused, ensure_ascii=False),
            "date_format": ", ".join(part.reading.dates) or None,
            "rows_read": part.reading.rows_read,
        }
        for part in parts
    )
    return table_frame("sheets", rows, source=pl.Int64())
