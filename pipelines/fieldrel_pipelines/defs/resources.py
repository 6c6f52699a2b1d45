"""The assets' only resource: the study, with its staged tables."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import dagster as dg
import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.registry import ANALYSES
from fieldrel.errors import InputError
from fieldrel.storage.staging import Staging
from fieldrel.study.settings import Settings
from fieldrel.study.study import Study
from fieldrel_pipelines.defs.source_files import source_files
from fieldrel_pipelines.defs.versions import Stamp, Stamps, settings_digest
from fieldrel_pipelines.digests import digest_of

Tables = Mapping[str, pl.DataFrame]

_PROGRESS_SECONDS = 5  # between two reports on one step
_NOT_JUDGING = {"ledger", *(analysis.name for analysis in ANALYSES if not analysis.judges)}


@dataclass(frozen=True)
class Workspace:
    """A study and its staged tables. `on_step` is told of each piece of work as it starts.

    Assets can be run one by one, so this also keeps tables of different runs from being mixed.
    """

    study: Study
    on_step: Callable[[str], object] = lambda description: None

    def progress(self, step: str, pieces: str) -> Callable[[int, int], None]:
        """Return a function that takes the pieces done and their total, and seldom shows them."""
        shown_at = time.monotonic()

        def show(done: int, total: int) -> None:
            nonlocal shown_at
            if time.monotonic() > shown_at + _PROGRESS_SECONDS:
                shown_at = time.monotonic()
                self.on_step(f"{step}: {done} of {total} {pieces} done")

        return show

    def settings_for(self, asset: str) -> Settings:
        settings = self.study.settings
        return settings.without_judging() if asset in _NOT_JUDGING else settings

    @cached_property
    def staging(self) -> Staging:
        """The staged tables. This raises unless the ledger was built with the present settings."""
        assert self._ledger_stamp
        return self._stamps.staging

    @cached_property
    def fleet(self) -> FleetData:
        return FleetData.open(self.study.settings, self.staging)

    def is_fresh(self, asset: str) -> bool:
        """Whether its staged tables are whole, and come from this ledger and these settings."""
        return self._stamps.read(asset) == self._stamp_due(asset)

    def require(self, assets: Iterable[str]) -> None:
        if stale := [asset for asset in assets if not self.is_fresh(asset)]:
            raise InputError(
                f"{self.study.folder}: these assets have not been made since the ledger was "
                f"built or study.toml changed: {', '.join(stale)}. Run all the assets again."
            )

    def stage(self, asset: str, tables: Tables) -> None:
        self._stamps.remove(asset)
        self.staging.write(tables)
        self._stamps.write(asset, self._stamp_due(asset), map(self.staging.path, tables))

    def outcome(self, asset: str, tables: Sequence[str]) -> dict[str, Any]:
        """An asset's data version and metadata. Dagster shows the first table's row count."""
        counts = {f"{table}_rows": self.staging.height(table) for table in tables}
        stamp = self._ledger_stamp if asset == "ledger" else self._stamp_due(asset)
        row_count = {"dagster/row_count": counts[f"{tables[0]}_rows"]}
        return {
            "data_version": dg.DataVersion(stamp.data_version),
            "metadata": row_count | counts | self.source_files,
        }

    @cached_property
    def source_files(self) -> dict[str, Any]:
        return source_files(self.staging.read("sources"))

    @property
    def _stamps(self) -> Stamps:
        return Stamps(Staging(self.study.staging))

    @cached_property
    def _ledger_stamp(self) -> Stamp:
        stamp = self._stamps.read("ledger")
        if not stamp or stamp.settings_digest != settings_digest(self.settings_for("ledger")):
            raise InputError(
                f"{self.study.folder}: the ledger is missing, or study.toml has changed since it "
                "was built. Run all the assets again."
            )
        return stamp

    def _stamp_due(self, asset: str) -> Stamp:
        settings = settings_digest(self.settings_for(asset))
        return Stamp(digest_of(self._ledger_stamp.data_version, asset, settings), settings)


WorkspaceParam = dg.ResourceParam[Workspace]


def workspace_resource(load: Callable[[], Study]) -> dg.ResourceDefinition:
    """Define the resource so that each run loads the study anew."""
    return dg.ResourceDefinition(lambda context: Workspace(load()), description="The study.")
