"""The notes under a document's title: changes to issued verdicts, and whether it was issued."""

from datetime import date
from zoneinfo import ZoneInfo

from fieldrel.warehouse.history.issues import Issue
from fieldrel_dashboards.page.content import Note
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.documents.issued import changed_verdicts, issued_revisions

_MAX_CHANGED_VERDICTS = 3


def status_notes(report: Report, month: date | None, issue: Issue | None = None) -> list[Note]:
    """The notes of the revision `issue` as it is frozen, or else of the current document."""
    t, changed = report.t, changed_verdicts(report, report.t, month or date.max)
    notes = [Note(sentence, "bad") for sentence in changed[:_MAX_CHANGED_VERDICTS]]
    if rest := changed[_MAX_CHANGED_VERDICTS:]:
        more = t(
            "Further changed verdicts are under “Changes since issue”: {count}.", count=len(rest)
        )
        notes.append(Note(more, "bad"))
    if not issue:
        return [*notes, _against_last_revision(report, month)]
    day = issue.issued_at.astimezone(ZoneInfo(report.meta["timezone"]))
    issued = t("Issued on {day:date} as revision {revision}.", day=day, revision=issue.revision)
    return [*notes, Note(issued)]


def _against_last_revision(report: Report, month: date | None) -> Note:
    t = report.t
    last = next((r for r in issued_revisions(report) if r["latest"] and r["month"] == month), None)
    if not last:
        return Note(t("Not issued: late or corrected records may still change these figures."))
    if last["changed"] or (not month and last["as_of"] != report.window.as_of):
        return Note(
            t("These figures differ from revision {revision}, issued on {day:date}.", **last),
            "doubt",
        )
    sentences = [t("These figures are those of revision {revision}, issued on {day:date}.", **last)]
    if last["method_changed"]:
        sentences.append(t("Only the intervals differ: they are now found by a newer method."))
    return Note(" ".join(sentences))
