"""The Trends view: is it getting better or worse."""

from fieldrel_dashboards.page.content import View
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.trends import alerts, bursts, changes, growth, months, recurrence


def view(report: Report) -> View:
    sections = [
        months.failures_section(report),
        recurrence.changing_section(report),
        changes.section(report),
        bursts.section(report),
        alerts.section(report),
        months.indicators_section(report),
        recurrence.mcf_section(report),
        growth.section(report),
        growth.combined_section(report),
    ]
    return View("trends", report.t("Trends"), recurrence.trend_sentence(report), sections)
