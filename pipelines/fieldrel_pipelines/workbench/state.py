"""What the workbench holds between requests. Nothing here is needed to get the results again."""

import glob
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fieldrel.ingest.formats.memory import GridMemory
from fieldrel.messages import say
from fieldrel.study.study import SETTINGS_FILE
from fieldrel_pipelines.workbench.editing.sources import as_list
from fieldrel_pipelines.workbench.feedback import Feedback
from fieldrel_pipelines.workbench.job import Job
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.settings.settings_file import SettingsFile


@dataclass
class Workbench:
    """One user's work on one study. Requests take turns by `lock`, and a job runs beside them."""

    own_folder: Path
    scratch: Path
    show: Callable[[str], object]  # prints a line in the terminal
    demo_folder: Path | None = None
    language: str | None = None  # of the page, once the user has chosen
    job: Job | None = None
    feedback: Feedback = field(default_factory=Feedback)
    grids: GridMemory = field(default_factory=GridMemory)
    lock: threading.Lock = field(default_factory=threading.Lock)
    _inspection: Inspection | None = None

    @property
    def folder(self) -> Path:
        return self.demo_folder or self.own_folder

    def settings_file(self) -> SettingsFile:
        return SettingsFile.read(self.folder / SETTINGS_FILE)

    def inspection(self) -> Inspection:
        """The study as it is on the disk now. It is read again only when a file has changed."""
        now = Inspection(self.settings_file(), self.scratch / "check")
        if not self._inspection or self._inspection.stamp != now.stamp:
            self._inspection = now
        return self._inspection

    @contextmanager
    def editing(self, inspection: Inspection) -> Iterator[dict[str, Any]]:
        """Yield the settings that were inspected, and save what the block changes in them."""
        if not self.feedback.totals_before and inspection.has_totals:
            self.feedback.totals_before = inspection.totals
        with inspection.settings_file.editing() as settings:
            before = _patterns(settings)
            yield settings
        self.feedback.warnings += [
            say(
                "The files of “{pattern}” are now listed by name, since they differ. A new one is "
                "read only once you add it under Files.",
                pattern=pattern,
            )
            for pattern in sorted(before - _patterns(settings))
            if settings.get("source") and glob.glob(pattern, root_dir=self.folder, recursive=True)  # noqa: PTH207
        ]


def _patterns(settings: dict[str, Any]) -> set[str]:
    sources = (each for each in as_list(settings.get("source")) if isinstance(each, dict))
    return {
        str(name) for each in sources for name in as_list(each.get("files")) if "*" in str(name)
    }
