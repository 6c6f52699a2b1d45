"""Filtering: the rows that a source's `where` leaves out."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from fieldrel.ingest.layouts.sheet import NoTable, Sheet
from fieldrel.ingest.sheet_notice import SheetNotice
from fieldrel.ingest.study_context import StudyContext
from fieldrel.ingest.values.text import cell_key, each
from fieldrel.study.source import Exclusion, Source
from fieldrel.study.toml_text import toml_value


def apply_where(sheet: Sheet, source: Source, context: StudyContext) -> Sheet:
    filtered, left_out = filter_rows(sheet, source, context)
    return with_filter_steps(filtered, source, left_out, int(sheet.is_record.sum()))


def filter_rows(
    sheet: Sheet, source: Source, context: StudyContext
) -> tuple[Sheet, dict[str, int]]:
    """Set rows aside, and count them for each name in `where`.

    Values are compared without case, spaces or punctuation, and "" is a blank cell. An exclusion by
    a header that only other sheets have leaves this one as it is.
    """
    left_out = {}
    for name, condition in source.where.items():
        is_exclusion = isinstance(condition, Exclusion)
        if not (header := sheet.find(name)):
            if is_exclusion and name in context.other_headers:
                continue
            raise NoTable(sheet.lacks(name, "`where`"))
        listed = condition.values if isinstance(condition, Exclusion) else condition
        keys = each(sheet.column(header), cell_key, pl.String).fill_null("")
        is_listed = keys.is_in([cell_key(value) for value in listed])
        is_out = (is_listed == is_exclusion) & sheet.is_record
        left_out[name] = int(is_out.sum())
        sheet = replace(sheet.set_aside(is_out, "filtered"), consumed=sheet.consumed | {header})
    return sheet, left_out


def with_filter_steps(
    sheet: Sheet, source: Source, left_out: Mapping[str, int], records: int
) -> Sheet:
    """Put on record how many of the `records` each condition left out."""
    for name, count in left_out.items():
        condition, header = source.where[name], sheet.find(name) or name
        records -= count
        notices = [SheetNotice("all_filtered", 1, header, header)] if count and not records else []
        verb, listed = (
            ("is", condition.values) if isinstance(condition, Exclusion) else ("is not", condition)
        )
        step = f'{count:,} rows are ignored, as "{header}" {verb} in {toml_value(listed)}'
        sheet = sheet.after(step, *notices)
    return sheet
