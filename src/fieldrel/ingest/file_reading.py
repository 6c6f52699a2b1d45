"""Reading a whole file: which of its sheets to read, and what to say of the others."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date

import polars as pl

from fieldrel.errors import InputError, suggest
from fieldrel.ingest.columns.evidence import Evidence
from fieldrel.ingest.columns.words import FIRM, word_weight
from fieldrel.ingest.databases.snapshots import snapshot_grid
from fieldrel.ingest.formats import Grid
from fieldrel.ingest.formats.memory import grids_of
from fieldrel.ingest.layouts.selection import find_tables
from fieldrel.ingest.layouts.sheet import FILE, NoTable, Sheet
from fieldrel.ingest.layouts.side_by_side import split_side_by_side
from fieldrel.ingest.layouts.unit_lists import SEPARATOR
from fieldrel.ingest.reading import Part, Reading, Rules, arrange, read_sheet
from fieldrel.ingest.sheet_notice import SheetNotice
from fieldrel.ingest.study_context import MOST_NAMES, NameColumn, StudyContext, Survey
from fieldrel.ingest.tables.choice import choose_form
from fieldrel.ingest.vocabulary.topics import is_known_header, topics
from fieldrel.names import name_key
from fieldrel.study.source import Source
from fieldrel.study.toml_text import toml_line

Days = tuple[date, date]

_LONGEST_COVER = 60  # rows


@dataclass
class FileReading:
    parts: list[Part] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    survey: Survey = field(default_factory=Survey)  # what the file tells the others
    needs_context: bool = False  # whether what the others tell could change its reading


def find_sheets(content: bytes, name: str, source: Source) -> list[Sheet]:
    """The tables of all the sheets that are not blank."""
    grids = [snapshot_grid(content)] if source.database else grids_of(content, source.encoding)
    names = [grid.sheet for grid in grids if grid.sheet]
    if missing := [
        s for s in source.sheet or [] if names and name_key(s) not in map(name_key, names)
    ]:
        raise InputError(*(f'has no sheet "{sheet}". {suggest(sheet, names)}' for sheet in missing))
    configured = [header for headers in source.columns.values() for header in headers if header]
    filled = [
        grid
        for grid in grids
        if grid.header is not None or any(column.count() for column in grid.cells)
    ]
    if not any(is_selected(grid, source) or grid.is_hidden for grid in filled):
        raise InputError("is empty. Export it again; a journal with no rows still needs a header.")
    return [
        sheet for grid in filled for sheet in _tables_of(grid, name, [*configured, *source.where])
    ]


def _tables_of(grid: Grid, name: str, configured: list[str]) -> list[Sheet]:
    first, *others = (
        table for side in split_side_by_side(grid) for table in find_tables(side, name, configured)
    )
    return [first, *(replace(table, first_title=first.title) for table in others)]


def is_selected(grid: Grid, source: Source) -> bool:
    if source.sheet and grid.sheet:
        return name_key(grid.sheet) in map(name_key, source.sheet)
    return not grid.is_hidden


def read_file(
    sheets: list[Sheet], rules: Rules, survey: Survey, window: Days | None
) -> FileReading:
    """Every sheet that holds the source's table. `survey` is what all the study's files tell."""
    source, result = rules.source, FileReading()
    if all(sheet.grid.header == [] and sheet.grid.cells.is_empty() for sheet in sheets):
        table = source.table if source.table in ("units", "usage", "life", "states") else "events"
        return FileReading([Part(Reading(None, "json", table))])  # an empty array
    unread: list[str] = []
    for sheet in sheets:
        place = f'sheet "{sheet.grid.sheet}"' if sheet.grid.sheet else ""
        context = StudyContext.of(survey, sheet.place, sheet.headers, window)
        try:
            if not is_selected(sheet.grid, source):
                unread += [f"{place}: is hidden. To read it, name it in `sheet`."] * (
                    not source.sheet
                )
                result.parts.append(_passed_over(sheet, sheets, source))
            elif len(sheets) > 1 and (
                is_prose(sheet) or _holds_another_table(sheet, source, context)
            ):
                result.parts.append(_passed_over(sheet, sheets, source))
            else:
                parts = read_sheet(arrange(sheet, source, context), rules)
                if len(sheets) > 1 and not source.sheet and _is_all_guessed(parts[0], context):
                    raise NoTable("names no unit that the other sheets have, nor any known column.")
                result.parts += parts
                _survey_read(result, sheet, parts)
        except InputError as error:
            problems = (error.at(place) if place else error).problems
            is_later_table = any(
                other.grid.sheet == sheet.grid.sheet for other in sheets[: sheets.index(sheet)]
            )
            if isinstance(error, NoTable) and (is_later_table or not source.sheet):
                unread += problems
                result.parts.append(_passed_over(sheet, sheets, source))
            else:
                result.problems += problems
            result.survey.name_columns.extend(_possible_names(Evidence(sheet, source, context)))
            result.survey.name_columns.append(NameColumn(sheet.place, sheet.headers, [], False))
            result.needs_context = True
    if not result.problems and not any(part.reading.table for part in result.parts):
        result.problems = unread or [
            f"has no sheet that looks like {source.table or 'a journal'}. Name it in `sheet`."
        ]
    return result


def _passed_over(sheet: Sheet, sheets: list[Sheet], source: Source) -> Part:
    """A line or two of text is not worth a question, nor are notes that tell of no failure."""
    grid = sheet.grid
    has_content = sheet.cells.height >= (1 if sheet.cells.width > 1 else 2)
    if is_prose(sheet):
        has_content = any(
            "failure" in topics(t[:500]) and any(map(str.isdigit, t))
            for t in pl.concat(grid.cells).drop_nulls()
        )
    is_first = next(other for other in sheets if other.grid.sheet == grid.sheet) is sheet
    subject = (
        (grid.sheet or "") if is_first else f"{grid.sheet or ''}: {', '.join(sheet.headers[:3])}"
    )
    names = [s.grid.sheet for s in sheets if s.grid is grid or is_selected(s.grid, source)]
    answers = [] if is_selected(grid, source) else [toml_line("sheet", list(dict.fromkeys(names)))]
    code = "sheet_hidden" if grid.is_hidden else "sheet_skipped" if is_first else "table_skipped"
    example = "" if is_first else f"row {sheet.header_row}"
    notices = [SheetNotice(code, 1, example, subject, answers=answers)] if has_content else []
    return Part(Reading(grid.sheet, grid.format, header_row=sheet.header_row, notices=notices))


def is_prose(sheet: Sheet) -> bool:
    """A sheet of notes or a cover: sentences, or labels that end in a colon beside their values."""
    filled = [column for column in sheet.grid.cells if column.count()]
    if len(filled) > 1 and len(filled[0]) < _LONGEST_COVER:
        lines = [[cell for cell in row if cell] for row in sheet.grid.cells.rows()]
        pairs = [line for line in lines if len(line) > 1]
        return bool(pairs) and all(len(line) == 2 and line[0].endswith(":") for line in pairs)
    if len(filled) != 1 or any(
        is_known_header(h) and topics(h) & {"serial", "equipment"} for h in sheet.headers
    ):
        return False
    return bool(2 * filled[0].str.contains(r"\p{L}{2}[,.:]? \p{L}{2}").sum() > filled[0].count())


def _is_all_guessed(part: Part, context: StudyContext) -> bool:
    """Any list of words could be units, but then other sheets would know them."""
    assert part.typed
    mapping, names = part.typed.mapping, part.typed.texts.get("unit")
    if names is None or not context.unit_names or mapping.columns.keys() - mapping.guesses:
        return False
    return not context.share_known(names.drop_nulls().unique().to_list())


def _holds_another_table(sheet: Sheet, source: Source, context: StudyContext) -> bool:
    """Whether, among several sheets, this one plainly holds another table than the stated one."""
    if not source.table or source.sheet:
        return False
    with suppress(InputError):
        own = choose_form(arrange(sheet, Source(files=source.names, time=source.time), context))
        if own.form.table == source.table or {own.form.table, source.table} == {"totals", "usage"}:
            return False
        with suppress(NoTable):
            return choose_form(arrange(sheet, source, context)).score < own.score
        return True
    return False


def _survey_read(result: FileReading, sheet: Sheet, parts: list[Part]) -> None:
    survey = result.survey
    survey.name_columns.append(NameColumn(sheet.place, sheet.headers, [], is_certain=False))
    for part in parts:
        typed = part.typed
        assert typed
        if typed.has("unit"):
            names = (
                typed.values["unit"]
                .filter(typed.rows["cause"].is_null())
                .drop_nulls()
                .unique()
                .sort()
            )
            is_guess = "unit" in typed.mapping.guesses
            if not (is_guess and typed.mapping.header("unit") == FILE):
                survey.name_columns.append(
                    NameColumn(
                        sheet.place,
                        typed.sheet.headers,
                        names.head(MOST_NAMES).to_list(),
                        not is_guess,
                    )
                )
            survey.name_columns.extend(_possible_names(typed.evidence))
            is_plain = typed.mapping.weights.get("unit", 0) > FIRM + 0.4 or names.len() > MOST_NAMES
            result.needs_context |= not is_plain or names.str.contains(rf"{SEPARATOR}|\s").any()
        days = [
            typed.values[role].dt.date() for role in ("start", "at", "month") if typed.has(role)
        ]
        survey.days.extend(
            day for dates in days for day in (dates.min(), dates.max()) if isinstance(day, date)
        )
        is_unsure = {"maintenance_file", "year_assumed"} & {
            notice.code for notice in part.reading.notices
        }
        from_context = any(h.startswith("@") for h in typed.mapping.used)
        result.needs_context |= (
            bool(is_unsure)
            or from_context
            or part.reading.form in ("meter readings", "ages")
            or part.reading.settings.get("table") == "totals"
            or typed.has("meter_hours")
        )
        if (
            part.reading.table in ("events", "states")
            and not is_unsure
            and part.reading.settings.get("table") != "totals"
            and "kind" not in part.reading.settings
            and typed.source.may_list_failures
        ):
            survey.failure_journals.append(sheet.place)
        if part.reading.table == "usage" and not (
            from_context and typed.has("month") and typed.values["month_last"].count()
        ):
            survey.usage_logs.append(sheet.place)


def _possible_names(evidence: Evidence) -> Iterator[NameColumn]:
    sheet = evidence.sheet
    for header in sheet.headers[:20]:
        profile = evidence.profile(header)
        are_small = profile.are_numbers and profile.largest < 1000
        if word_weight(header, "unit") >= 0 and profile.may_be_names and not are_small:
            yield NameColumn(sheet.place, sheet.headers, profile.distinct, is_certain=False)
