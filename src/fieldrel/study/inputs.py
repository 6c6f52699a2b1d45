"""The input tables: their columns, and the values of the columns that take a keyword."""

from typing import Literal, get_args

# What a source's `table` can say that its rows are.
InputTable = Literal["units", "events", "usage", "life", "states", "snapshots", "totals"]
# What rows have become when the ledger takes them.
RecordTable = Literal["units", "events", "usage", "life", "states"]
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


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


EVENT_DETAILS = _names(
    "kind origin component waiting_hours nature id fault_id description type downtime_hours "
    "count cost position stopped time_unit chargeable ruling lost_share mode"
)
_USAGE = _names("unit month start end hours at meter_hours initial_hours mode type year time_unit")

COLUMNS: dict[InputTable, tuple[str, ...]] = {
    "units": _names("unit type in_service retired initial_hours parent"),
    "events": _names("unit start end at edge meter_hours month year") + EVENT_DETAILS,
    "usage": _USAGE,
    "life": _names("time status time_upper count entry failures survivors"),
    "states": _names(
        "unit at start end state type component origin description downtime_hours month year"
    ),
    "snapshots": _names("unit at failed meter_hours type month year"),
    "totals": _USAGE + _names("failures kind downtime_hours component origin cost"),
}

# Any further column of these tables is an attribute, which results can be grouped by.
TABLES_WITH_ATTRIBUTES = ("units", "life")

KEYWORDS: dict[str, tuple[str, ...]] = {
    "kind": ("failure", "maintenance", "planned_replacement", "damage", "idle", "end", "ignore"),
    "origin": get_args(Origin),
    "nature": ("revealed", "hidden", "intermittent"),
    "edge": ("start", "end"),
    "status": ("failed", "censored", "right", "left", "interval"),
    "state": ("running", "idle", "failure", "maintenance"),
    "stopped": ("yes", "no"),
    "failed": ("yes", "no"),
    "chargeable": ("yes", "no"),
}

# The columns whose values `values` can rename to any other text.
RENAMED = ("unit", "type", "component", "mode")
