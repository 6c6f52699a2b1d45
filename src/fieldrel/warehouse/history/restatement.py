"""The `issued` and `issued_changes` tables: issued documents against today's records."""

from datetime import timedelta

import polars as pl

from fieldrel.analysis.frames import stack
from fieldrel.storage.staging import Staging
from fieldrel.study.study import Study
from fieldrel.warehouse.history.issues import Issue, read_issues
from fieldrel.warehouse.history.snapshot import (
    BOUNDS,
    BOUNDS_VERSION,
    FIGURE_SCHEMA,
    OTHER_COLUMN,
    figures_of,
    records_before,
)

_RECORD_KEY = ["input_table", "name", "start"]
_SOURCE_COLUMNS = ["source_file", "source_sheet", "source_row"]


def issued_tables(study: Study) -> dict[str, pl.DataFrame]:
    """Compare each issue with today's figures, and list the records behind any change."""
    staging, issues = Staging(study.staging), read_issues(study)
    latest = {issue.month: issue.revision for issue in issues}
    compared, changes = [], []
    for issue in issues:
        is_latest, month = issue.revision == latest[issue.month], pl.lit(issue.month, pl.Date)
        figures = _compare_figures(
            issue, _current_figures(staging, issue), study.settings.confidence
        )
        compared.append(figures.with_columns(month=month, latest=is_latest))
        if is_latest and figures["changed"].any():
            current = records_before(staging, study.settings, issue.as_of)
            changes.append(_compare_records(issue.records(), current).with_columns(month=month))
    return {"issued": stack(compared), "issued_changes": stack(changes)}


def _current_figures(staging: Staging, issue: Issue) -> pl.DataFrame | None:
    """Return today's figures for the issue's period, or None if this run has none for it."""
    as_of = staging.read("window")["as_of"].item()
    if not issue.month and issue.as_of == as_of:
        return figures_of(staging, None)
    if not (as_of and issue.as_of and issue.as_of <= as_of and issue.as_of.day == 1):
        return None
    figures = figures_of(staging, (issue.as_of - timedelta(days=1)).replace(day=1))
    return figures if issue.month else figures.filter(pl.col("span") != "month")


def _compare_figures(issue: Issue, current: pl.DataFrame | None, confidence: float) -> pl.DataFrame:
    def labelled(figures: pl.DataFrame, when: str) -> pl.DataFrame:
        return figures.rename({"value": f"{when}_value", "verdict": f"{when}_verdict"})

    then, now = pl.col("issued_value"), pl.col("current_value")
    differs = (~then.is_close(now, rel_tol=1e-9)).fill_null(then.ne_missing(now))
    differs |= pl.col("issued_verdict").ne_missing(pl.col("current_verdict"))
    is_other_method = issue.bounds_version != BOUNDS_VERSION and issue.confidence == confidence
    by_other_method = pl.col("figure").is_in(BOUNDS) & is_other_method & differs
    pairs = labelled(issue.figures, "issued").join(
        labelled(FIGURE_SCHEMA.to_frame() if current is None else current, "current"),
        on=["span", "subject", "figure"],
        how="full",
        coalesce=True,
        maintain_order="left_right",
    )
    if current is not None:
        # An origin is listed only while it has failures.
        counts = pl.when(pl.col("figure") == "failures").then(0.0)
        pairs = pairs.with_columns(then.fill_null(counts), now.fill_null(counts))
    if_compared = pl.when(current is not None)
    return pairs.with_columns(
        revision=issue.revision,
        issued_at=issue.issued_at,
        as_of=pl.lit(issue.as_of, pl.Date),
        changed=if_compared.then(differs & ~by_other_method),
        method_changed=if_compared.then(by_other_method),
    )


def _with_other_columns(records: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """Add the values of these columns to the records' `content`."""
    if not names:
        return records
    values = (pl.lit(f"{name.removeprefix(OTHER_COLUMN)}: ") + pl.col(name) for name in names)
    listed = pl.concat_str(values, separator="; ", ignore_nulls=True).replace("", None)
    parts = [pl.col("content"), pl.lit("other_columns ") + listed]
    content = pl.concat_str(parts, separator=", ", ignore_nulls=True).str.strip_prefix(", ")
    return records.with_columns(content=content)


def _compare_records(issued: pl.DataFrame, current: pl.DataFrame) -> pl.DataFrame:
    """List the added, removed and corrected records. One that only moved is not listed."""

    def numbered(records: pl.DataFrame, key: list[str]) -> pl.DataFrame:
        return records.with_columns(copy=pl.int_range(pl.len()).over(key))

    def unmatched(records: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
        whole = [*_RECORD_KEY, "content"]
        left = numbered(records, whole).join(
            numbered(others, whole),
            [*whole, "copy"],
            "anti",
            nulls_equal=True,
            maintain_order="left",
        )
        return numbered(left, _RECORD_KEY)

    shared = [name for name in current.columns if name.startswith(OTHER_COLUMN) and name in issued]
    issued, current = (_with_other_columns(each, shared) for each in (issued, current))
    pairs = unmatched(current, issued).join(
        unmatched(issued, current),
        on=[*_RECORD_KEY, "copy"],
        how="full",
        suffix="_then",
        coalesce=True,
        nulls_equal=True,
    )
    is_gone, is_new = pl.col("content").is_null(), pl.col("content_then").is_null()
    change = pl.when(is_gone).then(pl.lit("removed")).when(is_new).then(pl.lit("added"))
    return pairs.select(
        *_RECORD_KEY,
        *(
            pl.when(is_gone).then(f"{name}_then").otherwise(name).alias(name)
            for name in _SOURCE_COLUMNS
        ),
        change=change.otherwise(pl.lit("corrected")),
        issued="content_then",
        current="content",
    ).sort(pl.all())
