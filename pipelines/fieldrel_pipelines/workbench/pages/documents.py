"""Step 7: issuing a month's summary or the final act, and what has changed since an issue."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from starlette.responses import Response

from fieldrel.errors import InputError
from fieldrel.messages import Message, say
from fieldrel.storage.results import newest
from fieldrel.study.study import Study, load_study
from fieldrel.warehouse.history.issues import Issue, document_name, read_issues
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.documents import issued
from fieldrel_dashboards.written_documents import why_trial_is_open
from fieldrel_pipelines.workbench.downloads import DOCUMENT_SUFFIXES
from fieldrel_pipelines.workbench.editing.sources import as_list, put
from fieldrel_pipelines.workbench.feedback import Refusal
from fieldrel_pipelines.workbench.pages.fields import Field
from fieldrel_pipelines.workbench.pages.results import run, start_job
from fieldrel_pipelines.workbench.render import render
from fieldrel_pipelines.workbench.visit import Visit

if TYPE_CHECKING:
    from fieldrel_pipelines.runtime.runner import Runner

_LISTS = ("commission", "conclusions")


@dataclass(frozen=True)
class Revision:
    number: int
    day: date
    addresses: dict[str, str]  # by suffix


@dataclass(frozen=True)
class Document:
    """A month's summary or, with no month, the final act."""

    month: date | None
    name: str
    draft: dict[str, str]
    revisions: list[Revision]  # the last first
    is_changed: bool


def show(visit: Visit) -> Response:
    damaged: list[str] = []

    def read(report: Report) -> dict[str, Any]:
        documents = None
        try:
            documents = _documents(load_study(visit.bench.folder), report)
        except InputError as error:
            damaged.extend(error.problems)
        return {
            "documents": documents,
            "changes": issued.section(report),
            "language": report.settings["language"],
            "why_open": why_trial_is_open(report),
            "has_logbook": newest(visit.bench.folder / "out/reports/logbook.html").is_file(),
        }

    last = visit.from_last_run(read)
    problems = damaged or ([] if last.get("is_current") else visit.inspection.problems)
    return render(visit, "documents", problems, last=last, heading=_heading_fields(visit))


def save_heading(visit: Visit) -> str:
    """Save what the documents say that the records cannot, and write them again."""
    with visit.editing() as settings:
        for field in _heading_fields(visit):
            lines = [line.strip() for line in visit.text(field.name).splitlines() if line.strip()]
            if field.name in visit.form and "\n".join(lines) != field.value:
                value = lines if field.name in _LISTS else " ".join(lines)
                put(settings, ["report", field.name], value or None)
    return run(visit, "/documents")


def _heading_fields(visit: Visit) -> list[Field]:
    t, stated = visit.t, visit.inspection.settings_file.values.get("report")
    stated = stated if isinstance(stated, dict) else {}
    labels = {
        "organisation": t("Organisation"),
        "number": t("Document number"),
        "object": t("Object of the trial"),
        "prepared_by": t("Prepared by: position and name"),
        "approved_by": t("Approved by: position and name"),
        "commission": t("The commission, one member in a line"),
        "conclusions": t("The commission's conclusions, one in a line"),
    }
    return [
        Field(key, label, "\n".join(map(str, as_list(stated.get(key)))), has_lines=key in _LISTS)
        for key, label in labels.items()
    ]


def issue(visit: Visit) -> str:
    name = visit.text("document")
    try:
        month = None if name == document_name(None) else datetime.strptime(name, "%Y-%m").date()
    except ValueError:
        raise Refusal(say("Choose from the list.")) from None
    if not visit.from_last_run(lambda _: {}).get("is_current"):
        raise Refusal(say("Nothing was issued, because the draft is out of date. Run again first."))

    def work(runner: "Runner") -> Message:
        from fieldrel_pipelines.runtime.issuing import DraftChanged, issue_document

        try:
            outcome = issue_document(runner, month, as_drafted=True)
        except DraftChanged:
            return say("Nothing was issued: the records now give another draft. Read it first.")
        title = say("Summary for {month:month}", month=month) if month else say("Final act")
        values = {"title": title, "revision": outcome.issue.revision}
        if outcome.is_new:
            return say("{title}: revision {revision} is issued.", **values)
        return say("{title}: nothing has changed since revision {revision}.", **values)

    return start_job(visit, work, "/documents")


def _documents(study: Study, report: Report) -> list[Document]:
    """The final act, and then the months from the latest back."""
    issues = read_issues(study)
    changed = {row["month"] for row in report.rows("FROM issued WHERE latest AND changed")}
    months = {*report.window.complete_months, *(each.month for each in issues if each.month)}
    documents = []
    for month in (None, *sorted(months, reverse=True)):
        name = document_name(month)
        own = [_revision(study, each) for each in reversed(issues) if each.month == month]
        draft = _addresses(study.reports, name, "/reports")
        if draft or own:
            documents.append(Document(month, name, draft, own, month in changed))
    return documents


def _revision(study: Study, issue: Issue) -> Revision:
    day = issue.issued_at.astimezone(ZoneInfo(study.settings.timezone)).date()
    address = f"/{issue.folder.relative_to(study.folder).as_posix()}"
    return Revision(
        issue.revision, day, _addresses(issue.folder, document_name(issue.month), address)
    )


def _addresses(folder: Path, name: str, address: str) -> dict[str, str]:
    return {
        suffix: f"{address}/{name}{suffix}"
        for suffix in DOCUMENT_SUFFIXES
        if newest(folder / f"{name}{suffix}").is_file()
    }
