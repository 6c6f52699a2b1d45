"""Alerts on issued verdicts that the records no longer give."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from fieldrel.analysis.alerts.alert import Alert
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.messages import Message, say

_VERDICTS = {"met": say("met"), "not_met": say("not met"), "undecided": say("undecided")}


def issued_alerts(fleet: FleetData) -> Iterator[Alert]:
    """An alert for each revision's changed verdict: an earlier one may have been acted on too."""
    if not fleet.staging.height("issued"):
        return
    changed = pl.col("issued_verdict") != pl.col("current_verdict")
    for row in fleet.staging.read("issued").filter(changed).iter_rows(named=True):
        key = "{subject}/{revision}/{current_verdict}".format(**row)
        estimate, sentence = row["current_value"], changed_verdict(row)
        yield Alert("verdict_changed", "issued", key, row["month"], estimate, None, None, sentence)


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
