"""The files that an asset came from, as metadata for Dagster's page."""

from typing import Any

import dagster as dg
import polars as pl

_MOST_LISTED = 50  # since every asset of every run stores the list


def source_files(sources: pl.DataFrame) -> dict[str, Any]:
    """`sources` has a row for each file or database, as the table of that name does."""
    rows = sources.select("file", "rows_read", "sha256").head(_MOST_LISTED).to_dicts()
    columns = {"file": "string", "rows_read": "int", "sha256": "string"}
    schema = dg.TableSchema.from_name_type_dict(columns)
    return {
        "files": sources.height,
        "source_files": dg.MetadataValue.table(list(map(dg.TableRecord, rows)), schema),
    }
