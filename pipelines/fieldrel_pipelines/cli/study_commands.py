"""The commands that work on a study."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fieldrel.errors import InputError
from fieldrel_pipelines.cli import terminal
from fieldrel_pipelines.cli.options import AsOf, Json, Out, Strict, StudyPath

if TYPE_CHECKING:
    from fieldrel_pipelines.runner import Runner

DEMO_FOLDER = Path("fieldrel-demo")
_FOUND_REJECTED = 3

app = typer.Typer()


@app.command()
def demo(name: Annotated[str, typer.Argument(help="exchanges or radios.")] = "exchanges") -> None:
    """Run a simulated example study in ./fieldrel-demo/."""
    from fieldrel_pipelines.examples import copy_example

    copy_example(name, DEMO_FOLDER)
    run(DEMO_FOLDER)


@app.command()
def run(study: StudyPath, out: Out = None, as_of: AsOf = None, strict: Strict = False) -> None:
    """Turn the journals into the warehouse and the reports."""
    with _running(study, out, as_of) as runner:
        runner.run()
        from fieldrel_pipelines.cli.run_summary import read_summary

        summary = read_summary(runner.study)
    summary.print()
    if strict and summary.rejected_rows:
        raise typer.Exit(_FOUND_REJECTED)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write study.toml.")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Journals.")
    ] = None,
    language: Annotated[Literal["en", "uk"], typer.Option(help="Of reports and templates.")] = "en",
) -> None:
    """Draft a study.toml from the files; with none, write blank journals too."""
    from fieldrel_pipelines.cli.starting import start_study

    start_study(folder, files or [], language)


@app.command()
def check(
    study: StudyPath,
    as_of: AsOf = None,
    strict: Strict = False,
    rejected: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx", help="Write the rejected rows here.")
    ] = None,
) -> None:
    """Show how each file is read and what is wrong with it; write nothing."""
    from fieldrel_pipelines.cli.checking import check_study

    if check_study(study, as_of and as_of.date(), rejected) and strict:
        raise typer.Exit(_FOUND_REJECTED)


@app.command()
def sql(
    study: StudyPath,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="DuckDB SQL.")],
    out: Out = None,
    json: Json = False,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
) -> None:
    """Query the warehouse, read-only."""
    from fieldrel_pipelines.cli.querying import print_query

    if json and csv:
        raise InputError("Choose either --json or --csv.")
    print_query(study, out, query, "json" if json else "csv" if csv else "table")


@app.command()
def issue(
    study: StudyPath,
    month: Annotated[datetime, typer.Argument(metavar="YYYY-MM", formats=["%Y-%m"])],
    out: Out = None,
    as_of: AsOf = None,
) -> None:
    """Run the study, and freeze one month's summary in history/."""
    with _running(study, out, as_of) as runner:
        from fieldrel_pipelines.issuing import issue_month

        frozen = issue_month(runner, month.date())
    terminal.line(f"Issued {month:%Y-%m}, revision {frozen.revision}: {frozen.folder}")


@contextmanager
def _running(path: Path, out: Path | None, as_of: datetime | None) -> Iterator["Runner"]:
    from fieldrel.study.study import load_study
    from fieldrel_pipelines.lock import exclusive

    study = load_study(path, out=out, as_of=as_of and as_of.date())
    with (
        terminal.progress() as on_step,
        exclusive(study, lambda: on_step(f"Waiting for another run in {study.out} to end")),
    ):
        from fieldrel_pipelines.runner import Runner

        yield Runner(study, on_step)
