"""Building the staged ledger only when it is not fresh, for a run and for the workbench alike.

This module does not import Dagster, which the workbench loads only for a run.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import polars as pl

from fieldrel.ingest.files import ParsedFile
from fieldrel.ledger.build import build_ledger
from fieldrel.schema.tables import TABLES
from fieldrel.storage.staging import Staging
from fieldrel.study.study import Study
from fieldrel_pipelines.defs.versions import Stamp, Stamps, settings_digest
from fieldrel_pipelines.digests import digest_of, program_version

_RELEASED_STAMP = "settings_stamp"
_RELEASED_WORKING_TABLES = ("doubted", "downtime", "mode_hours", "running", "stretches", "window")


def refresh_ledger(
    study: Study,
    journals: list[ParsedFile],
    earlier: pl.DataFrame,
    on_build: Callable[[], object] = lambda: None,
) -> None:
    """Clear the staged tables and build the ledger, unless they come from these same inputs.

    `earlier` holds the records of removed files.
    """
    study = replace(study, settings=study.settings.without_judging())
    settings, stamps = settings_digest(study.settings), Stamps(Staging(study.staging))
    files = [(each.file.source, each.file.name, each.keys) for each in journals]
    version = digest_of(program_version(), settings, [files, earlier.sort(pl.all()).write_csv()])
    if stamps.read("ledger") != (stamp := Stamp(version, settings)):
        clear_staging(study)
        on_build()
        build_ledger(study, journals, earlier)
        stamps.write("ledger", stamp, stamps.staging.files())


def clear_staging(study: Study) -> None:
    """Delete the staged tables, and first the stamp that vouches for them."""
    stamps = Stamps(Staging(study.staging))
    stamps.remove("ledger")
    _remove_released_tables(study.staging)
    stamps.staging.clear()


def _remove_released_tables(folder: Path) -> None:
    """Delete what version 0.1.0 staged, under names that only its stamp shows to be its own."""
    if (folder / f"{_RELEASED_STAMP}.parquet").exists():
        for name in (*TABLES, *_RELEASED_WORKING_TABLES, _RELEASED_STAMP):
            for table in (
                *folder.glob(f"fit_batches/*/{name}.parquet"),
                folder / f"{name}.parquet",
            ):
                table.unlink(missing_ok=True)
