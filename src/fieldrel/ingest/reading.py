"""Reading one sheet, step by step, with an account of how it was understood.

select → reshape → add context → filter → map columns and values → row form
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from fieldrel.ingest.columns.evidence import Evidence
from fieldrel.ingest.columns.mapping import fixed_header
from fieldrel.ingest.columns.name_roles import NARRATIVE, SIGNATURE
from fieldrel.ingest.layouts.across.reshape import months_or_units_to_rows
from fieldrel.ingest.layouts.filters import apply_where
from fieldrel.ingest.layouts.query import apply_query
from fieldrel.ingest.layouts.ranges import split_ranges
from fieldrel.ingest.layouts.sheet import FILE, NoTable, Sheet
from fieldrel.ingest.layouts.totals import without_unlabelled_totals
from fieldrel.ingest.layouts.unit_lists import split_unit_lists
from fieldrel.ingest.layouts.warranty import triangle_to_lives
from fieldrel.ingest.roles import AGES, DURATIONS
from fieldrel.ingest.sheet_notice import SheetNotice
from fieldrel.ingest.study_context import StudyContext
from fieldrel.ingest.tables.assembly import assemble
from fieldrel.ingest.tables.choice import Candidate, choose_form
from fieldrel.ingest.tables.classes import kept_headers, may_be_classes
from fieldrel.ingest.tables.two_tables import events_beside_hours
from fieldrel.ingest.tables.unread import is_harmless, reading_notices, unread_columns
from fieldrel.ingest.typed_rows.hours_checks import question_idle_modes
from fieldrel.ingest.typed_rows.non_records import differing_totals
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.names import word_key
from fieldrel.study.inputs import RecordTable
from fieldrel.study.source import Source


@dataclass(frozen=True)
class Reading:
    """How one sheet gave the records of one table. `table` is None if it was passed over."""

    sheet: str | None
    format: str
    table: RecordTable | None = None
    form: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None
    steps: list[str] = field(default_factory=list)  # the reshaping and filtering, in words
    columns: dict[str, list[str]] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)  # what the context gave, by role
    settings: dict[str, Any] = field(default_factory=dict)  # those that would state the rest
    time_units: dict[str, str] = field(default_factory=dict)  # of bare numbers, where stated
    unused: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)  # the names in `keep` that it has
    classes: list[str] = field(default_factory=list)  # unused columns that `keep` would suit
    dates: list[str] = field(default_factory=list)
    rows_read: int = 0  # records, of which a row may hold several
    is_blank: bool = False  # it has a header, and at most captions or an example under it
    notices: list[SheetNotice] = field(default_factory=list)


@dataclass(frozen=True)
class Part:
    reading: Reading
    rows: pl.LazyFrame | None = None
    typed: TypedSheet | None = None


@dataclass(frozen=True)
class Rules:
    """The settings that a sheet is read under."""

    source: Source
    timezone: str = "UTC"
    group_by: Sequence[str] = ()
    storage_modes: Sequence[str] = ()
    failure_modes: Sequence[str] = ()  # the columns of a life table that `[life]` reads


def arrange(sheet: Sheet, source: Source, context: StudyContext) -> Evidence:
    """Reshape, add context and filter, which leaves rows that are ready to be mapped."""
    sheet = replace(sheet, fixed={fixed_header(role): text for role, text in source.fixed.items()})
    if source.sheet_query:
        sheet = apply_query(sheet, source.sheet_query)
    sheet = without_unlabelled_totals(triangle_to_lives(sheet, source))
    sheet = months_or_units_to_rows(sheet, source, context)
    sheet = split_ranges(sheet, source)
    return Evidence(apply_where(sheet, source, context), source, context)


def read_sheet(evidence: Evidence, rules: Rules) -> list[Part]:
    """A part for each table that the sheet feeds. Raises `NoTable` if it fits no row form."""
    _refuse_plans(evidence)
    readers = events_beside_hours(evidence) or [(choose_form(evidence), evidence)]
    taken = {header for candidate, _ in readers for header in candidate.mapping.used}
    parts = [
        part for candidate, own in readers for part in _read_form(candidate, own, taken, rules)
    ]
    # What is said of the sheet is said once.
    first = parts[0]
    notices = [notice for part in parts for notice in part.reading.notices]
    notices = list({(notice.code, notice.subject): notice for notice in notices}.values())
    return [
        replace(part, reading=replace(part.reading, notices=notices if part is first else []))
        for part in parts
    ]


def _refuse_plans(evidence: Evidence) -> None:
    about = evidence.sheet.subject
    is_a_plan = "plan" in about and not about & {"failure", "outage", "run", "meter", "register"}
    is_told = evidence.source.table or evidence.source.kind or evidence.source.columns
    if (
        is_a_plan
        and not is_told
        and "maintenance" in about | {t for h in evidence.sheet.headers for t in topics(h)}
        and _is_a_schedule(evidence.sheet)
    ):
        raise NoTable(
            "reads as a plan, and not as a record of what was done. If it is a record, "
            "set its `table`."
        )


def _is_a_schedule(sheet: Sheet) -> bool:
    """Planned maintenance is a kind of work, whereas a plan or a schedule is yet to be done."""
    names = " ".join(sheet.context.values()).lower()
    return bool(re.search(r"\b(?:plan|schedule|план|графік|график)\b", names.replace("_", " ")))


def _read_form(chosen: Candidate, evidence: Evidence, taken: set[str], rules: Rules) -> list[Part]:
    form, mapping, sheet = chosen.form, chosen.mapping, evidence.sheet
    sheet, settings = _with_only_unit(sheet, chosen, evidence.context)
    is_listable = form.table == "events" and "unit" not in mapping.patterns
    if (
        is_listable
        and mapping.columns["unit"][1:] == []
        and mapping.header("unit") in sheet.headers
    ):
        sheet = split_unit_lists(sheet, mapping.header("unit"), evidence.context)
    required = [role.name for role in form.required if role.name not in form.may_be_blank]
    typed = TypedSheet(sheet, mapping, evidence, form.roles, required, rules.timezone)
    given = form.records(typed)
    tables = [records.table for records in given]
    if "usage" in tables:
        question_idle_modes(typed, rules.storage_modes)
    kept = kept_headers(typed) if "events" in tables else {}
    others = unread_columns(typed, taken)
    modes = {word_key(name) for name in rules.failure_modes if "life" in tables}
    unread = [h for h in others if h not in kept.values() and word_key(h) not in modes]
    notices = [
        *sheet.notices,
        *typed.notices,
        *differing_totals(typed, given[0].table),
        *reading_notices(typed, form, unread),
    ]
    settings |= {"table": form.table, **sheet.settings, **typed.settings}
    grid = sheet.grid
    reading = Reading(
        grid.sheet,
        grid.format,
        form=form.name,
        encoding=grid.encoding,
        delimiter=grid.delimiter,
        header_row=sheet.header_row,
        steps=[*sheet.steps],
        columns={role: mapping.columns[role] for role in typed.texts},
        constants={
            role: ", ".join(texts.drop_nulls().unique(maintain_order=True).head(5))
            for role, texts in typed.texts.items()
            if mapping.columns[role][1:] == [] and mapping.header(role) not in sheet.headers
        },
        settings=settings | ({"pattern": mapping.patterns} if mapping.patterns else {}),
        time_units={
            r: unit for r in AGES + DURATIONS if typed.has(r) and (unit := typed.unit_of(r))
        },
        unused=unread,
        kept=list(kept),
        classes=[
            header
            for header in unread
            if form.table == "events"
            and may_be_classes(typed, header)
            and not evidence.clue(SIGNATURE, header)
        ],
        dates=typed.date_forms,
        is_blank=not typed.sheet.is_record.any(),
        notices=notices,
    )
    telling = [header for header in others if not is_harmless(typed, header)] or [
        h for h in others if evidence.clue(NARRATIVE, h)
    ]
    parts = []
    for table in dict.fromkeys(tables):
        rows, count = assemble(
            typed, [r for r in given if r.table == table], telling, rules.group_by
        )
        parts.append(Part(replace(reading, table=table, rows_read=count), rows, typed))
    return parts


def _with_only_unit(
    sheet: Sheet, chosen: Candidate, context: StudyContext
) -> tuple[Sheet, dict[str, Any]]:
    """A sheet that names no unit, in a study that has only one, is about that one."""
    mapping = chosen.mapping
    if (
        mapping.header("unit") != FILE
        or "unit" not in mapping.guesses
        or len(context.unit_names) != 1
    ):
        return sheet, {}
    [name] = context.unit_names
    mapping.columns["unit"] = [fixed_header("unit")]
    mapping.guesses.discard("unit")
    return replace(sheet, fixed={**sheet.fixed, fixed_header("unit"): name}), {
        "fixed": {"unit": name}
    }
