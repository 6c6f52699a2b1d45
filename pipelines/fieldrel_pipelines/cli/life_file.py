"""What `fieldrel fit` makes of its file's rows and of its options, before anything is fitted."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from fieldrel.analysis.life.mode_input import names_no_failure
from fieldrel.errors import InputError, Problem, Setting
from fieldrel.ingest.lone_file import LIFE_COLUMNS, Series
from fieldrel.study.base import refuse
from fieldrel.study.life import GREATEST_SHAPE, LEAST_SHAPE, Life


def life_terms(**options: Any) -> Life:
    """The `[life]` that the options describe. Typer has checked that each number is above 0."""
    terms = Life.model_construct(**options)
    if terms.weibull_shape and not LEAST_SHAPE <= terms.weibull_shape <= GREATEST_SHAPE:
        limits = f" must be from {LEAST_SHAPE} to {GREATEST_SHAPE}."
        raise InputError(Problem(Setting("weibull_shape"), limits))
    refuse(terms.errors())
    return terms


def lives_of(
    series: Series, by: str | None, modes: Sequence[str]
) -> tuple[pl.DataFrame, list[str], str | None]:
    """Return the lives, their columns of modes, and what is assumed if the file has no status."""
    named = {
        f"{name} (input)" if name in (*LIFE_COLUMNS, "group") else name: f"mode {number}"
        for number, name in enumerate(modes, 1)
    }
    lives = series.rows.select(*LIFE_COLUMNS, *["group"] * bool(by), **named)
    if series.columns.keys() & {"status", "time_upper", "survivors"}:
        return lives, list(named), None
    if not modes:
        return lives, [], "No status column was read, so every row counts as a failure."
    survived = pl.all_horizontal(pl.lit(names_no_failure(lives[name])) for name in named)
    status = pl.when(survived).then(pl.lit("censored")).otherwise(pl.col("status").cast(pl.String))
    assumption = "No status column was read, so a row with no mode counts as a survivor."
    return lives.with_columns(status=status), list(named), assumption
