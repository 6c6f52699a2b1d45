"""`fieldrel logbook`: write the logbook pages of chosen units, from the last run."""

from typing import Annotated

import typer

from fieldrel.errors import InputError, suggest
from fieldrel_pipelines.cli.options import Out, StudyPath
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.running import locked_study


def logbook(
    study: StudyPath,
    units: Annotated[
        list[str], typer.Argument(metavar="UNIT...", help="As the reports name them.")
    ],
    out: Out = None,
) -> None:
    """Write the logbook pages of some units, from the last run."""
    from fieldrel.warehouse.reader import open_warehouse
    from fieldrel_dashboards.reports import write_chosen_logbook

    with locked_study(study, out, None) as locked, open_warehouse(locked.warehouse) as published:
        known = [row["unit"] for row in published.rows("SELECT unit FROM units")]
        if unknown := sorted({*units} - {*known}):
            raise InputError(*(f'There is no unit "{u}". {suggest(u, known)}' for u in unknown))
        page = write_chosen_logbook(published, list(dict.fromkeys(units)), locked.reports)
        terminal.line(f"Logbook: {page}")
