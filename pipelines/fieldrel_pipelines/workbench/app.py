"""The addresses of the pages and forms, and what happens around every request."""

from collections.abc import Callable
from contextlib import AsyncExitStack

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from fieldrel.errors import InputError
from fieldrel.messages import say
from fieldrel_pipelines.workbench import downloads
from fieldrel_pipelines.workbench.feedback import Feedback, Refusal
from fieldrel_pipelines.workbench.guard import plain_refusal
from fieldrel_pipelines.workbench.pages import (
    documents,
    failures,
    files,
    questions,
    requirements,
    results,
    sheets,
)
from fieldrel_pipelines.workbench.render import static_file
from fieldrel_pipelines.workbench.state import Workbench
from fieldrel_pipelines.workbench.visit import Visit
from fieldrel_pipelines.workbench.wording.problems import explained
from fieldrel_pipelines.workbench.wording.words import LANGUAGES

Handler = Callable[[Visit], Response | str]  # text is the address to go on to

_PAGES: dict[str, Handler] = {
    "/": results.first_page,
    "/files": files.show,
    "/sheets": sheets.show,
    "/requirements": requirements.show,
    "/questions": questions.show,
    "/failures": failures.show,
    "/results": results.show,
    "/documents": documents.show,
    "/progress": results.show_progress,
    "/reports/{name}": downloads.report,
    "/history/{path:path}": downloads.from_history,
    "/static/{name}": static_file,
}
# A form that is refused returns to the page that its address begins with.
_FORMS: dict[str, Handler] = {
    "/files/upload": files.upload,
    "/files/add": files.add,
    "/files/remove": files.remove,
    "/files/demo": files.try_demo,
    "/files/own": files.leave_demo,
    "/sheets/change": sheets.change,
    "/requirements/save": requirements.save,
    "/questions/answer": questions.answer,
    "/questions/confirm": questions.confirm,
    "/questions/withdraw": questions.withdraw,
    "/failures/rule": failures.rule,
    "/failures/withdraw": failures.withdraw,
    "/results/run": results.run,
    "/documents/issue": documents.issue,
    "/documents/heading": documents.save_heading,
}
_MOST_FIELDS = 5000  # a sheet has up to 1,000 columns


def application(bench: Workbench) -> Starlette:
    def route(path: str, handler: Handler, method: str) -> Route:
        async def endpoint(request: Request) -> Response:
            async with AsyncExitStack() as stack:
                form = FormData()
                if method == "POST":
                    form = await stack.enter_async_context(request.form(max_fields=_MOST_FIELDS))
                return await run_in_threadpool(_respond, handler, Visit(bench, request, form))

        return Route(path, endpoint, methods=[method])

    return Starlette(
        routes=[
            *(route(path, handler, "GET") for path, handler in _PAGES.items()),
            *(route(path, handler, "POST") for path, handler in _FORMS.items()),
        ],
        exception_handlers={Exception: _apology},
    )


def _apology(request: Request, error: Exception) -> Response:
    reason = say("This page met an error of its own. The terminal has the details. Go back.")
    return plain_refusal(500, reason)


def _respond(handler: Handler, visit: Visit) -> Response:
    bench, request = visit.bench, visit.request
    with bench.lock, bench.grids.in_use():
        if (language := request.query_params.get("language")) in LANGUAGES:
            bench.language = language
        answer = _submit(handler, visit) if request.method == "POST" else handler(visit)
    return RedirectResponse(answer, 303) if isinstance(answer, str) else answer


def _submit(handler: Handler, visit: Visit) -> Response | str:
    bench, url = visit.bench, visit.request.url
    bench.feedback = Feedback()
    try:
        if visit.text("version") != bench.settings_file().version:
            raise Refusal.of_changed_settings()
        return handler(visit)
    except Refusal as refusal:
        errors, typed = refusal.errors, visit.typed if refusal.keeps_entries else {}
    except (InputError, OSError) as error:
        errors, typed = {"": [*map(explained, str(error).splitlines())]}, visit.typed
    bench.feedback.errors, bench.feedback.typed = errors, typed
    return f"/{url.path.split('/')[1]}?{url.query}".removesuffix("?")
