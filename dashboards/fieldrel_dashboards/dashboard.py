"""Assembles the dashboard from the Overview and the views in `VIEWS`, in order."""

from pathlib import Path

from fieldrel_dashboards.page.content import Note
from fieldrel_dashboards.page.render import write_page
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views import overview
from fieldrel_dashboards.views.components import view as components
from fieldrel_dashboards.views.data import view as data
from fieldrel_dashboards.views.documents import view as documents
from fieldrel_dashboards.views.documents.issued import changed_verdicts
from fieldrel_dashboards.views.lives import view as lives
from fieldrel_dashboards.views.planning import view as planning
from fieldrel_dashboards.views.requirements import view as requirements
from fieldrel_dashboards.views.trends import view as trends
from fieldrel_dashboards.views.units import view as units

VIEWS = (requirements, components, units, trends, lives, planning, data, documents)
_MAX_CHANGED_VERDICTS = 3


def write_dashboard_page(report: Report, path: Path) -> None:
    changed = changed_verdicts(report, report.t)[:_MAX_CHANGED_VERDICTS]
    write_page(
        "dashboard.html",
        path,
        report.t,
        title=report.meta["name"],
        subtitle=_scope(report),
        changed_verdicts=[Note(sentence, "bad") for sentence in changed],
        answers=overview.answers(report),
        views=[module.view(report) for module in VIEWS],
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
