"""Comparing a journal with the one that it replaces, record by record."""

import polars as pl

from fieldrel_pipelines.workbench.reading.inspection import Inspection

_IDENTIFYING = ("unit", "start", "at")


def records_of(inspection: Inspection, file: str) -> pl.Series:
    """A hash of the table, unit and date of each of the file's records that could be read."""
    hashes = [pl.Series(dtype=pl.UInt64)]
    for parsed in (each for each in inspection.files if each.file.name == file):
        assert inspection.study
        for index, reading in enumerate(parsed.readings):
            if reading.table and reading.rows_read:
                rows = pl.scan_parquet(parsed.rows_path(inspection.study, index), glob=False)
                key = pl.struct(
                    pl.selectors.by_name(_IDENTIFYING, require_all=False),
                    table=pl.lit(reading.table),
                )
                usable = rows.filter(pl.col("cause").is_null())
                hashes.append(usable.select(key.hash()).collect().to_series())
    return pl.concat(hashes)


def count_missing(old: pl.Series, new: pl.Series) -> int:
    """Records may share a hash, so the second of a kind is missing unless `new` has a second."""
    number = pl.int_range(pl.len()).over("hash")
    before, after = (each.to_frame("hash").with_columns(number=number) for each in (old, new))
    return before.join(after, ["hash", "number"], "anti").height
