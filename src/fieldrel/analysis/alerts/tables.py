"""The `alerts` table, and the `bursts` that some of them are about."""

from collections.abc import Iterator, Mapping
from datetime import date

import polars as pl

from fieldrel.analysis.alerts.alert import Alert
from fieldrel.analysis.alerts.bursts import burst_alerts
from fieldrel.analysis.alerts.failures import rate_alerts, unit_alerts
from fieldrel.analysis.alerts.issued import issued_alerts
from fieldrel.analysis.alerts.silence import stale_alerts
from fieldrel.analysis.fleet.bursts import burst_table
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.messages import ENGLISH, from_json, say, to_json

# A study that is watched states no `as_of`, and a late journal has an alert of its own.
_NO_ALERT = ["unstated_window", "no_planned_end", "late_journal"]
_SCHEMA = pl.Schema(
    {
        "kind": pl.String(),
        "group_by": pl.String(),
        "group_value": pl.String(),
        "month": pl.Date(),
        "observed": pl.Float64(),
        "expected": pl.Float64(),
        "p_value": pl.Float64(),
        "sentence": pl.String(),
        "sentence_parts": pl.String(),
    }
)


def alert_tables(
    fleet: FleetData, source_of: Mapping[str, int], today: date | None = None
) -> dict[str, pl.DataFrame]:
    """All alerts: changed verdicts, then the rest, newest first.

    `verdicts`, `questions` and `issued` must be staged already. `source_of` gives the number of
    each file's source in the settings.
    """
    bursts = burst_table(fleet.without_judging)  # which the analyses have found already
    alerts = [
        *issued_alerts(fleet),
        *_requirement_alerts(fleet),
        *stale_alerts(fleet, source_of, today),
        *rate_alerts(fleet.without_judging),
        *burst_alerts(fleet, bursts),
        *unit_alerts(fleet),
        *_question_alerts(fleet),
    ]
    rows = [
        vars(alert)
        | {
            "sentence": ENGLISH.paragraph([alert.sentence]),
            "sentence_parts": to_json([alert.sentence]),
        }
        for alert in alerts
    ]
    table = pl.DataFrame(rows, _SCHEMA).unique(
        _SCHEMA.names()[:4], keep="first", maintain_order=True
    )
    order = pl.col("kind") == "verdict_changed", "month"
    table = table.sort(order, descending=True, nulls_last=True, maintain_order=True)
    return {"alerts": table, "bursts": bursts}


def _requirement_alerts(fleet: FleetData) -> Iterator[Alert]:
    """An alert for each month in which a requirement turned to not met."""
    if not fleet.settings.requirement:
        return
    verdicts = fleet.staging.read("verdicts").sort("month", nulls_last=True, maintain_order=True)
    is_failed = pl.col("verdict") == "not_met"
    turned = verdicts.filter(is_failed & ~is_failed.shift(fill_value=False).over("requirement"))
    for row in turned.iter_rows(named=True):
        name, limit = row["requirement"], row["at_least"] or row["at_most"]
        sentence = say("The requirement “{name}” has turned to not met.", name=name)
        month = row["month"] or fleet.months[-1]
        yield Alert("not_met", "requirement", name, month, row["estimate"], limit, None, sentence)


def _question_alerts(fleet: FleetData) -> Iterator[Alert]:
    """An alert for each open question. Its key changes when it comes to be about other rows."""
    asked = fleet.staging.read("questions").filter(~pl.col("answered"))
    for row in asked.filter(~pl.col("code").is_in(_NO_ALERT)).iter_rows(named=True):
        text = from_json(row["question_parts"])[0]
        sentence = say("A question is open ({name}). {text}", name=row["name"], text=text)
        month = row["since"] and row["since"].replace(day=1)
        yield Alert("question", "question", row["key"], month, None, None, None, sentence)
