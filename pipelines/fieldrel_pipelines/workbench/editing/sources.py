"""Changes to the `[[source]]` that reads a sheet, which leave the reading of other sheets alone."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any

from fieldrel.study.inputs import COLUMNS, InputTable
from fieldrel_pipelines.workbench.reading.sheet_list import ListedSheet

Table = dict[str, Any]

# Ends the role of a column that is joined to another, as a time of day is to its date.
JOINED = "+"


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list) else [] if value is None else [value]


def one_or_list(items: Sequence[str]) -> str | list[str]:
    return items[0] if len(items) == 1 else list(items)


def source_for(settings: Table, sheet: ListedSheet, listed: Sequence[ListedSheet]) -> Table:
    """The source to change for this sheet and those laid out like it.

    A sheet that nothing reads gets a new source. If its source also reads sheets of other layouts,
    that is split in two, since a column named for one would make it pass the others over.
    """
    sources = settings.setdefault("source", [])
    if sheet.source is None:
        sources.append({"files": sheet.file} | ({"sheet": sheet.name} if sheet.name else {}))
        return sources[-1]
    siblings = [each for each in listed if each.source == sheet.source]
    alike = {(each.file, each.name): each for each in siblings if each.layout == sheet.layout}
    others = [each for each in siblings if (each.file, each.name) not in alike]
    source = sources[sheet.source]
    if not others:
        return source
    own = deepcopy(source)
    sources.insert(sheet.source + 1, own)
    narrow(settings, source, others, siblings)
    return narrow(settings, own, _alongside(sheet, list(alike.values())), siblings)


def narrow(
    settings: Table, source: Table, sheets: Sequence[ListedSheet], was: Sequence[ListedSheet]
) -> Table:
    """Make the source read only these of the sheets that it `was` reading.

    Files whose sheets have other names get a copy of it, since each must have every named sheet.
    """
    names: dict[str, dict[str, None]] = {}
    for sheet in sheets:
        names.setdefault(sheet.file, {}).update({sheet.name: None} if sheet.name else {})
    files_of: dict[tuple[str, ...], list[str]] = {}
    for file, own in names.items():
        files_of.setdefault(tuple(own), []).append(file)
    sources = settings["source"]
    place = next(number for number, each in enumerate(sources) if each is source)
    parts = [source, *(deepcopy(source) for _ in range(len(files_of) - 1))][: len(files_of)]
    for part, (own_names, files) in zip(parts, files_of.items(), strict=True):
        if {*files} != {sheet.file for sheet in was}:
            part["files"] = one_or_list(files)
        if own_names:
            part["sheet"] = one_or_list(own_names)
    sources[place : place + 1] = parts
    return source


def _alongside(first: ListedSheet, sheets: list[ListedSheet]) -> list[ListedSheet]:
    """The sheets with those of the first one's file in front, so that they keep the source."""
    return sorted(sheets, key=lambda sheet: sheet.file != first.file)


def set_table(source: Table, table: InputTable) -> None:
    """The columns are inferred afresh for the new kind of row, all but the unit's."""
    source["table"] = table
    for key in ("across", "kind"):
        source.pop(key, None)
    for key in ("columns", "fixed", "pattern", "values"):
        for role in list(source.get(key, {})):
            if role not in COLUMNS[table] or (key == "columns" and role != "unit"):
                put(source, [key, role], None)


def set_roles(source: Table, columns: Mapping[str, list[str]], wanted: Mapping[str, str]) -> None:
    """Give these headers these roles, or none for "". `columns` is how the sheet reads now."""
    stated = {role: as_list(headers) for role, headers in source.get("columns", {}).items()}
    now = {role: headers for role, headers in {**stated, **columns}.items() if headers != [""]}
    new = {role: [h for h in headers if h not in wanted] for role, headers in now.items()}
    for header, role in sorted(wanted.items(), key=lambda pair: pair[1].endswith(JOINED)):
        if role.endswith(JOINED):
            new.setdefault(role.removesuffix(JOINED), []).append(header)
        elif role:
            new[role] = [header]
    for role, headers in new.items():
        if headers != now.get(role):
            put(source, ["columns", role], one_or_list(headers) if headers else "")
            for key in ("fixed", "pattern"):
                put(source, [key, role], None)


def put(table: Table, path: Sequence[str], value: Any) -> None:
    """Set the key at the path, or remove it for None, with any table that this leaves empty."""
    key, *rest = path
    if rest:
        inner = table.get(key, {})
        put(inner, rest, value)
        value = inner or None
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value


def merge(table: Table, changes: Mapping[str, Any]) -> None:
    for key, value in changes.items():
        if isinstance(value, dict) and isinstance(table.get(key), dict):
            merge(table[key], value)
        else:
            table[key] = deepcopy(value)
