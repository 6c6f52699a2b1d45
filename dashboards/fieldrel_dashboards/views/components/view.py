"""The Components view: what do we fix first."""

from fieldrel_dashboards.page.content import Block, Note, View
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.components import attention, classes, costs, operating_modes, weakest


def view(report: Report) -> View:
    t, components = report.t, attention.ranked(report)
    answer, tone = attention.answer(report, components)
    opening: Block = Note(t("This view needs failures with a `component` column."))
    if components:
        opening = attention.table(report, components)
    sections = [
        weakest.section(report),
        classes.section(report),
        classes.damage_section(report),
        costs.section(report),
        weakest.forecast_section(report),
        operating_modes.section(report),
    ]
    return View("components", t("Components"), answer, sections, tone, [opening])
