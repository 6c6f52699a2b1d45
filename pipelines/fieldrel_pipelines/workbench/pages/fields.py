"""The fields that pages describe and templates/fields.html shows, and paging through long lists."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fieldrel.messages import Writer

ROWS_A_PAGE = 50


@dataclass(frozen=True)
class Field:
    """A line of text or, with `options`, a list to choose from. Its words are translated."""

    name: str
    label: str
    value: str
    options: Mapping[str, str] = field(default_factory=dict)
    hint: str = ""
    has_lines: bool = False


@dataclass(frozen=True)
class Paging:
    total: int
    asked: int  # the number of the page, from 0

    @property
    def number(self) -> int:
        return min(self.asked, max(self.total - 1, 0) // ROWS_A_PAGE)

    @property
    def first(self) -> int:
        return self.number * ROWS_A_PAGE

    @property
    def end(self) -> int:
        return min(self.first + ROWS_A_PAGE, self.total)


def translated(t: Writer, names: Mapping[str, str]) -> dict[str, str]:
    return {key: t.word(name) for key, name in names.items()}
