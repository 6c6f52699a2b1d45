"""A run, or the issue of a document, in a thread of its own so that the page can show progress."""

import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from fieldrel.errors import InputError
from fieldrel.messages import Message
from fieldrel.storage.results import outdated_files
from fieldrel.study.study import load_study
from fieldrel_pipelines.runtime.lock import exclusive
from fieldrel_pipelines.workbench.wording.words import STEPS, WAITING

if TYPE_CHECKING:
    from fieldrel_pipelines.runtime.runner import Runner


@dataclass
class Job:
    """`work` is called with the study's lock held, and returns what to tell the user."""

    folder: Path
    work: Callable[["Runner"], Message]
    page: str  # the address that shows its outcome
    show: Callable[[str], object]
    step: str = STEPS[0]
    share_done: float = 0.0
    outcome: Message | None = None
    problems: list[str] = field(default_factory=list)
    is_running: bool = True

    def start(self) -> None:
        # Every result is published by a rename, so an interrupted job damages nothing.
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        try:
            from fieldrel_pipelines.runtime.runner import Runner

            study = load_study(self.folder)
            with exclusive(study, lambda: setattr(self, "step", WAITING)):
                self.outcome = self.work(Runner(study, self._on_step))
                self.problems = outdated_files(study.out, study.reports)
        except InputError as error:
            self.problems = list(error.problems)
        except Exception as error:
            self.problems = [str(error) or type(error).__name__]
            if not isinstance(error, OSError):
                for line in traceback.format_exc().splitlines():
                    self.show(line)
        finally:
            self.is_running = False

    def _on_step(self, description: str) -> None:
        if description in STEPS:
            self.step = description
            self.share_done += (1 - self.share_done) / 6  # the number of steps is not known
