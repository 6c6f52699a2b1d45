"""`fieldrel issue`: freeze one month's summary, or the final act."""

from datetime import datetime
from typing import Annotated

import typer

from fieldrel.errors import InputError
from fieldrel_pipelines.cli.options import AsOf, Out, StudyFolder
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.running import locked_study, runner_with_progress


def issue(
    study: StudyFolder,
    month: Annotated[datetime | None, typer.Argument(metavar="YYYY-MM", formats=["%Y-%m"])] = None,
    final: Annotated[bool, typer.Option("--final", help="Issue the trial's final act.")] = False,
    out: Out = None,
    as_of: AsOf = None,
) -> None:
    """Run the study, and freeze a month's summary or the final act in history/."""
    if final == bool(month):
        raise InputError("Give either a month, as in 2025-06, or --final.")
    with locked_study(study, out, as_of) as locked:
        with runner_with_progress(locked) as runner:
            from fieldrel_pipelines.runtime.issuing import issue_document

            done = issue_document(runner, month.date() if month else None)
        from fieldrel_pipelines.cli.output.requirements import print_proposal, print_requirements

        for sentence in done.changed_verdicts:
            terminal.line(sentence, "bold red")
        print_requirements(done.verdicts, with_reasons=False)
        if final:
            print_proposal(locked, done.verdicts)
        name = f"{month:%Y-%m}" if month else "the final act"
        revision = f"{name}, revision {done.issue.revision}"
        if done.is_new:
            terminal.line(f"Issued {revision}: {done.issue.folder}", "bold")
        else:
            terminal.line(
                f"Nothing has changed since {revision}, so it stands: {done.issue.folder}"
            )
