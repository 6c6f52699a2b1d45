"""Formats an estimate and its bounds, rounded to the digits that the interval supports."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from fieldrel.messages import MISSING, Writer, interval_decimals, rounded
from fieldrel.warehouse.reader import Row

# An interval says nothing if it is open above and starts below this share of the estimate, or if
# its ends are this many times apart.
_LEAST_OPEN_LOWER_SHARE = 0.1
_MAX_BOUNDS_RATIO = 10_000


@dataclass(frozen=True)
class Estimate:
    """A point estimate and its confidence bounds, any of which may be missing.

    `is_share` marks a probability, such as an availability, whose leading nines must all be shown.
    `is_observed` marks a figure that the records give without a model. `shown` is the value as
    another part of the report has already rounded it.
    """

    value: float | None
    lower: float | None
    upper: float | None
    is_share: bool = False
    is_observed: bool = False
    shown: float | None = None

    @classmethod
    def of(cls, row: Row, name: str, *, robust: bool = False) -> Self:
        """Read the column `name` and its classical or robust bounds from a warehouse row."""
        stem = f"{name}_robust" if robust else name
        is_share = name in ("availability", "serviceability", "utilisation")
        return cls(row[name], row.get(f"{stem}_lower"), row.get(f"{stem}_upper"), is_share, robust)

    def as_time(self) -> "Estimate":
        """Drop a negative time or bound, which a normal distribution can give."""
        if self.value is not None and self.value < 0:
            return Estimate(None, None, None)
        return replace(self, lower=None) if self.lower is not None and self.lower < 0 else self

    @property
    def says_nothing(self) -> bool:
        """Whether the interval is so wide that the estimate could be almost anything."""
        if self.is_share and self.is_observed and self.lower is None:
            return self.upper is not None
        if not self.value or self.lower is None or self.lower < 0:
            return False
        if self.upper is None:
            return self.lower < _LEAST_OPEN_LOWER_SHARE * self.value
        return not self.is_share and 0 < self.lower * _MAX_BOUNDS_RATIO < self.upper

    def point(self, t: Writer) -> str:
        if self.shown is not None:
            return t("{value:exact}", value=self.shown)
        return self._format(t, self.value, round)

    def lower_text(self, t: Writer) -> str:
        """Write the lower bound, rounded down."""
        return self._format(t, self.lower, math.floor)

    def bounds(self, t: Writer) -> str:
        """Write the interval in words, rounded outward so that its confidence still holds."""
        lower, upper = self.lower_text(t), self._format(t, self.upper, math.ceil)
        if self.upper is None:
            return MISSING if self.lower is None else t("{lower} or more", lower=lower)
        if self.lower is None:
            return t("{upper} or less", upper=upper)
        return t("{lower} to {upper}", lower=lower, upper=upper)

    def text(self, t: Writer) -> str:
        """Write the estimate with its bounds in brackets, as in "5,620 (5,250–6,030)"."""
        if self.value is None:
            return self.bounds(t)
        if self.says_nothing and self.is_observed:
            return t("{figure} (too few records for an interval)", figure=self.point(t))
        if self.says_nothing:
            return t("too uncertain to state")
        if self.lower is None and self.upper is None:
            return self.point(t)
        if self.lower is None or self.upper is None or self.lower < 0:
            return f"{self.point(t)} ({self.bounds(t)})"
        return f"{self.point(t)} ({self.lower_text(t)}–{self._format(t, self.upper, math.ceil)})"

    def _format(self, t: Writer, number: float | None, toward: Callable[[float], float]) -> str:
        if number is None:
            return MISSING
        gaps = [
            abs(bound - self.value)
            for bound in (self.lower, self.upper)
            if bound is not None and self.value is not None and bound != self.value
        ]
        decimals = interval_decimals(number, min(gaps, default=0), self.is_share)
        return t.decimal(rounded(number, decimals, toward), decimals, padded=True)


def model_estimate(row: Row, name: str) -> Estimate:
    """Read a planning model's result and its bounds from a row.

    Equal bounds mean that the result rests on stated inputs alone, so they are not shown.
    """
    value, lower, upper = (row[f"{name}{end}"] for end in ("", "_lower", "_upper"))
    is_share = name.endswith(("availability", "reliability"))
    if lower == upper:
        lower = upper = None
    return Estimate(value, lower, upper, is_share)


def predicted_count(t: Writer, row: Row, name: str) -> str:
    """Write an expected count, with its prediction interval in brackets."""
    if (expected := row[name]) is None:
        return MISSING
    if row[f"{name}_upper"] is None and not row[f"{name}_lower"]:
        return t("too uncertain to state")
    lower, upper = (t("{value:exact}", value=row[f"{name}_{end}"]) for end in ("lower", "upper"))
    bounds = t("{lower} or more", lower=lower) if upper == MISSING else f"{lower}–{upper}"
    return f"{t.decimal(expected, 1 if expected < 10 else 0, padded=True)} ({bounds})"
