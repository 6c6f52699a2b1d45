"""Numbers and dates as people type them. Where an entry could mean two things, it is refused."""

import re
import unicodedata
from datetime import date

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.values.datetimes import read_moments
from fieldrel.ingest.values.numbers import NumberStyle, read_durations
from fieldrel.messages import Writer, say
from fieldrel.study.source import Source
from fieldrel_pipelines.workbench.feedback import Refusal

# 2,000 or 2.000: the mark may set off thousands or decimals.
_THREE_DIGITS = re.compile(r"(?<![\d.,])(?<!\d )([1-9]\d{0,2})([.,])(\d{3})(?![\d.,])")
_LEAST_BARE_PERCENTAGE = 50
_LARGEST = 1e12


def read_hours(text: str, t: Writer) -> float:
    """A length of time above 0, such as "2 000", "1,5", "2000 h" or "30 хв"."""
    text = _tidied(text)
    [hours] = read_durations(pl.Series([text]), _style(text, t), 1.0)
    if hours is None or not 0 < hours < _LARGEST:
        raise Refusal(say("Write a number of hours above 0, such as 2000 or 1.5."))
    return _plain(hours)


def read_count(text: str) -> int:
    text = _tidied(text)
    if not re.fullmatch(r"[1-9]\d{0,8}|[1-9]\d{0,2}([ ,.]\d{3}){1,2}", text):
        raise Refusal(say("Write a whole number above 0."))
    return int(re.sub(r"\D", "", text))


def read_share(text: str) -> float:
    """A share up to 1, as "0,995" or "99.5%". A bare 99.5 is a percentage too, whereas a bare 8
    may be hours a day."""
    text = _tidied(text)
    digits = text.removesuffix("%").strip().replace(",", ".")
    number = float(digits) if re.fullmatch(r"\d*\.?\d+", digits, re.ASCII) else 0.0
    share = number / 100 if text.endswith("%") or number >= _LEAST_BARE_PERCENTAGE else number
    if not 0 < share <= 1:
        raise Refusal(say("Write a share such as 0.995, or a percentage such as 99.5%."))
    return _plain(share)


def read_day(text: str) -> date:
    """A date in any form that a journal may have it, with its year in full."""
    text = _tidied(text)
    if re.search(r"\d{4}", text) and re.search(r"\d\D+\d+\D+\d|\d\W*[^\W\d]", text):
        try:
            cells = {"day": pl.Series([text])}
            moments = read_moments(
                cells, Source(files=["-"]), "UTC", NumberStyle(None), "1899-12-30"
            )
        except InputError:
            raise Refusal(
                say("The day and the month could be either way round. Write it as 31.01.2026.")
            ) from None
        if moment := moments.columns["day"]["wall"][0]:
            return moment.date()
    raise Refusal(say("This is not a date. Write it as 31.01.2026 or 2026-01-31."))


def number_entry(value: float, t: Writer) -> str:
    """Write a number so that it reads back the same: no grouping, and never three decimals."""
    text = f"{value:.12f}".rstrip("0").removesuffix(".")
    return (f"{text}0" if _THREE_DIGITS.fullmatch(text) else text).translate(t.separators)


def day_entry(day: date, t: Writer) -> str:
    return day.isoformat() if t.language == "en" else t("{day:date}", day=day)


def _tidied(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).split())


def _style(text: str, t: Writer) -> NumberStyle:
    """Only English settles 2,000. Those who write decimal commas also meet it as two thousand."""
    if not (found := _THREE_DIGITS.search(text)):
        return NumberStyle(None)
    whole, mark, rest = found.groups()
    if mark == "," and t.language == "en":
        return NumberStyle(".")
    raise Refusal(
        say(
            "“{text}” can be read in two ways. Write {large} or {small}.",
            text=found[0],
            large=whole + rest,
            small=number_entry(float(f"{whole}.{rest}"), t),
        )
    )


def _plain(value: float) -> float:
    """Without the noise of binary fractions, and whole if it can be, as a person would write it."""
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() else value
