"""The evidence that a column has a role: what its values allow, and what its header says.

Values come first. Where they do not suit a role, only a header that names it firmly keeps the
column in play, so that its rows are rejected with a cause. Where they show the role by themselves,
no known word is needed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

from fieldrel.ingest.columns.profile import ColumnProfile
from fieldrel.ingest.columns.words import FIRM, LIKELY, OWN_NAME, WEAK, word_weight
from fieldrel.ingest.layouts.sheet import Sheet
from fieldrel.ingest.study_context import StudyContext
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.study.source import Source

# The weight at which a column is taken for a role.
ENOUGH = 1.75
# What values add: they allow the role, speak for it, or show it without any help from the header.
ALLOW, SUGGEST, SHOW = 0.0, 0.9, 1.8

_LAST_RESORT = 0.7


@dataclass(frozen=True)
class Support:
    """What a column's values say for a role."""

    weight: float
    is_proof: bool = False  # if not, and the header does not help, the role is only a guess
    pattern: str | None = None  # the part of each cell that has the role


@dataclass(frozen=True)
class Clue:
    weight: float
    is_guess: bool = False
    pattern: str | None = None


@dataclass(frozen=True)
class Column:
    """One column, with all that a test of its values may need."""

    header: str
    profile: ColumnProfile
    words: float  # the header's weight for the role that is being tested
    evidence: "Evidence"


ValueTest = Callable[[Column], Support | None]


@dataclass(frozen=True)
class Role:
    """A role, as a row form asks for it."""

    name: str
    test: ValueTest
    rule: str = ""  # in roles.toml, if not that of its own name
    is_vital: bool = False  # a figure would be wrong if the column were passed over
    least_words: float = -0.5  # lower, where values can show the role despite a word of another


class Evidence:
    """The clues of one sheet, each worked out once for all the row forms that are tried."""

    def __init__(self, sheet: Sheet, source: Source, context: StudyContext) -> None:
        self.sheet, self.source, self.context = sheet, source, context
        self.profile = cache(lambda header: ColumnProfile(sheet.sample.column(header)))
        # A cached method would refer to itself, and keep the sheet in memory long after its use.
        self._clues: dict[tuple[Role, str], Clue | None] = {}

    def clue(self, role: Role, header: str) -> Clue | None:
        if (role, header) not in self._clues:
            self._clues[role, header] = self._clue(role, header)
        return self._clues[role, header]

    @cached_property
    def date_headers(self) -> list[str]:
        return [
            header
            for header in self.sheet.headers
            if self.profile(header).are_written_dates
            or (word_weight(header, "start") >= LIKELY and self._holds_part_dates(header))
        ]

    def _holds_part_dates(self, header: str) -> bool:
        profile = self.profile(header)
        is_a_date = word_weight(header, "at") >= LIKELY or "date" in topics(header)
        return profile.are_dates or (
            is_a_date
            and "time" not in topics(header)
            and (profile.are_dates_without_year or profile.are_days_of_month)
        )

    def _clue(self, role: Role, header: str) -> Clue | None:
        words = word_weight(header, role.name.removesuffix("_clock"), role.rule)
        profile = self.profile(header)
        if words < role.least_words:
            return None
        if profile.is_empty:
            # A month without failures has only its header.
            is_named = words >= (LIKELY if self.sheet.sample.cells.is_empty() else FIRM) - 0.5
            is_end = role.name.endswith("_clock") or (
                role.name == "end" and word_weight(header, "downtime_hours") >= FIRM
            )
            return Clue(words - 1.2) if is_named and not is_end else None
        if support := role.test(Column(header, profile, words, self)):
            weight = words + support.weight
            is_guess = words < WEAK + 0.1 and not support.is_proof
            if weight >= ENOUGH or (role.name == "unit" and support.weight and words >= 0):
                return Clue(weight, is_guess, support.pattern)
            return None
        is_named = words >= (
            FIRM if role.is_vital and profile.have_digits else OWN_NAME
        ) and not role.name.endswith("_clock")
        return Clue(_LAST_RESORT + words / 100) if is_named else None

    def allows(self, role: Role, header: str) -> bool:
        """Whether a column's values would suit a role, if the settings gave it that role."""
        return role.test(Column(header, self.profile(header), FIRM, self)) is not None
