"""The Planning view: systems, spares and maintenance, from the field's rates."""

from fieldrel_dashboards.page.content import View, first_finding
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.planning import (
    improvements,
    maintenance,
    overhauls,
    search,
    spares,
    systems,
)


def view(report: Report) -> View:
    t = report.t
    sections = [
        systems.section(report),
        improvements.section(report),
        spares.section(report),
        search.section(report),
        maintenance.section(report),
        overhauls.section(report),
    ]
    answer = first_finding(sections, t("The study plans no system, spares or maintenance."))
    return View("planning", t("Planning"), answer, sections)
