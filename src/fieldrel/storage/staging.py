"""The Parquet tables that the stages of a run hand each other."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from fieldrel.storage.atomic import remove_drafts, replacing

# Results may go to any folder, so the names must be such as no file of a user's has.
_SUFFIX = ".fieldrel.parquet"


@dataclass(frozen=True)
class Staging:
    """A folder with one Parquet file for each table."""

    folder: Path

    def path(self, table: str) -> Path:
        return self.folder / f"{table}{_SUFFIX}"

    def scan(self, table: str) -> pl.LazyFrame:
        return pl.scan_parquet(self.path(table), glob=False)

    def read(self, table: str) -> pl.DataFrame:
        return self.scan(table).collect()

    def height(self, table: str) -> int:
        return int(self.scan(table).select(pl.len()).collect().item())

    def batch(self, analysis: str, number: int) -> "Staging":
        """The tables of one batch of an analysis, until the batches are joined."""
        return Staging(self.folder / f"{analysis}_batches" / str(number))

    def files(self) -> list[Path]:
        """The files of every staged table, those of batches too."""
        return [*self.folder.glob(f"*{_SUFFIX}"), *self.folder.glob(f"*_batches/*/*{_SUFFIX}")]

    def clear(self) -> None:
        """Delete every staged table and draft. Any other file in the folder stays."""
        batches = list(self.folder.glob("*_batches/*/"))
        for folder in (*batches, self.folder):
            remove_drafts(folder)
            for table in list(folder.glob(f"*{_SUFFIX}")):
                table.unlink()
        for folder in batches:
            with suppress(OSError):
                folder.rmdir()

    def write(self, tables: Mapping[str, pl.DataFrame]) -> None:
        for table, rows in tables.items():
            with replacing(self.path(table)) as draft:
                rows.write_parquet(draft, compression="lz4")
