"""Rows of the decision tables, and the times in their sentences."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from fieldrel.arrays import Floats
from fieldrel.messages import ENGLISH, Message, say, to_json
from fieldrel.schema.frames import POLARS_TYPES
from fieldrel.schema.tables import TABLES
from fieldrel.stats.life.decisions.draws import percentile_bounds

Row = dict[str, Any]
Rows = Iterable[tuple[str, Row]]  # each with the name of its table


@dataclass(frozen=True)
class Style:
    """How results are stated: the level of their bounds, and the unit of their times."""

    confidence: float
    time_unit: str | None = "hours"

    def time(self, value: float) -> Message:
        if self.time_unit == "hours":
            return say("{time:hours}", time=float(value))
        if not self.time_unit:
            return say("{time:number}", time=float(value))
        return say("{time:number} {unit}", time=float(value), unit=self.time_unit)

    def bounded(self, name: str, estimate: float, drawn: Floats) -> Row:
        """The estimate and two-sided percentile bounds, which always enclose it."""
        lower, upper = percentile_bounds(drawn, (1 - self.confidence) / 2)
        return {
            name: float(estimate),
            f"{name}_lower": float(min(lower, estimate)),
            f"{name}_upper": float(max(upper, estimate)),
        }


def reason_columns(messages: Sequence[Message]) -> Row:
    reason = ENGLISH.paragraph(messages).replace("\u00a0", " ")
    return {"reason": reason or None, "reason_parts": to_json(messages)}


def tables_of(names: Iterable[str], rows: Rows) -> dict[str, pl.DataFrame]:
    """The named tables with all their columns. What is absent, NaN or infinite is NULL."""
    by_table: dict[str, list[Row]] = {name: [] for name in names}
    for name, row in rows:
        by_table[name].append(
            {k: v for k, v in row.items() if not isinstance(v, float) or math.isfinite(v)}
        )
    return {
        name: pl.DataFrame(own, {c.name: POLARS_TYPES[c.sql_type] for c in TABLES[name].columns})
        for name, own in by_table.items()
    }
