"""The `assumptions` table: the evidence on what the classical bounds take for granted."""

import polars as pl

from fieldrel.analysis.books import Books
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.groups import Grouping, study_groupings
from fieldrel.analysis.recurrence import trend_p_value
from fieldrel.analysis.tally import tally
from fieldrel.analysis.verdicts.verdict import SIGNIFICANCE


def assumption_tables(books: Books) -> dict[str, pl.DataFrame]:
    frames = [
        _rows(books, grouping.of_origin(origin))
        for grouping in study_groupings(books)
        for origin in ["all", *books.origins]
    ]
    return {"assumptions": stack(frames)}


def _rows(books: Books, grouping: Grouping) -> pl.DataFrame:
    sums = tally(books.as_one_month(), grouping, to_date=True)
    tests = {
        "alike_units": ("dispersion", sums.spread.p_value),
        "exponential_repairs": ("bartlett", sums.repairs.exponential_p_value),
        "constant_rate": ("trend", trend_p_value(books, grouping)[0]),
    }
    rows = stack(
        [
            frame_of({**grouping.labels(), "assumption": name, "test": test, "p_value": p_values})
            for name, (test, p_values) in tests.items()
        ]
    )
    is_rejected = pl.col("p_value") <= SIGNIFICANCE
    finding = pl.when(is_rejected).then(pl.lit("rejected")).when(~is_rejected)
    return rows.with_columns(
        finding=finding.then(pl.lit("not_rejected")).otherwise(pl.lit("too_few"))
    )
