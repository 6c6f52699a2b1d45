"""Writes the monthly summary as a workbook: its first page, and then its numbers in full."""

from pathlib import Path

from fieldrel.messages import from_json
from fieldrel_dashboards.documents.content import Document
from fieldrel_dashboards.documents.formats.plain_text import cell_text, note_text
from fieldrel_dashboards.documents.formats.sheet import add_first_page
from fieldrel_dashboards.documents.parts import events
from fieldrel_dashboards.documents.parts.methods import method_notes
from fieldrel_dashboards.documents.parts.questions import questions_table
from fieldrel_dashboards.documents.period import Month
from fieldrel_dashboards.documents.summary import more_failures_sentence
from fieldrel_dashboards.excel.workbook import Workbook, workbook
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Table
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.data import quality
from fieldrel_dashboards.views.requirements.indicators import INDICATORS_WITH_BOUNDS

_BOUNDS = ("robust_lower", "robust_upper", "lower", "upper")
_PARTS_WITH_SHEETS = ("issued", "rulings")


def write_summary_workbook(report: Report, month: Month, summary: Document, path: Path) -> None:
    t = report.t
    notes = [*method_notes(report, month), *(quality.note(report, row) for row in report.warnings)]
    tables = [
        (block.title or part.title, block)
        for part in summary.parts
        for block in part.blocks
        if part.anchor in _PARTS_WITH_SHEETS and isinstance(block, Table)
    ]
    if (questions := questions_table(report, month)).rows:
        tables.append((t("Questions"), questions))
    with workbook(path, t) as book:
        add_first_page(book, t("Summary"), summary)
        for add_sheet in (_indicators, _verdicts, _failures, _components, _sources):
            add_sheet(book, report, month)
        for name, table in tables:
            book.add_sheet(name, table.headers, ([*map(cell_text, row)] for row in table.rows))
        lines = ([note_text(note.text)] for note in notes)
        book.add_sheet(t("Methods"), [t("Methods and assumptions")], lines)


def _indicators(book: Workbook, report: Report, month: Month) -> None:
    t = report.t
    book.add_sheet(
        t("Indicators"),
        [
            t("Period"),
            t("Origin"),
            t("Figure"),
            t("Estimate"),
            t("Robust interval, lower end"),
            t("Robust interval, upper end"),
            t("Classical interval, lower end"),
            t("Classical interval, upper end"),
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
    t, lengths = report.t, events.downtime_columns(report)
    rows: list[list[object]] = [
        [
            row["start"],
            row["unit"],
            report.word(words.ORIGINS, row["origin"]),
            *(row[name] for name in ("component", "description", *lengths)),
            t("yes") if row["counted"] else t("no"),
            *(row[name] for name in ("source_file", "source_sheet", "source_row")),
            events.why_not_counted(t, row),
        ]
        for row in month.failures
    ]
    if month.has_more_failures:
        rows.append([more_failures_sentence(report, month)])
    headers = [t("Start"), t("Unit"), t("Origin"), t("Component"), t("Description")]
    headers += [*lengths.values(), t("Counted"), t("File"), t("Sheet"), t("Row"), t("Note")]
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
