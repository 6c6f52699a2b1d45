"""Finding the units that stand across the columns."""

import re
from collections import Counter

from fieldrel.ingest.layouts.across.headers import (
    MEASURES,
    Across,
    header_levels,
    holds_amounts,
    keyed_headers,
)
from fieldrel.ingest.layouts.sheet import Sheet
from fieldrel.ingest.study_context import StudyContext
from fieldrel.ingest.values.periods import as_period, split_period
from fieldrel.ingest.vocabulary.topics import is_known_header, topics, wording
from fieldrel.study.source import Source


def units_across(
    sheet: Sheet, headers: list[str], source: Source, context: StudyContext
) -> Across | None:
    def split(text: str) -> tuple[str | None, str]:
        name, rest = _unit_and_measure(text, context)
        return (name, rest) if name else (None, text)

    others = [h for h in sheet.headers if _names_units(h)]
    if not source.across and (source.columns.get("unit") or "unit" in source.fixed):
        return None
    keys, measures = keyed_headers(sheet, headers, split)
    if context.share_known(keys.values()) >= 0.5:
        _add_unknown_neighbours(sheet, keys, measures)
    if source.across:
        unnamed = [h for h in headers if h not in keys and not is_known_header(h)]
        keys |= {h: h for h in unnamed if holds_amounts(sheet, h) and sheet.column(h).count()}
        return Across("unit", "unit", keys, dict.fromkeys(keys, "") | measures) if keys else None
    keys = _without_other_amounts(keys, measures, context)
    names = set(keys.values())
    shapes = Counter(re.sub(r"\d+", "0", name) for name in names)
    are_alike = context.share_known(names) >= 0.5 or max(shapes.values(), default=0) >= 0.5 * len(
        names
    )
    has_unit_column = any(header not in keys for header in others)
    is_dated = any(_holds_moments(sheet, h) for h in sheet.headers if h not in keys)
    if len(names) < 2 or not are_alike or has_unit_column or not is_dated:
        return None
    return Across("unit", "unit", keys, {header: measures[header] for header in keys})


def _add_unknown_neighbours(sheet: Sheet, keys: dict[str, str], measures: dict[str, str]) -> None:
    """A unit that never failed is in no other sheet, but its column stands among the others'."""
    measure = Counter(measures.values()).most_common(1)[0][0]
    groups = {tuple(header_levels(sheet, header)[:-1]) for header in keys}
    for header in sheet.headers:
        *group, name = header_levels(sheet, header) or [""]
        is_plain = (
            name and topics(name) <= {"equipment", "component"} and not re.search(r"[,(]", name)
        )
        is_among = header not in keys and tuple(group) in groups and sheet.column(header).count()
        if is_plain and is_among and holds_amounts(sheet, header):
            keys[header], measures[header] = name, measure


def _without_other_amounts(
    keys: dict[str, str], measures: dict[str, str], context: StudyContext
) -> dict[str, str]:
    """Beside the units may stand an amount such as "Gas, m3", unlike them and under no group."""
    shapes = Counter(re.sub(r"\d+", "0", name) for name in set(keys.values()))
    groups = Counter(measures.values())
    return {
        header: name
        for header, name in keys.items()
        if context.knows(name)
        or shapes[re.sub(r"\d+", "0", name)] > 1
        or (
            groups[measures[header]] > 1
            and "," not in name
            and not topics(name) & {"other_measure", "cost"}
        )
    }


def _unit_and_measure(text: str, context: StudyContext) -> tuple[str | None, str]:
    """From "№ 0412, год", the name and the rest."""
    name, measure = text, ""
    for gap in re.finditer(r"\s*[,(\[:–—]\s*|\s+(?:- )?", text[:200]):
        rest = text[gap.end() :]
        is_measure = topics(rest) & MEASURES and not wording(rest).unknown_words
        if gap.start() and is_measure and not re.search(r"\d", rest):
            name, measure = text[: gap.start()], rest if "(" in rest else rest.rstrip(")]")
            break
    candidates = [name, *re.findall(r"№\s*(\S+)", name), name.split()[-1]]
    if known := next(filter(context.knows, candidates), None):
        return known, measure
    is_numbered = re.search(r"\d", re.sub(r"[,/(] ?\w?[mм][23]\b", "", name))  # not as in "kg/m3"
    is_a_name = is_numbered and not re.fullmatch(r"column \d+|.* \(\d+\)", name)
    if is_a_name and not as_period(name) and not topics(name) & MEASURES and len(name) < 40:
        return name, measure
    return None, text


def _names_units(header: str) -> bool:
    return (
        bool(topics(header))
        and topics(header) <= {"serial", "equipment", "number", "inventory"}
        and (topics(header) != {"number"})
    )


def _holds_moments(sheet: Sheet, header: str) -> bool:
    values = sheet.sample.column(header).drop_nulls().head(20)
    dated = sum(bool(split_period(text[:200])[0]) for text in values)
    return 2 * dated > len(values) or bool(topics(header) & {"date", "month"})
