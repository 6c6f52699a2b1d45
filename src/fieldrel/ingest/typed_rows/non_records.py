"""Rows that people put among the records: totals, captions and signatures."""

from collections.abc import Iterator

import polars as pl

from fieldrel.ingest.layouts.signatures import are_signatures
from fieldrel.ingest.layouts.totals import differing_total
from fieldrel.ingest.sheet_notice import SheetNotice
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.vocabulary.keywords import ONLY_TOTAL, TOTAL
from fieldrel.study.inputs import RecordTable

_SUMMED = ("hours", "downtime_hours", "failures", "count")


def mark_non_records(typed: TypedSheet, rows: pl.DataFrame, table: RecordTable) -> pl.DataFrame:
    """The rows with their causes, where these have one of their own."""
    is_rejected = rows["cause"].is_not_null() & typed.sheet.is_record
    is_total = _are_totals(typed, is_rejected, is_register=table == "units")
    is_caption = _are_captions(typed, typed.sheet.is_record & ~is_total, is_rejected)
    if not (is_caption | is_total).any():
        return rows
    causes = rows["cause"].set(is_caption, "caption_row").set(is_total, "totals_row")
    return rows.with_columns(cause=causes)


def differing_totals(typed: TypedSheet, table: RecordTable) -> Iterator[SheetNotice]:
    """A notice for each column whose totals are not the sums of its rows."""
    sheet = typed.sheet
    if not (summed := [typed.mapping.header(role) for role in _SUMMED if typed.has(role)]):
        return
    is_total = mark_non_records(typed, typed.rows, table)["cause"] == "totals_row"
    for header in summed:
        if header in sheet.headers and (notice := differing_total(sheet, header, is_total)):
            yield notice


def _are_totals(typed: TypedSheet, is_rejected: pl.Series, *, is_register: bool) -> pl.Series:
    """A rejected row that opens with such a label or only sums others, or any row so named."""
    first = typed.sheet.cells.select(pl.coalesce(pl.all())).to_series()
    name = typed.texts["unit"] if typed.has("unit") else first
    is_total = name.str.contains(TOTAL + r"\D*(?::.*)?$" if is_register else ONLY_TOTAL)
    is_total = is_total.fill_null(False) | _sums_modes(typed)
    if not is_rejected.any():
        return is_total
    keys = [typed.texts[role] for role in typed.required if typed.has(role)]
    is_labelled = pl.any_horizontal(False, *(key.str.contains(TOTAL) for key in keys))
    lacks_key = typed.rows["cause"].is_in(["blank", "extra_fields"]) & first.str.contains(TOTAL)
    is_total |= is_rejected & typed.where(is_labelled | lacks_key)
    return is_total | _are_bare_sums(typed, is_rejected & ~is_total)


def _are_bare_sums(typed: TypedSheet, is_rejected: pl.Series) -> pl.Series:
    """Rows with no label, which hold nothing but amounts that are the sums of the rows above."""
    sheet = typed.sheet
    summed = [
        h
        for role in _SUMMED
        if typed.has(role) and (h := typed.mapping.header(role)) in sheet.headers
    ]
    others = (sheet.column(header).is_null() for header in sheet.headers if header not in summed)
    is_bare = is_rejected & typed.where(pl.all_horizontal(bool(summed), *others))
    for header in summed if is_bare.any() else []:
        if notice := differing_total(sheet, header, is_bare):
            is_bare &= ~typed.rows["source_row"].is_in(notice.rows)
    return is_bare


def _sums_modes(typed: TypedSheet) -> pl.Series | bool:
    """A total in the column of modes, where the unit's period has other rows too."""
    if not typed.has("mode"):
        return False
    is_total = pl.col("mode").str.contains(ONLY_TOTAL).fill_null(False)
    period = next(role for role in ("start", "at", "month") if typed.has(role))
    return typed.where(is_total & ~is_total.all().over("unit", period))


def _are_captions(typed: TypedSheet, is_record: pl.Series, is_rejected: pl.Series) -> pl.Series:
    """Words with no figures beside them, where a record starts, unlike any record's name."""
    sheet = typed.sheet
    is_lone = is_record & (
        sheet.rows["caption"].is_not_null() | _below_records(typed, is_record, is_rejected)
    )
    is_full = is_record & ~is_lone
    if not (is_lone.any() and is_full.any()):
        return is_lone & False
    opening = next(column for column in sheet.cells if column.count())
    # A form may have its rows numbered in advance.
    is_numbered = (
        opening.str.contains(r"^\d{1,4}\.?$").fill_null(False)
        & typed.evidence.profile(sheet.headers[int(opening.name)]).are_row_numbers
    )
    is_empty_line = (
        is_lone
        & is_rejected
        & is_numbered
        & (
            sheet.headers[int(opening.name)]
            not in typed.mapping.used - {typed.mapping.header("id")}
        )
    )
    if not typed.has("unit"):
        is_last = ~is_full.cum_max(reverse=True)
        has_words = opening.str.contains(r"\p{L}{3}.*[ :].*\p{L}{3}|^\p{L}+:")
        return is_empty_line | (is_lone & is_last & has_words).fill_null(False)
    texts = sheet.cells.select(pl.coalesce(pl.all())).to_series().set(~is_lone, None)
    has_word = texts.str.contains(r"\p{L}{4}").fill_null(False)  # "R 101" is a unit written R101
    if typed.mapping.header("unit") not in sheet.headers:
        return is_empty_line | (has_word & is_rejected)
    texts = (
        opening.fill_null(typed.texts["unit"])
        .set(~is_lone, None)
        .fill_null(texts.set(~are_signatures(texts), None))
    )
    names = typed.texts["unit"].filter(is_full).unique()
    is_wordier = texts.str.count_matches(r"\S+") > (names.str.count_matches(r"\S+").max() or 1)
    lacks_number = ~texts.str.contains(r"\d") & names.str.contains(r"\d").all()
    is_signed = is_rejected & are_signatures(texts)
    return is_empty_line | (has_word & (is_wordier | lacks_number | is_signed)).fill_null(False)


def _below_records(typed: TypedSheet, is_record: pl.Series, is_rejected: pl.Series) -> pl.Series:
    """A signature may take several cells, but it comes below every record and has no figures."""
    if not (typed.has("unit") and is_rejected.any()):
        return is_record & False
    is_below = ~(is_record & ~is_rejected).cum_max(reverse=True)
    cells = typed.sheet.cells.select(pl.when(is_below).then(pl.all()))
    has_digit = cells.select(pl.any_horizontal(pl.all().str.contains(r"\d").fill_null(False)))
    first = cells.select(pl.coalesce(pl.all())).to_series()
    return is_below & (~has_digit.to_series() | are_signatures(first))
