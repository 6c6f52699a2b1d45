"""Numbers with either decimal mark, and lengths of time."""

import re
from dataclasses import dataclass, replace

import polars as pl

from fieldrel.errors import InputError, Problem, Setting
from fieldrel.ingest.values.text import each, per_distinct, plain
from fieldrel.ingest.vocabulary.keywords import TIME_UNITS
from fieldrel.names import word_key
from fieldrel.study.inputs import HOURS_IN

_EXPONENT = r"(?:e[+-]?\d+)?"
_EITHER = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
# One mark sets off all the thousands, so that the comma of "12 500,125" is a decimal one.
_GROUPED = r"[1-9]\d{{0,2}}(?:(?:[ ’]\d{{3}})+|(?:[{mark}]\d{{3}})+)"
_WITH_POINT = rf"^[+-]?(?:\d*|{_GROUPED.format(mark=',')})(?:\.\d*)?{_EXPONENT}$"
_WITH_COMMA = rf"^[+-]?(?:\d*|{_GROUPED.format(mark='.')})(?:,\d+)?{_EXPONENT}$"
# The same under any decimal mark, which 1.234 is not.
_PLAIN = r"^-?[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?$"
_AMOUNT_AND_UNIT = r"^(?<amount>[+-]?[\d .,’]+(?:e[+-]?\d+)?)(?<unit>\p{L}[\p{L} .]*)?$"


@dataclass(frozen=True)
class NumberStyle:
    """What is known of a sheet's decimal mark. It only matters for values such as 1,234."""

    stated: str | None = None
    seen: frozenset[str] = frozenset()
    comma_is_likely: bool = False  # the file is separated by semicolons
    has_stored_numbers: bool = False  # which are printed with a point, whatever was typed

    def marks_in(self, cells: pl.Series) -> frozenset[str]:
        """The decimal marks that these values prove to be in use."""
        amounts = _split(cells.drop_nulls().unique())["amount"]
        clear = amounts.filter(~amounts.str.contains(_EITHER))
        point, comma = clear.str.contains(_WITH_POINT), clear.str.contains(_WITH_COMMA)
        if self.has_stored_numbers:
            point &= clear.str.contains(",") | comma
        proofs = {".": point & ~comma, ",": comma & ~point}
        return frozenset(mark for mark, proof in proofs.items() if proof.any())


# For judging what a column holds, where it does not matter whether 1,234 is large or small.
ANY_STYLE = NumberStyle(stated=".")


def read_numbers(cells: pl.Series, style: NumberStyle) -> pl.Series:
    def convert(texts: pl.Series) -> pl.Series:
        split = _split(texts)
        return _amounts(split["amount"], style).set(split["unit"].is_not_null(), None)

    return cells.cast(pl.Float64) if _are_plain(cells) else per_distinct(cells, convert)


def read_durations(cells: pl.Series, style: NumberStyle, hours_in_unit: float) -> pl.Series:
    """Hours, from `1,5`, `1:30`, `90 хв` or `2 h 15 min`. A bare number is in the column's unit."""

    def convert(texts: pl.Series) -> pl.Series:
        split = _split(texts)
        own_unit = each(split["unit"], _hours_in, pl.Float64)
        simple = _amounts(split["amount"], style) * own_unit.set(
            split["unit"].is_null(), hours_in_unit
        )
        rest = plain(texts).set(simple.is_not_null(), None)
        compound = each(rest, lambda text: _compound_hours(text, hours_in_unit), pl.Float64)
        return simple.fill_null(compound)

    if _are_plain(cells):
        return cells.cast(pl.Float64) * hours_in_unit
    return per_distinct(cells, convert)


def _are_plain(cells: pl.Series) -> bool:
    return bool(cells.str.contains(_PLAIN).all())


def _split(texts: pl.Series) -> pl.DataFrame:
    normal = plain(texts).str.replace_many({"−": "-", "'": "’"})
    split = normal.str.extract_groups(_AMOUNT_AND_UNIT).struct.unnest()
    return split.with_columns(pl.col("amount").str.strip_chars())


def _amounts(amounts: pl.Series, style: NumberStyle) -> pl.Series:
    amount = pl.col("amount")
    as_point = amount.str.replace_all("[ ,’]", "").cast(pl.Float64, strict=False)
    as_comma = (
        amount.str.replace_all("[ .’]", "").str.replace(",", ".").cast(pl.Float64, strict=False)
    )
    ambiguous = amounts.filter(amounts.str.contains(_EITHER))
    comma_decides = len(ambiguous) > 0 and _decimal_mark(amounts, ambiguous, style) == ","
    value = (
        pl.when(amount.str.contains(_EITHER) & comma_decides)
        .then(as_comma)
        .when(amount.str.contains(_WITH_POINT))
        .then(as_point)
        .when(amount.str.contains(_WITH_COMMA))
        .then(as_comma)
    )
    return amounts.to_frame("amount").select(pl.when(value.is_finite()).then(value)).to_series()


def _decimal_mark(amounts: pl.Series, ambiguous: pl.Series, style: NumberStyle) -> str:
    """Settle 1,234 and 1.234 from the column, then the sheet, or ask."""
    if style.stated:
        return style.stated
    seen = style.marks_in(amounts) or style.seen
    only_commas, only_points = (ambiguous.str.contains(mark, literal=True).all() for mark in ",.")
    grouped_by_points = amounts.str.contains(r"\.\d{3}[.,]").any()
    if seen == {","} and (only_commas or grouped_by_points):
        return ","
    if seen == {"."} and (only_points or not style.comma_is_likely):
        return "."
    if not seen and only_points and not style.comma_is_likely:
        return "."
    raise InputError(
        Problem(
            f'"{ambiguous.sort()[0]}" may have a decimal mark or a thousands mark, and the other '
            "values do not settle it. Set ",
            Setting("decimal", ","),
            " or ",
            Setting("decimal", "."),
            ".",
        )
    )


def _hours_in(unit: str) -> float | None:
    return HOURS_IN.get(TIME_UNITS.get(word_key(unit), ""))


def _compound_hours(text: str, hours_in_unit: float) -> float | None:
    """Amounts with units, then perhaps h:mm[:ss]."""
    text = re.sub(r"(?<=\d)( ?(?:h|год|ч) ?[0-5]\d)$", r"\1 min", text)  # 1h30
    text = re.sub(r"^p(?:(\d+d))?t", r"\1", text)  # ISO 8601
    hours = 0.0
    if clock := re.search(r"(?<![\d:.,-])(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$", text):
        if clock[3] is None and hours_in_unit < 1:
            return None  # under a header in minutes, 1:30 may be minutes and seconds
        hours = int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
        text = text[: clock.start()]
    part = r"(\d+(?:[.,]\d{1,2})?) ?([^\W\d_]+)[., ]*"
    if not re.fullmatch(f"(?:{part})*", text):
        return None
    for amount, unit in re.findall(part, text):
        if (size := _hours_in(unit)) is None:
            return None
        hours += float(amount.replace(",", ".")) * size
    return hours


def read_shares(cells: pl.Series, style: NumberStyle, *, is_percent: bool) -> pl.Series:
    """Shares from 0 to 1, written as 0.25 or 25%. Anything else is null.

    Under a header that says percent, bare numbers are percentages only if one of them exceeds 1,
    since a spreadsheet stores 25% as 0.25.
    """
    has_sign = cells.str.ends_with("%").fill_null(False)
    bare = cells.str.strip_suffix("%").str.strip_chars().str.replace(",", ".", literal=True)
    numbers = read_numbers(bare, replace(style, stated="."))
    are_percent = has_sign | (is_percent and (numbers.filter(~has_sign) > 1).any())
    shares = (numbers / 100).zip_with(are_percent, numbers)
    return shares.set(~shares.is_between(0, 1).fill_null(False), None)
