"""The parts on requirements: their table, and the reasons for the verdicts."""

from fieldrel.messages import from_json
from fieldrel_dashboards.documents.content import Block, Paragraph, Part
from fieldrel_dashboards.documents.period import Period
from fieldrel_dashboards.page.content import Note
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.page.requirements import decision, requirements_table


def verdicts_part(report: Report, period: Period) -> Part:
    t = report.t
    blocks: list[Block] = []
    if period.verdicts:
        answer, tone = decision(t, period.verdicts)
        question = t("Are the requirements met?")
        blocks = [Note(f"{question} {answer}", tone), requirements_table(t, period.verdicts)]
    return Part("verdicts", t("Requirements"), blocks)


def reasons_part(report: Report, period: Period) -> Part:
    t = report.t
    reasons = [
        Paragraph(t.paragraph(from_json(row["reason_parts"])), f"{row['requirement']}.")
        for row in period.verdicts
    ]
    return Part("reasons", t("Reasons for the verdicts"), reasons)
