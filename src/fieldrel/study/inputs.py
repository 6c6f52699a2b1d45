"""The four input tables: their columns, and the values of the columns that take a keyword."""

from typing import Literal, get_args

InputTable = Literal["units", "events", "usage", "life"]
Origin = Literal["hardware", "software", "operator", "external", "unknown"]
TimeUnit = Literal[
    "milliseconds", "seconds", "minutes", "hours", "days", "weeks", "months", "years", "kilohours"
]

HOURS_IN: dict[str, float] = {
    "milliseconds": 1 / 3_600_000,
    "seconds": 1 / 3600,
    "minutes": 1 / 60,
    "hours": 1,
    "days": 24,
    "weeks": 168,
    "months": 730.5,
    "years": 8766,
    "kilohours": 1000,
}

EVENT_DETAILS = (
    *("kind", "origin", "component", "waiting_hours", "nature"),
    *("id", "fault_id", "description", "type", "downtime_hours"),
)

COLUMNS: dict[InputTable, tuple[str, ...]] = {
    "units": ("unit", "type", "in_service", "retired", "initial_hours"),
    "events": ("unit", "start", "end", "at", "edge", "meter_hours", *EVENT_DETAILS),
    "usage": ("unit", "month", "start", "end", "hours", "at", "meter_hours", "mode", "type"),
    "life": ("time", "status", "time_upper", "count", "entry"),
}

# Any further column of these tables is an attribute, which results can be grouped by.
TABLES_WITH_ATTRIBUTES = ("units", "life")

KEYWORDS: dict[str, tuple[str, ...]] = {
    "kind": ("failure", "maintenance", "end", "ignore"),
    "origin": get_args(Origin),
    "nature": ("revealed", "hidden", "intermittent"),
    "edge": ("start", "end"),
    "status": ("failed", "censored", "right", "left", "interval"),
}
