"""Building result tables as Polars frames."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl


def frame_of(columns: Mapping[str, Any]) -> pl.DataFrame:
    """Make a frame of columns. Arrays are flattened, scalars repeated, and NaN and ∞ are null."""

    def column(values: Any) -> Any:
        if not isinstance(values, np.ndarray):
            return values
        if values.dtype.kind == "f" and not (is_finite := np.isfinite(values)).all():
            return pl.Series(np.where(is_finite, values, np.nan).ravel(), nan_to_null=True)
        return pl.Series(values.flatten())

    made = {name: column(values) for name, values in columns.items()}
    heights = {len(each) for each in made.values() if isinstance(each, pl.Series)}
    if len(heights) != 1 or any(isinstance(each, pl.Expr) for each in made.values()):
        return pl.select(
            (each if isinstance(each, pl.Expr | pl.Series) else pl.lit(each)).alias(name)
            for name, each in made.items()
        )
    # Whole columns need no query, which would cost more than a small table's figures.
    (height,) = heights
    whole = (
        each if isinstance(each, pl.Series) else _as_column(each).new_from_index(0, height)
        for each in made.values()
    )
    named = dict(zip(made, whole, strict=True))
    return pl.DataFrame(named, {name: each.dtype for name, each in named.items()})


@lru_cache(maxsize=256, typed=True)
def _as_column(value: Any) -> pl.Series:
    return pl.select(pl.lit(value)).to_series()


def stack(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """Concatenate frames, keeping every column. The warehouse's schema supplies any others."""
    frames = [frame for frame in frames if frame.width]  # Parquet needs at least one column
    if not frames:
        return pl.DataFrame(schema={"nothing": pl.Null})
    return pl.concat(frames, how="diagonal_relaxed")


def finite(value: Any) -> float | None:
    """The value as a float, or None if it is missing, NaN or infinite."""
    return float(value) if value is not None and np.isfinite(value) else None
