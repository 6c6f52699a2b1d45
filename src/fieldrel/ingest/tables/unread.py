"""What a reading left out or guessed, as notices: nothing in a sheet is passed over in silence."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

import polars as pl

from fieldrel.ingest.columns.evidence import ENOUGH
from fieldrel.ingest.columns.name_roles import HARMLESS
from fieldrel.ingest.columns.words import word_weight
from fieldrel.ingest.layouts.sheet import FILE
from fieldrel.ingest.layouts.totals import ROUNDING
from fieldrel.ingest.roles import COMPLEMENTS, MOMENTS
from fieldrel.ingest.sheet_notice import SheetNotice
from fieldrel.ingest.tables.classes import may_be_classes
from fieldrel.ingest.tables.row_form import RowForm
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.values.numbers import ANY_STYLE, read_durations
from fieldrel.ingest.values.text import each
from fieldrel.ingest.vocabulary.keywords import means_idle
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.study.inputs import HOURS_IN, KEYWORDS, TABLES_WITH_ATTRIBUTES
from fieldrel.study.toml_text import toml_line

_FEWEST_OF_A_SERIES = 5
_OF_THE_UNIT = {
    "name",
    "equipment",
    "place",
    "type",
    "number",
    "serial",
    "inventory",
    "class",
    "description",
}
_OF_THE_DATE = {"year", "month", "period", "date"}
_OF_FIGURES = {
    "failure",
    "outage",
    "run",
    "meter",
    "cumulative",
    "count",
    "censored",
    "repair",
    "retired",
    "commissioned",
}


def unread_columns(typed: TypedSheet, taken: Collection[str]) -> list[str]:
    """The columns with content that no role and no step has taken."""
    sheet = typed.sheet
    return [
        header
        for header in sheet.headers
        if header not in taken
        and header not in sheet.consumed
        and sheet.column(header).filter(sheet.is_record).count()
    ]


def is_harmless(typed: TypedSheet, header: str) -> bool:
    """Row numbers, signatures and accounts of the repair can move no figure."""
    return any(typed.evidence.clue(role, header) for role in HARMLESS)


def reading_notices(typed: TypedSheet, form: RowForm, unread: list[str]) -> Iterator[SheetNotice]:
    sheet, source, mapping = typed.sheet, typed.source, typed.mapping
    parts = _parts_of_the_hours(typed, unread)
    telling = [h for h in unread if h not in parts and _could_matter(typed, form, h)]
    yield from _joined_by_series([_unread(typed, form, header) for header in telling])
    for role in sorted(mapping.guesses & mapping.columns.keys()):
        header = mapping.header(role)
        code = "one_unit_assumed" if header == FILE and role == "unit" else "column_guessed"
        answers = [toml_line(f"columns.{role}", mapping.columns[role])]
        yield SheetNotice(code, 1, f"{header}, as {role}", header, answers=answers)
    for role in sorted(source.values.keys() & KEYWORDS.keys() - source.columns.keys()):
        if role in form.roles and not typed.has(role) and sheet.cells.height:
            yield SheetNotice("values_unused", 1, f"values.{role}", f"values.{role}")
    if form.table == "units":
        yield from _idle_units(typed, unread)
    if form.table == "events":
        yield from _skipped_row_numbers(typed)
    yield from _swapped_dates(typed)
    if sheet.grid.encoding_guessed:
        yield SheetNotice("encoding_guessed", 1, str(sheet.grid.encoding))


def _unread(typed: TypedSheet, form: RowForm, header: str) -> SheetNotice:
    """Its likely answers are the roles that its values would allow."""
    evidence, profile = typed.evidence, typed.evidence.profile(header)
    lacking = [
        role for role in form.optional if not typed.has(role.name) and role.name not in COMPLEMENTS
    ]
    allowed = [role.name for role in lacking if evidence.allows(role, header)]
    telling = [
        name
        for name in allowed
        if name
        in (
            "kind",
            "end",
            "downtime_hours",
            "count",
            "status",
            "retired",
            "in_service",
            "component",
        )
    ]
    answers = [toml_line(f"columns.{name}", header) for name in telling[:3]]
    if form.table == "events" and may_be_classes(typed, header):
        answers.insert(0, toml_line("keep", [*typed.source.keep, header]))
    example = f"{header}: {profile.distinct[0][:60]}" if profile.distinct else header
    is_count = (
        "count" in allowed and topics(header) & {"count", "failure"} and form.table == "events"
    )
    return SheetNotice(
        "count_unread" if is_count else "unread_column", 1, example, header, answers=answers
    )


def _joined_by_series(notices: list[SheetNotice]) -> Iterator[SheetNotice]:
    """Many numbered columns, such as smart_1_raw to smart_255_raw, make one question."""
    series = defaultdict(list)
    for notice in notices:
        is_plain = notice.code == "unread_column" and not notice.answers
        numbered = re.match(r"(\D+)\d", notice.subject) if is_plain else None
        series[f"{numbered[1]}*" if numbered else notice.subject].append(notice)
    for subject, members in series.items():
        if len(members) < _FEWEST_OF_A_SERIES:
            yield from members
        else:
            example = f"{members[0].subject} … {members[-1].subject}"
            yield SheetNotice("unread_column", len(members), example, subject)


def _could_matter(typed: TypedSheet, form: RowForm, header: str) -> bool:
    profile, said = typed.evidence.profile(header), topics(header)
    unwanted = [role for role, headers in typed.source.columns.items() if headers == [""]]
    if any(word_weight(header, role) >= ENOUGH for role in unwanted):
        return False
    if is_harmless(typed, header) or profile.is_empty or not profile.fault_share:
        return False
    if form.table in TABLES_WITH_ATTRIBUTES:  # which keep it, to group by
        is_a_figure = profile.are_durations or profile.are_dates or profile.are_flags
        is_a_status = (
            form.table == "life"
            and not typed.has("status")
            and (profile.are_flags or bool(said & {"state", "event"}))
        )
        lacks_dates = (
            form.table == "units" and profile.are_written_dates and not typed.has("in_service")
        )
        return (
            is_a_status
            or (lacks_dates and "made" not in said)
            or bool(is_a_figure and said & _OF_FIGURES and not said & {"made", "year"})
        )
    return not (
        _repeats_a_role(typed, header)
        or _is_the_length(typed, header)
        or bool(said & {"plan", "mean"} and profile.are_durations)
    )


def _repeats_a_role(typed: TypedSheet, header: str) -> bool:
    """Whether a column only describes the unit or the date, with one value for each."""
    said, column = topics(header), typed.sheet.column(header)
    if (
        said
        and said <= _OF_THE_UNIT
        and said != {"description"}
        and typed.has("unit")
        and not typed.evidence.profile(header).share_of_keywords("kind")
    ):
        key = typed.texts["unit"]
    elif said and said <= _OF_THE_DATE and not typed.evidence.profile(header).are_dates:
        key = next(
            (typed.texts[role] for role in MOMENTS if typed.has(role)), column.clear(len(column))
        )
    else:
        return any(column.equals(typed.sheet.column(other)) for other in typed.mapping.used)
    pairs = pl.DataFrame({"key": key, "value": column}).drop_nulls().unique()
    return pairs["key"].n_unique() == pairs.height


def _is_the_length(typed: TypedSheet, header: str) -> bool:
    """Whether a column only gives again the time from each row's start to its end."""
    if not typed.evidence.profile(header).are_durations:
        return False
    if typed.has("start") and typed.has("end"):
        hours = (typed.values["end"] - typed.values["start"]).dt.total_seconds() / 3600
    elif typed.has("downtime_hours"):
        hours = typed.values["downtime_hours"]
    else:
        return False
    units = [unit] if (unit := typed.sheet.units[header]) else ["hours", "minutes"]
    errors = [(_amounts(typed, header, unit) - hours).abs() for unit in units]
    return any(error.count() > 0 and (error <= 0.1).all() for error in errors)


def _parts_of_the_hours(typed: TypedSheet, unread: list[str]) -> list[str]:
    """The columns, one for each mode of work, that add up to the hours that were read."""
    parts = [
        h
        for h in unread
        if typed.evidence.profile(h).are_durations
        and not is_harmless(typed, h)
        and not means_idle(h)
    ]
    if not typed.has("hours") or len(parts) < 2:
        return []
    unit = typed.unit_of("hours") or "hours"
    summed = sum(_amounts(typed, header, unit).fill_null(0) for header in parts)
    return parts if ((typed.values["hours"] - summed).abs() <= ROUNDING).all() else []


def _amounts(typed: TypedSheet, header: str, unit: str) -> pl.Series:
    return read_durations(typed.sheet.column(header), ANY_STYLE, HOURS_IN[unit])


def _idle_units(typed: TypedSheet, unread: list[str]) -> Iterator[SheetNotice]:
    """Units in an idle state that have no date of retirement still add hours."""
    is_in_service = typed.usable(
        pl.col("retired").is_null() if typed.has("retired") else pl.lit(True)
    )
    for header in unread:
        column = typed.sheet.column(header)
        if column.n_unique() > 1000 or (
            topics(header) & {"name", "equipment"} and "state" not in topics(header)
        ):
            continue
        is_idle = each(column, means_idle, pl.Boolean).fill_null(False) & is_in_service
        if is_idle.any():
            rows = typed.rows["source_row"].filter(is_idle).to_list()
            example = f"row {rows[0]}, {header}: {column.filter(is_idle)[0]}"
            yield SheetNotice("idle_counted", len(rows), example, header, rows[:1000])


def _skipped_row_numbers(typed: TypedSheet) -> Iterator[SheetNotice]:
    """A ticket's number may skip, but a row's may not. Its rows may be sorted in any order."""
    sheet, header = typed.sheet, typed.sheet.headers[0]
    is_bare = header in ("№", "#")
    is_whole = "where" not in sheet.settings and not typed.source.query
    if not (is_whole and (is_bare or "row" in topics(header) <= {"row", "number"})):
        return
    written = sheet.column(header).str.strip_suffix(".").cast(pl.Int64, strict=False)
    numbers = written.drop_nulls().unique().sort()
    skips = numbers.filter(numbers.diff() > 1)
    is_all_numbered = not (written.is_null() & typed.usable(pl.lit(True))).any()
    if len(skips) and is_all_numbered and (not is_bare or numbers[0] == 1):
        yield SheetNotice("skipped_row_numbers", len(skips), f"{header}: {skips[0]}", header)


def _swapped_dates(typed: TypedSheet) -> Iterator[SheetNotice]:
    """A spreadsheet set to the other order converts 05/03 wrongly, and leaves 14/03 as text."""
    roles = [role for role in typed.texts if role in MOMENTS and role != "month"]
    if not roles or typed.sheet.grid.format not in ("xlsx", "xls", "ods", "xml"):
        return
    texts = pl.concat([typed.texts[role] for role in roles])
    dates = pl.concat([typed.values[role].dt.date() for role in roles])
    stored = dates.filter(texts.str.contains(r"^\d{4}-")).drop_nulls().unique()
    written = dates.filter(texts.str.contains(r"^\d\d?[/.-]\d\d?[/.-]")).drop_nulls().unique()
    swappable = stored.filter(stored.dt.day() != stored.dt.month())
    is_split_at_12 = (stored.dt.day() <= 12).all() and (written.dt.day() > 12).all()
    if len(written) and len(swappable) and len(written) + len(swappable) >= 4 and is_split_at_12:
        yield SheetNotice(
            "swapped_dates", len(swappable), str(swappable.min()), typed.header(roles[0])
        )
