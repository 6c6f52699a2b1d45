"""Signs that a sheet, though it could be read, was not read as its author meant."""

from collections.abc import Iterator, Mapping

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.cells import Cells, Note
from fieldrel.ingest.content import Content
from fieldrel.ingest.forms import MOMENTS, NAME
from fieldrel.ingest.vocabulary import OUTCOME_COUNTS, header_matches, speaks_of_failure
from fieldrel.names import word_key
from fieldrel.study.source import Source

_TELLING_ROLES = {"kind", "origin", "status", "end", "in_service", "retired"}


def suspicions(cells: Cells, unused: list[str]) -> Iterator[Note]:
    sheet, source = cells.sheet, cells.source
    yield from (Note("unread_column", 1, header) for header in unused if _matters(cells, header))
    may_lack_kind = cells.mapping.form.table == "events" and "kind" not in {
        *source.columns,
        *cells.texts,
    }
    if may_lack_kind and cells.has("type"):
        header = cells.mapping.columns["type"][0]
        if (Content(sheet.sample(header)).keywords("kind") == "maintenance").any():
            yield Note("unread_column", 1, f"{header}, as kind")
    if sheet.rows_above:
        yield Note("rows_above_header", len(sheet.rows_above), f"row {sheet.rows_above[0]}")
    for role in sorted(source.values.keys() - source.columns.keys()):
        if role in cells.mapping.form.roles and not cells.has(role) and sheet.cells.height:
            yield Note("values_unused", 1, f"values.{role}")
    yield from _swapped_dates(cells)
    if sheet.grid.encoding_guessed:
        yield Note("encoding_guessed", 1, str(sheet.grid.encoding))


def lacks_kind(table: str | None, columns: Mapping[str, list[str]], source: Source) -> bool:
    """Whether events are taken for failures only because nothing says what they are."""
    headers = (header for names in columns.values() for header in names)
    is_told = source.kind or {"kind", "origin"} & {*columns} or any(map(speaks_of_failure, headers))
    return table == "events" and not is_told


def refuse_counts_by_outcome(cells: Cells) -> None:
    """A life table with columns such as `failed` and `censored` has many lives in a row."""
    if "count" in cells.source.columns:
        return
    sheet, is_record = cells.sheet, cells.rows["cause"].is_null()
    has_words = (
        cells.has("status") and not Content(sheet.sample(cells.header("status"))).are_numbers
    )
    for header in [] if has_words else sheet.headers:
        if header in cells.mapping.used or word_key(header) not in OUTCOME_COUNTS:
            continue
        counts = sheet.column(header).filter(is_record).cast(pl.Float64, strict=False)
        if counts.count() and not _repeats_status(cells, counts.fill_null(0), is_record):
            raise InputError(
                f'"{header}" seems to count the lives that ended one way. Give each outcome a row '
                "of its own, with the columns time, status and count. If the table has only "
                'failures, name their count as `columns.count`. `columns.count = ""` reads none.'
            )


def _repeats_status(cells: Cells, counts: pl.Series, is_record: pl.Series) -> bool:
    """Whether the counts only say again, in ones and zeros, that a life failed or did not."""
    failed = cells.where(pl.col("status") == "failed" if cells.has("status") else pl.lit(True))
    flags = failed.filter(is_record).cast(pl.Float64)
    return bool((counts == flags).all() or (counts == 1 - flags).all())


def _matters(cells: Cells, header: str) -> bool:
    """Whether an unused column looks like one that the figures need."""
    mapping, sheet = cells.mapping, cells.sheet
    content, matches = Content(sheet.sample(header)), header_matches(header)
    open_roles = set(mapping.form.roles) - cells.source.columns.keys()
    lacking = open_roles - mapping.columns.keys()
    if cells.has("end") or cells.has("downtime_hours"):
        lacking -= {"end", "downtime_hours"}
    if any(matches.get(role, 0) >= NAME for role in lacking & {"end", "in_service", "retired"}):
        return True
    if any(map(content.suits, lacking & _TELLING_ROLES)):
        return True
    if "kind" in lacking and (content.keywords("kind") == "maintenance").any():
        return True
    if "downtime_hours" in lacking and content.suits("downtime_hours"):
        return bool(sheet.units[header]) or speaks_of_failure(header) or content.are_clocks
    if "unit" in open_roles and matches.get("unit", 0) >= NAME:
        # "Unit" may be the department, with the equipment under "Serial number".
        return sheet.column(header).drop_nulls().n_unique() > cells.texts["unit"].n_unique()
    dated = [role for role in ("start", "end", "at") if role in open_roles and cells.has(role)]
    return content.are_clocks and not all(cells.values[f"{role}_timed"].any() for role in dated)


def _swapped_dates(cells: Cells) -> Iterator[Note]:
    """A spreadsheet set to the other order converts 05/03 wrongly, and leaves 14/03 as text."""
    roles = [role for role in cells.texts if role in MOMENTS and role != "month"]
    if not roles or cells.sheet.grid.format not in ("xlsx", "xls", "ods"):
        return
    texts = pl.concat([cells.texts[role] for role in roles])
    dates = pl.concat([cells.values[role].dt.date() for role in roles])
    stored = dates.filter(texts.str.contains(r"^\d{4}-")).drop_nulls().unique()
    typed = dates.filter(texts.str.contains(r"^\d\d?[/.-]\d\d?[/.-]")).drop_nulls().unique()
    swappable = stored.filter(stored.dt.day() != stored.dt.month())
    is_split_at_12 = (stored.dt.day() <= 12).all() and (typed.dt.day() > 12).all()
    if len(typed) and len(swappable) and len(typed) + len(swappable) >= 4 and is_split_at_12:
        yield Note("swapped_dates", len(swappable), str(swappable.min()))
