"""Signs that a column of logged hours does not mean what it was taken for."""

from collections.abc import Sequence

import polars as pl

from fieldrel.ingest.layouts.totals import ROUNDING
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.values.text import each
from fieldrel.ingest.vocabulary.keywords import means_idle
from fieldrel.names import name_key
from fieldrel.study.toml_text import toml_line

_FEWEST_STEPS = 5


def check_hours(typed: TypedSheet, period_role: str, *, may_be_running_total: bool = True) -> None:
    series = ["unit", "mode"] if typed.has("mode") else ["unit"]
    rows = (
        typed.values.with_row_index()
        .filter(typed.usable(pl.col("hours").is_not_null()))
        .sort(period_role, maintain_order=True)
    )
    if typed.has("meter_hours"):
        _against_meter(typed, rows, period_role)
    elif may_be_running_total and "hours" not in typed.source.columns:
        _running_totals(typed, rows, series)


def question_idle_modes(typed: TypedSheet, storage_modes: Sequence[str]) -> None:
    """Ask about hours in a mode that reads as storage or off, and is not named as one."""
    if not typed.has("mode"):
        return
    named, modes = set(map(name_key, storage_modes)), typed.values["mode"]
    is_idle = each(modes, lambda mode: means_idle(mode) and name_key(mode) not in named, pl.Boolean)
    if "hours" in typed.values:
        is_idle &= typed.values["hours"].fill_null(int(typed.has("end"))) > 0
    is_idle = typed.usable(is_idle)
    found, cells = (
        m.filter(is_idle).unique().sort().to_list() for m in (modes, typed.texts["mode"])
    )
    answers = (
        toml_line("storage_modes", [*storage_modes, *found]),
        toml_line("where", {typed.header("mode"): {"not": cells}}),
    )
    typed.notice(is_idle, "idle_counted", "mode", *answers)


def _running_totals(typed: TypedSheet, rows: pl.DataFrame, series: list[str]) -> None:
    """A period's hours go up and down. A running total only rises."""
    steps = rows.select(pl.col("hours").diff().over(series)).to_series().drop_nulls()
    is_long = len(steps) >= _FEWEST_STEPS * rows.n_unique(series) > 0
    rises_fast = len(steps) > 1 and steps.sum() >= 0.2 * float(rows["hours"].sum())
    if (is_long or rises_fast) and (steps >= 0).all() and (steps > 0).sum() > 0.8 * len(steps):
        answers = (
            toml_line(f"columns.{role}", typed.header("hours")) for role in ("hours", "meter_hours")
        )
        typed.notice(pl.col("hours") > 0, "rising_hours", "hours", *answers)


def _against_meter(typed: TypedSheet, rows: pl.DataFrame, period_role: str) -> None:
    """A running total must grow by the hours of the rows since it was last given."""
    logged = pl.col("hours").cum_sum().over("unit")
    rows = rows.with_columns(offset=pl.col("meter_hours") - logged).drop_nulls("offset")
    rows = rows.filter(pl.struct("unit", period_role).is_last_distinct())
    differing = rows.filter(pl.col("offset").diff().over("unit").abs() > 2 * ROUNDING)["index"]
    differs = pl.int_range(typed.rows.height).is_in(differing.cast(pl.Int64).implode())
    typed.notice(differs, "total_differs", "meter_hours", by_row=True)
