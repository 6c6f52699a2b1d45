"""The assets' only resource: the study, with its staged tables."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import dagster as dg
import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.errors import InputError
from fieldrel.schema.tables import TABLES
from fieldrel.storage.staging import Staging
from fieldrel.study.study import Study
from fieldrel_pipelines.defs.source_files import source_files

Tables = Mapping[str, pl.DataFrame]

_STAMP = "settings_stamp"
_RELEASED_WORKING_TABLES = ("doubted", "downtime", "mode_hours", "running", "stretches", "window")


@dataclass(frozen=True)
class Workspace:
    """A study and its staged tables.

    Assets can be run one by one, so this also keeps tables of different runs from being mixed.
    """

    study: Study

    def clear_staging(self) -> None:
        """Delete the staged tables, and first the stamp that vouches for them."""
        staging = Staging(self.study.staging)
        staging.path(_STAMP).unlink(missing_ok=True)
        _remove_released_tables(staging.folder)
        staging.clear()

    def stamp(self) -> None:
        """Mark the staged ledger as whole, and as made with these settings."""
        stamp = pl.DataFrame({"digest": [self._digest]}, {"digest": pl.String})
        Staging(self.study.staging).write({_STAMP: stamp})

    @cached_property
    def staging(self) -> Staging:
        """The staged tables. This raises unless the ledger was built with the present settings."""
        staging = Staging(self.study.staging)
        if not staging.path(_STAMP).exists() or staging.read(_STAMP).item() != self._digest:
            raise InputError(
                f"{self.study.folder}: the ledger is missing, or study.toml has changed since it "
                "was built. Run all the assets again."
            )
        return staging

    @cached_property
    def fleet(self) -> FleetData:
        return FleetData.open(self.study.settings, self.staging)

    def require(self, tables: Iterable[str]) -> None:
        """Raise unless all of these tables have been staged since the ledger was built."""
        if missing := [table for table in tables if not self.staging.path(table).exists()]:
            raise InputError(
                f"{self.study.folder}: these tables have not been made since the ledger was "
                f"built: {', '.join(missing)}. Run all the assets again."
            )

    def stage(self, tables: Tables) -> dict[str, Any]:
        """Write the tables, and return the asset's metadata."""
        self.staging.write(tables)
        return self.metadata(tables)

    def metadata(self, tables: Iterable[str]) -> dict[str, Any]:
        """An asset's row counts and source files. Dagster shows the first table's count."""
        counts = {f"{table}_rows": self.staging.height(table) for table in tables}
        return {"dagster/row_count": next(iter(counts.values())), **counts, **self.source_files}

    @cached_property
    def source_files(self) -> dict[str, Any]:
        return source_files(self.staging.read("sources"))

    @property
    def _digest(self) -> str:
        return hashlib.sha256(self.study.settings.model_dump_json().encode()).hexdigest()


def _remove_released_tables(folder: Path) -> None:
    """Delete what version 0.1.0 staged, under names that only its stamp shows to be its own."""
    if (folder / f"{_STAMP}.parquet").exists():
        for name in (*TABLES, *_RELEASED_WORKING_TABLES, _STAMP):
            for table in (
                *folder.glob(f"fit_batches/*/{name}.parquet"),
                folder / f"{name}.parquet",
            ):
                table.unlink(missing_ok=True)


WorkspaceParam = dg.ResourceParam[Workspace]


def workspace_resource(load: Callable[[], Study]) -> dg.ResourceDefinition:
    """Define the resource so that each run loads the study anew."""
    return dg.ResourceDefinition(lambda context: Workspace(load()), description="The study.")
