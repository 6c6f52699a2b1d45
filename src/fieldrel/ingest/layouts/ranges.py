"""Reshaping: a column of ranges such as "08:00–20:00" becomes a start and an end."""

from fieldrel.ingest.layouts.sheet import Sheet
from fieldrel.ingest.values.text import without_placeholders
from fieldrel.study.source import Source

_CLOCK = r"\d{1,2}[:.]\d\d"
_DAY = r"(?:\d{1,4}[./-]\d\d?[./-]\d{2,4} )?"
_RANGE = rf"^(?:(?:from|з|с) )?({_DAY}{_CLOCK})\s*(?:[-–—]|to|до|по)\s*({_DAY}{_CLOCK})$"


def split_ranges(sheet: Sheet, source: Source) -> Sheet:
    named = {sheet.find(name) for names in source.columns.values() for name in names}
    for header in sheet.headers:
        sample = sheet.sample.column(header)
        if not sample.str.contains(":", literal=True).any():
            continue
        values = without_placeholders(sample).drop_nulls()
        are_ranges = values.str.contains(_RANGE) & values.str.contains(":")
        if header in named or are_ranges.sum() < 0.6 * len(values) or values.is_empty():
            continue
        column = sheet.column(header)
        start, end = column.str.extract_groups(_RANGE).struct.unnest()
        halves = {f"{header} (start)": start.fill_null(column), f"{header} (end)": end}
        sheet = sheet.with_columns(halves, without=[header])
        sheet = sheet.after(f'"{header}" is split into a start and an end')
    return sheet
