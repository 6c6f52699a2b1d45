"""The dashboard: the first screen, then the sections in order."""

from pathlib import Path

from fieldrel_dashboards.pages import write_page
from fieldrel_dashboards.report import Report
from fieldrel_dashboards.sections import (
    alerts,
    components,
    groups,
    indicators,
    issued,
    lives,
    maintenance,
    modes,
    overview,
    quality,
    recurrence,
    requirements,
    software,
    spares,
    systems,
    timeline,
)

SECTIONS = (
    requirements.section,
    issued.section,
    alerts.section,
    indicators.section,
    components.section,
    groups.section,
    timeline.section,
    recurrence.section,
    lives.life_section,
    lives.between_failures_section,
    lives.repair_section,
    software.section,
    software.combined_section,
    modes.section,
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
    t, parts = report.t, []
    if days := report.window.days:
        parts.append(t("{first:date} to {last:date}, both included", first=days[0], last=days[1]))
    if report.fleet:
        parts.append(t("{units:unit|units}", **report.fleet))
    return " · ".join(parts)
