"""The `[[source]]` sections that state how a set of files was understood."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from fieldrel.ingest.discovery import JournalFile
from fieldrel.ingest.files import ParsedFile, parse_together
from fieldrel.ingest.reading import Reading
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.messages import ENGLISH, Writer
from fieldrel.names import word_key
from fieldrel.quality.notices import NOTICES
from fieldrel.quality.notices.notice import translated_examples
from fieldrel.study.inputs import KEYWORDS
from fieldrel.study.settings import Settings
from fieldrel.study.source import Source
from fieldrel.study.study import Study
from fieldrel.study.toml_text import toml_value

_MOST_VALUES = 20
_DATE_FORMATS = {"day first": "d/m/yyyy", "month first": "m/d/yyyy"}


@dataclass
class DraftSource:
    settings: dict[str, Any]  # empty for a file that was not understood
    files: list[str] = field(default_factory=list)
    sheets: set[tuple[str, str | None]] = field(default_factory=set)  # by file
    named_sheets: list[str] = field(default_factory=list)
    date_forms: set[str] = field(default_factory=set)
    unused: list[str] = field(default_factory=list)
    classes: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    is_dated: bool = False

    @property
    def stated(self) -> dict[str, Any]:
        """The order of dates is kept, since a month whose days all lie before the 13th lacks it."""
        orders = [_DATE_FORMATS[form] for form in self.date_forms & _DATE_FORMATS.keys()]
        return (
            ({"sheet": self.named_sheets} if self.named_sheets else {})
            | self.settings
            | ({"date_format": orders[0]} if len(orders) == 1 else {})
        )


def draft_sources(
    folder: Path, paths: Mapping[str, Path], t: Writer = ENGLISH
) -> tuple[list[DraftSource], list[str]]:
    """A source for each way of reading, and the questions on sheets that no source reads."""
    sources: dict[str, DraftSource] = {}
    general: list[str] = []
    with TemporaryDirectory(prefix="fieldrel-") as scratch:
        plain = [DraftSource({}, list(paths))]
        for name, parsed, study in _read(plain, folder, paths, Path(scratch)):
            for index, reading in enumerate(parsed.readings):
                place = (
                    t('{name}: sheet "{sheet}"', name=name, sheet=reading.sheet)
                    if reading.sheet
                    else name
                )
                questions = [
                    f"{place}: {q}" for q in _questions(t, reading, parsed.rows_path(study, index))
                ]
                if reading.table:
                    settings = _settings(reading)
                    _add(
                        sources.setdefault(json.dumps(settings), DraftSource(settings)),
                        name,
                        reading,
                        questions,
                    )
                else:
                    general += questions
            if problems := [p.replace(parsed.file.name, name, 1) for p in parsed.problems]:
                is_read = any(reading.table for reading in parsed.readings)
                general += problems * is_read
                sources |= {} if is_read else {name: DraftSource({}, [name], questions=problems)}
        return _with_sheets_named(list(sources.values()), folder, paths, Path(scratch)), general


def _read(
    drafts: list[DraftSource], folder: Path, paths: Mapping[str, Path], scratch: Path
) -> Iterator[tuple[str, ParsedFile, Study]]:
    """The study's folder may not exist yet, so the files are read by their whole paths."""
    stated = [Source.model_validate({"files": draft.files, **draft.stated}) for draft in drafts]
    study = Study(Settings(source=stated), folder, scratch)
    named = [(name, index) for index, draft in enumerate(drafts) for name in draft.files]
    files = [JournalFile(paths[name].as_posix(), index) for name, index in named]
    for (name, _), parsed in zip(named, parse_together(study, files), strict=True):
        yield name, parsed, study


def _add(source: DraftSource, name: str, reading: Reading, questions: list[str]) -> None:
    source.files = list(dict.fromkeys([*source.files, name]))
    source.sheets.add((name, reading.sheet))
    source.date_forms.update(reading.dates)
    source.unused = list(dict.fromkeys(source.unused + reading.unused))
    source.classes = list(dict.fromkeys(source.classes + reading.classes))
    source.questions = list(dict.fromkeys(source.questions + questions))
    source.is_dated |= reading.table == "events" and bool(reading.columns.keys() & {"start", "at"})


def _settings(reading: Reading) -> dict[str, Any]:
    """Naming a column also answers the questions on it, so those are left for the user to name."""
    in_question = {
        notice.subject
        for notice in reading.notices
        if notice.answers or notice.code == "waiting_added"
    }
    columns = {
        role: headers
        for role, headers in reading.columns.items()
        if list(map(word_key, headers)) != [word_key(role)] or headers[0].startswith("@")
        if not {" + ".join(headers), headers[0]} & in_question
        or _has_only_unit_questions(reading, headers)
        if role not in reading.settings.get("fixed", {})
        if role != "failures" or topics(headers[0]) & {"failure", "bug"}
    }
    patterns = {
        role: p
        for role, p in reading.settings.get("pattern", {}).items()
        if role in columns or (role == "unit" and "@" not in reading.columns[role][0])
    }
    settings = {**reading.settings, "columns": columns, "pattern": patterns}
    return {key: value for key, value in settings.items() if value}


def _has_only_unit_questions(reading: Reading, headers: list[str]) -> bool:
    """A question on a column's unit of time stays open when the column is named."""
    codes = {notice.code for notice in reading.notices if notice.subject == " + ".join(headers)}
    return bool(codes) and codes <= {"hours_assumed", "running_hours_assumed"}


def _with_sheets_named(
    sources: list[DraftSource], folder: Path, paths: Mapping[str, Path], scratch: Path
) -> list[DraftSource]:
    """Sheets are named only where they must be, so that next month's sheet is read as well."""
    must_name = set()
    for name, parsed, _ in _read(sources, folder, paths, scratch):
        source = sources[parsed.file.source]
        read = {(name, reading.sheet) for reading in parsed.readings if reading.table}
        if source.settings and (
            parsed.problems or read != {s for s in source.sheets if s[0] == name}
        ):
            must_name.add(parsed.file.source)
    named = []
    for index, source in enumerate(sources):
        by_sheets: dict[tuple[str, ...], list[str]] = {}
        for name in source.files:
            own = sorted(sheet for file, sheet in source.sheets if file == name and sheet)
            by_sheets.setdefault(tuple(own) if index in must_name else (), []).append(name)
        named += [
            replace(source, files=files, named_sheets=list(sheets))
            for sheets, files in by_sheets.items()
        ]
    return named


def _questions(t: Writer, reading: Reading, rows: Path) -> Iterator[str]:
    for notice in reading.notices:
        if NOTICES[notice.code].effects:
            parts = [t.word(NOTICES[notice.code].text)]
            if notice.example:
                parts.append(f"({translated_examples(t, notice.example)})")
            if notice.answers:
                parts.append(t("Likely answers: {answers}", answers="; ".join(notice.answers)))
            yield " ".join(parts)
    if not reading.rows_read:
        return
    unknown = (
        pl.scan_parquet(rows, glob=False)
        .filter(cause="bad_keyword")
        .select("column_name", "value")
        .collect()
    )
    for role in sorted(reading.columns.keys() & KEYWORDS.keys()):
        words = unknown.filter(column_name=" + ".join(reading.columns[role]))["value"]
        if values := words.unique().sort().head(_MOST_VALUES).to_list():
            pairs = ", ".join(f'{toml_value(value)} = "?"' for value in values)
            setting, meanings = f"values.{role} = {{ {pairs} }}", ", ".join(KEYWORDS[role])
            yield t("Map each to one of {meanings}: {setting}", meanings=meanings, setting=setting)
