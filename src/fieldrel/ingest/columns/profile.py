"""What a column's values are, whatever its header says."""

import re
from functools import cached_property
from typing import cast

import polars as pl

from fieldrel.ingest.values.date_parts import assemble, split_dates
from fieldrel.ingest.values.datetimes import serial_as_date
from fieldrel.ingest.values.numbers import ANY_STYLE, read_durations, read_numbers
from fieldrel.ingest.values.periods import TO, as_period, month_number
from fieldrel.ingest.values.text import each, read_keywords, without_placeholders
from fieldrel.ingest.values.times_of_day import CLOCK, LOOSE_CLOCK, MIDNIGHT, read_clocks
from fieldrel.ingest.vocabulary.keywords import (
    FLAGS,
    MONTHS,
    STILL_OPEN,
    TIME_UNITS,
    VALUES,
    denies_a_fault,
)
from fieldrel.names import word_key

_LIKELY_SERIALS = (32_874, 51_136)  # 1990 to 2039 as spreadsheet day numbers
_FEW_VALUES = 50  # A column of keywords has no more different ones.
_TIME_OF_DAY = r"(?:^|[ T])(\d{1,2})[:.-](\d\d)(?:$|[: ])"


class ColumnProfile:
    """A sample of one column. Each `are_` property is true if it holds for most of the values."""

    def __init__(self, sample: pl.Series) -> None:
        self.cells = without_placeholders(sample, STILL_OPEN)  # in step with the other columns
        self.values = self.cells.drop_nulls()
        self.is_empty = self.values.is_empty()
        self._keywords: dict[tuple[str, bool], pl.Series] = {}

    @cached_property
    def distinct(self) -> list[str]:
        return self.values.unique(maintain_order=True).to_list()

    @cached_property
    def filled_share(self) -> float:
        return len(self.values) / max(len(self.cells), 1)

    @cached_property
    def have_digits(self) -> bool:
        """A quick test that spares columns of words the costly ones."""
        return _mostly(self.values.str.contains("[0-9]"), share=0.3)

    @cached_property
    def numbers(self) -> pl.Series:
        if not self.have_digits:
            return pl.Series(dtype=pl.Float64).extend_constant(None, len(self.values))
        return read_numbers(self.values, ANY_STYLE)

    @cached_property
    def largest(self) -> float:
        return cast(float | None, self.numbers.max()) or 0.0

    @cached_property
    def are_numbers(self) -> bool:
        return _mostly(self.numbers.is_not_null())

    @cached_property
    def are_counts(self) -> bool:
        numbers = self.numbers.drop_nulls()
        return self.are_numbers and _mostly((numbers % 1 == 0) & (numbers >= 0), share=0.6)

    @cached_property
    def are_row_numbers(self) -> bool:
        """They mostly count up by one, though they may start again or skip a deleted row."""
        numbers = self.values.str.strip_chars_end(".)").cast(pl.Int64, strict=False)
        if len(numbers) == 1:
            return bool(numbers[0] == 1)
        return not numbers.has_nulls() and _mostly(numbers.diff().drop_nulls() == 1, share=0.7)

    @cached_property
    def are_all_different(self) -> bool:
        return len(self.distinct) == len(self.values)

    @cached_property
    def are_flags(self) -> bool:
        return not self.is_empty and all(
            word_key(text.removesuffix(".0")) in FLAGS for text in self.distinct[:_FEW_VALUES]
        )

    @cached_property
    def are_written_dates(self) -> bool:
        may_be = self.have_digits and _mostly(self.values.str.len_chars() >= 6)
        return may_be and _mostly(self._is_written_date)

    @cached_property
    def are_dates(self) -> bool:
        """Also true of spreadsheet day numbers, which could be plain numbers."""
        if self.are_written_dates or not self._is_serial.any():
            return self.are_written_dates
        are_serials = self.numbers.count() - self._is_serial.sum() <= 0.1 * len(self.values)
        return _mostly(self._is_written_date | (self._is_serial & are_serials))

    @cached_property
    def are_dates_without_year(self) -> bool:
        """As 14.01 and "14 січня" are."""
        pattern = (
            r"^(?:0?[1-9]|[12]\d|3[01])(?:[./](?:0[1-9]|1[0-2])\.?|"
            r"[ -]\p{L}{3,}\.?)(?: \d\d?:\d\d)?$"
        )
        return not self.are_written_dates and _mostly(self.values.str.contains(pattern), share=0.8)

    @cached_property
    def are_days_of_month(self) -> bool:
        return _mostly(self.values.str.contains(r"^(?:0?[1-9]|[12]\d|3[01])$"), share=0.8)

    @cached_property
    def are_periods(self) -> bool:
        """Months, quarters or ranges of dates, but not single dates."""
        periods = [as_period(text) or "" for text in self.distinct[:_FEW_VALUES]]
        are_long = [TO in p or (bool(p) and not re.fullmatch(r"\d+\D\d+\D\d+", p)) for p in periods]
        return _mostly(pl.Series(are_long, dtype=pl.Boolean))

    @cached_property
    def are_months_without_year(self) -> bool:
        return 2 * sum(bool(month_number(as_period(t) or t)) for t in self.distinct) > len(
            self.distinct
        )

    @cached_property
    def have_times(self) -> bool:
        if not (self.are_dates or self.are_dates_without_year):
            return False
        has_hour = self._parts["hour"].is_not_null() | self.values.str.contains(":")
        written = has_hour & ~self.values.str.contains(MIDNIGHT)
        return _mostly(written | (self._is_serial & (self.numbers % 1 != 0)), share=0.3)

    @cached_property
    def are_clocks(self) -> bool:
        return _mostly(self.values.str.contains(CLOCK), share=0.8)

    @cached_property
    def are_like_clocks(self) -> bool:
        """Also true of 16.30 and 16-30, but not of 16.5."""
        return _mostly(self.values.str.replace("[.,-]", ":").str.contains(CLOCK), share=0.8)

    @cached_property
    def may_be_clocks(self) -> bool:
        """Also true of 8.30, 0830 and fractions of a day, which could be plain numbers."""
        return _mostly(self.values.str.contains(LOOSE_CLOCK))

    @cached_property
    def minute_of_day(self) -> pl.Series:
        """Of each row of the sample, where its cell is or ends in a time of day."""
        clocks = read_clocks(self.cells).str.to_uppercase()
        hour, minute = clocks.str.extract_groups(_TIME_OF_DAY).struct.unnest().cast(pl.Int64)
        return 60 * (hour + 12 * (clocks.str.ends_with("PM") & (hour < 12)).cast(int)) + minute

    @cached_property
    def days(self) -> pl.Series:
        """The date in each row of the sample, roughly: where the order is in doubt, day first."""
        return rough_dates(self.cells)

    @cached_property
    def amounts(self) -> pl.Series:
        """Of each row of the sample, as hours if the cell names no unit."""
        return read_durations(self.cells, ANY_STYLE, 1)

    @cached_property
    def are_durations(self) -> bool:
        return self.have_digits and self.amounts.count() >= 0.5 * len(self.values) > 0

    @cached_property
    def are_spelled_durations(self) -> bool:
        """As "2 год" is."""
        return self.are_durations and _mostly(self.values.str.contains(r"\d ?\p{L}"))

    @cached_property
    def are_time_units(self) -> bool:
        return not self.is_empty and all(
            word_key(t) in TIME_UNITS for t in self.distinct[:_FEW_VALUES]
        )

    @cached_property
    def are_words(self) -> bool:
        has_letters = _mostly(self.values.str.contains(r"\p{L}"))
        return has_letters and not (self.are_written_dates or self.are_durations or self.are_clocks)

    @cached_property
    def may_be_names(self) -> bool:
        """Short labels or whole numbers that are nothing else."""
        are_short = _mostly(self.values.str.contains(r"^\S+(?: \S+){0,3}$"), share=0.9)
        are_keywords = any(self.share_of_keywords(role) > 0.5 for role in VALUES)
        are_labels = self.are_words and not (self.are_periods or are_keywords)
        are_codes = self.are_counts and not (self.are_row_numbers or self.are_flags)
        return are_short and self.filled_share > 0.8 and (are_labels or are_codes)

    @cached_property
    def fault_share(self) -> float:
        """The share of all rows in which the cell says something other than that all was well."""
        tells = each(self.values, lambda text: not denies_a_fault(text), pl.Boolean)
        return int(tells.sum()) / max(len(self.cells), 1)

    def keywords(self, role: str, *, by_stem: bool = False) -> pl.Series:
        """Each value as one of the role's keywords, or null."""
        if (role, by_stem) not in self._keywords:
            is_few = by_stem and len(self.distinct) <= _FEW_VALUES
            found = read_keywords(self.values, VALUES[role], {}, role if is_few else "")
            self._keywords[role, by_stem] = found
        return self._keywords[role, by_stem]

    def share_of_keywords(self, role: str, *, by_stem: bool = False) -> float:
        if self.is_empty or self.are_numbers or self.are_written_dates:
            return 0.0
        return self.keywords(role, by_stem=by_stem).count() / len(self.values)

    @cached_property
    def mixes_kind_and_origin(self) -> bool:
        """As in a column of АЗ, ПЗ and ТО."""
        if not self.share_of_keywords("origin"):
            return False
        kinds, origins = self.keywords("kind"), self.keywords("origin")
        has_both = (kinds == "maintenance").any() and (origins != "unknown").any()
        return has_both and _mostly(kinds.fill_null(origins).is_not_null())

    @cached_property
    def _parts(self) -> pl.DataFrame:
        return split_dates(self.values)

    @cached_property
    def _is_written_date(self) -> pl.Series:
        """A name such as "ДКВР-10-13" has a date's shape, but no month."""
        first, second = (
            self._parts[n].str.contains(r"^\d") | self._parts[n].is_in([*MONTHS])
            for n in ("first", "second")
        )
        return (first & second).fill_null(False)

    @cached_property
    def _is_serial(self) -> pl.Series:
        return self.numbers.is_between(*_LIKELY_SERIALS).fill_null(False)


def rough_dates(cells: pl.Series) -> pl.Series:
    """Dates that are good enough to judge a column by. The typed rows are read with more care."""
    serials = cells.str.replace(r"^(\d{5})[.,]\d+$", "$1")
    parts = split_dates(serial_as_date(serials, "1899-12-30"))
    readings = [assemble(parts, order)["wall"].dt.date() for order in ("dmy", "mdy")]
    return max(readings, key=pl.Series.count)


def _mostly(holds: pl.Series, share: float = 0.5) -> bool:
    return holds.sum() >= share * len(holds) > 0
