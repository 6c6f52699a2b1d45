"""Writing under a draft name and renaming, so that nobody ever sees half a file."""

import os
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from filelock import FileLock

_DRAFT_NAME = re.compile(r"\.[0-9a-f]{12}\.draft(\.\w+)*")
# On Windows, virus scanners and the search indexer hold each new file open for a moment.
_RETRY_SECONDS = (0.02, 0.08, 0.2, 0.7) if os.name == "nt" else ()


def draft_of(path: Path) -> Path:
    """Return an unused, hidden path beside `path`, and make its folder if need be."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".{uuid4().hex[:12]}.draft{path.suffix}")


def flush(file: Path) -> None:
    """Return once the file's content is on the disk, so that a power cut cannot empty it."""
    with file.open("rb+") as written:
        os.fsync(written.fileno())


def rename(draft: Path, path: Path) -> None:
    """Put the draft in the place of `path`, in one step."""
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    draft.replace(path)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft path; if the block succeeds, the file written there replaces `path`.

    Whatever is at `path` is lost. Where that might be a user's file, use `results.publishing`.
    """
    draft = draft_of(path)
    try:
        yield draft
        flush(draft)
        try:
            rename(draft, path)
        except OSError as error:
            raise OSError(
                f"{path}: cannot be replaced: {error.strerror}. "
                "Close any program that has it open, then run again."
            ) from None
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Like `replacing`, for a folder. It fails rather than replace one that holds anything."""
    draft = draft_of(path)
    with _in_use(draft):
        draft.mkdir()
        try:
            yield draft
            for file in filter(Path.is_file, draft.rglob("*")):
                flush(file)
            rename(draft, path)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def remove_drafts(folder: Path) -> None:
    """Clear away what killed processes left in this folder, but not in the folders below it.

    A folder that `new_folder` is still filling is spared. A draft file is not, and its writer
    then fails without publishing anything.
    """
    for found in list(folder.glob(".*.draft*")):
        if not _DRAFT_NAME.fullmatch(found.name):
            continue
        with suppress(OSError):
            if found.is_dir() or found.suffix == ".lock":
                draft = found.with_name(found.name.removesuffix(".lock"))
                with _in_use(draft):
                    shutil.rmtree(draft, ignore_errors=True)
            else:
                found.unlink()


@contextmanager
def _in_use(draft: Path) -> Iterator[None]:
    """Lock a draft folder, or raise `TimeoutError` at once if a living process has locked it."""
    lock = draft.with_name(f"{draft.name}.lock")
    with FileLock(lock, blocking=False):
        try:
            yield
        finally:
            # Windows refuses while the lock is held, but there releasing it deletes the file.
            with suppress(OSError):
                lock.unlink()
