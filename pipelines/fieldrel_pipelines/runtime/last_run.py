"""The record of a finished run, by which the next one sees that there is nothing to do.

This module must stay quick to import, so it uses neither Dagster nor the numerical libraries.
Files are compared by their content, since a copy or a restored file can keep its time.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from fieldrel.ingest.discovery import find_files
from fieldrel.storage.atomic import replacing
from fieldrel.study.study import Study
from fieldrel_pipelines.digests import digest_of, file_digest, program_version

_FILE = "last_run.fieldrel.json"


@dataclass(frozen=True)
class LastRun:
    """`journals` has each input file's SHA-256, as it was read. The rest is the run's summary."""

    journals: dict[str, str]
    printed: list[Any]
    files: dict[str, str]
    rejected_rows: int


def remember(study: Study, run: LastRun) -> None:
    """Record a run that has ended. If that fails, the next run merely takes longer."""
    with suppress(OSError), replacing(study.staging / _FILE) as draft:
        draft.write_text(json.dumps([_state(study), asdict(run)]), encoding="ascii")


def if_unchanged(study: Study) -> LastRun | None:
    """Return the last run, if its program, settings, journals, history and results all stand.

    Only a query can tell whether a database has changed, so a study with one always runs.
    """
    if any(source.database for source in study.settings.source):
        return None
    with suppress(OSError, ValueError, TypeError):
        state, stored = json.loads((study.staging / _FILE).read_bytes())
        run, (files, problems) = LastRun(**stored), find_files(study)
        if not problems and {file.name for file in files} == set(run.journals):
            is_same = state == _state(study) and all(
                file_digest(study.folder / name) == sha256 for name, sha256 in run.journals.items()
            )
            return run if is_same else None
    return None


def _state(study: Study) -> str:
    """A digest of all but the journals. The files that each source matches are part of it."""
    results = [*study.out.glob(f"*{study.warehouse.stem}*"), *study.reports.rglob("*")]
    return digest_of(
        program_version(),
        study.settings.model_dump_json(),
        [(file.source, file.name) for file in find_files(study)[0]],
        _digests(study.history, study.history.rglob("*")),
        _digests(study.out, results),
    )


def _digests(folder: Path, paths: Iterable[Path]) -> list[tuple[str, str]]:
    return [
        (path.relative_to(folder).as_posix(), "" if path.is_dir() else file_digest(path))
        for path in sorted(paths)
    ]
