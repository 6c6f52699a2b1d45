"""Alerts on issued verdicts that the records no longer give."""

from collections.abc import Iterator

import polars as pl

from fieldrel.analysis.alerts.alert import Alert
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.quality.changed_verdicts import changed_verdict


def issued_alerts(fleet: FleetData) -> Iterator[Alert]:
    """An alert for each revision's changed verdict: an earlier one may have been acted on too."""
    if not fleet.staging.height("issued"):
        return
    changed = pl.col("issued_verdict") != pl.col("current_verdict")
    for row in fleet.staging.read("issued").filter(changed).iter_rows(named=True):
        key = "{subject}/{revision}/{current_verdict}".format(**row)
        estimate, sentence = row["current_value"], changed_verdict(row)
        yield Alert("verdict_changed", "issued", key, row["month"], estimate, None, None, sentence)
