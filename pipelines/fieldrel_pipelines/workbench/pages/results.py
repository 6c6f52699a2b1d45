"""Step 6: running the study, with progress, and its verdicts."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from starlette.responses import Response

from fieldrel.messages import Message, say
from fieldrel.study.study import WAREHOUSE_FILE
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.page.requirements import decision, requirements_table
from fieldrel_dashboards.views.requirements.verdicts import card
from fieldrel_pipelines.runtime.announcements import announce
from fieldrel_pipelines.workbench.feedback import Refusal
from fieldrel_pipelines.workbench.job import Job
from fieldrel_pipelines.workbench.render import render
from fieldrel_pipelines.workbench.visit import Visit
from fieldrel_pipelines.workbench.wording.problems import explained, placed

if TYPE_CHECKING:
    from fieldrel_pipelines.runtime.runner import Runner

_FIGURES = {"hours": "number", "failures": "exact", "mtbf": "number", "mttr": "number"}


def first_page(visit: Visit) -> str:
    return "/results" if (visit.bench.folder / "out" / WAREHOUSE_FILE).exists() else "/files"


def show(visit: Visit) -> Response:
    last = visit.from_last_run(_verdicts)
    problems = [] if last.get("is_current") else visit.inspection.problems
    return render(visit, "results", problems, last=last)


def _verdicts(report: Report) -> dict[str, Any]:
    t = report.t
    return {
        "days": report.window.days,
        "figures": {
            report.figure_name(name): t.format_field(report.fleet[name], form)
            for name, form in _FIGURES.items()
            if report.fleet
        },
        "decision": decision(t, report.verdicts),
        "table": report.verdicts and requirements_table(t, report.verdicts),
        "cards": [card(report, verdict) for verdict in report.verdicts],
    }


def run(visit: Visit, page: str = "/results") -> str:
    show_line = visit.bench.show

    def work(runner: "Runner") -> Message:
        runner.run()
        announce(runner.study, show_line)
        return say("The run has ended.")

    return start_job(visit, work, page)


def start_job(visit: Visit, work: Callable[["Runner"], Message], page: str) -> str:
    bench = visit.bench
    refuse_second_job(visit)
    if not bench.settings_file().values.get("source") and not visit.inspection.problems:
        raise Refusal(say("Add a journal first."))
    bench.job = Job(bench.folder, work, page, bench.show)
    bench.job.start()
    return "/progress"


def refuse_second_job(visit: Visit) -> None:
    if visit.bench.job and visit.bench.job.is_running:
        raise Refusal(say("A run is under way. Wait for it to end."))


def show_progress(visit: Visit) -> Response | str:
    """Once the job has ended, go on to its outcome, or to the field that made it fail."""
    bench, job = visit.bench, visit.bench.job
    if job and job.is_running:
        if visit.text("step"):  # the page's script asks for this alone
            return Response(
                f"{job.share_done:.3f} {visit.t.word(job.step)}", media_type="text/plain"
            )
        return render(visit, "progress", job=job)
    if visit.text("step"):
        return Response(status_code=204)
    if not job:
        return "/results"
    bench.job, feedback = None, bench.feedback
    if job.outcome:
        feedback.done.append(job.outcome)
        feedback.warnings += map(explained, job.problems)
        return job.page
    # The pages show the study's own problems in their places. Only the others need telling here.
    known = visit.inspection.problems
    feedback.errors = {
        "": [
            say("The work could not be finished. The results from before are unchanged."),
            *(explained(problem) for problem in job.problems if problem not in known),
        ]
    }
    places = (placed(problem, visit.inspection) for problem in known)
    return next((each.address for each in places if each.address), job.page)
