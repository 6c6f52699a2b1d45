"""The Data view: can the records be trusted, which rows were left out, and the failures' rows."""

from fieldrel_dashboards.page.content import Tone, View
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.data import failures, quality, questions


def view(report: Report) -> View:
    t = report.t
    sections = [
        quality.left_out_section(report),
        questions.section(report),
        quality.notices_section(report),
        failures.section(report),
        quality.sources_section(report),
    ]
    trust, tone = trust_sentence(report)
    answer = t("Can the data be trusted?") + " " + trust
    return View("data", t("Data"), answer, sections, tone)


def trust_sentence(report: Report) -> tuple[str, Tone]:
    """Say whether open questions or warnings call for care."""
    t, asked = report.t, [row for row in report.questions if not row["answered"]]
    tone: Tone = "doubt"
    if any(row["open_questions"] for row in report.verdicts):
        sentence, tone = t("Not yet: open questions could change a verdict."), "bad"
    elif asked:
        sentence = t("With care: see the open questions.")
    elif report.warnings:
        sentence = t("With care: see the warnings.")
    else:
        sentence, tone = t("Yes, as far as the checks can tell."), "good"
    if any(row["code"] == "records_after_as_of" for row in asked):
        sentence += " " + t("Records from {day:date} on are left out.", day=report.window.as_of)
    return sentence, tone
