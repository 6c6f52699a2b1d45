"""Rendering a page inside the common frame, with the dashboard's macros and stylesheet."""

from functools import cache
from typing import Any
from urllib.parse import urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader
from starlette.responses import HTMLResponse, Response

from fieldrel_dashboards.page.render import templates as dashboard_templates
from fieldrel_pipelines.workbench.feedback import Errors, Feedback
from fieldrel_pipelines.workbench.visit import Visit
from fieldrel_pipelines.workbench.wording import words
from fieldrel_pipelines.workbench.wording.problems import placed

_STATIC = {"workbench.css": "text/css", "workbench.js": "text/javascript"}


@cache
def _templates() -> Environment:
    shared = dashboard_templates()
    assert shared.loader
    return shared.overlay(loader=ChoiceLoader([PackageLoader(__package__), shared.loader]))


def render(visit: Visit, page: str, problems: list[str] | None = None, **content: Any) -> Response:
    """Show templates/PAGE.html. Each of the study's `problems` goes beside its field, if that is
    on this page, and otherwise at the top with a link to it."""
    bench, url = visit.bench, visit.request.url
    feedback, bench.feedback = bench.feedback, Feedback()
    errors: Errors = dict(feedback.errors)
    here, elsewhere = content.pop("address", url.path), []
    for problem in (placed(each, visit.inspection) for each in problems or []):
        if problem.address != here:
            elsewhere.append(problem)
        elif not feedback.typed or problem.field not in feedback.errors:
            errors[problem.field] = [*errors.get(problem.field, []), problem.message]
    file = visit.inspection.settings_file
    html = (
        _templates()
        .get_template(f"{page}.html")
        .render(
            t=visit.t,
            words=words,
            page=page,
            bench=bench,
            study_name=str(file.values.get("name") or bench.folder.name),
            version=file.version,
            has_files=bool(file.values.get("source") or (file.content and not file.values)),
            feedback=feedback,
            errors=errors,
            elsewhere=elsewhere,
            link=lambda **query: f"{url.path}?{urlencode({**visit.request.query_params, **query})}",
            **content,
        )
    )
    return HTMLResponse(html)


def static_file(visit: Visit) -> Response:
    name = visit.request.path_params["name"]
    if name not in _STATIC:
        return Response(status_code=404)
    return Response(_templates().get_template(name).render(), media_type=_STATIC[name])
