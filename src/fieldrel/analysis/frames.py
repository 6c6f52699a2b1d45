"""Building result tables as Polars frames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl


def frame_of(columns: Mapping[str, Any]) -> pl.DataFrame:
    """Make a frame of columns. Arrays are flattened, scalars repeated, and NaN and ∞ are null."""

    def column(values: Any) -> pl.Expr | pl.Series:
        if isinstance(values, pl.Expr | pl.Series):
            return values
        if not isinstance(values, np.ndarray):
            return pl.lit(values)
        if values.dtype.kind == "f" and (is_infinite := np.isinf(values)).any():
            values = np.where(is_infinite, np.nan, values)
        return pl.Series(values.flatten(), nan_to_null=True)

    made = {name: column(values) for name, values in columns.items()}
    # Whole columns need no query, which would cost more than a small table's figures.
    whole = {name: each for name, each in made.items() if isinstance(each, pl.Series)}
    if len(set(map(len, whole.values()))) != 1:
        return pl.select(each.alias(name) for name, each in made.items())
    others = {name: each for name, each in made.items() if name not in whole}
    typed = pl.DataFrame(whole, {name: each.dtype for name, each in whole.items()})
    return typed.with_columns(**others)[list(made)]


def stack(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """Concatenate frames, keeping every column. The warehouse's schema supplies any others."""
    frames = [frame for frame in frames if frame.width]  # Parquet needs at least one column
    if not frames:
        return pl.DataFrame(schema={"nothing": pl.Null})
    return pl.concat(frames, how="diagonal_relaxed")


def finite(value: Any) -> float | None:
    """The value as a float, or None if it is missing, NaN or infinite."""
    return float(value) if value is not None and np.isfinite(value) else None
