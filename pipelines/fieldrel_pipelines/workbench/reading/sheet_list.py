"""Every sheet of the study's files, with the source that reads it, if any."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from fieldrel.ingest.files import ParsedFile
from fieldrel.ingest.reading import Reading

_OF_A_SHEET = re.compile(r'sheet "(.*?)": ', re.DOTALL)


@dataclass(frozen=True)
class ListedSheet:
    """A sheet as one source reads it or fails to. A sheet that nothing reads has no `source`."""

    file: str
    name: str | None  # None for a file that has no sheets
    header_row: int | None
    source: int | None
    readings: list[Reading] = field(default_factory=list)  # one for each table that it feeds
    problems: list[str] = field(default_factory=list)
    repeat: int = 0  # how many earlier entries have the same file and name

    @property
    def address(self) -> str:
        """It stays the same as the sheet's settings change."""
        place = repr((self.file, self.name, self.repeat)).encode()
        return f"/sheets?sheet={hashlib.sha256(place).hexdigest()[:10]}"

    @property
    def label(self) -> str:
        name = self.name or PurePosixPath(self.file).name
        return f"{name} ({self.repeat + 1})" if self.repeat else name

    @property
    def table(self) -> str | None:
        return (
            self.readings[0].settings.get("table", self.readings[0].table)
            if self.readings
            else None
        )

    @property
    def columns(self) -> dict[str, list[str]]:
        return {role: h for each in reversed(self.readings) for role, h in each.columns.items()}

    @property
    def layout(self) -> object:
        """Equal for sheets that one change of settings should apply to."""
        if not self.readings:
            return [_OF_A_SHEET.sub("", p.removeprefix(self.file), 1) for p in self.problems]
        return self.table, self.columns, self.readings[0].unused


def list_sheets(files: Sequence[ParsedFile]) -> list[ListedSheet]:
    listed = []
    for name in dict.fromkeys(parsed.file.name for parsed in files):
        parses = [parsed for parsed in files if parsed.file.name == name]
        own = [sheet for parsed in parses for sheet in (*_read(parsed), *_failed(parsed))]
        places = [(r.sheet, r.header_row) for parsed in parses for r in parsed.readings]
        own += [
            ListedSheet(name, sheet, row, None)
            for sheet, row in dict.fromkeys(places)
            if not any(each.name == sheet and each.header_row in (row, None) for each in own)
        ]
        order = [sheet for sheet, _ in places]
        own.sort(key=lambda each: order.index(each.name) if each.name in order else len(order))
        seen = Counter[str | None]()
        for sheet in own:
            listed.append(replace(sheet, repeat=seen[sheet.name]))
            seen[sheet.name] += 1
    return listed


def _read(parsed: ParsedFile) -> list[ListedSheet]:
    sheets: list[ListedSheet] = []
    for reading in (each for each in parsed.readings if each.table):
        if sheets and _feeds_both(sheets[-1].readings[-1], reading):
            sheets[-1].readings.append(reading)
        else:
            file = parsed.file
            sheets.append(
                ListedSheet(file.name, reading.sheet, reading.header_row, file.source, [reading])
            )
    return sheets


def _feeds_both(one: Reading, other: Reading) -> bool:
    """Whether two readings are of the same rows, and not of two tables that stand side by side."""
    first, second = ({h for hs in each.columns.values() for h in hs} for each in (one, other))
    is_same_place = (one.sheet, one.header_row) == (other.sheet, other.header_row)
    return is_same_place and one.table != other.table and len(first & second) > 1


def _failed(parsed: ParsedFile) -> Iterator[ListedSheet]:
    by_sheet: dict[str | None, list[str]] = {}
    for problem in parsed.problems:
        found = _OF_A_SHEET.match(problem.removeprefix(f"{parsed.file.name}: "))
        by_sheet.setdefault(found[1] if found else None, []).append(problem)
    for sheet, problems in by_sheet.items():
        yield ListedSheet(parsed.file.name, sheet, None, parsed.file.source, problems=problems)
