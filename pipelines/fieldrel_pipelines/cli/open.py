"""`fieldrel open`: work on a study in the browser."""

from pathlib import Path
from typing import Annotated

import typer

from fieldrel.errors import InputError
from fieldrel_pipelines.cli.output import terminal


def open_workbench(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="A study, or a new folder to start one in.")
    ] = Path(),
    port: Annotated[
        int, typer.Option(min=0, max=65535, show_default="any free one", help="Of the page.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Work on a study in the browser, from a workbook to an issued summary."""
    if folder.is_file():
        raise InputError(
            f"{folder}: is a file. Name a folder for the study, and add the file on the page."
        )
    from fieldrel_pipelines.workbench.server import serve

    serve(folder, port, not no_browser, terminal.line)
