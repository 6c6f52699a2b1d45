"""The sentence on an issued verdict that has changed, for the alerts and the reports."""

from collections.abc import Mapping
from typing import Any

from fieldrel.messages import Message, say

_VERDICTS = {"met": say("met"), "not_met": say("not met"), "undecided": say("undecided")}


def changed_verdict(row: Mapping[str, Any]) -> Message:
    """Word a row of `issued` whose two verdicts differ."""
    return say(
        "An issued verdict has changed: “{name}” was “{then}” in {document}, revision {revision}, "
        "and is now “{now}”.",
        name=row["subject"],
        then=_VERDICTS[row["issued_verdict"]],
        now=_VERDICTS[row["current_verdict"]],
        document=say("the summary of {month:month}", month=row["month"])
        if row["month"]
        else say("the final act"),
        revision=row["revision"],
    )
