"""A lone file for `fieldrel fit` or `fieldrel growth`, read by the same steps as a study's.

Times stay in the file's own unit, a row that cannot be read is an error, and the command's options
stand in for study.toml.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from fieldrel.errors import InputError, Problem, Setting, reworded, suggest
from fieldrel.ingest.columns.words import FIRM, word_weight
from fieldrel.ingest.file_reading import find_sheets, is_prose, is_selected
from fieldrel.ingest.formats import read_bytes
from fieldrel.ingest.layouts.sheet import Sheet
from fieldrel.ingest.life_classes import class_column, split_classes
from fieldrel.ingest.reading import Rules, arrange, read_sheet
from fieldrel.ingest.study_context import StudyContext
from fieldrel.ingest.tables import series
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.quality.notices import NOTICES
from fieldrel.quality.rejections import CAUSES
from fieldrel.study.inputs import COLUMNS, HOURS_IN
from fieldrel.study.source import Source

LIFE_COLUMNS = ("time", "status", "time_upper", "count", "entry")

_ROWS_NAMED = 10
_GROUP = "group"
_SAID_OTHERWISE = ("running_hours_assumed", "encoding_guessed")


@dataclass(frozen=True)
class Series:
    rows: pl.DataFrame
    columns: dict[str, str]  # the header behind each role
    unused: list[str]
    time_unit: str | None
    sentences: Sequence[str] = ()  # the further steps that were taken, and what to look into
    has_classes: bool = False  # whether the lives were written as "0-100"


def read_life_file(path: Path, source: Source, by: str | None, modes: Sequence[str] = ()) -> Series:
    """The `LIFE_COLUMNS`, `group` if `by` names a column, and `mode 1` and so on for `modes`."""
    with _only_sheet(path, source, COLUMNS["life"]) as sheet:
        named = {"time": sheet.headers} if len(sheet.headers) == 1 else {}
        further = {f"mode {number}": name for number, name in enumerate(modes, 1)}
        for role, name in (further | ({_GROUP: by} if by else {})).items():
            if not (found := sheet.find(name)):
                option, hint = "--by" if role == _GROUP else "--modes", suggest(name, sheet.headers)
                raise InputError(f'{option}: there is no column "{name}". {hint}')
            named[role] = [found]
        named |= source.columns
        lives = next(map(sheet.find, named.get("time", [])), None)
        if classes := class_column(sheet, lives, by and sheet.find(by)):
            sheet, bounds = split_classes(sheet, classes)
            named |= bounds
        stated = source.model_copy(update={"columns": named})
        [part] = read_sheet(arrange(sheet, stated, StudyContext()), Rules(stated))
        assert part.rows is not None and part.typed
        rows, typed = part.rows.collect(), part.typed
        _refuse_rejected(rows)
        rows = rows.filter(pl.col("cause").is_null())
        if rows.is_empty():
            raise InputError("has no lives under its header. Add at least one row.")
        _refuse_unread_outcomes(typed, part.reading.unused)
        if classes:
            _refuse_unclear_counts(typed, part.reading.unused)
            if not typed.texts.keys() & {"count", "survivors", "status"} and typed.has("failures"):
                rows = rows.filter(pl.col("status") != "censored")  # no column counts these
            # Of the last, open class it is known only that its units outlived the bound.
            rows = rows.with_columns(pl.col("status").replace("failed", "censored"))
        unit, header = typed.unit_of("time"), typed.header("time")
        ages = pl.col("time", "time_upper", "entry") / HOURS_IN[unit or "hours"]
        attributes = {
            role: pl.col("attributes")
            .list.filter(pl.element().struct["name"] == role)
            .list.first()
            .struct["value"]
            for role in (_GROUP, *further)
        }
        is_a_unit = len(sheet.headers) == 1 and sheet.header_row and not topics(header)
        notices = [n for n in part.reading.notices if n.code not in _SAID_OTHERWISE]
        return Series(
            rows.with_columns(ages.round_sig_figs(14), **attributes),
            {role: typed.header(role) for role in typed.texts},
            part.reading.unused,
            unit or (header if is_a_unit else None),
            [f"{step[0].upper()}{step[1:]}." for step in part.reading.steps]
            + [f"Warning: {NOTICES[n.code].text} ({n.example})" for n in notices],
            bool(classes),
        )


def _refuse_unclear_counts(typed: TypedSheet, unread: list[str]) -> None:
    """A class with no count would be one unit, and a column of those at risk would be withdrawn."""
    for role in ("count", "survivors"):
        if typed.has("failures") and typed.has(role) and role not in typed.source.columns:
            raise InputError(
                f'column "{typed.header(role)}" may count the units still on test, or those that '
                f"left it in the class. Pass `--column {role}=` for the first, and give the last "
                f'survivors a class such as ">500"; or `--column {role}="{typed.header(role)}"`.'
            )
    numbers = [header for header in unread if typed.evidence.profile(header).are_numbers]
    if numbers and not typed.texts.keys() & {"count", "failures"}:
        raise InputError(
            "no column is known to count the failures in each class. Name it, as in "
            f'`--column count="{numbers[0]}"`.'
        )


def _refuse_unread_outcomes(typed: TypedSheet, unread: list[str]) -> None:
    """Passing over a status would count every survivor as a failure."""
    if (
        typed.texts.keys() & {"status", "time_upper", "survivors"}
        or "status" in typed.source.columns
    ):
        return
    for header in unread:
        is_named = word_weight(header, "status") >= FIRM or "event" in topics(header)
        if is_named or typed.evidence.profile(header).are_flags:
            raise InputError(
                f'column "{header}" looks like a status, but its values are not known, so every '
                f'row would count as a failure. Pass `--column status="{header}"` with '
                "`--value WORD=failed` and `--value WORD=censored`, or `--column status=` if all "
                "did fail."
            )


def read_growth_file(path: Path, source: Source) -> Series:
    """`time` or `interval`, and `count`, `total` and `event` where the file has them."""
    with _only_sheet(path, source, series.ROLES) as sheet:
        if sheet.header_row is None and sheet.grid.header is None and not source.columns:
            raise InputError(
                'has no header. Use `--column time="column 1"` for times since the start, or '
                '`--column interval="column 1"` for the time since the row above.'
            )
        evidence = arrange(sheet, source.model_copy(update={"across": "none"}), StudyContext())
        found = series.read_series(evidence)
        _refuse_rejected(found.rows)
        unused = [header for header in sheet.headers if header not in found.mapping.used]
        columns = {role: " + ".join(headers) for role, headers in found.mapping.columns.items()}
        return Series(
            found.rows.filter(pl.col("cause").is_null()), columns, unused, found.time_unit
        )


@contextmanager
def _only_sheet(path: Path, source: Source, roles: Collection[str]) -> Iterator[Sheet]:
    """Errors inside the block name the file, and the options that stand in for study.toml."""
    try:
        if unknown := [role for role in source.columns if role not in roles]:
            raise InputError(*(f'--column: "{r}" is no role. {suggest(r, roles)}' for r in unknown))
        sheets = find_sheets(read_bytes(path), path.name, source)
        sheets = [sheet for sheet in sheets if is_selected(sheet.grid, source)] or sheets
        sheet, *others = [sheet for sheet in sheets if not is_prose(sheet)] or sheets
        if others and others[0].grid.sheet == sheet.grid.sheet:
            raise InputError(
                f"has a second table from row {others[0].header_row}. Keep one table a sheet."
            )
        if others:
            names = ", ".join(str(each.grid.sheet) for each in (sheet, *others))
            raise InputError(f"has several sheets: {names}. Choose one with --sheet.")
        yield sheet
    except InputError as error:
        raise reworded(error, _as_option).at(str(path)) from None


def _as_option(setting: Setting) -> str:
    section, _, role = setting.key.partition(".")
    if section == "columns":
        return (
            f"with `--column {role}=NAME`"
            if setting.words
            else f'`--column {role}="{setting.value}"`'
        )
    if section == "values":
        return f"`--value {setting.value}`"
    value = f' "{setting.value}"' if setting.value else ""
    return f"`--{section.replace('_', '-')}{value}`"


def _refuse_rejected(rows: pl.DataFrame) -> None:
    codes = [code for code, cause in CAUSES.items() if cause.fate == "rejected"]
    bad = rows.filter(pl.col("cause").is_in(codes))
    problems: list[str] = []
    for row in bad.head(_ROWS_NAMED).iter_rows(named=True):
        place = [
            f"row {row['source_row']}",
            row["column_name"],
            row["value"] and f'"{row["value"]}"',
        ]
        text: str = CAUSES[row["cause"]].text
        if row["cause"] == "bad_keyword":
            text = Problem(
                "Not a known value. Correct it, or pass ",
                Setting("values.status", "WORD=failed"),
                ".",
            )
        problems.append(Problem(", ".join(filter(None, place)), ": ", text))
    if bad.height > _ROWS_NAMED:
        problems.append(f"{bad.height - _ROWS_NAMED:,} more rows cannot be used.")
    if problems:
        raise InputError(*problems)
