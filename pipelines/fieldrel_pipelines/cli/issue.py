"""`fieldrel issue`: freeze one month's summary."""

from datetime import datetime
from typing import Annotated

import typer

from fieldrel_pipelines.cli.options import AsOf, Out, StudyFolder
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.running import locked_study, runner_with_progress


def issue(
    study: StudyFolder,
    month: Annotated[datetime, typer.Argument(metavar="YYYY-MM", formats=["%Y-%m"])],
    out: Out = None,
    as_of: AsOf = None,
) -> None:
    """Run the study, and freeze one month's summary in history/."""
    with locked_study(study, out, as_of) as locked:
        with runner_with_progress(locked) as runner:
            from fieldrel_pipelines.runtime.issuing import issue_document

            frozen = issue_document(runner, month.date()).issue
        terminal.line(f"Issued {month:%Y-%m}, revision {frozen.revision}: {frozen.folder}")
