"""study.toml as it was read, and saving changes to it without losing anyone else's."""

import codecs
import hashlib
import shutil
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from tomlkit.exceptions import TOMLKitError

from fieldrel.errors import InputError
from fieldrel.messages import say
from fieldrel.storage.atomic import replacing
from fieldrel.study.settings import Settings
from fieldrel.study.toml import read_toml, validate
from fieldrel_pipelines.workbench.feedback import Refusal
from fieldrel_pipelines.workbench.settings.toml_edits import EditableToml

_ENCODINGS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    b"": "utf-8",
}


@dataclass(frozen=True)
class SettingsFile:
    """`content` is None if the study has no settings yet."""

    path: Path
    content: bytes | None

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(path, path.read_bytes() if path.is_file() else None)

    @property
    def version(self) -> str:
        """Every form carries this, so that one from before a change can be told."""
        return hashlib.sha256(bytes(self.path) + (self.content or b"")).hexdigest()[:16]

    @cached_property
    def values(self) -> dict[str, Any]:
        """The settings as written, valid or not. There are none if the file is not TOML."""
        with suppress(ValueError):
            return tomllib.loads(self._text())
        return {}

    def tables(self, name: str) -> list[dict[str, Any]]:
        found = self.values.get(name)
        return [each for each in found if isinstance(each, dict)] if isinstance(found, list) else []

    @contextmanager
    def editing(self) -> Iterator[dict[str, Any]]:
        """Yield the settings as a dictionary, and save it. An edit may add no error to the file."""
        if self.content is not None:
            read_toml(self.path)
        try:
            toml = EditableToml(self._text())
        except (LookupError, ValueError):
            raise _layout_refusal() from None
        yield toml.values
        if (wanted := _without_empty_tables(toml.values)) == self.values:
            return
        known = _problems(self.values)
        if added := [problem for problem in _problems(wanted) if problem not in known]:
            raise InputError(*added)
        try:
            text = toml.text()
            is_right = _without_empty_tables(tomllib.loads(text)) == wanted
        except (TOMLKitError, ValueError):
            is_right = False
        if not is_right:
            raise _layout_refusal()
        self.write(text)

    def write(self, text: str) -> None:
        """Replace the file in its own encoding and line ends, unless it changed meanwhile."""
        mark, encoding = self._encoding()
        if "\r\n".encode(encoding) in (self.content or b""):
            text = text.replace("\n", "\r\n")
        with replacing(self.path.resolve()) as draft:
            draft.touch()
            if self.content is not None:
                shutil.copymode(self.path, draft)  # it may hold a secret address
            draft.write_bytes(mark + text.encode(encoding))
            if self.read(self.path) != self:
                raise Refusal.of_changed_settings()

    def _encoding(self) -> tuple[bytes, str]:
        return next(
            each for each in _ENCODINGS.items() if (self.content or b"").startswith(each[0])
        )

    def _text(self) -> str:
        mark, encoding = self._encoding()
        return (self.content or b"")[len(mark) :].decode(encoding).replace("\r\n", "\n")


def _problems(values: dict[str, Any]) -> list[str]:
    """A study may be without files for a time."""
    try:
        validate(Settings, {"source": [{"files": "-"}], **values}, "study.toml")
    except InputError as error:
        return list(error.problems)
    return []


def _without_empty_tables(values: dict[str, Any]) -> dict[str, Any]:
    """An array of tables that has lost its last one leaves no trace in the text."""
    return {key: value for key, value in values.items() if value != [] or key == "group_by"}


def _layout_refusal() -> Refusal:
    return Refusal(
        say(
            "study.toml is laid out in a way that this page cannot change safely. "
            "Make the change in a text editor."
        )
    )
