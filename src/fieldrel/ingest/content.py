"""Judging from a column's values what it can stand for."""

import polars as pl

from fieldrel.ingest.forms import AGES, DURATIONS, MOMENTS
from fieldrel.ingest.values.date_parts import CLOCK, split_dates
from fieldrel.ingest.values.numbers import NumberStyle, read_durations, read_numbers
from fieldrel.ingest.values.text import read_keywords, without_placeholders
from fieldrel.ingest.vocabulary import FLAGS, VALUES

_ANY_STYLE = NumberStyle(stated=".")


class Content:
    """A sample of one column. Each property is true if it holds for most of the values."""

    def __init__(self, sample: pl.Series) -> None:
        self.values = without_placeholders(sample).drop_nulls()
        self.is_empty = self.values.is_empty()
        parts = split_dates(self.values)
        numbers = read_numbers(self.values, _ANY_STYLE)
        is_serial = numbers.is_between(25_569, 73_051).fill_null(False)
        self.are_numbers = _mostly(numbers.is_not_null())
        self.are_dates = _mostly(parts["first"].is_not_null() | is_serial)
        has_time = parts["hour"].is_not_null() & ~self.values.str.contains(r"[ T]00:00(:00)?$")
        self.have_times = bool((has_time | (is_serial & (numbers % 1 != 0))).any())
        self.are_clocks = _mostly(self.values.str.contains(CLOCK), share=0.8)
        self.are_durations = _mostly(read_durations(self.values, _ANY_STYLE, 1).is_not_null())

    def suits(self, role: str, *, numbers_are_times: bool) -> bool:
        if self.is_empty:
            return False
        if role in VALUES:
            known = VALUES[role] | (FLAGS if role == "status" else {})
            return _mostly(read_keywords(self.values, known, {}).is_not_null())
        if role == "month":
            return not self.are_clocks
        if role in MOMENTS:
            return self.are_dates or (self.are_numbers and numbers_are_times)
        if role in DURATIONS:
            return self.are_durations and not self.are_dates
        if role in AGES or role == "count":
            return self.are_durations
        if role == "type":
            return not any(self.suits(r, numbers_are_times=False) for r in ("kind", "origin"))
        return True


def _mostly(flags: pl.Series, share: float = 0.5) -> bool:
    return flags.sum() >= share * len(flags) > 0
