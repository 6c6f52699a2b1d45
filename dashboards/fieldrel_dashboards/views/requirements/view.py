"""The Requirements view: do we accept it, why not, and how much longer must the trial run."""

from fieldrel_dashboards.page.content import Block, Note, View
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.page.requirements import decision, requirements_table
from fieldrel_dashboards.views.requirements import (
    further_indicators,
    indicators,
    predictions,
    rulings,
    verdicts,
)


def view(report: Report) -> View:
    t, judged = report.t, report.verdicts
    answer, tone = decision(t, judged)
    opening: Block = Note(t("Add a `[[requirement]]` to study.toml."))
    if judged:
        opening = requirements_table(t, judged, [verdicts.anchor(report, row) for row in judged])
    sections = [
        *(verdicts.section(report, row) for row in judged),
        rulings.section(report),
        predictions.section(report),
        indicators.section(report),
        further_indicators.section(report),
        indicators.checking_section(report),
    ]
    return View("requirements", t("Requirements"), answer, sections, tone, [opening])
