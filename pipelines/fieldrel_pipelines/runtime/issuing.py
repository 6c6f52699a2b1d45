"""Freezing a monthly summary or the final act."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from fieldrel.errors import InputError
from fieldrel.ledger.window import next_month
from fieldrel.messages import ENGLISH
from fieldrel.storage.results import newest
from fieldrel.study.study import Study
from fieldrel.warehouse.history.issues import Issue, document_name, last_issue, write_issue
from fieldrel.warehouse.reader import Row, Warehouse, open_warehouse
from fieldrel_dashboards.reports import DocumentToIssue
from fieldrel_dashboards.views.documents.issued import changed_verdicts
from fieldrel_dashboards.written_documents import why_trial_is_open
from fieldrel_pipelines.defs.assets import PUBLISHING
from fieldrel_pipelines.runtime.runner import Runner

_HAS_CHANGED = "FROM issued WHERE latest AND changed AND month IS NOT DISTINCT FROM ?"


@dataclass(frozen=True)
class Issuing:
    """The outcome: a new revision or, if nothing has changed since, the last one."""

    issue: Issue
    is_new: bool
    verdicts: list[Row]
    changed_verdicts: list[str]  # in English, against the revisions that were the last until now


class DraftChanged(Exception):
    """The run before an issue gave another draft than the one that was there to be read."""


def issue_document(runner: Runner, month: date | None, *, as_drafted: bool = False) -> Issuing:
    """Run the study, freeze a month's summary or else the final act, and refresh the reports.

    The caller must hold the study's lock. `InputError` says why a document cannot be issued yet.
    With `as_drafted`, `DraftChanged` is raised in place of freezing figures that nobody has read.
    """
    study = runner.study
    today = datetime.now(ZoneInfo(study.settings.timezone)).date()
    if month and next_month(month) > today:
        raise InputError(
            f"{month:%Y-%m} has not ended: today is {today}. Issue it from {next_month(month)}."
        )
    if not (month or study.settings.requirement):
        raise InputError("A final act judges requirements. Add a `[[requirement]]` to study.toml.")
    draft = _draft(study, month)
    runner.run()
    if as_drafted and _draft(study, month) != draft:
        raise DraftChanged
    with open_warehouse(study.warehouse) as published:
        months = published.window.complete_months
        _check_month(month, months) if month else _check_trial_has_ended(published, today)
        new, last = DocumentToIssue(published, month), last_issue(study, month)
        changed, digest = (
            changed_verdicts(published, ENGLISH, month or date.max),
            new.document.digest,
        )
        if last and last.content_digest == digest and not published.row(_HAS_CHANGED, month):
            return Issuing(last, False, new.verdicts, changed)
        issue = write_issue(study, month, digest, new.write)
    runner.materialise(PUBLISHING)
    runner.summarise([later for later in months if month and later >= month])
    return Issuing(issue, True, new.verdicts, changed)


def _draft(study: Study, month: date | None) -> bytes | None:
    page = newest(study.reports / f"{document_name(month)}.html")
    return page.read_bytes() if page.is_file() else None


def _check_month(month: date, complete: list[date]) -> None:
    if month not in complete:
        known = (
            f"those are {complete[0]:%Y-%m} to {complete[-1]:%Y-%m}" if complete else "it has none"
        )
        raise InputError(
            f"{month:%Y-%m} is not a complete month of the study: {known}. If the journal is "
            "complete, set `as_of` to the first of the next month."
        )


def _check_trial_has_ended(published: Warehouse, today: date) -> None:
    if why := why_trial_is_open(published):
        raise InputError(
            f"{ENGLISH.paragraph([why])} The final act cannot be issued before `as_of` reaches "
            "`planned_end`; reports/final.html is its draft."
        )
    if (as_of := published.window.as_of) and as_of > today:
        raise InputError(
            f"The study's last day, {as_of - timedelta(days=1)}, has not ended: today is {today}. "
            f"Issue the final act from {as_of}, or set an earlier `as_of`."
        )
