"""Questions about the records: the ledger's occurrences, grouped by code, source and subject."""

import tomllib
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from fnmatch import fnmatchcase

import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.totals import journal_has
from fieldrel.analysis.questions.class_values import class_occurrences
from fieldrel.analysis.questions.component_names import similar_component_occurrences
from fieldrel.analysis.questions.confirmations import Confirmations, name_of
from fieldrel.analysis.questions.question import OCCURRENCE_SCHEMA, Question
from fieldrel.analysis.questions.renewals import unclear_renewal_occurrences
from fieldrel.analysis.questions.rounded_repairs import rounded_repair_occurrences
from fieldrel.messages import say
from fieldrel.quality.answers import answer_from
from fieldrel.quality.notices import NOTICES
from fieldrel.quality.notices.notice import ANY_EFFECT, NO_EFFECT, Effect
from fieldrel.quality.rejections import CAUSES

_MOST_ANSWERS = 4
_HOURS = Effect.MORE_HOURS | Effect.FEWER_HOURS
_OF_REJECTED_ROWS = {"usage": _HOURS, "units": _HOURS, "life": Effect.OTHER_LIVES}


def record_questions(fleet: FleetData, confirmations: Confirmations) -> Iterator[Question]:
    occurrences = pl.concat(
        [
            OCCURRENCE_SCHEMA.to_frame(),
            fleet.staging.read("occurrences"),
            *similar_component_occurrences(fleet),
            *unclear_renewal_occurrences(fleet),
            *rounded_repair_occurrences(fleet),
            *class_occurrences(fleet),
        ],
        how="diagonal_relaxed",
    )
    similar = set(occurrences.filter(code="similar_component")["subject"])
    groups = occurrences.partition_by("code", "source", "subject", as_dict=True)
    for (code, source, subject), rows in groups.items():
        if code == "several_components" and subject in similar:
            continue  # the other question is about the same cells, and offers answers
        patterns = [] if source is None else fleet.settings.source[source].names
        name = name_of(code, _pattern_of(rows["source_file"][0], patterns), subject)
        lines = rows["answers"].explode().drop_nulls().unique(maintain_order=True)
        answers = [
            answer_from(each, ", ".join(patterns) or _files_renamed(fleet, each))
            for each in lines[:_MOST_ANSWERS]
        ]
        effects, details = NOTICES[code].effects, []
        if code == "rejected_rows":
            effects = _effects_of_rejected(fleet, rows)
            details = [say("{cause:word}", cause=CAUSES[subject].text)]
        question = Question(code, name, name, effects, rows, answers, details)
        if code == "vouched_silence":
            until = max(each.complete_until or date.min for each in fleet.settings.source)
            until = fleet.settings.source[source].complete_until or until
            yield replace(question, reason=f"complete_until = {until}")
            continue
        # A source may list its files one by one, and gain another each month.
        yield from confirmations.applied(question, [name_of(code, p, subject) for p in patterns])


def _pattern_of(file: str | None, patterns: list[str]) -> str | None:
    """The source's pattern that names the file, or else its first."""
    matching = (each for each in patterns if file and (each == file or fnmatchcase(file, each)))
    return next(matching, patterns[0] if patterns else None)


def _files_renamed(fleet: FleetData, lines: str) -> str | None:
    """The sources that name a unit which these lines rename."""
    if not (units := list(tomllib.loads(lines).get("values", {}).get("unit", {}))):
        return None
    naming = (
        fleet.staging.scan(t).filter(pl.col("unit").is_in(units))
        for t in ("units", "events", "usage")
    )
    files = {file for rows in naming for file in rows.select("source_file").collect().to_series()}
    sources = fleet.staging.read("sheets").filter(pl.col("file").is_in(list(files)))["source"]
    return (
        "; ".join(", ".join(fleet.settings.source[n].names) for n in sources.unique().sort())
        or None
    )


def _effects_of_rejected(fleet: FleetData, rows: pl.DataFrame) -> Effect:
    effects = NO_EFFECT
    for table in rows["input_table"].unique():
        if table != "events":
            effects |= _OF_REJECTED_ROWS.get(table, ANY_EFFECT)
            continue
        effects |= Effect.MORE_FAILURES if rows["failures"].sum() else Effect.FEWER_HOURS
        # Where ends are rows of their own, a rejected one changes a repair's length.
        if journal_has(fleet, "edge"):
            effects |= Effect.LONGER_REPAIRS | Effect.SHORTER_REPAIRS
    return effects
