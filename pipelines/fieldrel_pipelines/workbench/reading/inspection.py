"""The first steps of a run, as `fieldrel check` takes them, each only when a page needs it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.settings_check import check_settings
from fieldrel.analysis.verdicts.tables import verdict_tables
from fieldrel.errors import InputError
from fieldrel.ingest.databases.snapshots import take_snapshots
from fieldrel.ingest.discovery import JournalFile, find_files
from fieldrel.ingest.files import ParsedFile, forget_others, parse_together, read_twice
from fieldrel.storage.staging import Staging
from fieldrel.study.study import WAREHOUSE_FILE, Study, load_study, locate
from fieldrel.version import __version__
from fieldrel.warehouse.earlier_files import records_of_removed_files
from fieldrel.warehouse.reader import Warehouse
from fieldrel_pipelines.defs.staged_ledger import refresh_ledger
from fieldrel_pipelines.workbench.reading.sheet_list import ListedSheet, list_sheets
from fieldrel_pipelines.workbench.settings.settings_file import SettingsFile

LATER_RECORDS = "records_after_as_of"


class Inspection:
    """A step that cannot be taken gives None, and `problems` then says why.

    It writes only to `scratch`, where a later inspection replaces its tables.
    """

    def __init__(self, settings_file: SettingsFile, scratch: Path) -> None:
        self.settings_file, self.folder = settings_file, settings_file.path.parent
        self.study: Study | None = None
        self._journals: list[JournalFile] = []
        self._problems: list[str] = []
        is_without_files = settings_file.values and "source" not in settings_file.values
        if settings_file.content and not is_without_files:
            with self._noting_problems():
                self.study = load_study(self.folder, out=scratch)
                self._journals, missing = find_files(self.study)
                self._problems += missing
        self.file_names = list(dict.fromkeys(file.name for file in self._journals))
        # An issue changes the warehouse, and the question on removed files rests on the two.
        watched = [*self.file_names, f"out/{WAREHOUSE_FILE}"]
        self.stamp = settings_file, [(name, _stamp(self.folder / name)) for name in watched]

    @cached_property
    def files(self) -> list[ParsedFile]:
        if not self.study:
            return []
        snapshots, unread = take_snapshots(self.study)
        self._problems += unread
        journals = sorted(self._journals + snapshots, key=lambda file: file.source)
        files = parse_together(self.study, journals)
        forget_others(self.study, files)
        self._problems += [problem for file in files for problem in file.problems]
        self._problems += read_twice(files)
        return files

    @cached_property
    def sheets(self) -> list[ListedSheet]:
        return list_sheets(self.files)

    @cached_property
    def fleet(self) -> FleetData | None:
        if not (self.study and self.files) or self._problems:
            return None
        with self._noting_problems():
            warehouse = locate(self.folder)[1] / WAREHOUSE_FILE
            earlier = records_of_removed_files(self.study, self.files, warehouse)
            refresh_ledger(self.study, self.files, earlier)
            return FleetData.open(self.study.settings, Staging(self.study.staging))
        return None

    @cached_property
    def problems(self) -> list[str]:
        """Everything that would stop a run."""
        if self.fleet:
            with self._noting_problems():
                check_settings(self.fleet)
        return self._problems

    @cached_property
    def verdict_tables(self) -> dict[str, pl.DataFrame]:
        return verdict_tables(self.fleet) if self.fleet and not self.problems else {}

    @property
    def has_totals(self) -> bool:
        """Whether they have been worked out already."""
        return "totals" in vars(self)

    @cached_property
    def totals(self) -> dict[str, float]:
        """The sums by which a wrong reading shows, under the names of `words.TOTALS`."""
        if not (fleet := self.fleet):
            return {}
        totals = {"rejected": float(fleet.staging.height("rejected"))}
        if fleet.units.is_empty() and fleet.staging.height("life"):
            return {"lives": float(fleet.staging.read("life")["count"].sum())} | totals
        return {
            "units": fleet.units.height,
            "hours": float(fleet.hours.sum()),
            "failures": fleet.failures.height,
            "downtime": float(fleet.downtime["downtime_hours"].sum()),
        } | totals

    @property
    def has_later_records(self) -> bool:
        return bool(self.fleet and LATER_RECORDS in self.fleet.staging.read("notices")["code"])

    def has_rejected_rows(self, sheet: ListedSheet) -> bool:
        return (sheet.file, sheet.name) in self._places_of_rejected

    @cached_property
    def _places_of_rejected(self) -> set[tuple[object, ...]]:
        if not self.fleet:
            return set()
        places = self.fleet.staging.scan("rejected").select("source_file", "source_sheet")
        return set(places.unique().collect().rows())

    def is_published_in(self, warehouse: Warehouse) -> bool:
        """Whether the warehouse was made by this release, from these settings and these files."""
        if warehouse.meta["fieldrel_version"] != __version__:
            return False
        if not self.study or self.study.settings.model_dump(mode="json") != warehouse.settings:
            return False
        published = {(row["file"], row["sha256"]) for row in warehouse.rows("FROM sources")}
        return published == {(parsed.file.name, parsed.sha256) for parsed in self.files}

    @contextmanager
    def _noting_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._problems += error.problems


def _stamp(path: Path) -> tuple[int, ...] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size, status.st_ino
    return None
