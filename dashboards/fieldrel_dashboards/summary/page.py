"""Writes the monthly summary as a page to print and sign. It has no script, so it is small."""

from dataclasses import replace
from pathlib import Path

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Note, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.render import write_page
from fieldrel_dashboards.page.report import Report, source_location
from fieldrel_dashboards.summary.methods import method_notes
from fieldrel_dashboards.summary.month import Month
from fieldrel_dashboards.summary.questions import questions_table
from fieldrel_dashboards.views.data import quality
from fieldrel_dashboards.views.documents import issued
from fieldrel_dashboards.views.requirements import indicators
from fieldrel_dashboards.views.requirements import verdicts as requirements

_MAX_DESCRIPTION_LENGTH = 200
_MAX_QUESTIONS = 30


def write_summary_page(report: Report, month: Month, status: Note, path: Path) -> None:
    """Write the page. `status` stands under the title and says whether the month is issued."""
    t = report.t
    verdicts = [
        replace(requirements.card(report, verdict), gauge=None) for verdict in month.verdicts
    ]
    questions = questions_table(report, month, _MAX_QUESTIONS)
    write_page(
        "summary.html",
        path,
        t,
        title=t("{name}: {month:month}", name=report.meta["name"], month=month.month),
        periods=periods_sentence(report, month),
        status=status,
        sections=[
            Section("verdicts", t("Requirements"), verdicts),
            Section("questions", t("Questions"), [questions] if questions.rows else []),
            Section("indicators", t("Indicators"), _indicators(report, month)),
            issued.section(report, month.month),
            Section("components", t("Weakest components"), _weakest_components(report, month)),
            Section("failures", t("The month's failures"), [_failure_list(report, month)]),
            Section("methods", t("Methods and assumptions"), method_notes(report, month)),
            Section("inputs", t("Inputs"), _inputs(report)),
        ],
    )


def periods_sentence(report: Report, month: Month) -> str:
    return report.t(
        "The month: {first:date} to {last:date}. To date: {start:date} to {last:date}. "
        "Both days are included.",
        first=month.first_day,
        last=month.last_day,
        start=report.window.start,
    )


def _indicators(report: Report, month: Month) -> list[Block]:
    t = report.t
    if not month.to_date:
        return []
    spans = month.in_month[0], month.to_date[0]

    def shown(row: Row, name: str) -> str:
        if name in ("units", "failures", "hours"):
            return t.decimal(row[name], 0)
        if name == "calendar_availability":
            return t("{value:share}", value=row[name])
        return Estimate.of(row, name, robust=True).text(t)

    names = (
        "units",
        "hours",
        "failures",
        *indicators.INDICATORS_WITH_BOUNDS,
        "calendar_availability",
    )
    rows = [
        [report.figure_name(name), *(shown(row, name) for row in spans)]
        for name in names
        if spans[1][name] is not None or name == "mtbf"
    ]
    month_failures = {row["origin"]: row["failures"] for row in month.in_month}
    rows[3:3] = [
        [
            f"\u2003{report.word(words.ORIGINS, row['origin'])}",
            t.decimal(month_failures.get(row["origin"], 0), 0),
            t.decimal(row["failures"], 0),
        ]
        for row in month.to_date[1:]
    ]
    by_origin = indicators.origin_table(report, t("To date, by origin"), month.to_date)
    if len(month.to_date) < 3:
        return [Table("", ["", t("The month"), t("To date")], rows, footnote=by_origin.footnote)]
    return [Table("", ["", t("The month"), t("To date")], rows), by_origin]


def _weakest_components(report: Report, month: Month) -> list[Block]:
    t = report.t
    if all(row["group_value"] == "unknown" for row in month.weakest):
        return []
    rows = [
        [
            report.group_name(row["group_value"]),
            t.decimal(row["month_failures"], 0),
            t.decimal(row["failures"], 0),
            Estimate.of(row, "mtbf", robust=True).text(t),
        ]
        for row in month.weakest
    ]
    headers = [t("Component"), t("Failures in the month"), t("Failures to date"), t("MTBF, h")]
    return [Table("", headers, rows)]


def _failure_list(report: Report, month: Month) -> Block:
    t = report.t
    if not month.failures:
        return Note(t("No failure is on record for the month."))
    has_times = any(row["start"].hour or row["start"].minute for row in month.failures)
    rows = [
        [
            t("{start:date}", **row).replace(" ", "\u00a0")
            + (f" {row['start']:%H:%M}" if has_times else "")
            + ("" if row["counted"] else "\u00a0*"),
            row["unit"],
            report.word(words.ORIGINS, row["origin"]),
            " — ".join(filter(None, (row["component"], row["description"])))[
                :_MAX_DESCRIPTION_LENGTH
            ],
            t("{downtime_hours:number}", **row),
            source_location(t, row),
        ]
        for row in month.failures
    ]
    footnotes = []
    if not all(row["counted"] for row in month.failures):
        footnotes.append(
            t("* Not counted: it began during another outage, or outside the logged hours.")
        )
    if month.has_more_failures:
        footnotes.append(more_failures_sentence(report, month))
    headers = [t("Start"), t("Unit"), t("Origin"), t("What failed"), t("Downtime, h"), t("Where")]
    return Table("", headers, rows, (0, 1, 2, 3, 5), " ".join(footnotes))


def more_failures_sentence(report: Report, month: Month) -> str:
    return report.t(
        "Only the first {count:exact} are listed. An issued summary lists more, and the "
        "warehouse's table `events` has them all.",
        count=len(month.failures),
    )


def _inputs(report: Report) -> list[Block]:
    t = report.t
    rows = [
        [row["file"], t.decimal(row["rows_read"], 0), row["sha256"]]
        for row in report.rows("FROM sources ORDER BY file")
    ]
    return [
        Note(t("These cover the whole study.") + " " + quality.fates_sentence(report)),
        *(quality.note(report, warning) for warning in report.warnings),
        Table("", [t("File"), t("Rows"), "SHA-256"], rows, text_columns=(0, 2)),
    ]
