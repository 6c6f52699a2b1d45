"""The texts of all of a sheet's roles, with what the rows leave out filled in from around them."""

from dataclasses import dataclass, field

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.columns.evidence import Evidence
from fieldrel.ingest.columns.mapping import ColumnMapping
from fieldrel.ingest.layouts.sheet import Sheet
from fieldrel.ingest.sheet_notice import MOST_ROWS, SheetNotice
from fieldrel.ingest.typed_rows.column_text import join_parts, role_parts
from fieldrel.ingest.values.datetimes import month_as_date
from fieldrel.ingest.values.periods import as_period, lacks_year, month_number, with_years
from fieldrel.ingest.values.text import each, per_distinct

DITTO = r"""(?i)^(?:[-–— ]*(?:["“”«»〃]+|''|//|\|\|)[-–— ]*|ditto|same|те ж|те саме|то же)$"""

_KEYS = ("unit", "month", "start", "at")
_FEWEST_GAPS, _LEAST_GAP_SHARE = 2, 0.25
_DAY_AND_MONTH = r"^(\d\d?(?:[./]\d\d?|[ -]\p{L}{3,}))\.?( \d\d?:\d\d)?$"


@dataclass
class RoleTexts:
    sheet: Sheet
    mapping: ColumnMapping
    evidence: Evidence
    notices: list[SheetNotice] = field(default_factory=list)

    def read(self, roles: list[str], *, gaps_are_safe: bool) -> dict[str, pl.Series]:
        """With `gaps_are_safe`, a blank that is filled wrongly would show as time logged twice."""
        parts = {role: role_parts(self.sheet, self.mapping, role) for role in roles}
        for role in roles:
            if role in (*_KEYS, "year", "type", "component", "mode"):
                parts[role][0] = self._filled_down(role, parts, gaps_are_safe)
        if "month" in parts:
            parts["month"] = [self._periods(parts)]
        for role in {"start", "end", "at"} & parts.keys():
            if self.mapping.header(role) in self.evidence.date_headers:
                parts[role][0] = self._whole_dates(role, parts)
        return {
            role: join_parts(
                self.sheet,
                role,
                dict(zip(self.mapping.columns[role], texts, strict=False)),
                self.evidence.source,
            )
            for role, texts in parts.items()
        }

    def _filled_down(
        self, role: str, parts: dict[str, list[pl.Series]], is_safe: bool
    ) -> pl.Series:
        """A ditto mark repeats the row above, as does a blank under the head of a group."""
        column, header = parts[role][0], self.mapping.header(role)
        is_gap = column.str.contains(DITTO).fill_null(False)
        # An event with a reading of the meter needs no date.
        may_be_blank = role == "start" and "meter_hours" in parts and "hours" not in parts
        is_key = role in (*_KEYS, "year") and header in self.sheet.headers
        if is_key and not may_be_blank and column.has_nulls():
            others = [
                part.is_not_null()
                for name in (*_KEYS, "end")
                for own, part in zip(
                    self.mapping.columns.get(name, []), parts.get(name, []), strict=False
                )
                if own != header and own in self.sheet.headers
            ]
            is_anchored = pl.select(pl.any_horizontal(False, *others)).to_series()
            is_blank = (
                self.sheet.column(header).is_null()
                & self.sheet.rows["caption"].is_null()
                & is_anchored
            )
            if _heads_groups(column, is_blank):
                is_gap |= is_blank
                rows = self.sheet.rows["source_row"].filter(is_blank).head(MOST_ROWS).to_list()
                code = "filled_down" if is_safe else "blanks_filled"
                self.notices.append(
                    SheetNotice(code, int(is_blank.sum()), f"row {rows[0]}, {header}", header)
                )
        if not is_gap.any():
            return column
        return column.set(is_gap, None).forward_fill().zip_with(is_gap, column).fill_null(column)

    def _periods(self, parts: dict[str, list[pl.Series]]) -> pl.Series:
        named = dict(zip(self.mapping.columns["month"], parts["month"], strict=True))
        texts = join_parts(self.sheet, "month", named, self.evidence.source)
        periods = each(texts, lambda text: as_period(text) or text, pl.String)
        yearless = [
            text
            for text in periods.drop_nulls().unique(maintain_order=True)
            if lacks_year(text) and month_number(text)
        ]
        if (
            2 * len(yearless) < periods.drop_nulls().n_unique() and "year" not in parts
        ) or not yearless:
            return periods
        years = self._years(parts, month_number(yearless[0]) or 1, "month")
        return with_years(
            periods, years, may_roll_over=self.mapping.header("year") not in self.sheet.headers
        )

    def _whole_dates(self, role: str, parts: dict[str, list[pl.Series]]) -> pl.Series:
        """A day's number takes the month of its row, and a day and month take the year."""
        days, profile = parts[role][0], self.evidence.profile(self.mapping.header(role))
        if profile.are_days_of_month and "month" in parts:
            month = per_distinct(parts["month"][0], month_as_date).str.extract(r"^(\d{4}-\w+)-")
            return (month + "-" + days.str.extract(r"^(\d\d?)$")).fill_null(days)
        if not profile.are_dates_without_year:
            return days
        day, clock = days.str.extract_groups(_DAY_AND_MONTH).struct.unnest()
        months = day.str.extract(r"^\d+\W(.+)$").str.to_lowercase()
        years = self._years(parts, month_number(months.drop_nulls()[0]) or 1, role)
        dated = with_years(months, years, may_roll_over=True).str.extract(r" (\d{4})$")
        return (day + "." + dated + clock.fill_null("")).fill_null(days)

    def _years(self, parts: dict[str, list[pl.Series]], first_month: int, role: str) -> pl.Series:
        """The sheet's own year, or else the one in which the study has this month."""
        if "year" in parts:
            return parts["year"][0].str.extract(r"(\d{4})")
        header = self.mapping.header(role)
        if not (days := self.evidence.context.days):
            raise InputError(
                f'"{header}" has no year, and nothing else gives one. Add `fixed.year = 2025`.'
            )
        first, last = ((day.year, day.month) for day in days)
        inside = [
            year for year in range(first[0], last[0] + 1) if first <= (year, first_month) <= last
        ]
        year = inside[0] if inside else first[0]
        if len(inside) != 1 and first[0] != last[0]:
            answers = [f"fixed.year = {each_year}" for each_year in range(first[0], last[0] + 1)]
            self.notices.append(
                SheetNotice("year_assumed", 1, f"{header}: {year}", header, answers=answers[:4])
            )
        return pl.repeat(str(year), self.sheet.rows.height, eager=True)


def _heads_groups(column: pl.Series, is_blank: pl.Series) -> bool:
    """Whether many rows are blank, and each value is written once, above those that share it."""
    written, gaps = column.drop_nulls(), int(is_blank.sum())
    starts_filled = written.len() > 0 and (column.is_not_null().arg_max() or 0) < (
        is_blank.arg_max() or 0
    )
    is_many = gaps >= _FEWEST_GAPS and gaps >= _LEAST_GAP_SHARE * (gaps + len(written))
    return starts_filled and is_many and written.rle().len() == len(written)
