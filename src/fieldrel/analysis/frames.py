"""Result frames from arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl


def frame_of(columns: Mapping[str, Any]) -> pl.DataFrame:
    """Arrays are flattened, with NaN and infinity as null; scalars are repeated."""

    def column(values: Any) -> pl.Expr | pl.Series:
        if isinstance(values, pl.Expr | pl.Series):
            return values
        if not isinstance(values, np.ndarray):
            return pl.lit(values)
        if values.dtype.kind == "f":
            values = np.where(np.isfinite(values), values, np.nan)
        return pl.Series(values.ravel(), nan_to_null=True)

    return pl.select(column(values).alias(name) for name, values in columns.items())


def stack(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """All rows and all columns. The warehouse's schema supplies any that no frame has."""
    frames = [frame for frame in frames if frame.width]  # Parquet needs at least one column
    return pl.concat(frames, how="diagonal_relaxed") if frames else pl.DataFrame({"nothing": []})


def finite(value: Any) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None
