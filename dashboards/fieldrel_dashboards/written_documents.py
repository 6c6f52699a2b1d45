"""Which of the trial's documents a run writes, and whether the final act is still a draft."""

from datetime import date

from fieldrel.messages import Message, say
from fieldrel.warehouse.reader import Warehouse

LOGBOOK = "logbook.html"
CHOSEN_LOGBOOK = "logbook-chosen.html"

# A larger fleet's pages are written on request, so that they cost its runs nothing.
MAX_LOGBOOK_UNITS = 500
_MAX_LOGBOOK_ROWS = 20_000


def final_act_suffixes(warehouse: Warehouse) -> list[str]:
    """An act needs requirements. Its Word file takes a moment, so only `[report]` asks for that."""
    if not warehouse.settings["requirement"]:
        return []
    return [".html"] if warehouse.settings["report"] is None else [".html", ".docx"]


def has_logbook(warehouse: Warehouse) -> bool:
    size = warehouse.row(
        "SELECT (SELECT count(*) FROM units) AS units, "
        "(SELECT count(*) FROM exposure) + (SELECT count(*) FROM events) AS rows"
    )
    return bool(0 < size["units"] <= MAX_LOGBOOK_UNITS and size["rows"] <= _MAX_LOGBOOK_ROWS)


def why_trial_is_open(warehouse: Warehouse) -> Message | None:
    """The trial has ended once the records reach `planned_end`, or every verdict is final."""
    planned_end, as_of = warehouse.settings["planned_end"], warehouse.window.as_of
    count = warehouse.row("SELECT count(*) AS n FROM verdicts WHERE month IS NULL AND NOT final")[
        "n"
    ]
    if not count or (planned_end and as_of and date.fromisoformat(planned_end) <= as_of):
        return None
    if not planned_end:
        return say(
            "The trial is open until every verdict is final, since it has no planned end. "
            "Verdicts that are not final: {count}.",
            count=count,
        )
    return say(
        "The trial is open until the records reach its planned end, {day:date}, or every verdict "
        "is final. Verdicts that are not final: {count}.",
        day=planned_end,
        count=count,
    )
