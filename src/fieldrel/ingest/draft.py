"""Drafting a study.toml from the files that it is to read."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.formats import read_bytes
from fieldrel.ingest.reading import Reading, find_sheets, read_file
from fieldrel.names import word_key
from fieldrel.remarks import NOTICES
from fieldrel.study.inputs import KEYWORDS
from fieldrel.study.source import Source

_MOST_VALUES = 20
_OPENING = """\
name = {name}
language = "{language}"  # of the reports: "en" or "uk"
timezone = "UTC"  # of times with no offset and of month boundaries, such as "Europe/Kyiv"
confidence = 0.90

# When the journal was kept. Without both dates no verdict is final.
# start = 2025-01-01
# as_of = 2026-01-01  # the first day that is not included
# planned_end = 2026-01-01

# fleet_size = 100  # if no register or usage log names the units that never failed
# duty = 1.0  # the share of the time that units run, if their hours are not logged
# group_by = {group_by}
"""
_CLOSING = """\
# [[requirement]]
# name = "MTBF"
# indicator = "mtbf"
# at_least = 10000
"""
_NO_FLEET = "No register or usage log names the units that never failed. Set `fleet_size`."


@dataclass
class DraftSource:
    files: list[str]
    settings: list[str]  # lines of TOML
    table: str | None = None
    doubts: list[str] = field(default_factory=list)
    attributes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Draft:
    text: str
    sources: list[DraftSource]
    doubts: list[str]


def draft_study(folder: Path, files: Sequence[Path], language: str) -> Draft:
    """Files stay where they are. Those that read alike share a source, so that repeats merge."""
    if missing := [f"{path}: no such file." for path in files if not path.is_file()]:
        raise InputError(*missing)
    sources: dict[tuple[str, ...], DraftSource] = {}
    for path in dict.fromkeys(path.resolve() for path in files):
        for found in _sources_in(path, Path(os.path.relpath(path, folder.resolve())).as_posix()):
            source = sources.setdefault(tuple(found.settings or found.files), found)
            if source is not found:
                source.files += found.files
                source.doubts += found.doubts
    drafted, tables = list(sources.values()), {source.table for source in sources.values()}
    general = [_NO_FLEET] if "events" in tables and not tables & {"units", "usage"} else []
    attributes = dict.fromkeys(name for source in drafted for name in source.attributes)
    opening = _OPENING.format(
        name=_toml(folder.resolve().name or "Field study"),
        language=language,
        group_by=_toml(["type", "component", *attributes]),
    )
    sections = [opening + "".join(map(_to_decide, general)), *map(_section, drafted), _CLOSING]
    return Draft("\n".join(sections), drafted, [*(d for s in drafted for d in s.doubts), *general])


def _sources_in(path: Path, name: str) -> Iterator[DraftSource]:
    try:
        content = read_bytes(path)
        sheets = [sheet.grid.sheet for sheet in find_sheets(content, Source(files=[name]))]
    except InputError as error:
        yield DraftSource([name], [], doubts=list(error.at(name).problems))
        return
    for sheet in sheets:
        chosen = [sheet] if sheet and len(sheets) > 1 else None
        settings = [f"sheet = {_toml(sheet)}"] if chosen else []
        try:
            [read] = read_file(content, Source(files=[name], sheet=chosen), "UTC", [])
        except InputError as error:
            yield DraftSource([name], settings, doubts=list(error.at(name).problems))
            continue
        reading, rows = read.reading, pl.DataFrame() if read.rows is None else read.rows.collect()
        doubts = [*_doubts(reading, rows)]
        yield DraftSource(
            [name],
            [*settings, *_settings(reading)],
            reading.table,
            [f"{name}: {doubt}" for doubt in doubts],
            reading.unused if reading.table in ("units", "life") else [],
        )


def _settings(reading: Reading) -> Iterator[str]:
    yield f"table = {_toml(reading.table)}"
    for role, headers in reading.columns.items():
        is_own_name = [word_key(header) for header in headers] == [word_key(role)]
        if not is_own_name:
            yield f"columns.{role} = {_toml(headers[0] if len(headers) == 1 else headers)}"
    if reading.unused and reading.table in ("events", "usage"):
        yield f"# Not read: {', '.join(map(_toml, reading.unused))}"


def _doubts(reading: Reading, rows: pl.DataFrame) -> Iterator[str]:
    for note in reading.notes:
        if NOTICES[note.code].level == "warning" or note.code == "hours_assumed":
            yield f"{NOTICES[note.code].text} ({note.example})"
    if rows.is_empty():
        return
    for role in sorted(reading.columns.keys() & KEYWORDS.keys()):
        unread = rows.filter(cause="bad_keyword", column_name=" + ".join(reading.columns[role]))
        if values := unread["value"].unique().sort().head(_MOST_VALUES).to_list():
            pairs = ", ".join(f'{_toml(value)} = "?"' for value in values)
            yield f"Map each to one of {', '.join(KEYWORDS[role])}: values.{role} = {{ {pairs} }}"


def _section(source: DraftSource) -> str:
    files = source.files[0] if len(source.files) == 1 else source.files
    lines = ["[[source]]", f"files = {_toml(files)}", *source.settings]
    return "".join(f"{line}\n" for line in lines) + "".join(map(_to_decide, source.doubts))


def _to_decide(doubt: str) -> str:
    return f"# TO DECIDE: {''.join(c if c.isprintable() else ' ' for c in doubt)}\n"


def _toml(value: object) -> str:
    """JSON's strings and arrays are TOML's too, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
