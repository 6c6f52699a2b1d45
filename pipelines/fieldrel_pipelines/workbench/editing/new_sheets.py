"""Finding sources for a file's new sheets, so that next month's is read as this month's was."""

from collections.abc import Collection, Sequence
from copy import deepcopy
from difflib import SequenceMatcher
from itertools import chain
from pathlib import Path

from fieldrel.errors import InputError
from fieldrel.ingest.file_reading import find_sheets, is_prose
from fieldrel.ingest.files import survey_of
from fieldrel.ingest.formats import read_bytes
from fieldrel.ingest.layouts.sheet import NoTable, Sheet
from fieldrel.ingest.reading import Rules, arrange, read_sheet
from fieldrel.ingest.scaffold.sources import DraftSource, draft_sources
from fieldrel.ingest.study_context import StudyContext, Survey
from fieldrel.study.source import Source
from fieldrel_pipelines.workbench.editing.sources import Table, as_list, one_or_list
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.reading.sheet_list import ListedSheet

Place = tuple[str, str | None]  # a file, and a sheet of it

_MOST_FILES_COMPARED = 24


def add_sources(settings: Table, now: Inspection, file: str, known: Collection[str | None]) -> None:
    """Read each sheet of the file that nothing reads yet, but for those that were `known` before.

    One that is laid out like an earlier sheet gets that sheet's settings, corrections included.
    The others get what `fieldrel init` would draft.
    """
    sheets = _sheets_of(now.folder, file)
    taken = {each.name for each in now.sheets if each.file == file and each.source is not None}
    new = [s for s in sheets if s.grid.sheet not in {*taken, *known} and not s.grid.is_hidden]
    files = [*[name for name in now.file_names if name != file][-_MOST_FILES_COMPARED:], file]
    drafts = (
        draft_sources(now.folder, {name: now.folder / name for name in files})[0] if new else []
    )
    earlier = [
        each
        for each in now.sheets
        if each.file in files and (each.file != file or each.name in {*taken, *known})
    ]
    headers = {
        (name, sheet.grid.sheet): sheet.headers
        for name in (files if new else [])
        for sheet in reversed(_sheets_of(now.folder, name))
    }
    sources = settings.setdefault("source", [])
    following: dict[int, list[str | None]] = {}
    drafted: dict[int, list[str | None]] = {}
    for name in dict.fromkeys(sheet.grid.sheet for sheet in new):
        own = [number for number, draft in enumerate(drafts) if (file, name) in draft.sheets]
        twins = _twins((file, name), earlier, headers, [drafts[number] for number in own])
        readers = {twin.source for twin in twins if twin.source is not None}
        is_maintenance = any(drafts[n].settings.get("kind") == "maintenance" for n in own) or any(
            name and twin.name == name for twin in twins
        )
        if readers and all(_carries_over(sources[n], is_maintenance) for n in readers):
            for number in sorted(readers):
                following.setdefault(number, []).append(name)
        elif readers or not twins:
            for number in own:
                drafted.setdefault(number, []).append(name)
    for number, names in following.items():
        read = {each.file for each in now.sheets if each.source == number}
        _follow(sources, sources[number], file, names, is_its_only_file=read == {file})
    for number, names in drafted.items():
        named = {"sheet": one_or_list([*filter(None, names)])} if sheets[1:] and names[0] else {}
        stated = {key: value for key, value in drafts[number].stated.items() if key != "sheet"}
        sources.append({"files": file, **named, **_without_lists_of_one(stated)})
    if not (following or drafted or file in now.file_names):
        sources.append({"files": file})  # so that the page shows why it cannot be read
        return
    has_source = {*taken, *known, *chain(*following.values(), *drafted.values())}
    sources += [{"files": file, "sheet": name} for name in unreadable_sheets(now, file, has_source)]


def unreadable_sheets(now: Inspection, file: str, but: Collection[str | None]) -> list[str]:
    """Those that hold a table and yet cannot be read, as when the order of dates is unclear.

    A draft passes them over like notes. Given a source, such a sheet's page asks for what it lacks.
    """
    source = Source(files=[file])
    failed: dict[str, InputError] = {}
    survey = survey_of(now.study, now.files) if now.study else Survey()
    for sheet in _sheets_of(now.folder, file):
        name = sheet.grid.sheet
        if name and name not in but and not (sheet.grid.is_hidden or is_prose(sheet)):
            context = StudyContext.of(survey, sheet.place, sheet.headers, None)
            try:
                read_sheet(arrange(sheet, source, context), Rules(source, "UTC"))
            except InputError as error:
                failed.setdefault(name, error)
    return [name for name, error in failed.items() if not isinstance(error, NoTable)]


def _carries_over(source: Table, is_maintenance: bool) -> bool:
    """A value that is fixed for one file, such as its unit or year, may be wrong for the next. And
    like headers are no ground to take rows for maintenance, which would hide failures."""
    return not source.get("fixed") and (is_maintenance or source.get("kind") != "maintenance")


def _twins(
    place: Place,
    earlier: Sequence[ListedSheet],
    headers: dict[Place, list[str]],
    drafts: Sequence[DraftSource],
) -> list[ListedSheet]:
    """The readings of the one earlier sheet that is most like this one, if any is like it."""

    def likeness(sheet: ListedSheet) -> tuple[float, ...]:
        other = sheet.file, sheet.name
        has_same_headers = headers.get(other) == headers[place]
        is_drafted_alike = any(other in draft.sheets for draft in drafts)
        has_same_name = sheet.name == place[1]
        return (
            is_drafted_alike or (has_same_headers and (not drafts or has_same_name)),
            is_drafted_alike,
            has_same_name,
            has_same_headers,
            sheet.source is not None,
            SequenceMatcher(None, sheet.file, place[0]).ratio(),
        )

    best = max(reversed(earlier), key=likeness, default=None)
    if best is None or not likeness(best)[0]:
        return []
    return [each for each in earlier if (each.file, each.name) == (best.file, best.name)]


def _follow(
    sources: list[Table],
    source: Table,
    file: str,
    names: list[str | None],
    *,
    is_its_only_file: bool,
) -> None:
    """Have the source read these sheets too, or a copy of it where their names rule that out."""
    named, new = as_list(source.get("sheet")), [name for name in names if name]
    if is_its_only_file and named:
        source["sheet"] = one_or_list([*named, *new])
    elif not named or not new or {*named} == {*new}:
        source["files"] = one_or_list(list(dict.fromkeys([*as_list(source["files"]), file])))
    else:
        copy = deepcopy(source) | {"files": file, "sheet": one_or_list(new)}
        sources.append({key: value for key, value in copy.items() if key != "complete_until"})


def _sheets_of(folder: Path, file: str) -> list[Sheet]:
    try:
        return find_sheets(read_bytes(folder / file), file, Source(files=[file]))
    except InputError:
        return []


def _without_lists_of_one(stated: Table) -> Table:
    columns = {role: one_or_list(headers) for role, headers in stated.get("columns", {}).items()}
    return stated | ({"columns": columns} if columns else {})
