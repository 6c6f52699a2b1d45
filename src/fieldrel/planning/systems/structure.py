"""Parsing a structure such as `psu & (a | b) & atleast(2, x, y, z)`. It is never run as code."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from fieldrel.errors import InputError

_NAME = re.compile(r"[\w-]+")
_TOKEN = re.compile(rf"{_NAME.pattern}|\S")
_DEEPEST = 50


@dataclass(frozen=True)
class Gate:
    """A k-out-of-n gate. It works while `needed` of its parts do: all for `&`, one for `|`."""

    needed: int
    parts: tuple["Gate | str", ...]


Structure = Gate | str


def parse(text: str) -> Structure:
    """Parse a structure, in which `&` binds more tightly than `|`, or raise `InputError`."""
    parser = _Parser(text)
    structure = parser.any_of()
    parser.expect("", '"&", "|" or the end')
    return structure


def block_names(structure: Structure) -> list[str]:
    """The structure's block names, each once, in the order of first mention."""
    if isinstance(structure, str):
        return [structure]
    return list(dict.fromkeys(name for part in structure.parts for name in block_names(part)))


def redundant_groups(structure: Structure) -> list[tuple[Structure, ...]]:
    """The parts of each gate that works without some of them."""
    if isinstance(structure, str):
        return []
    own = [structure.parts] if structure.needed < len(structure.parts) else []
    return own + [group for part in structure.parts for group in redundant_groups(part)]


class _Parser:
    """A recursive-descent parser with a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        found = [(match[0], match.start() + 1) for match in _TOKEN.finditer(text)]
        self.unread = [("", len(text) + 1), *reversed(found)]
        self.depth = 0

    @property
    def upcoming(self) -> str:
        """The next token, which is empty at the end of the text."""
        return self.unread[-1][0]

    def any_of(self) -> Structure:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise InputError(f"brackets are nested more than {_DEEPEST} deep. Flatten them.")
        parts = self._separated("|", self._all_of)
        self.depth -= 1
        return Gate(1, parts) if len(parts) > 1 else parts[0]

    def expect(self, token: str, wanted: str) -> None:
        if not self._takes(token):
            raise self._unexpected(wanted)

    def _all_of(self) -> Structure:
        parts = self._separated("&", self._term)
        return Gate(len(parts), parts) if len(parts) > 1 else parts[0]

    def _term(self) -> Structure:
        if self._takes("("):
            inner = self.any_of()
            self.expect(")", '"&", "|" or ")"')
            return inner
        if not _NAME.fullmatch(self.upcoming):
            raise self._unexpected("a block's name")
        name, _ = self.unread.pop()
        return self._k_out_of_n() if name == "atleast" and self._takes("(") else name

    def _k_out_of_n(self) -> Gate:
        if not re.fullmatch("[0-9]{1,9}", self.upcoming):
            raise self._unexpected("the number of parts that must work")
        needed = int(self.unread.pop()[0])
        self.expect(",", '","')
        parts = self._separated(",", self.any_of)
        self.expect(")", '"," or ")"')
        if not 1 <= needed <= len(parts):
            raise InputError(
                f"atleast({needed}, …) lists {len(parts)}. Give a number from 1 to {len(parts)}."
            )
        if len(set(parts)) < len(parts):
            raise InputError(
                f"atleast({needed}, …) lists a part twice, and a repeated name is one block. "
                "Give each copy a name of its own."
            )
        return Gate(needed, parts)

    def _separated(self, sign: str, read: Callable[[], Structure]) -> tuple[Structure, ...]:
        parts = [read()]
        while self._takes(sign):
            parts.append(read())
        return tuple(parts)

    def _takes(self, token: str) -> bool:
        is_next = self.upcoming == token
        if is_next:
            self.unread.pop()
        return is_next

    def _unexpected(self, wanted: str) -> InputError:
        token, position = self.unread[-1]
        found = f'"{token}" at character {position}' if token else "the end"
        return InputError(
            f"found {found} in place of {wanted}. Write it as in a & (b | c) & atleast(2, x, y, z)."
        )
