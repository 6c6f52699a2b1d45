"""A study: its settings, and where its files are."""

import glob
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from fieldrel.errors import InputError
from fieldrel.study.settings import Settings
from fieldrel.study.toml import read_toml, validate

SETTINGS_FILE = "study.toml"
WAREHOUSE_FILE = "warehouse.duckdb"


@dataclass(frozen=True)
class Study:
    settings: Settings
    folder: Path
    out: Path
    is_lone_journal: bool = False

    @property
    def warehouse(self) -> Path:
        return self.out / WAREHOUSE_FILE

    @property
    def reports(self) -> Path:
        return self.out / "reports"

    @property
    def parsed(self) -> Path:
        """Typed rows, one folder for each distinct file and mapping."""
        return self.out / "parsed"

    @property
    def staging(self) -> Path:
        """The Parquet tables that the assets hand each other."""
        return self.out / "staging"

    @property
    def history(self) -> Path:
        """A lone journal has no folder of its own, and must not share a study's."""
        return (self.out if self.is_lone_journal else self.folder) / "history"


def load_study(path: Path, *, out: Path | None = None, as_of: date | None = None) -> Study:
    """Load a study folder, its study.toml, or a lone journal file with default settings."""
    folder, default_out = locate(path)
    document: dict[str, Any]
    if _is_journal(path):
        document = {"name": path.stem, "source": [{"files": glob.escape(path.name)}]}
        place = path.name
    else:
        file = path if path.is_file() else path / SETTINGS_FILE
        if not file.exists():
            raise InputError(
                f"{path}: holds no {SETTINGS_FILE}. Draft one with `fieldrel init {path} FILE...`."
            )
        document, place = {"name": folder.name or "Field study", **read_toml(file)}, file.name
    if as_of:
        document["as_of"] = as_of
    settings = validate(Settings, document, place)
    return Study(settings, folder, (out or default_out).absolute(), _is_journal(path))


def locate(path: Path) -> tuple[Path, Path]:
    """The study's folder and its default output folder, without reading any settings."""
    if not path.exists():
        raise InputError(f"{path}: no such study folder or journal file.")
    folder = (path if path.is_dir() else path.parent).resolve()
    # A lone journal must not overwrite the results of a study that lives beside it.
    is_guest = _is_journal(path) and (folder / SETTINGS_FILE).exists()
    return folder, folder / (f"out-{path.stem}" if is_guest else "out")


def _is_journal(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() != ".toml"
