"""Writes the monthly summary as a workbook, with unrounded numbers."""

from pathlib import Path

from fieldrel.messages import from_json
from fieldrel_dashboards.excel.workbook import Workbook, workbook
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Note, Table
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.summary.methods import method_notes
from fieldrel_dashboards.summary.month import Month
from fieldrel_dashboards.summary.page import more_failures_sentence, periods_sentence
from fieldrel_dashboards.summary.questions import questions_table
from fieldrel_dashboards.views.data import quality
from fieldrel_dashboards.views.documents import issued
from fieldrel_dashboards.views.requirements.indicators import INDICATORS_WITH_BOUNDS

_BOUNDS = ("robust_lower", "robust_upper", "lower", "upper")


def write_summary_workbook(report: Report, month: Month, status: Note, path: Path) -> None:
    """Write a sheet for each part of the summary, and for any changes since it was issued."""
    t = report.t
    title = t("{name}: {month:month}", name=report.meta["name"], month=month.month)
    about = [
        periods_sentence(report, month),
        status.text,
        *(note.text for note in method_notes(report, month)),
        *(quality.note(report, warning).text for warning in report.warnings),
    ]
    with workbook(path, t) as book:
        book.add_sheet(t("Summary"), [title], ([line] for line in about))
        for add_sheet in (_indicators, _verdicts, _failures, _components, _sources):
            add_sheet(book, report, month)
        if (questions := questions_table(report, month)).rows:
            book.add_sheet(t("Questions"), questions.headers, questions.rows)
        for block in issued.section(report, month.month).blocks:
            if isinstance(block, Table):
                book.add_sheet(block.title, block.headers, block.rows)


def _indicators(book: Workbook, report: Report, month: Month) -> None:
    t = report.t
    book.add_sheet(
        t("Indicators"),
        [
            t("Period"),
            t("Origin"),
            t("Figure"),
            t("Estimate"),
            t("Robust lower"),
            t("Robust upper"),
            t("Classical lower"),
            t("Classical upper"),
            t("Confidence, two-sided"),
        ],
        (
            [
                report.word(words.SPANS, row["span"]),
                report.word(words.ORIGINS, row["origin"]),
                report.figure_name(name),
                row[name],
                *(row.get(f"{name}_{bound}") for bound in _BOUNDS),
                row["confidence"] if name in INDICATORS_WITH_BOUNDS else None,
            ]
            for row in [*month.in_month, *month.to_date]
            for name in (
                "units",
                "hours",
                "failures",
                *INDICATORS_WITH_BOUNDS,
                "calendar_availability",
            )
        ),
    )


def _verdicts(book: Workbook, report: Report, month: Month) -> None:
    t = report.t
    book.add_sheet(
        t("Requirements"),
        [
            t("Requirement"),
            t("Verdict"),
            t("Final"),
            t("At least"),
            t("At most"),
            t("Estimate"),
            t("Lower bound"),
            t("Upper bound"),
            t("Reason"),
        ],
        (
            [
                row["requirement"],
                report.word(words.VERDICTS, row["verdict"]),
                t("yes") if row["final"] else t("no"),
                *(row[name] for name in ("at_least", "at_most", "estimate", "lower", "upper")),
                t.paragraph(from_json(row["reason_parts"])),
            ]
            for row in month.verdicts
        ),
    )


def _failures(book: Workbook, report: Report, month: Month) -> None:
    t = report.t
    rows: list[list[object]] = [
        [
            row["start"],
            row["unit"],
            report.word(words.ORIGINS, row["origin"]),
            *(row[name] for name in ("component", "description", "downtime_hours")),
            t("yes") if row["counted"] else t("no"),
            *(row[name] for name in ("source_file", "source_sheet", "source_row")),
        ]
        for row in month.failures
    ]
    if month.has_more_failures:
        rows.append([more_failures_sentence(report, month)])
    headers = [t("Start"), t("Unit"), t("Origin"), t("Component"), t("Description")]
    headers += [t("Downtime, h"), t("Counted"), t("File"), t("Sheet"), t("Row")]
    book.add_sheet(t("Failures"), headers, rows)


def _components(book: Workbook, report: Report, month: Month) -> None:
    t = report.t
    book.add_sheet(
        t("Weakest components"),
        [t("Component"), t("Failures in the month"), t("Failures to date"), t("MTBF, h")],
        (
            [
                report.group_name(row["group_value"]),
                row["month_failures"],
                row["failures"],
                row["mtbf"],
            ]
            for row in month.weakest
        ),
    )


def _sources(book: Workbook, report: Report, month: Month) -> None:
    t = report.t
    book.add_sheet(
        t("Inputs"),
        [t("File"), *map(t.word, words.FATES.values()), "SHA-256"],
        (
            [row["file"], *(row[f"rows_{fate}"] for fate in words.FATES), row["sha256"]]
            for row in report.rows("FROM sources ORDER BY file")
        ),
    )
