"""The questions that bear on a document's period, with their confirmations."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.documents.content import Part
from fieldrel_dashboards.documents.period import Period
from fieldrel_dashboards.page.content import Table
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.data.questions import held_requirements, question_text

_MAX_QUESTIONS = 30


def questions_of(report: Report, period: Period) -> list[Row]:
    return [row for row in report.questions if not row["since"] or row["since"] <= period.last_day]


def questions_part(report: Report, period: Period) -> Part:
    table = questions_table(report, period, _MAX_QUESTIONS)
    return Part("questions", report.t("Questions and confirmations"), [table] if table.rows else [])


def questions_table(report: Report, period: Period, max_rows: int | None = None) -> Table:
    """Each question with its confirmation or, while it is open, the verdicts that it holds."""
    t, rows, questions = report.t, [], questions_of(report, period)
    for question in questions[:max_rows]:
        if question["answered"]:
            state = t("Confirmed: {reason}", reason=question["reason"])
        elif held := held_requirements([question], period.verdicts):
            state = (
                t("Open")
                + ". "
                + t("Verdicts that wait for its answer: {names}.", names="; ".join(held))
            )
        else:
            state = t("Open") + ". " + t("It holds no verdict of this document.")
        rows.append([question_text(t, question), state])
    rest = t("The rest are in the warehouse's table `{table}`.", table="questions")
    footnote = rest if len(questions) > len(rows) else ""
    return Table("", [t("Question"), t("Answer")], rows, (0, 1), footnote)
