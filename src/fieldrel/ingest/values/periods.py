"""Months, quarters and ranges of dates, in a cell of their own or inside a title.

A period is passed on as text: a month, a date, or two of them joined by `TO`. A month may lack its
year, which `with_years` then supplies.
"""

import re
from calendar import monthrange
from collections.abc import Iterable
from functools import lru_cache

import polars as pl

from fieldrel.ingest.values.datetimes import month_as_date
from fieldrel.ingest.values.text import each, per_distinct
from fieldrel.ingest.vocabulary.keywords import MONTHS

TO = " – "

_NAMES = {number: name for name, number in reversed(MONTHS.items())}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_YEAR = r"(?<![\d№#])(?:19[89]\d|20[0-7]\d)(?!\d)"
_YEAR_WORD = r"(?: ?(?:рік|року|році|года|году|р|г)\b\.?)?"
_DATE = r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./](?:\d{4}|\d\d)"
_DASH = r"\s*(?:[–—-]|\.\.+|\b(?:to|till|until|по|до)\b)\s*"
_ORDINAL = r"(?P<number>[1-4]|[iі]{1,3}|[iі]v)(?:-?(?:й|е|ше|ге|st|nd|rd|th))?"
_MONTH = "|".join(sorted(MONTHS, key=len, reverse=True))
# As in "1 to 15 June 2024" and "з 1 січня по 30 червня 2024".
_SPELLED_RANGE = (
    rf"(?:\b(?:from|з|с) )?\b(\d\d?)(?: ({_MONTH})\.?(?: ({_YEAR}){_YEAR_WORD})?)?{_DASH}"
    rf"(\d\d?) ({_MONTH})\.? ({_YEAR})"
)
# Short forms such as "сер" and "лист" are other words too, unless they stand alone or by a year.
_WHOLE_MONTH = "|".join(
    n for n in MONTHS if len(n) > 4 or n in ("june", "july", "март", "июнь", "июль")
)


@lru_cache(maxsize=8192)
def split_period(text: str) -> tuple[str | None, str]:
    """The period that a text names, and the rest of the text."""
    text = " ".join(text.lower().replace("_", " ").split())
    year = year_in(text)
    of_year = f" {year}" if year else ""

    def rest(found: re.Match[str]) -> str:
        others = text[: found.start()] + " " + text[found.end() :]
        return re.sub(_YEAR + _YEAR_WORD, " ", others).strip(" .,:;()-–")

    if found := re.search(rf"(?:\b(?:from|з|с) )?({_DATE}){_YEAR_WORD}{_DASH}({_DATE})", text):
        return found[1] + TO + found[2], rest(found)
    if found := re.search(
        rf"\b(\d\d?)(?:\.(\d\d))?\.?{_DASH}(\d\d?\.(\d\d)\.(\d{{4}}|\d\d))\b", text
    ):
        return f"{found[1]}.{found[2] or found[4]}.{found[5]}{TO}{found[3]}", rest(found)
    # The patterns of two months are slow to compile, and most studies need neither.
    may_span_months = re.search(rf"\b(?:{_MONTH})", text) and re.search(_DASH, text)
    if may_span_months and (found := re.search(_SPELLED_RANGE, text)):
        last_month, last_year = MONTHS[found[5]], found[6]
        first_month = MONTHS.get(found[2], last_month)
        first_year = found[3] or int(last_year) - (first_month > last_month)
        first = f"{first_year}-{first_month:02}-{int(found[1]):02}"
        return f"{first}{TO}{last_year}-{last_month:02}-{int(found[4]):02}", rest(found)
    if found := re.search(rf"\b({_DATE})(?:[ t]00:00(?::00)?)?\b", text):
        return found[1], rest(found)
    for months, word in ((3, r"кв\b\.?|квартал\w*|quarter"), (6, r"півріч\w*|полугоди\w*|half")):
        letter = "q" if months == 3 else "h"
        found = re.search(rf"\b{_ORDINAL} ?(?:{word})", text)
        found = found or re.search(rf"\b(?:{letter}|(?:{word}) )(?P<number>[1-4])\b", text)
        if found:
            number = found["number"].replace("і", "i")
            if (last := months * int(_ROMAN.get(number, number))) <= 12:
                return f"{_NAMES[last - months + 1]}{of_year}{TO}{_NAMES[last]}{of_year}", rest(
                    found
                )
    two_months = rf"\b({_MONTH})\.?( \d{{4}})?{_DASH}({_MONTH})\b\.?( \d{{4}})?"
    if may_span_months and (found := re.search(two_months, text)):
        return found[1] + (found[2] or of_year) + TO + found[3] + (found[4] or of_year), rest(found)
    if found := re.search(rf"\b(\d\d?) ({_MONTH})\.? ({_YEAR})", text):
        return f"{found[3]}-{MONTHS[found[2]]:02}-{int(found[1]):02}", rest(found)
    if found := re.search(rf"^({_MONTH})[ .,'/-]*(\d\d)$|\b({_MONTH})[ .,/-]*({_YEAR})", text):
        return f"{found[1] or found[3]} {found[4] or '20' + found[2]}", rest(found)
    alone = rf"^({_MONTH})\.?(?:$|(?=[,(]| [^\W\d]))"
    if found := re.search(rf"\b({_WHOLE_MONTH})\b|{alone}|\b(may|ма[йя])$", text):
        return found[found.lastindex or 0] + of_year, rest(found)
    month = r"(0?[1-9]|1[0-2])"
    if found := re.search(rf"\b{month}[./-]({_YEAR})|({_YEAR})[ ./-]{month}\b(?![./-]\d)", text):
        return f"{found[2] or found[3]}-{int(found[1] or found[4]):02}", rest(found)
    return None, text


def as_period(cell: str) -> str | None:
    """The period, if the cell holds nothing else."""
    period, rest = split_period(cell[:200])
    return period if rest in ("", "за", "for", "місяць", "month", "р", "г") else None


def period_in(text: str) -> str | None:
    """The period that a title names. A year alone is one only after a word such as "за"."""
    if period := split_period(text)[0]:
        return period
    found = re.search(rf"\b(?:за|for) ({_YEAR})", text.lower())
    return found and f"{_NAMES[1]} {found[1]}{TO}{_NAMES[12]} {found[1]}"


def year_in(text: str) -> str | None:
    """The first year in a text. A serial number such as "№ 2014" is none."""
    found = re.search(_YEAR, re.sub(r"(?i)(?:№|#|no\.|s/n) *[\w-]+", " ", text))
    return found and found[0]


def lacks_year(period: str) -> bool:
    return not re.search(r"\d{4}|\D[./ '-]?\d\d$|\d[./]\d\d?[./]\d\d\b|^\d{5}", period)


def month_number(period: str) -> int | None:
    """The number of the first month of a period that lacks its year."""
    first = period.split(TO)[0].lower().rstrip(".")
    return int(first) if first.isdecimal() and 1 <= int(first) <= 12 else MONTHS.get(first)


def with_years(periods: pl.Series, years: pl.Series, *, may_roll_over: bool) -> pl.Series:
    """Give each period that lacks one the year of its row.

    With `may_roll_over`, that is the year of the first month, and "December, January" runs on into
    the next year.
    """
    in_order = periods.drop_nulls().unique(maintain_order=True)
    later = _after_new_year(filter(lacks_year, in_order)) if may_roll_over else set()

    def complete(pair: str) -> str:
        year, _, period = pair.partition("|")
        if not lacks_year(period) or not year.isdecimal():
            return period
        return TO.join(f"{part} {int(year) + (period in later)}" for part in period.split(TO))

    return each(years.fill_null("") + "|" + periods, complete, pl.String)


def _after_new_year(periods: Iterable[str]) -> set[str]:
    """The months that follow December, if the months otherwise come in the calendar's order."""
    numbered = [(period, number) for period in periods if (number := month_number(period))]
    falls = [n for n in range(1, len(numbered)) if numbered[n][1] < numbered[n - 1][1]]
    runs_on = len(falls) == 1 and numbered[falls[0] - 1][1] == 12 and numbered[falls[0]][1] == 1
    return {period for period, _ in numbered[falls[0] :]} if runs_on else set()


def period_limits(periods: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The text of each period's first date, and of its last where it has two ends.

    A month that ends a range comes back as its last day.
    """
    first, last = periods.str.split_exact(TO, 1).struct.unnest()
    return per_distinct(first, month_as_date), each(last, _last_day, pl.String)


def _last_day(period: str) -> str:
    name, _, year = period.partition(" ")
    if name not in MONTHS or not year.isdecimal():
        return period
    return f"{year}-{MONTHS[name]:02}-{monthrange(int(year), MONTHS[name])[1]}"
