"""Writes the report files. The pipelines and the commands call these functions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from fieldrel.storage.results import newest, publishing, usual_path, withdraw
from fieldrel.warehouse.history.issues import Issue, document_name
from fieldrel.warehouse.reader import Warehouse
from fieldrel_dashboards.dashboard import write_dashboard_page
from fieldrel_dashboards.documents.content import Document
from fieldrel_dashboards.documents.final_act import final_act
from fieldrel_dashboards.documents.formats.page import write_document_page
from fieldrel_dashboards.documents.logbook import logbook
from fieldrel_dashboards.documents.period import Month, read_months
from fieldrel_dashboards.documents.status import status_notes
from fieldrel_dashboards.documents.summary import monthly_summary
from fieldrel_dashboards.documents.summary_workbook import write_summary_workbook
from fieldrel_dashboards.excel.rejected import write_rejected
from fieldrel_dashboards.excel.workbook import MAX_ROWS
from fieldrel_dashboards.issued_copies import copy_issued
from fieldrel_dashboards.own_files import BY_SUFFIX, PAGE, WORKBOOK
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.written_documents import (
    CHOSEN_LOGBOOK,
    LOGBOOK,
    final_act_suffixes,
    has_logbook,
)

DASHBOARD = "index.html"
REJECTED = "rejected.xlsx"
_ACT_SUFFIXES = (".html", ".docx")
_SUMMARY_NAME = re.compile(r"\d{4}-\d\d\.(html|xlsx)")

# Every run rewrites every month, so the months share a budget of listed failures.
_LISTED_FAILURES = 12_000
_MIN_LISTED_PER_MONTH = 200
_LISTED_WHEN_ISSUED = 100_000


def write_dashboard(warehouse: Warehouse, folder: Path, issues: Sequence[Issue] = ()) -> Path:
    """Write the dashboard and all that it links to but the summaries, and return its path.

    Summaries of months that are no longer complete months of the window are removed. The pages of
    `issues` are copied in, for the dashboard to link to.
    """
    report = Report(warehouse.connection)
    with publishing(folder / DASHBOARD, PAGE) as draft:
        write_dashboard_page(report, draft)
    copy_issued(issues, folder)
    _write_trial_documents(report, folder)
    if rejected := report.rows("FROM rejected LIMIT ?", MAX_ROWS + 1):
        with publishing(folder / REJECTED, WORKBOOK) as draft:
            write_rejected(rejected, report.t, draft)
    else:
        withdraw(folder / REJECTED, WORKBOOK)
    months = {f"{month:%Y-%m}" for month in report.window.complete_months}
    for summary in {usual_path(path) for path in folder.iterdir()}:
        if _SUMMARY_NAME.fullmatch(summary.name) and summary.stem not in months:
            withdraw(summary, BY_SUFFIX[summary.suffix])
    return newest(folder / DASHBOARD)


def write_summaries(warehouse: Warehouse, months: Sequence[date], folder: Path) -> None:
    """Write each month's summary as a page and a workbook, from the current figures."""
    report, complete = Report(warehouse.connection), warehouse.window.complete_months
    listed = max(_LISTED_FAILURES // max(len(complete), 1), _MIN_LISTED_PER_MONTH)
    for month in read_months(report, months, listed):
        summary = monthly_summary(report, month, status_notes(report, month.month))
        _write_summary(report, month, summary, folder)


def write_chosen_logbook(warehouse: Warehouse, units: Sequence[str], folder: Path) -> Path:
    """Write the logbook pages of these units, and return the file's path."""
    report = Report(warehouse.connection)
    _write_page(report, logbook(report, units), folder / CHOSEN_LOGBOOK)
    return newest(folder / CHOSEN_LOGBOOK)


class DocumentToIssue:
    """A month's summary or, with no month, the final act, as it would be issued now."""

    def __init__(self, warehouse: Warehouse, month: date | None) -> None:
        self._report = report = Report(warehouse.connection)
        self._month = next(read_months(report, [month], _LISTED_WHEN_ISSUED)) if month else None
        self.verdicts = self._month.verdicts if self._month else report.verdicts
        self.document = monthly_summary(report, self._month) if self._month else final_act(report)

    def write(self, issue: Issue) -> None:
        """Write the revision's files into its folder in the history."""
        document = replace(self.document, status=status_notes(self._report, issue.month, issue))
        if self._month:
            _write_summary(self._report, self._month, document, issue.folder)
        else:
            _write_act(self._report, document, _ACT_SUFFIXES, issue.folder)


def _write_trial_documents(report: Report, folder: Path) -> None:
    """Write the current final act and the logbook, or remove them where they do not apply."""
    if suffixes := final_act_suffixes(report):
        _write_act(report, final_act(report, status_notes(report, None)), suffixes, folder)
    for suffix in {*_ACT_SUFFIXES} - {*suffixes}:
        withdraw(folder / f"{document_name(None)}{suffix}", BY_SUFFIX[suffix])
    withdraw(folder / CHOSEN_LOGBOOK, PAGE)
    if has_logbook(report):
        units = [row["unit"] for row in report.rows("SELECT unit FROM units ORDER BY unit")]
        _write_page(report, logbook(report, units), folder / LOGBOOK)
    else:
        withdraw(folder / LOGBOOK, PAGE)


def _write_page(report: Report, document: Document, path: Path) -> None:
    with publishing(path, PAGE) as draft:
        write_document_page(document, report.t, draft)


def _write_summary(report: Report, month: Month, summary: Document, folder: Path) -> None:
    name = document_name(month.month)
    _write_page(report, summary, folder / f"{name}.html")
    with publishing(folder / f"{name}.xlsx", WORKBOOK) as draft:
        write_summary_workbook(report, month, summary, draft)


def _write_act(report: Report, act: Document, suffixes: Sequence[str], folder: Path) -> None:
    name = document_name(None)
    _write_page(report, act, folder / f"{name}.html")
    if ".docx" in suffixes:
        # Imported here, so that a study without a Word file does not wait for the library.
        from fieldrel_dashboards.documents.formats.word import write_document_word

        with publishing(folder / f"{name}.docx", BY_SUFFIX[".docx"]) as draft:
            write_document_word(act, report.t, draft)
