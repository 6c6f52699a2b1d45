"""Helpers for the columns that several result tables share."""

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from fieldrel.arrays import Floats
from fieldrel.messages import Message, to_json
from fieldrel.stats.intervals.mtbf import Bounds


def bounded(name: str, value: ArrayLike, bounds: Bounds) -> dict[str, object]:
    """An estimate with its `_lower` and `_upper`, for `frame_of`."""
    columns = {name: value, f"{name}_lower": bounds.lower, f"{name}_upper": bounds.upper}
    return {column: np.asarray(values, dtype=float) for column, values in columns.items()}


def first_reason(*reasons: tuple[pl.Expr, str]) -> pl.Expr:
    """The text of the first condition that holds, or null."""
    return pl.coalesce(pl.when(applies).then(pl.lit(text)) for applies, text in reasons)


def reason_columns_where(*reasons: tuple[pl.Expr, Message]) -> dict[str, pl.Expr]:
    """`reason` and `reason_parts`: the first message whose condition holds, or null."""
    return {
        "reason": first_reason(*((rows, message.text) for rows, message in reasons)),
        "reason_parts": first_reason(*((rows, to_json([message])) for rows, message in reasons)),
    }


def count_by(rows: pl.DataFrame, column: str, shape: tuple[int, int]) -> Floats:
    """How many rows have each `group_no` and each number in another column."""
    cells = np.ravel_multi_index((rows["group_no"], rows[column]), shape)
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape).astype(float)
