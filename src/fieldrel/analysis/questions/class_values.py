"""Values of a class that a requirement names and the records lack, or spell in several ways."""

from collections.abc import Iterator

import polars as pl

from fieldrel.analysis.fleet.classes import find_class
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import BLANK
from fieldrel.analysis.questions.component_names import may_mean
from fieldrel.ledger.occurrences import Occurrence, as_frame
from fieldrel.names import name_key, word_key

_NEGATIONS = ("non", "not", "un", "in", "ir", "не", "без")


def class_occurrences(fleet: FleetData) -> Iterator[pl.DataFrame]:
    """Neither can be an error: a trial may have no critical failure, and classes may look alike."""
    requirements = fleet.settings.requirement
    systems = [s for s in fleet.settings.system if any(r.system == s.name for r in requirements)]
    groups = [each.group for each in requirements]
    groups += [block.group or {} for system in systems for block in system.blocks.values()]
    named = {
        (column, tuple(values))
        for group in groups
        for name, values in group.items()
        if (column := find_class(fleet.classes, name))
    }
    found: dict[tuple[str, str], str] = {}
    for column, values in sorted(named):
        rows = fleet.staging.scan("events").select(pl.col(column).cast(pl.String), "kind")
        events = rows.drop_nulls().unique().sort(column).collect()
        seen, judged = set(map(name_key, [BLANK, *events[column]])), set(map(name_key, values))
        others = [v for v in events.filter(kind="failure")[column] if name_key(v) not in judged]
        for value in values:
            if name_key(value) not in seen:
                found["unseen_class", f"{column} = {value}"] = f"{column} = {value}"
                continue
            for other in (each for each in others if _may_be_spelling(each, value)):
                found["similar_class", f"{column} = {other}"] = f'{column}: "{other}" ≈ "{value}"'
    for (code, subject), detail in found.items():
        yield as_frame([Occurrence(code, detail, subject)])


def _may_be_spelling(other: str, value: str) -> bool:
    """Opposites such as "critical" and "non-critical" look alike, but are surely two classes."""
    keys = word_key(other), word_key(value)
    are_opposites = any(
        one.startswith(no) and not two.startswith(no) and may_mean(one.removeprefix(no), two)
        for one, two in (keys, keys[::-1])
        for no in map(word_key, _NEGATIONS)
    )
    return may_mean(other, value) and not are_opposites
