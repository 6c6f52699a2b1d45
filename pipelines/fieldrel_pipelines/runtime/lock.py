"""The lock that allows one run at a time in an output folder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from filelock import FileLock, Timeout

from fieldrel.errors import InputError
from fieldrel.storage.atomic import remove_drafts
from fieldrel.storage.folders import check_folder
from fieldrel.study.study import Study

_TIMEOUT_SECONDS = 600


@contextmanager
def exclusive(study: Study, on_wait: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Hold the lock of the study's output folder. `on_wait` is called if another run has it.

    The lock is re-entrant within a process, and the system frees it when its holder dies.
    """
    check_folder(study.out)
    try:
        study.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{study.out}: cannot be made a folder: {error.strerror}. Choose another with --out."
        ) from None
    path = study.out / ".lock"
    if path.is_dir() or (path.exists() and path.stat().st_size):  # a lock may empty or delete it
        raise InputError(
            f"{path}: fieldrel needs this name for its lock, and did not write this file. "
            "Move it away, or choose another folder with --out."
        )
    lock = FileLock(path, is_singleton=True, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        on_wait()
        try:
            lock.acquire(timeout=_TIMEOUT_SECONDS)
        except Timeout:
            raise TimeoutError(
                f"Another run has held {study.out} for ten minutes. Try again when it has ended."
            ) from None
    try:
        if lock.lock_counter == 1:
            _remove_drafts(study)
        yield
    finally:
        lock.release()


def _remove_drafts(study: Study) -> None:
    """Clear away what a killed run or issue left. Staging is cleared when it is next built."""
    documents = [*study.history.glob("summaries/[0-9]*/"), *study.history.glob("final/")]
    for folder in (study.out, study.parsed, study.reports, study.history / "alerts", *documents):
        remove_drafts(folder)
    for folder in documents:
        with suppress(OSError):
            folder.rmdir()  # only if the killed issue was the document's first
