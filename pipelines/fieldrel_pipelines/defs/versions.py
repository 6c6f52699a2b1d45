"""The data versions of the staged assets, by which a run skips those that are fresh.

A data version is a digest of all that an asset's tables follow from. The ledger's covers the
program, the settings and the parsed files, and every later one covers the ledger's. A run from
the command line keeps no Dagster instance, so the versions are stored beside the tables.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from fieldrel.storage.staging import Staging
from fieldrel.study.settings import Settings
from fieldrel_pipelines.digests import digest_of


def settings_digest(settings: Settings) -> str:
    return digest_of(settings.model_dump_json())


@dataclass(frozen=True)
class Stamp:
    """What an asset's staged tables were made from."""

    data_version: str
    settings_digest: str


@dataclass(frozen=True)
class Stamps:
    """The stamps of a staging folder. Each is a small table, and so is cleared with the others."""

    staging: Staging

    def write(self, asset: str, stamp: Stamp, files: Iterable[Path]) -> None:
        names = [path.relative_to(self.staging.folder).as_posix() for path in files]
        states = [(name, self._state(name)) for name in names]
        rows = pl.DataFrame(states, {"file": pl.String, "state": pl.String}, orient="row")
        columns = {name: pl.lit(value) for name, value in vars(stamp).items()}
        self.staging.write({f"stamp_{asset}": rows.with_columns(**columns)})

    def read(self, asset: str) -> Stamp | None:
        """Return the asset's stamp, unless that or any of its files is missing or was changed."""
        try:
            rows = self.staging.read(f"stamp_{asset}")
            is_whole = list(map(self._state, rows["file"])) == rows["state"].to_list()
        except (OSError, pl.exceptions.PolarsError):
            return None
        return Stamp(rows["data_version"][0], rows["settings_digest"][0]) if is_whole else None

    def remove(self, asset: str) -> None:
        self.staging.path(f"stamp_{asset}").unlink(missing_ok=True)

    def _state(self, name: str) -> str:
        status = (self.staging.folder / name).stat()
        return f"{status.st_size} {status.st_mtime_ns}"
