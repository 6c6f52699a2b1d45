"""The Units view: which types, sites and single units do worst."""

from fieldrel_dashboards.page.content import View, first_finding
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.units import comparisons, groups, timeline


def view(report: Report) -> View:
    t = report.t
    sections = [
        *groups.sections(report),
        comparisons.section(report),
        timeline.section(report),
    ]
    answer = first_finding(sections, t("The records do not allow units to be compared."))
    return View("units", t("Units"), answer, sections)
