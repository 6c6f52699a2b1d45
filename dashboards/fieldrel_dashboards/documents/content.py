"""The content of a document, with its text already translated.

Each kind of block names, in `macro`, the macro of templates/document.html that shows it.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from fieldrel_dashboards.page.content import Note, Table


@dataclass(frozen=True)
class Paragraph:
    """Text that is shown exactly as it is, after a `lead` in bold."""

    macro: ClassVar[str] = "paragraph"

    text: str
    lead: str = ""


@dataclass(frozen=True)
class BlankLines:
    """Ruled lines to write on."""

    macro: ClassVar[str] = "blank_lines"

    count: int


@dataclass(frozen=True)
class Signatures:
    """Each signer's role, and their position and name if the settings give them."""

    macro: ClassVar[str] = "signatures"

    signers: Sequence[tuple[str, str]]
    captions: tuple[str, str, str]  # under the lines for the name, the signature and the date


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    text: str
    anchor: Literal["start", "middle", "end"]


@dataclass(frozen=True)
class Drawing:
    """A chart that needs no script. Only a page shows it, so its figures must be in a table too."""

    macro: ClassVar[str] = "drawing"

    title: str
    size: tuple[int, int]
    paths: Sequence[tuple[str, str]]  # a CSS class, and the SVG path drawn in it
    labels: Sequence[Label]


Block = Note | Table | Paragraph | BlankLines | Signatures | Drawing


@dataclass(frozen=True)
class Part:
    """A titled part of a document. One with no blocks is left out."""

    anchor: str
    title: str
    blocks: Sequence[Block]
    number: int | None = None
    starts_page: bool = False
    # False if it changes with records from after the document's period, or with the next revision.
    is_about_period: bool = True

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.title}" if self.number else self.title

    @property
    def is_signed(self) -> bool:
        """Such a part stays on one page, so that no signature stands alone."""
        return any(isinstance(block, Signatures) for block in self.blocks)


@dataclass(frozen=True)
class Document:
    organisation: str
    kind: str  # with its number
    title: str
    period: str
    parts: Sequence[Part]
    status: Sequence[Note] = ()  # changes to issued verdicts, and whether this was issued
    mark: str = ""  # at the top of every page of a draft

    @property
    def shown(self) -> list[Part]:
        return [part for part in self.parts if part.blocks]

    @property
    def digest(self) -> str:
        """A hash of what it says about its period, to tell whether a new revision would differ."""
        parts = [(part.title, part.blocks) for part in self.shown if part.is_about_period]
        content = repr((self.organisation, self.kind, self.title, self.period, parts))
        return hashlib.sha256(content.encode(errors="backslashreplace")).hexdigest()
