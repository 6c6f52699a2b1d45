"""The questions that bear on a month, for its summary's page and workbook."""

from fieldrel_dashboards.page.content import Table
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.summary.month import Month
from fieldrel_dashboards.views.data.questions import held_requirements, question_text


def questions_table(report: Report, month: Month, max_rows: int | None = None) -> Table:
    """Each question with its confirmation or, while it is open, the verdicts that it holds."""
    t, rows = report.t, []
    questions = [row for row in report.questions if (row["since"] or month.month) <= month.last_day]
    for question in questions[:max_rows]:
        if question["answered"]:
            state = t("Confirmed: {reason}", reason=question["reason"])
        elif held := held_requirements([question], month.verdicts):
            state = t("Open") + ". " + t("Verdicts that it holds: {names}.", names="; ".join(held))
        else:
            state = t("Open") + ". " + t("It holds no verdict of this month.")
        rows.append([question_text(t, question), state])
    rest = t("The rest are in the warehouse's table `{table}`.", table="questions")
    footnote = rest if len(questions) > len(rows) else ""
    return Table("", [t("Question"), t("Answer")], rows, (0, 1), footnote)
