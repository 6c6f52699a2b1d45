"""One row of the `alerts` table."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from fieldrel.messages import Message

Kind = Literal[
    "verdict_changed",
    "not_met",
    "rate_rising",
    "unit_outlier",
    "burst",
    "stale_journal",
    "question",
]


@dataclass(frozen=True)
class Alert:
    """One alert. The first four fields identify it, and do not change as later records arrive."""

    kind: Kind
    group_by: str
    group_value: str
    month: date | None
    observed: float | None
    expected: float | None
    p_value: float | None
    sentence: Message
