"""A lone file of lives or of failure times, read in its own unit of time."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from fieldrel.errors import InputError, suggest
from fieldrel.ingest.cells import Cells
from fieldrel.ingest.formats import read_bytes
from fieldrel.ingest.mapping import map_columns
from fieldrel.ingest.reading import find_sheets
from fieldrel.ingest.rows import typed_rows
from fieldrel.ingest.sheet import Sheet
from fieldrel.ingest.values.numbers import NumberStyle, read_numbers
from fieldrel.ingest.values.text import read_keywords, read_names
from fieldrel.ingest.vocabulary import SERIES, VALUES, header_matches, header_stem
from fieldrel.names import word_key
from fieldrel.remarks import CAUSES
from fieldrel.study.inputs import COLUMNS, HOURS_IN
from fieldrel.study.source import Source

_ROWS_NAMED = 10


@dataclass(frozen=True)
class Series:
    rows: pl.DataFrame
    columns: dict[str, str]  # the header behind each role
    unused: list[str]
    time_unit: str | None


def read_life_file(path: Path, source: Source, by: str | None) -> Series:
    """The `life` columns, and `group` if `by` names a column. Any bad row is an error."""
    with _sheet_of(path, source, COLUMNS["life"]) as sheet:
        if is_bare := len(sheet.headers) == 1:
            source = source.model_copy(update={"columns": {"time": sheet.headers} | source.columns})
        cells = Cells(sheet, map_columns(sheet, source), source, "UTC")
        unit, group = cells.unit_of("time"), by and _header(sheet, by, "--by")
        rows = typed_rows(cells, []).collect()
        if group:
            rows = rows.with_columns(group=read_names(sheet.column(group)))
        _refuse_rejected(rows)
        ages = pl.col("time", "time_upper", "entry") / HOURS_IN[unit or "hours"]
        return Series(
            rows.filter(pl.col("cause").is_null()).with_columns(ages.round_sig_figs(14)),
            {role: cells.header(role) for role in COLUMNS["life"] if cells.has(role)},
            [header for header in sheet.headers if header not in {*cells.mapping.used, group}],
            unit
            or (cells.header("time") if is_bare and not header_matches(sheet.headers[0]) else None),
        )


def read_growth_file(path: Path, source: Source) -> Series:
    """`time` or `interval`, and `count` and `event` where the file has them."""
    with _sheet_of(path, source, tuple(SERIES)) as sheet:
        columns = _growth_columns(sheet, source.columns)
        unused = [header for header in sheet.headers if header not in columns.values()]
        for header in unused:
            if (
                "unit" in header_matches(header)
                and sheet.column(header).drop_nulls().n_unique() > 1
            ):
                raise InputError(
                    f'"{header}" names several units, and growth takes one series. '
                    "Use `fieldrel run` for a fleet."
                )
        style = NumberStyle(source.decimal, comma_is_likely=sheet.grid.delimiter == ";")
        rows = sheet.rows.with_columns(
            column_name=pl.lit(None, pl.String), value=pl.lit(None, pl.String)
        )
        _refuse_rejected(rows)
        is_record = rows["cause"].is_null()
        for role, header in columns.items():
            cells = sheet.column(header).set(~is_record, None)
            read = (
                read_keywords(cells, VALUES["kind"], {})
                if role == "event"
                else read_numbers(cells, style).cast(pl.String)
            )
            # What cannot be read stays as it was typed, for the message that refuses it.
            rows = rows.with_columns(read.fill_null(cells).alias(role))
        clock = columns.get("time") or columns["interval"]
        return Series(rows.filter(is_record), columns, unused, sheet.units[clock])


@contextmanager
def _sheet_of(path: Path, source: Source, roles: tuple[str, ...]) -> Iterator[Sheet]:
    """Errors inside the block name the file, and the options that stand in for study.toml."""
    try:
        if unknown := [role for role in source.columns if role not in roles]:
            raise InputError(*(f'--column: "{r}" is no role. {suggest(r, roles)}' for r in unknown))
        sheet, *others = find_sheets(read_bytes(path), source)
        if others:
            names = ", ".join(str(each.grid.sheet) for each in (sheet, *others))
            raise InputError(f"has several sheets: {names}. Choose one with --sheet.")
        if all(re.fullmatch(r"[-+\d.,e ]+", header) for header in sheet.headers):
            raise InputError("has no header. Add a first row that names the columns, such as time.")
        yield sheet
    except InputError as error:
        raise InputError(*map(_in_options, error.problems)).at(str(path)) from None


def _in_options(problem: str) -> str:
    for setting, option in {
        r'in study\.toml: `columns = \{ (\w+) = "…" \}`': r"with `--column \1=NAME`",
        r'`columns\.(\w+) = ("[^"]*")`': r"`--column \1=\2`",
        r'`(decimal|encoding) = ("[^"]*")`': r"`--\1 \2`",
        r"`(decimal|encoding)`": r"`--\1`",
        r", or (set `values[^`]*`|map it under `values`)": "",
    }.items():
        problem = re.sub(setting, option, problem)
    return problem


def _header(sheet: Sheet, name: str, option: str) -> str:
    spelled = {word_key(header): header for header in reversed(sheet.headers)}
    if name in sheet.headers or word_key(name) in spelled:
        return name if name in sheet.headers else spelled[word_key(name)]
    raise InputError(f'{option}: there is no column "{name}". {suggest(name, sheet.headers)}')


def _growth_columns(sheet: Sheet, chosen: Mapping[str, list[str]]) -> dict[str, str]:
    columns = {
        role: _header(sheet, names[0], "--column") for role, names in chosen.items() if names[0]
    }
    for role, known in SERIES.items():
        free = [header for header in sheet.headers if header not in columns.values()]
        named = [h for h in free if word_key(h) in known or header_stem(h) in known]
        has_clock = role in ("time", "interval") and columns.keys() & {"time", "interval"}
        if role == "time" and not named and "count" in columns and len(free) == 1:
            named = free  # whatever numbers the periods
        if named and role not in chosen and not has_clock:
            if len(named) > 1:
                raise InputError(
                    f'both "{named[0]}" and "{named[1]}" could be {role}. '
                    f'Choose one, as in `--column {role}="{named[0]}"`.'
                )
            columns[role] = named[0]
    if len(columns.keys() & {"time", "interval"}) != 1:
        raise InputError(
            f"needs one column of times, among {', '.join(sheet.headers)}. "
            "Use `--column time=NAME` "
            "for cumulative times, or `--column interval=NAME` for times between failures."
        )
    return columns


def _refuse_rejected(rows: pl.DataFrame) -> None:
    codes = [code for code, cause in CAUSES.items() if cause.fate == "rejected"]
    bad = rows.filter(pl.col("cause").is_in(codes)).select(
        "source_row", "column_name", "value", "cause"
    )
    problems = [
        ", ".join(filter(None, [f"row {row}", column, value and f'"{value}"']))
        + f": {CAUSES[code].text}"
        for row, column, value, code in bad.head(_ROWS_NAMED).rows()
    ]
    if bad.height > _ROWS_NAMED:
        problems.append(f"{bad.height - _ROWS_NAMED:,} more rows cannot be used.")
    if problems:
        raise InputError(*problems)
