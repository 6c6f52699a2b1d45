"""The `questions` table."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import reduce
from itertools import groupby
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.questions.confirmations import name_of
from fieldrel.analysis.questions.question import UNCONFIRMABLE, Question
from fieldrel.ledger.window import day_of
from fieldrel.messages import ENGLISH, Message, say, to_json
from fieldrel.quality.answers import confirmation
from fieldrel.quality.notices import NOTICES
from fieldrel.quality.notices.notice import ANY_EFFECT, NO_EFFECT, Effect

_SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("key", "code", "question", "source_file", "rows"), pl.String()),
        "answered": pl.Boolean(),
        "reason": pl.String(),
        "since": pl.Date(),
        **dict.fromkeys(("answers", "question_parts", "name"), pl.String()),
    }
)
_EFFECTS = {
    Effect.MORE_FAILURES: say("more failures"),
    Effect.FEWER_FAILURES: say("fewer failures"),
    Effect.FEWER_HOURS: say("fewer operating hours"),
    Effect.MORE_HOURS: say("more operating hours"),
    Effect.LONGER_REPAIRS: say("longer repairs"),
    Effect.SHORTER_REPAIRS: say("shorter repairs"),
    Effect.OTHER_GROUP: say("other figures by component, origin, type or class"),
    Effect.OTHER_LIVES: say("other lives"),
}
_FLATTERING = Effect.MORE_FAILURES | Effect.FEWER_HOURS | Effect.LONGER_REPAIRS
_PLACES_SHOWN = 3
_LONGEST_DETAIL = 120
_MOST_ROW_RANGES = 100


def questions_table(
    fleet: FleetData, questions: Sequence[Question], held: Mapping[str, int]
) -> pl.DataFrame:
    """Open questions first, the most consequential on top, and those of one code together.

    `held` gives, by key, the number of today's verdicts that the question holds.
    """
    listed = [*questions, *_unused_confirmations(fleet, questions)]

    def weight(question: Question) -> tuple[int, ...]:
        effects, count = question.effects, int(question.occurrences["count"].sum())
        return held.get(question.key, 0), bool(effects & _FLATTERING), bool(effects), count

    listed.sort(key=lambda question: (question.is_open, weight(question)), reverse=True)
    groups = list(dict.fromkeys((question.is_open, question.code) for question in listed))
    listed.sort(key=lambda question: groups.index((question.is_open, question.code)))
    return pl.DataFrame([_row(fleet, question) for question in listed], _SCHEMA)


def _unused_confirmations(fleet: FleetData, questions: Sequence[Question]) -> Iterator[Question]:
    used = {question.key for question in questions if not question.is_open}
    for key in dict.fromkeys(each.key for each in fleet.settings.confirm if each.key not in used):
        name, details = name_of("unused_confirmation", key), [say("Its key: {key}.", key=key)]
        yield Question("unused_confirmation", name, name, NO_EFFECT, details=details)


def _row(fleet: FleetData, question: Question) -> dict[str, Any]:
    places, from_us = question.occurrences, question.from_us
    messages = [
        say("{text:word}", text=NOTICES[question.code].text),
        *_where(places),
        *question.details,
        *_effect(question.effects),
    ]
    answers = list(question.answers)
    if question.code not in UNCONFIRMABLE:
        answers.append(confirmation(question.key, question.example_reason))
    file = next(iter(places["source_file"].drop_nulls()), None)
    in_file = places.filter(pl.col("source_file").eq_missing(file))
    return {
        "key": question.key,
        "code": question.code,
        "question": ENGLISH.paragraph(messages).replace("\u00a0", " "),
        "source_file": file,
        "rows": _ranges(in_file["source_row"]),
        "answered": not question.is_open,
        "reason": question.reason,
        "since": None if from_us is None else day_of(from_us, ZoneInfo(fleet.settings.timezone)),
        "answers": json.dumps([asdict(a) for a in answers if question.is_open], ensure_ascii=False),
        "question_parts": to_json(messages),
        "name": question.name,
    }


def _where(occurrences: pl.DataFrame) -> Iterator[Message]:
    columns = ("source_file", "source_sheet", "source_row", "unit", "detail")
    places = occurrences.select(columns).unique(maintain_order=True)
    places = places.filter(pl.any_horizontal(pl.all().is_not_null()))
    if places.is_empty():
        return
    shown = (_place(*row) for row in places.head(_PLACES_SHOWN).iter_rows())
    listed = reduce(lambda first, rest: say("{first}; {rest}", first=first, rest=rest), shown)
    if (more := places.height - _PLACES_SHOWN) > 0:
        yield say("Where: {places}; and {count:exact} more.", places=listed, count=more)
    else:
        yield say("Where: {places}.", places=listed)


def _place(
    file: str | None, sheet: str | None, row: int | None, unit: str | None, detail: str | None
) -> Message:
    place: Message | str = ", ".join(filter(None, (file, sheet)))
    if row is not None:
        place = say("{file}, row {row}", file=place, row=row)
    named = None if f'"{unit}"' in (detail or "") else unit
    seen = ", ".join(filter(None, (named, detail and detail[:_LONGEST_DETAIL])))
    if place and seen:
        return say("{place} ({seen})", place=place, seen=_with_row_translated(seen))
    return say("{place}", place=place or seen)


def _with_row_translated(seen: str) -> Message | str:
    """A sheet's example may begin with its row. The rest of it is the user's text."""
    if not (found := re.fullmatch(r"row (\d+)(?:, (.+))?", seen, re.DOTALL)):
        return seen
    row = say("row {row}", row=found[1])
    return say("{first}, {rest}", first=row, rest=found[2]) if found[2] else row


def _effect(effects: Effect) -> Iterator[Message]:
    if effects and effects != ANY_EFFECT:
        named = (message for effect, message in _EFFECTS.items() if effect in effects)
        listed = reduce(lambda first, rest: say("{first}, {rest}", first=first, rest=rest), named)
        yield say("Possible effect: {effects}.", effects=listed)


def _ranges(rows: pl.Series) -> str | None:
    """Row numbers as in "4, 7-9"."""
    numbers = enumerate(rows.drop_nulls().unique().sort())
    runs = [[row for _, row in run] for _, run in groupby(numbers, lambda pair: pair[1] - pair[0])]
    told = [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:_MOST_ROW_RANGES]]
    return ", ".join([*told, "…"] if runs[_MOST_ROW_RANGES:] else told) or None
