"""Announcing each alert once: in the run's output, and to the study's webhook."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from fieldrel.messages import from_json
from fieldrel.study.study import Study
from fieldrel.warehouse.history.alerts import AlertLog, AlertRow, Step
from fieldrel.warehouse.reader import open_warehouse
from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_pipelines.runtime.webhook import post

_MAX_ALERTS_SHOWN = 10
_ALERTS = "SELECT * REPLACE (month::TEXT AS month) FROM alerts"


class Announced(NamedTuple):
    new_alerts: int
    is_complete: bool  # every alert is logged as announced, and has reached any webhook


def announce(study: Study, show: Callable[[str], object]) -> Announced:
    """Show and send the new alerts, and retry any undelivered ones.

    An alert is shown before it is logged, so that a crash can repeat it but cannot lose it.
    """
    log, webhook = AlertLog.read(study), study.settings.alerts.webhook
    with open_warehouse(study.warehouse) as published:
        new_alerts = _interleave_kinds(log.unannounced(published.rows(_ALERTS)))
    for alert in new_alerts[:_MAX_ALERTS_SHOWN]:
        when = f", {alert['month'][:7]}" if alert["month"] else ""
        show(f"Alert{when}: {alert['sentence']}")
    if len(new_alerts) > _MAX_ALERTS_SHOWN:
        show(f"The table `alerts` has {len(new_alerts) - _MAX_ALERTS_SHOWN:,} more new alerts.")
    t = writer_for(study.settings.language)
    for alert in new_alerts:
        alert["sentence"] = t.paragraph(from_json(alert.pop("sentence_parts")))
    steps: list[Step] = ["announced", "queued"] if webhook else ["announced"]
    try:
        if new_alerts:
            log.record(new_alerts, *steps)
        if failure := deliver(study, log):
            show(f"The webhook did not take the alerts ({failure}). The next run tries again.")
    except OSError as error:
        show(f"{log.folder} cannot be written ({error.strerror}), so these alerts will come again.")
        return Announced(len(new_alerts), is_complete=False)
    return Announced(len(new_alerts), is_complete=not failure)


def deliver(study: Study, log: AlertLog) -> str | None:
    """Post the alerts that wait for the webhook. Return None, or why that failed."""
    if not (study.settings.alerts.webhook and (waiting := log.undelivered())):
        return None
    failure = post(study.settings, [alert["sentence"] for alert in waiting], {"alerts": waiting})
    if not failure:
        log.record(waiting, "delivered")
    return failure


def _interleave_kinds(alerts: list[AlertRow]) -> list[AlertRow]:
    """Take each kind in turn, so that many of one kind cannot crowd out another kind."""
    counters: defaultdict[str, Iterator[int]] = defaultdict(count)
    return sorted(alerts, key=lambda alert: next(counters[alert["kind"]]))
