"""The command line, with one file for each command.

A command's file imports heavy libraries only inside its functions, so that `--help` is quick.
"""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from fieldrel import InputError, __version__
from fieldrel_pipelines.cli import (
    check,
    demo,
    fit,
    growth,
    init,
    issue,
    logbook,
    run,
    serve,
    sql,
    worker,
)
from fieldrel_pipelines.cli.open import open_workbench
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.plan import commands

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("open")(open_workbench)
app.command()(demo.demo)
app.command()(run.run)
app.command()(init.init)
app.command()(check.check)
app.command()(sql.sql)
app.command()(issue.issue)
app.command()(logbook.logbook)
app.command()(serve.serve)
app.command()(worker.worker)
app.command()(fit.fit)
app.command()(growth.growth)
app.add_typer(commands.app, name="plan")


def _print_version(is_wanted: bool) -> None:
    if is_wanted:
        terminal.line(f"fieldrel {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Field failure statistics: from raw journals to a warehouse, verdicts and a report.

    Exit status: 0 done, 2 bad input or settings, 3 --strict found rejected rows, 1 anything else.
    """


def main() -> None:
    """Run the command in `sys.argv`. Errors in input, settings or files print no traceback."""
    # The libraries make a million lasting objects, which frequent collections would only rescan.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # nor are they worth half a second as the process ends
    # Our matrices are small, and OpenBLAS's threads would spend longer waiting than working.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    terminal.prepare()
    try:
        app(prog_name="fieldrel")
    except InputError as error:
        terminal.fail(*error.problems)
        sys.exit(2)
    except OSError as error:
        terminal.fail(str(error))
        sys.exit(1)
