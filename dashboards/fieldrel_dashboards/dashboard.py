"""Assembles the dashboard from the first screen and the sections in `SECTIONS`, in order."""

from pathlib import Path

from fieldrel_dashboards.page.render import write_page
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views import overview
from fieldrel_dashboards.views.components import operating_modes
from fieldrel_dashboards.views.components import weakest as components
from fieldrel_dashboards.views.data import quality, questions
from fieldrel_dashboards.views.documents import issued
from fieldrel_dashboards.views.lives import life
from fieldrel_dashboards.views.planning import maintenance, spares, systems
from fieldrel_dashboards.views.requirements import indicators, verdicts
from fieldrel_dashboards.views.trends import alerts, growth, recurrence
from fieldrel_dashboards.views.units import groups, timeline

SECTIONS = (
    verdicts.section,
    questions.section,
    issued.section,
    alerts.section,
    indicators.section,
    components.section,
    groups.section,
    timeline.section,
    recurrence.section,
    life.life_section,
    life.between_failures_section,
    life.repair_section,
    growth.section,
    growth.combined_section,
    operating_modes.section,
    systems.section,
    spares.section,
    maintenance.section,
    quality.section,
)


def write_dashboard_page(report: Report, path: Path) -> None:
    write_page(
        "dashboard.html",
        path,
        report.t,
        title=report.meta["name"],
        subtitle=_scope(report),
        answers=overview.answers(report),
        sections=[section(report) for section in SECTIONS],
        months=report.window.complete_months,
        version=report.meta["fieldrel_version"],
    )


def _scope(report: Report) -> str:
    """Return the subtitle, which gives the observation window and the number of units."""
    t, parts = report.t, []
    if days := report.window.days:
        parts.append(t("{first:date} to {last:date}, both included", first=days[0], last=days[1]))
    if report.fleet:
        parts.append(t("{units:unit|units}", **report.fleet))
    return " · ".join(parts)
