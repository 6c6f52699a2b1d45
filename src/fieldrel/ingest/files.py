"""Parsing each of a study's files once, into Parquet that later runs reuse.

Each file is first read alone. One that could be understood better with the others' help, such as
their units' names, is then read again with the survey of them all.
"""

import hashlib
import json
import shutil
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from pydantic import TypeAdapter

from fieldrel.errors import InputError
from fieldrel.ingest.databases.snapshots import snapshot_path, take_snapshots
from fieldrel.ingest.discovery import JournalFile, find_files
from fieldrel.ingest.file_reading import Days, FileReading, find_sheets, read_file
from fieldrel.ingest.formats import read_bytes
from fieldrel.ingest.long_snapshots import long_snapshots, read_in_batches
from fieldrel.ingest.reading import Reading, Rules
from fieldrel.ingest.study_context import Survey
from fieldrel.storage.atomic import new_folder
from fieldrel.study.study import Study

_KEY_LENGTH = 32


@dataclass(frozen=True)
class _Cached:
    readings: list[Reading]
    problems: list[str]
    survey: Survey
    needs_context: bool


_CACHED, _SURVEY = TypeAdapter(_Cached), TypeAdapter(Survey)


@dataclass(frozen=True)
class ParsedFile:
    file: JournalFile
    sha256: str
    keys: list[str]  # its folders in the cache; the last has the records
    readings: list[Reading]
    was_cached: bool
    problems: tuple[str, ...] = ()

    def rows_path(self, study: Study, reading_index: int) -> Path:
        return study.parsed / self.keys[-1] / f"{reading_index}.parquet"


OnFile = Callable[[int, int], object]  # is told how many files have been read, and of how many


def _ignore(done: int, total: int) -> None:
    pass


def parse_all(study: Study, on_file: OnFile = _ignore) -> list[ParsedFile]:
    """Read every database and parse every file, or raise with the problems of all of them."""
    (files, problems), (snapshots, unread) = find_files(study), take_snapshots(study)
    files, problems = sorted(files + snapshots, key=lambda file: file.source), problems + unread
    parsed = parse_together(study, files, on_file)
    if problems := problems + [p for file in parsed for p in file.problems] + read_twice(parsed):
        raise InputError(*problems)
    return parsed


def parse_together(
    study: Study, files: list[JournalFile], on_file: OnFile = _ignore
) -> list[ParsedFile]:
    """Each file as far as it can be read, with its own problems."""
    alone = []
    for journal in files:
        alone.append(_parse(study, journal, None))
        on_file(len(alone), len(files))
    survey = Survey.joined(cached.survey for _, cached in alone)
    has_several_sheets = sum(max(len(file.readings), 1) for file, _ in alone) > 1
    parsed = []
    for file, cached in alone:
        if file.keys and (cached.problems or (cached.needs_context and has_several_sheets)):
            again = _parse(study, file.file, survey)[0]
            was_cached = file.was_cached and again.was_cached
            parsed.append(replace(again, keys=file.keys + again.keys, was_cached=was_cached))
        else:
            parsed.append(file)
    return parsed


def parse_file(study: Study, file: JournalFile) -> ParsedFile:
    """Read one file alone, into the cache. `parse_all` reports what is wrong with its sheets."""
    return _parse(study, file, None)[0]


def survey_of(study: Study, parsed: list[ParsedFile]) -> Survey:
    """What these files told each other when they were parsed together."""
    return Survey.joined(_load(study.parsed / file.keys[0]).survey for file in parsed if file.keys)


def stated_days(study: Study) -> Days | None:
    """The window's first and last day, if the settings state both."""
    start, as_of = study.settings.start, study.settings.as_of
    return (start, as_of - timedelta(days=1)) if start and as_of else None


def _parse(study: Study, file: JournalFile, survey: Survey | None) -> tuple[ParsedFile, _Cached]:
    settings = study.settings
    source = settings.source[file.source]
    window = stated_days(study)
    try:
        path = snapshot_path(study.out, file.name) if source.database else study.folder / file.name
        long = long_snapshots(path, source)
        content = b"" if long else read_bytes(path)
        sha256 = _sha256_of(path) if long else hashlib.sha256(content).hexdigest()
        stated = source.model_dump(mode="json", exclude={"files", "complete_until"})
        recipe = [
            sha256,
            file.name,
            stated,
            settings.timezone,
            settings.groupings,
            settings.storage_modes,
            settings.life.modes,
            _parser_version(),
        ]
        recipe += [_SURVEY.dump_json(survey).decode(), str(window)] if survey else []
        key = hashlib.sha256(json.dumps(recipe).encode()).hexdigest()[:_KEY_LENGTH]
        folder = study.parsed / key
        if not (was_cached := _is_whole(folder)):
            rules = Rules(
                source,
                settings.timezone,
                settings.groupings,
                settings.storage_modes,
                settings.life.modes or (),
            )
            known = rules, survey or Survey(), window if survey else None
            if long:
                with _renewed(folder) as draft, TemporaryDirectory(dir=draft) as scratch:
                    _store(draft, read_in_batches(long, file.name, *known, Path(scratch)))
            else:
                sheets = find_sheets(content, file.name, source)
                del content
                result = read_file(sheets, *known)
                del sheets
                with _renewed(folder) as draft:
                    _store(draft, result)
    except InputError as error:
        unread = ParsedFile(file, "", [], [], False, error.at(file.name).problems)
        return unread, _Cached([], [], Survey(), needs_context=False)
    cached = _load(folder)
    problems = InputError(*cached.problems).at(file.name).problems
    return ParsedFile(file, sha256, [key], cached.readings, was_cached, problems), cached


def _sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _renewed(folder: Path) -> AbstractContextManager[Path]:
    shutil.rmtree(folder, ignore_errors=True)
    return new_folder(folder)


def _store(folder: Path, result: FileReading) -> None:
    for index, part in enumerate(result.parts):
        if part.rows is not None:
            part.rows.sink_parquet(folder / f"{index}.parquet", compression="lz4")
    readings = [part.reading for part in result.parts]
    cached = _Cached(readings, [*map(str, result.problems)], result.survey, result.needs_context)
    (folder / "readings.json").write_bytes(_CACHED.dump_json(cached))


def _load(folder: Path) -> _Cached:
    return _CACHED.validate_json((folder / "readings.json").read_bytes())


def forget_others(study: Study, parsed: list[ParsedFile]) -> None:
    """Delete cached rows that no current file stands behind."""
    current = {key for file in parsed for key in file.keys}
    for folder in study.parsed.glob("[0-9a-f]" * _KEY_LENGTH):
        if folder.name not in current and (folder / "readings.json").exists():
            shutil.rmtree(folder, ignore_errors=True)


def _is_whole(folder: Path) -> bool:
    try:
        for index, reading in enumerate(_load(folder).readings):
            if reading.rows_read:
                pl.scan_parquet(folder / f"{index}.parquet", glob=False).collect_schema()
    except (OSError, ValueError, pl.exceptions.PolarsError):
        return False
    return True


def read_twice(parsed: list[ParsedFile]) -> list[str]:
    """A sheet that two sources read as the same table would have every row twice.

    Sources that each take a part of its rows, by `where` or `query`, may share it.
    """
    first_reader: dict[tuple[object, ...], int] = {}
    problems = []
    for file in parsed:
        for reading in file.readings:
            place = (
                file.file.name,
                reading.sheet,
                reading.header_row,
                reading.table,
                *reading.steps,
            )
            other = first_reader.setdefault(place, file.file.source)
            if reading.table and other != file.file.source:
                problems.append(
                    f"{file.file.name}: is read as {reading.table} by source[{other + 1}] and "
                    f"source[{file.file.source + 1}]. Narrow `files` or `sheet` in one of them."
                )
    return problems


@cache
def _parser_version() -> str:
    """A digest of the code that parses, so that no change to it can leave a stale cache."""
    package = Path(__file__).parent
    code = [*package.rglob("*.py"), *package.rglob("*.toml"), package.parent / "names.py"]
    code += package.parent.glob("study/**/*.py")
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(code))).hexdigest()
    return " ".join([digest, *map(version, ("polars", "xlrd", "duckdb"))])
