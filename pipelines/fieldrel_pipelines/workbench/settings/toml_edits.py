"""Changing values in a TOML text, and leaving its comments, order and layout as they are.

tomlkit edits each top-level table on its own. Given the whole text it would gather the tables of
one name, and take the comments above a table to belong to the one before.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import tomlkit

from fieldrel.study.toml_text import toml_lines, toml_value

_HEADER = re.compile(r"^[ \t]*\[\[?[ \t]*[\w-]+[ \t]*\]\]?[ \t]*(?:#.*)?$", re.MULTILINE)
_CLOSING_COMMENTS = re.compile(r"(?:^[ \t]*(?:#.*)?\n)*\Z", re.MULTILINE)
_STRING_OR_COMMENT = re.compile(
    r"""
    \"{3}(?:\\.|[^\\])*?\"{3,5} | '{3}.*?'{3,5} | "(?:\\.|[^"\\])*" | '[^']*' | (\#[^\n]*)
    """,
    re.DOTALL | re.VERBOSE,
)


@dataclass(frozen=True)
class _Section:
    """A top-level table, or with no name the keys above the first one."""

    name: str | None
    body: str
    comments: str  # those after its last key
    before: dict[str, Any]
    table: dict[str, Any]  # its place in `EditableToml.values`


class EditableToml:
    """Change `values` as any dictionary, then take `text()`. Lines must end in a line feed."""

    def __init__(self, text: str) -> None:
        self.values = tomllib.loads(text)
        self._sections: list[_Section] = []
        for piece in _pieces(text if text.endswith("\n") or not text else f"{text}\n"):
            closing = _CLOSING_COMMENTS.search(piece)
            assert closing
            name, table = None, self.values
            before = tomllib.loads(piece)
            if self._sections:
                name = next(iter(before))
                table, before = self.values[name], before[name]
                if isinstance(table, list):
                    table = table[sum(section.name == name for section in self._sections)]
                    before = before[0]
            self._sections.append(
                _Section(name, piece[: closing.start()], closing[0], deepcopy(before), table)
            )

    def text(self) -> str:
        top, *sections = self._sections
        arrays = {
            name: tables
            for name, tables in self.values.items()
            if isinstance(tables, list) and all(isinstance(table, dict) for table in tables)
            if name not in top.before
        }
        named = {section.name for section in sections} | arrays.keys()
        new_tables = {
            name: table
            for name, table in self.values.items()
            if isinstance(table, dict) and name not in named and name not in top.before
        }
        named |= new_tables.keys()
        keys = {key: value for key, value in self.values.items() if key not in named}
        texts: list[tuple[object, str]] = [(None, _edited(top, keys))]
        for section in sections:
            kept = arrays.get(section.name or "", [self.values.get(section.name or "")])
            if any(table is section.table for table in kept):
                texts.append((section.table, _edited(section, section.table)))
            else:
                comments = _lost_comments(section.body, "")
                texts.append((None, comments + section.comments.lstrip("\n")))
        for name, tables in arrays.items():
            _insert_new(texts, name, tables)
        text = "".join(piece for _, piece in texts)
        text += "".join(f"\n[{name}]\n{toml_lines(table)}\n" for name, table in new_tables.items())
        return text.rstrip("\n") + "\n" if text.endswith("\n\n") else text


def _insert_new(texts: list[tuple[object, str]], name: str, tables: list[dict[str, Any]]) -> None:
    """Put each new table after the one before it in the list, or at the end if it is the first."""
    after = len(texts) - 1
    for table in tables:
        places = [place for place, (owner, _) in enumerate(texts) if owner is table]
        if places:
            after = places[0]
            continue
        owner, previous = texts[after]
        closing = _CLOSING_COMMENTS.search(previous)
        assert closing
        # Comments after a blank line introduce what follows, so they move below the new table.
        is_apart = owner is not None and (gap := ("\n" + closing[0]).find("\n\n")) >= 0
        cut = closing.start() + gap if is_apart else len(previous)
        texts[after] = owner, previous[:cut]
        blank = "" if "".join(text for _, text in texts[: after + 1]).endswith("\n\n") else "\n"
        after += 1
        texts.insert(after, (table, f"{blank}[[{name}]]\n{toml_lines(table)}\n{previous[cut:]}"))


def _pieces(text: str) -> Iterator[str]:
    """Cut before each top-level header, but not at a line like one inside a string or a list."""
    start = 0
    for header in _HEADER.finditer(text):
        try:
            tomllib.loads(text[start : header.start()])
        except tomllib.TOMLDecodeError:
            continue
        yield text[start : header.start()]
        start = header.start()
    yield text[start:]


def _edited(section: _Section, values: Mapping[str, Any]) -> str:
    if values == section.before:
        return section.body + section.comments
    body = section.body
    # One change at a time, since tomlkit's view of dotted keys goes stale once it is changed.
    for path, value in _changes(section.before, values):
        document = tomlkit.parse(body)
        table: Any = document[section.name] if section.name else document
        table = table[0] if isinstance(table, list) else table
        while len(path) > 1 and path[0] in table:
            table, path = table[path[0]], path[1:]
        if value is None:
            del table[path[0]]
        elif len(path) == 1:
            table[path[0]] = _item(value)
        elif isinstance(
            table, tomlkit.items.AbstractTable | tomlkit.TOMLDocument
        ) and not isinstance(table, tomlkit.items.InlineTable):
            table.append(tomlkit.key(path), _item(value))
        else:
            for key in reversed(path[1:]):
                value = {key: value}
            table[path[0]] = _item(value)
        body = tomlkit.dumps(document)
    return body + _lost_comments(section.body, body) + section.comments


def _lost_comments(before: str, after: str) -> str:
    """The comments that went with a removed key or a rewritten list, each on a line of its own."""
    old, new = (Counter(filter(None, _STRING_OR_COMMENT.findall(text))) for text in (before, after))
    return "".join(f"{comment}\n" for comment in (old - new).elements())


def _changes(
    before: Mapping[str, Any], after: Mapping[str, Any]
) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The path and new value of each key that differs. None stands for a key that is removed."""
    for key, value in after.items():
        old = before.get(key, {})
        if isinstance(value, dict) and isinstance(old, dict) and value:
            yield from (((key, *path), new) for path, new in _changes(old, value))
        elif key not in before or value != old:
            yield (key,), value
    yield from (((key,), None) for key in before if key not in after)


def _item(value: Any) -> Any:
    """A value on one line, whatever it holds."""
    return tomlkit.parse(f"value = {toml_value(value)}\n").item("value")
