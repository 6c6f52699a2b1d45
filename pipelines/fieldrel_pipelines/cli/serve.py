"""`fieldrel serve`: rerun a study whenever its files or its databases' rows change."""

from typing import Annotated

import typer

from fieldrel_pipelines.cli.options import StudyFolder
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.run import run


def serve(
    study: StudyFolder,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Of the web page.")] = 3000,
) -> None:
    """Keep the study up to date, with Dagster's web page on 127.0.0.1."""
    from fieldrel.study.study import load_study
    from fieldrel_pipelines.runtime import server

    served = load_study(study)
    if not served.warehouse.exists():
        run(study)  # this finds the months that the partitions start from
    server.serve(served, port, terminal.aside)
