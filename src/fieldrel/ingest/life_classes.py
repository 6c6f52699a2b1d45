"""Lives grouped in classes such as "0-100" get a lower and an upper bound."""

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.columns.words import word_weight
from fieldrel.ingest.layouts.sheet import Sheet

_NUMBER = r"\d[\d\s.,]*?"
_CLOSED = (
    rf"(?i)^[\[(]?(?:(?:from|від)\s*)?({_NUMBER})\s*(?:[-–—…]|\.\.+|to|до)\s*({_NUMBER})[\])]?$"
)
_FIRST = rf"(?i)^(?:<=?|≤|under|up to|до)\s*({_NUMBER})$"
_LAST = rf"(?i)^(?:(?:>=?|≥|over|понад)\s*({_NUMBER})|({_NUMBER})\s*(?:\+|and over|і більше))$"


def class_column(sheet: Sheet, named: str | None, group: str | None) -> str | None:
    """Return the header of the classes: the one named for the lives, or else the only candidate.

    Serial numbers and months look like classes too, so a column that was not named must have
    classes that adjoin, and no other column may read better as the lives.
    """
    for header in [named] if named else [h for h in sheet.headers if h != group]:
        closed = sheet.sample.column(header).str.extract_groups(_CLOSED).struct.unnest()
        lower, upper = (set(bounds.drop_nulls()) for bounds in closed)
        following = {str(int(bound) + 1) for bound in upper if bound.isdecimal()}
        adjoin = len(lower & (upper | following)) >= max(len(lower) / 2, 1)
        own = max(word_weight(header, "time"), 0)
        has_rival = any(word_weight(other, "time") > own for other in sheet.headers)
        if (named and lower) or (adjoin and not has_rival):
            return header
    return None


def split_classes(sheet: Sheet, header: str) -> tuple[Sheet, dict[str, list[str]]]:
    """Return the sheet with the bounds in two columns, and their roles. ">500" has no upper one."""
    text = sheet.column(header).str.strip_chars()
    first = text.str.extract(_FIRST)
    lower, upper = text.str.extract_groups(_CLOSED).struct.unnest()
    last = text.str.extract_groups(_LAST).struct.unnest()
    lower = pl.select(
        pl.coalesce(lower, *last, pl.when(first.is_not_null()).then(pl.lit("0")))
    ).to_series()
    is_unread = sheet.is_record & (lower.is_null() | lower.eq_missing(upper))
    if is_unread.any():
        row, value = (
            each.filter(is_unread)[0] for each in (sheet.rows["source_row"], text.fill_null(""))
        )
        raise InputError(
            f'row {row}, {header}, "{value}": is not a class. Write it as 100-200, or as '
            ">500 for the units that outlived 500."
        )
    bounds = {f"{header} (from)": lower, f"{header} (to)": upper.fill_null(first)}
    roles = {role: [name] for role, name in zip(("time", "time_upper"), bounds, strict=True)}
    step = f'"{header}" is read as classes, and a last one such as ">500" as the survivors'
    return sheet.with_columns(bounds, without=[header]).after(step), roles
