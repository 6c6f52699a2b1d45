"""`fieldrel run`: turn a study's journals into its warehouse and reports."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fieldrel_pipelines.cli.options import EXIT_ROWS_REJECTED, AsOf, Out, Strict, StudyPath
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.running import locked_study, runner_with_progress

if TYPE_CHECKING:
    from fieldrel.study.study import Study
    from fieldrel_pipelines.runtime.last_run import LastRun

_STYLES = {"Rejected rows": "yellow", "Report": "bold"}
Force = Annotated[bool, typer.Option("--force", help="Run every step, even those that are fresh.")]


def run(
    study: StudyPath,
    out: Out = None,
    as_of: AsOf = None,
    strict: Strict = False,
    force: Force = False,
) -> None:
    """Turn the journals into the warehouse and the reports."""
    from fieldrel_pipelines.runtime.last_run import if_unchanged

    with locked_study(study, out, as_of) as locked:
        if not force and (ended := if_unchanged(locked)):
            terminal.repeat(ended.printed)
            terminal.line(
                "Nothing has changed since the last run. Use --force to run it again.", "bold"
            )
        else:
            ended = _run_steps(locked, force)
        _print_files(locked, ended.files)
    if strict and ended.rejected_rows:
        raise typer.Exit(EXIT_ROWS_REJECTED)


def _run_steps(study: "Study", force: bool) -> "LastRun":
    """Run the study and print its summary. It is remembered only if nothing is left to retry."""
    from fieldrel.storage.results import outdated_files
    from fieldrel_pipelines.runtime.last_run import LastRun, remember

    with runner_with_progress(study) as runner:
        runner.run(force=force)
    from fieldrel_pipelines.cli.output.run_summary import read_summary
    from fieldrel_pipelines.runtime.announcements import announce

    summary = read_summary(study)
    with terminal.recording() as printed:
        summary.print()
    announced = announce(study, lambda line: terminal.line(line, "bold yellow"))
    journals = {source["file"]: source["sha256"] for source in summary.sources}
    ended = LastRun(journals, printed, summary.files, summary.rejected_rows)
    if announced.is_complete and not outdated_files(study.out, study.reports):
        remember(study, ended)
    return ended


def _print_files(study: "Study", files: dict[str, str]) -> None:
    from fieldrel.storage.results import newest

    for label, name in files.items():
        path = newest(study.out / name)
        near = os.path.relpath(path) if path.is_relative_to(Path.cwd()) else path
        terminal.line(f"{label}: {near}", _STYLES.get(label, ""))
