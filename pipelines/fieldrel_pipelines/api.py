"""`run`: what `fieldrel run` does, as a Python call."""

import warnings
from datetime import date
from os import PathLike
from pathlib import Path

from fieldrel.api.results import Results, read
from fieldrel.storage.results import outdated_files
from fieldrel.study.study import load_study
from fieldrel_pipelines.cli.output.terminal import aside
from fieldrel_pipelines.runtime.announcements import announce
from fieldrel_pipelines.runtime.lock import exclusive
from fieldrel_pipelines.runtime.runner import Runner


def run(
    study: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    as_of: date | None = None,
) -> Results:
    """Turn a study's journals into its warehouse and reports, and return the results.

    New alerts go to standard error and to the study's webhook. A result file that could not be
    replaced is named there too, and the returned results are the new ones all the same.

    Args:
        study: A folder with study.toml, or one journal file.
        out: The results' folder, in place of the study's `out/`.
        as_of: The first day that is left out, in place of the setting.

    Raises:
        InputError: For input or settings that cannot be used. The last results then stay.
    """
    loaded = load_study(Path(study), out=None if out is None else Path(out), as_of=as_of)
    with exclusive(loaded, lambda: aside(f"Waiting for another run in {loaded.out} to end...")):
        with warnings.catch_warnings():
            # Dagster cannot tidy its own, unused event loop while a notebook's is running.
            warnings.filterwarnings("ignore", "coroutine .*shutdown_asyncgens", RuntimeWarning)
            Runner(loaded).run()
        announce(loaded, aside)
    for problem in outdated_files(loaded.out, loaded.reports):
        aside(problem)
    return read(study, out=out)
