"""The content of a page. Sections return these classes, with their text already translated.

Each kind of block names, in `macro`, the macro of templates/content.html that shows it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal

from fieldrel_dashboards.charts.plot import Plot

Tone = Literal["plain", "good", "bad", "doubt"]


@dataclass(frozen=True)
class Note:
    """A paragraph. Text between backticks is shown as code."""

    macro: ClassVar[str] = "note"

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Badge:
    """A state shown by a sign and a word, as well as by colour."""

    text: str
    tone: Tone
    is_provisional: bool = False


@dataclass(frozen=True)
class Link:
    """Text that leads to another place in the page, or to a file near it."""

    text: str
    href: str


Cell = str | Badge | Link


@dataclass(frozen=True)
class Table:
    """A table whose cells are already formatted."""

    macro: ClassVar[str] = "table"

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    text_columns: Sequence[int] = (0,)  # the others hold numbers, and are aligned right
    footnote: str = ""

    def without_blank_columns(self) -> "Table":
        kept = [n for n in range(len(self.headers)) if any(row[n] for row in self.rows)]
        return replace(
            self,
            headers=[self.headers[n] for n in kept],
            rows=[[row[n] for n in kept] for row in self.rows],
            text_columns=[place for place, n in enumerate(kept) if n in self.text_columns],
        )


@dataclass(frozen=True)
class Card:
    """A table with a button that prints it on a page of its own, under the `source`'s name."""

    macro: ClassVar[str] = "card"

    table: Table
    source: str
    print_label: str


@dataclass(frozen=True)
class Chart:
    """A plot with its title and a `finding`, the sentence that says what it shows."""

    macro: ClassVar[str] = "chart"

    title: str
    finding: str
    plot: Plot
    is_wide: bool = False


@dataclass(frozen=True)
class Mark:
    """A figure's place on a gauge, from 0 to 100, and its label. An open end has no label."""

    position: float
    label: str = ""


@dataclass(frozen=True)
class Gauge:
    """A verdict's estimate and bounds, drawn against the required limit."""

    lower: Mark
    estimate: Mark | None
    upper: Mark
    limit: Mark
    is_minimum: bool


@dataclass(frozen=True)
class VerdictCard:
    """A requirement's name and verdict, with the reasons for it."""

    macro: ClassVar[str] = "verdict"

    name: str
    badge: Badge
    sentences: Sequence[str]
    gauge: Gauge | None


@dataclass(frozen=True)
class QuestionItem:
    """One open question of a card. Each answer is an instruction and the lines to paste."""

    text: str
    answers: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class QuestionCard:
    """The open questions of one kind. `consequence` says which verdicts they hold."""

    macro: ClassVar[str] = "question"

    text: str
    consequence: str
    tone: Tone
    items: Sequence[QuestionItem]


@dataclass(frozen=True)
class Choice:
    """A drop-down list of named options, each of which shows its own blocks."""

    macro: ClassVar[str] = "choice"

    label: str
    options: Sequence[tuple[str, Sequence["Block"]]]


@dataclass(frozen=True)
class Filter:
    """A drop-down list that narrows a `RowList`. `key` is its name in the page's address."""

    key: str
    label: str
    options: Sequence[tuple[str, str]]  # each value, and the text that shows it
    chosen: Sequence[int]  # for each row, the index of its option


@dataclass(frozen=True)
class RowList:
    """Many rows, which the page's script filters and shows a screenful at a time.

    `count_sentence` has the fields {rows} and {total}: the rows chosen, and their summed weights.
    """

    macro: ClassVar[str] = "row_list"

    table: Table
    filters: Sequence[Filter]
    weights: Sequence[int]
    count_sentence: str
    any_label: str
    more_label: str


Block = Note | Table | Card | Chart | VerdictCard | QuestionCard | Choice | RowList


@dataclass(frozen=True)
class Section:
    """A titled part of a page. `anchor` is its HTML id. The dashboard folds it to its `finding`."""

    anchor: str
    title: str
    blocks: Sequence[Block]
    needs: str = ""  # the input that it requires, shown in its place when it has no blocks
    answer: str = ""
    is_open: bool = False

    @property
    def finding(self) -> str:
        """The section in a sentence: its `answer`, or else the first chart's or note's text."""
        return self.answer or _first_sentence(self.blocks)


def _first_sentence(blocks: Sequence[Block]) -> str:
    for block in blocks:
        match block:
            case Chart():
                return block.finding
            case Note():
                return block.text
            case Choice():
                return _first_sentence(block.options[0][1])
    return ""


@dataclass(frozen=True)
class View:
    """One screen of the dashboard: an answer in a sentence, then the evidence, folded."""

    anchor: str
    title: str
    answer: str
    sections: Sequence[Section]
    tone: Tone = "plain"
    opening: Sequence[Block] = ()  # shown unfolded, between the answer and the sections

    @property
    def shown(self) -> list[Section]:
        return [section for section in self.sections if section.blocks]


def first_finding(sections: Sequence[Section], otherwise: str) -> str:
    """Return the finding of the first section that has one, as a view's answer."""
    return next((each.finding for each in sections if each.blocks and each.finding), otherwise)


@dataclass(frozen=True)
class Answer:
    """A question on the first screen, with a short answer and a link to the section `anchor`."""

    question: str
    anchor: str
    headline: str
    tone: Tone = "plain"
    facts: Sequence[tuple[Cell, Cell]] = field(default_factory=list)
    sentences: Sequence[str] = field(default_factory=list)
    table: Table | None = None
