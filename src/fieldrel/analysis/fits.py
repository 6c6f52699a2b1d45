"""The `fits` table and the curves that go with it, for every variable and grouping."""

from collections.abc import Iterator
from dataclasses import fields, replace

import polars as pl

from fieldrel.analysis import lives
from fieldrel.analysis.books import Books
from fieldrel.analysis.frames import stack
from fieldrel.analysis.groups import study_groupings
from fieldrel.analysis.life_analysis import LifeAnalysis, analyse_lives
from fieldrel.analysis.life_dates import SPREAD_FINDING
from fieldrel.analysis.life_findings import Variable

FIT_TABLES = [field.name for field in fields(LifeAnalysis)]


def fit_tables(books: Books) -> dict[str, pl.DataFrame]:
    """Needs `trends` to be staged."""
    frames: dict[str, list[pl.DataFrame]] = {
        table: [getattr(LifeAnalysis.empty(), table)] for table in FIT_TABLES
    }
    for group_by, variable, sample in _samples(books):
        result = analyse_lives(sample, "group_value", books.settings.confidence, variable=variable)
        if variable == "between_failures":
            result = replace(result, fits=_with_spread_finding(result.fits, sample))
        for table, found in frames.items():
            found.append(getattr(result, table).with_columns(group_by=pl.lit(group_by)))
    tables = {table: stack(found) for table, found in frames.items()}
    fits = tables["fits"].with_columns(time_unit=pl.lit("hours"))
    return tables | {"fits": _with_applicability(fits, books.staging.read("trends"))}


def _with_spread_finding(fits: pl.DataFrame, sample: pl.DataFrame) -> pl.DataFrame:
    spread = sample.filter("is_spread")["group_value"].unique().to_list()
    applies = pl.col("group_value").is_in(spread) & (pl.col("status") == "ok")
    finding = pl.col("finding")
    return fits.with_columns(
        pl.when(applies).then(finding + f" {SPREAD_FINDING}").otherwise(finding)
    )


def _with_applicability(fits: pl.DataFrame, trends: pl.DataFrame) -> pl.DataFrame:
    """Times between failures have a distribution only while the failure rate holds steady."""
    if trends.is_empty():
        return fits.with_columns(applicable=True)
    drifting = trends.filter(pl.col("direction") != "none", origin="all").select(
        "group_by", "group_value", "direction", variable=pl.lit("between_failures")
    )
    reason = pl.format(
        "Not applicable: the failure rate is {} (see the trends table), "
        "so no one distribution describes the times between failures.",
        "direction",
    )
    return fits.join(
        drifting, ["group_by", "group_value", "variable"], "left", maintain_order="left"
    ).with_columns(
        applicable=pl.col("direction").is_null(), finding=reason.fill_null(pl.col("finding"))
    )


def _samples(books: Books) -> Iterator[tuple[str, Variable, pl.DataFrame]]:
    groupings = {grouping.name: grouping for grouping in study_groupings(books)}
    for name in ["fleet", *books.settings.groupings]:
        grouping, given = groupings.get(name), lives.given_lives(books, name)
        whole_lives = [] if given is None else [given]
        if grouping and not books.settings.repairable:
            whole_lives.append(lives.unit_lives(books, grouping))
        if whole_lives:
            yield name, "life", stack(whole_lives)
        if grouping and books.settings.repairable:
            yield name, "between_failures", lives.between_failures(books, grouping)
            yield name, "repair", lives.repair_times(books, grouping)
