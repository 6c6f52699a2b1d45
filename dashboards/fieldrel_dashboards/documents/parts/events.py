"""How a document words an event of the journal."""

from fieldrel.messages import MISSING, Writer
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.report import Report

_MAX_DESCRIPTION_LENGTH = 200


def when(t: Writer, event: Row) -> str:
    """The day, with the time if the journal gives one; in a journal of ages, the unit's age."""
    if not (start := event["start"]):
        return t("at {meter_hours:hours}", **event) if event["meter_hours"] else MISSING
    day = t("{start:date}", **event).replace(" ", "\u00a0")
    return f"{day} {start:%H:%M}" if start.hour or start.minute else day


def what(event: Row) -> str:
    text = " — ".join(filter(None, (event["component"], event["description"])))
    return text if len(text) <= _MAX_DESCRIPTION_LENGTH else f"{text[:_MAX_DESCRIPTION_LENGTH]}…"


def ruling(t: Writer, event: Row) -> str:
    return event["ruling"] or t("no reason is given")


def why_not_counted(t: Writer, event: Row) -> str:
    """Say why a failure is in no figure. Any other event gets no text."""
    if event["counted"] or event["kind"] != "failure":
        return ""
    if not event["chargeable"]:
        return t("Ruled not chargeable: {ruling}", ruling=ruling(t, event))
    if event["in_storage"]:
        return t("Counted apart: it began in storage")
    return t("Not counted: it began during another outage, or outside the observed time")


def described(t: Writer, event: Row) -> str:
    why = why_not_counted(t, event)
    return " ".join(filter(None, (what(event), why and f"({why})")))


def downtime_columns(report: Report) -> dict[str, str]:
    """The headers of an event's lengths. The MTTR leaves out waiting, so that is shown apart."""
    waiting = {"waiting_hours": report.t("Of which waiting, h")} if report.has_waiting_times else {}
    return {"downtime_hours": report.t("Downtime, h"), **waiting}
