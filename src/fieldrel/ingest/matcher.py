"""Matching a sheet's headers to the columns of one form."""

from dataclasses import dataclass, field
from functools import cache

from fieldrel.errors import InputError, suggest
from fieldrel.ingest.content import Content
from fieldrel.ingest.forms import MOMENTS, Form
from fieldrel.ingest.sheet import Sheet
from fieldrel.ingest.vocabulary import CONFIGURED, HINT, NAME, OWN_NAME, header_matches
from fieldrel.names import word_key
from fieldrel.study.source import Source

# Of two equally good headers for these, either will do: no figure depends on the choice.
_INTERCHANGEABLE = ("description", "id")


class NoTable(InputError):
    """The sheet does not have the columns of any input table."""


@dataclass
class Mapping:
    """The headers behind each input column; several make a composite unit, or date and time."""

    form: Form
    columns: dict[str, list[str]] = field(default_factory=dict)
    strength: dict[str, int] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    @property
    def used(self) -> set[str]:
        return {header for headers in self.columns.values() for header in headers}

    @property
    def missing(self) -> list[str]:
        return [role for role in self.form.required if role not in self.columns]

    @property
    def merit(self) -> int:
        """How much of the sheet the form explains. A name counts twice as much as a hint."""
        return sum(min(strength, NAME) for strength in self.strength.values())


class Matcher:
    """Fits one sheet's headers to forms."""

    def __init__(self, sheet: Sheet, source: Source) -> None:
        self.sheet = sheet
        self.numbers_are_times = source.time.since is not None
        self.content = cache(lambda header: Content(sheet.sample(header)))
        self.matches = {header: header_matches(header) for header in sheet.headers}
        self.unwanted = {role for role, headers in source.columns.items() if headers == [""]}
        self.configured = _find_configured(sheet, source)

    def fill(self, form: Form) -> Mapping:
        mapping = Mapping(form, dict(self.configured), dict.fromkeys(self.configured, CONFIGURED))
        roles = [role for role in form.roles if role not in self.unwanted]
        self._assign(mapping, [role for role in roles if role in MOMENTS], OWN_NAME, NAME, HINT)
        self._attach_clocks(mapping)
        self._assign(mapping, [role for role in roles if role not in MOMENTS], OWN_NAME, NAME, HINT)
        if form.table == "units" and "unit" not in mapping.columns:
            self._take(mapping, "unit", self._free(mapping, "id", OWN_NAME), HINT)
        return mapping

    def _assign(self, mapping: Mapping, roles: list[str], *strengths: int) -> None:
        """Firm matches first; within one strength, those whose values fit first."""
        for strength in strengths:
            for must_fit in (True, False) if strength > HINT else (True,):
                for role in roles:
                    if role not in mapping.columns:
                        headers = self._free(mapping, role, strength)
                        fitting = [h for h in headers if self._fits(h, role, mapping, must_fit)]
                        self._take(mapping, role, fitting, strength)

    def _free(self, mapping: Mapping, role: str, strength: int) -> list[str]:
        return [
            header
            for header, matches in self.matches.items()
            if matches.get(role) == strength and header not in mapping.used
        ]

    def _fits(self, header: str, role: str, mapping: Mapping, must_fit: bool) -> bool:
        """Whether the values suit the role or, failing that, no other reading suits them."""
        content = self.content(header)
        if must_fit:
            return content.suits(role, numbers_are_times=self.numbers_are_times)
        others = (self.matches[header].keys() & set(mapping.form.roles)) - {role}
        return not (role in MOMENTS and content.are_clocks) and not any(
            content.suits(other, numbers_are_times=self.numbers_are_times) for other in others
        )

    def _take(self, mapping: Mapping, role: str, headers: list[str], strength: int) -> None:
        if len(headers) > 1:
            headers = [h for h in headers if not self.content(h).is_empty] or headers[:1]
        if len(headers) > 1 and role not in _INTERCHANGEABLE:
            mapping.doubts.append(
                f'both "{headers[0]}" and "{headers[1]}" could be {role}. '
                f'Choose one, as in `columns.{role} = "{headers[0]}"`.'
            )
        if headers:
            mapping.columns[role], mapping.strength[role] = [min(headers)], strength

    def _attach_clocks(self, mapping: Mapping) -> None:
        """Join a column of times of day to its column of dates."""
        start_is_timed = False
        for role in [role for role in ("start", "at", "end") if role in mapping.form.roles]:
            dates = mapping.columns.get(role, [])
            is_timed = len(dates) > 1 or any(self.content(h).have_times for h in dates)
            clock = None if is_timed or role in self.unwanted else self._clock(mapping, role)
            may_be_duration = clock and "downtime_hours" in self.matches[clock]
            if clock and may_be_duration and not start_is_timed:
                continue
            if clock and may_be_duration and not dates:
                if "downtime_hours" not in mapping.columns and self._follows_start(mapping, clock):
                    mapping.doubts.append(
                        f'"{clock}" could be a time of day or a length of time. Choose '
                        f'`columns.end = "{clock}"` or `columns.downtime_hours = "{clock}"`.'
                    )
                continue
            if clock and (dates or start_is_timed):
                mapping.columns[role] = [*dates, clock]
                mapping.strength.setdefault(role, NAME)
            start_is_timed = is_timed or clock is not None

    def _clock(self, mapping: Mapping, role: str) -> str | None:
        """A free column of times of day that is named for the role, or is "time" after its date."""
        dates = mapping.columns.get(role, [])
        after_date = self.sheet.headers[self.sheet.headers.index(dates[0]) :][1:2] if dates else []
        for header, matches in self.matches.items():
            is_named = role in matches or (header in after_date and "at" in matches)
            is_duration = "downtime_hours" in matches and self.sheet.units[header]
            is_free = header not in mapping.used and not is_duration
            if is_named and is_free and self.content(header).are_clocks:
                return header
        return None

    def _follows_start(self, mapping: Mapping, clock: str) -> bool:
        """Times of restoration are mostly later in the day than the failure; durations are not."""
        pattern = r"(\d{1,2}:\d\d)"
        start = self.sheet.column(mapping.columns["start"][-1]).str.extract(pattern).str.zfill(5)
        later = (self.sheet.column(clock).str.extract(pattern).str.zfill(5) >= start).drop_nulls()
        return later.sum() >= 0.5 * len(later)


def _find_configured(sheet: Sheet, source: Source) -> dict[str, list[str]]:
    """The headers that `columns` names, as the sheet spells them."""
    spelled = {word_key(header): header for header in reversed(sheet.headers)}
    spelled |= {header: header for header in sheet.headers}
    wanted = {role: headers for role, headers in source.columns.items() if headers != [""]}
    if missing := [
        f'has no header "{header}" for columns.{role}. {suggest(header, sheet.headers)}'
        for role, headers in wanted.items()
        for header in headers
        if header not in spelled and word_key(header) not in spelled
    ]:
        raise NoTable(*missing)
    found = {
        role: [spelled.get(header) or spelled[word_key(header)] for header in headers]
        for role, headers in wanted.items()
    }
    # Mapping a column's values says that the column is there, even if they are all unfamiliar.
    for role in sorted(source.values.keys() - source.columns.keys()):
        own_words = {word_key(word) for word in source.values[role]}
        holding = [
            header
            for header in sheet.headers
            if role in header_matches(header)
            and own_words & set(map(word_key, sheet.column(header).drop_nulls().unique()))
        ]
        if len(holding) == 1:
            found[role] = holding
    return found
