"""The Lives view: how long things last, and how long their repairs take."""

from fieldrel_dashboards.page.content import View, first_finding
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.lives import decisions, life, modes, parts


def view(report: Report) -> View:
    t = report.t
    sections = [
        modes.section(report),
        life.life_section(report),
        parts.section(report),
        *decisions.sections(report),
        life.between_failures_section(report),
        life.repair_section(report),
    ]
    answer = first_finding(sections, t("There are too few records to fit a distribution."))
    return View("lives", t("Lives"), answer, sections)
