"""Writes the report files. The pipelines and the commands call these functions."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from fieldrel.errors import InputError
from fieldrel.messages import ENGLISH
from fieldrel.storage.results import newest, publishing, usual_path, withdraw
from fieldrel.warehouse.history.issues import Issue
from fieldrel.warehouse.reader import Row, Warehouse
from fieldrel_dashboards.dashboard import write_dashboard_page
from fieldrel_dashboards.excel.rejected import write_rejected
from fieldrel_dashboards.excel.workbook import MAX_ROWS
from fieldrel_dashboards.issued_copies import copy_issued
from fieldrel_dashboards.own_files import PAGE, WORKBOOK, is_probability_plot
from fieldrel_dashboards.page.content import Note, Section
from fieldrel_dashboards.page.render import write_page
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.summary.month import Month, read_months
from fieldrel_dashboards.summary.page import write_summary_page
from fieldrel_dashboards.summary.workbook import write_summary_workbook
from fieldrel_dashboards.views.lives.distribution import Distribution

DASHBOARD = "index.html"
REJECTED = "rejected.xlsx"
_SUMMARY_NAME = re.compile(r"\d{4}-\d\d\.(html|xlsx)")

# Every run rewrites every month, so the months share a budget of listed failures.
_LISTED_FAILURES = 12_000
_MIN_LISTED_PER_MONTH = 200
_LISTED_WHEN_ISSUED = 100_000
_MAX_PLOTTED_GROUPS = 50


def write_dashboard(warehouse: Warehouse, folder: Path, issues: Sequence[Issue] = ()) -> Path:
    """Write the dashboard and the workbook of rejected rows, and return the dashboard's path.

    Summaries of months that are no longer complete months of the window are removed. The pages of
    `issues` are copied in, for the dashboard to link to.
    """
    report = Report(warehouse.connection)
    with publishing(folder / DASHBOARD, PAGE) as draft:
        write_dashboard_page(report, draft)
    copy_issued(issues, folder)
    if rejected := report.rows("FROM rejected LIMIT ?", MAX_ROWS + 1):
        with publishing(folder / REJECTED, WORKBOOK) as draft:
            write_rejected(rejected, report.t, draft)
    else:
        withdraw(folder / REJECTED, WORKBOOK)
    months = {f"{month:%Y-%m}" for month in report.window.complete_months}
    for summary in {usual_path(path) for path in folder.iterdir()}:
        if _SUMMARY_NAME.fullmatch(summary.name) and summary.stem not in months:
            withdraw(summary, PAGE if summary.suffix == ".html" else WORKBOOK)
    return newest(folder / DASHBOARD)


def write_summaries(warehouse: Warehouse, months: Sequence[date], folder: Path) -> None:
    """Write each month's summary as a page and a workbook, from the current figures."""
    report, complete = Report(warehouse.connection), warehouse.window.complete_months
    listed = max(_LISTED_FAILURES // max(len(complete), 1), _MIN_LISTED_PER_MONTH)
    for month in read_months(report, months, listed):
        _write_summary(report, month, _status(report, month.month), folder)


def write_issued_summary(warehouse: Warehouse, issue: Issue) -> None:
    """Write an issued revision's page and workbook into its folder in the history."""
    report = Report(warehouse.connection)
    assert issue.month
    (month,) = read_months(report, [issue.month], _LISTED_WHEN_ISSUED)
    status = report.t(
        "Issued on {day:date} as revision {revision}.",
        day=issue.issued_at.astimezone(ZoneInfo(report.meta["timezone"])),
        revision=issue.revision,
    )
    _write_summary(report, month, Note(status, "good"), issue.folder)


def write_probability_plots(
    title: str, fits: list[Row], curves: list[Row], points: list[Row], path: Path
) -> None:
    """Write a page of fitted life distributions for `fieldrel fit`, which has no warehouse.

    It may replace an earlier page of the same kind, but no other file.
    """
    if path.exists() and not (path.is_file() and is_probability_plot(path)):
        raise InputError(
            f"{path}: exists, and is not a probability plot that fieldrel wrote. "
            "Give another name, or move it away."
        )
    groups, sections = list(dict.fromkeys(fit["group_value"] for fit in fits)), []
    for number, group in enumerate(groups[:_MAX_PLOTTED_GROUPS]):
        group_rows = (
            [row for row in rows if row["group_value"] == group] for rows in (fits, curves, points)
        )
        blocks = Distribution(ENGLISH, "life", *group_rows).blocks()
        sections.append(Section(f"group-{number}", group if len(groups) > 1 else "", blocks))
    subtitle = (
        f"The first {len(sections)} of {len(groups):,} groups." if groups[len(sections) :] else ""
    )
    write_page("charts.html", path, ENGLISH, title=title, subtitle=subtitle, sections=sections)


def _write_summary(report: Report, month: Month, status: Note, folder: Path) -> None:
    with publishing(folder / f"{month.month:%Y-%m}.html", PAGE) as draft:
        write_summary_page(report, month, status, draft)
    with publishing(folder / f"{month.month:%Y-%m}.xlsx", WORKBOOK) as draft:
        write_summary_workbook(report, month, status, draft)


def _status(report: Report, month: date) -> Note:
    """Say whether the month was issued, and whether its figures have changed since."""
    t = report.t
    last = report.row(
        "SELECT revision, issued_at::DATE AS day, bool_or(changed) AS changed FROM issued "
        "WHERE latest AND month = ? GROUP BY ALL",
        month,
    )
    if not last:
        return Note(t("Not issued: late or corrected records may still change these figures."))
    if last["changed"]:
        return Note(
            t("These figures differ from revision {revision}, issued on {day:date}.", **last),
            "doubt",
        )
    return Note(t("These figures are those of revision {revision}, issued on {day:date}.", **last))
