"""Sentences that carry their numbers, so that they can be written in any language.

A message is an English template with its values. The template is also its msgid in the gettext
catalogues, which `make translations` updates. Its fields take these formats:

    {x:number}  three significant digits, or all whole ones      {x:exact}  every digit
    {x:hours}   the same, with the unit                          {x:share}  enough nines
    {x:full}    six significant digits, for checking against     {x:word}   translated
    {x:percent}, {x:p}, {x:date}, {x:month}, {x:short_month}
    {x:failure|failures}  a count and its noun

A translation lists a noun's forms in the order of its catalogue's Plural-Forms header. The forms
stand in the field, not in a msgid_plural, because one sentence may hold several counts.
"""

import gettext
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from string import Formatter
from typing import Any

from babel import Locale
from babel.dates import format_date
from babel.numbers import get_decimal_symbol, get_group_symbol


def N_(text: str) -> str:
    """Mark a text for the catalogues where it is defined. It is translated where it is shown."""
    return text


MISSING = "—"
DATE_PATTERNS = {"date": N_("d MMM y"), "month": "LLLL y", "short_month": "LLL y"}

_LARGEST_IN_FULL = 1e13
_DIGITS_OF_A_FLOAT = 15


@dataclass(frozen=True)
class Message:
    """A translatable sentence: an English template and the values of its fields."""

    text: str
    values: dict[str, Any]


def say(text: str, /, **values: Any) -> Message:
    """Make a message. Its values are numbers, text, dates or other messages.

    Write the template as a literal, so that `make translations` finds it.
    """
    return Message(text, values)


_ENCODER = json.JSONEncoder(
    ensure_ascii=False,
    default=lambda value: vars(value) if isinstance(value, Message) else str(value),
)


def to_json(messages: Sequence[Message]) -> str:
    """Serialise messages for the warehouse's `*_parts` columns and for the stored alerts."""
    return _ENCODER.encode(list(messages))


def from_json(text: str) -> list[Message]:
    """Read what `to_json` wrote. Dates come back as ISO text, which `Writer` accepts."""

    def as_message(found: dict[str, Any]) -> Any:
        return Message(**found) if found.keys() == {"text", "values"} else found

    return list(json.loads(text, object_hook=as_message))


def number_decimals(value: float) -> int:
    """Return the decimals that show three significant digits, or 0 from 100 upward."""
    return max(0, 2 - math.floor(math.log10(abs(value)))) if value else 0


def share_decimals(value: float) -> int:
    """Return the decimals that show three significant digits of min(share, 1 − share)."""
    return min(number_decimals(min(value, 1 - value)), 12)


def interval_decimals(number: float, gap: float, is_share: bool = False) -> int:
    """Return the decimals of an estimate or a bound: two digits of the gap to the nearer bound.

    The number keeps at least two significant digits, which for a share are counted after its nines.
    """
    usual = share_decimals(number) if is_share else number_decimals(number)
    if not (gap and number):
        return usual
    own = usual - 1 if is_share else 1 - math.floor(math.log10(abs(number)))
    return min(max(own, 1 - math.floor(math.log10(gap))), 12)


def rounded(value: float, decimals: int, toward: Callable[[float], float] = round) -> float:
    """Round to `decimals` places, which may be negative.

    Pass `math.floor` for a lower bound and `math.ceil` for an upper one, so that rounding never
    narrows an interval.
    """
    return round(toward(round(value * 10.0**decimals, 6)) / 10.0**decimals, max(decimals, 0))


def rounded_clear_of(
    limit: float, value: float, is_share: bool, toward: Callable[[float], float] = round
) -> float:
    """Round a figure as the reports do, but never so far as to reach or cross the limit."""
    least = share_decimals(value) if is_share else number_decimals(value)
    candidates = (rounded(value, decimals, toward) for decimals in range(least, 13))
    return next((each for each in candidates if (each - limit) * (value - limit) > 0), value)


@cache
def _fields(template: str) -> list[tuple[str, str | None, str | None, str | None]]:
    """Split a template into words, each with the name and format of the field that follows."""
    return list(Formatter().parse(template))


class Writer:
    """Writes messages in one language.

    `catalogue` maps English templates to translations. `plural_rule` is the C expression of a
    Plural-Forms header, which gives the index of the form that a count `n` takes.
    """

    def __init__(
        self,
        language: str = "en",
        catalogue: Mapping[str, str] | None = None,
        plural_rule: str = "n != 1",
    ) -> None:
        self.language, self.catalogue = language, catalogue or {}
        self.plural_index = gettext.c2py(plural_rule)
        self.locale = Locale.parse({"en": "en_GB"}.get(language, language))
        self._date = cache(
            lambda day, pattern: format_date(date.fromisoformat(day), pattern, self.locale)
        )
        self.separators = str.maketrans(
            {".": get_decimal_symbol(self.locale), ",": get_group_symbol(self.locale)}
        )

    def __call__(self, text: str, /, **values: Any) -> str:
        """Translate a template and fill in its fields."""
        return "".join(
            words if name is None else words + self.format_field(values[name], format_spec or "")
            for words, name, format_spec, _ in _fields(self.word(text))
        )

    def word(self, text: str) -> str:
        """Translate a text without filling in fields. One with no translation is kept."""
        return self.catalogue.get(text, text)

    def paragraph(self, messages: Sequence[Message]) -> str:
        return " ".join(self(message.text, **message.values) for message in messages)

    def decimal(self, value: float, decimals: int, *, padded: bool = False) -> str:
        """Write a number with the language's separators. `padded` keeps trailing zeros."""
        if abs(value) >= _LARGEST_IN_FULL:
            return f"{value:.1e}".translate(self.separators)
        decimals = min(decimals, _DIGITS_OF_A_FLOAT - len(str(int(abs(value)))))
        text = f"{rounded(value, decimals):,.{max(decimals, 0)}f}"
        if "." in text and not padded:
            text = text.rstrip("0").rstrip(".")
        return text.translate(self.separators)

    def format_field(self, value: Any, format_spec: str) -> str:
        """Write one field in a format that the module's docstring lists. None becomes a dash."""
        if value is None:
            return MISSING
        if isinstance(value, Message):
            return self(value.text, **value.values)
        match format_spec:
            case "number":
                return self.decimal(value, number_decimals(value))
            case "exact":
                return self.decimal(value, 12)
            case "full":
                nines = share_decimals(value) if 0 < value < 1 else 2
                return self.decimal(value, max(number_decimals(value / 1000), nines), padded=True)
            case "hours":
                return self(N_("{value:number}\u00a0h"), value=value)
            case "share":
                return self.decimal(value, share_decimals(value))
            case "percent":
                return self.decimal(100 * value, max(share_decimals(value) - 3, 1)) + "%"
            case "p" if value < 0.001:
                return f"p\u00a0<\u00a0{self.decimal(0.001, 3)}"
            case "p":
                return f"p\u00a0=\u00a0{self.decimal(value, number_decimals(value) - 1)}"
            case "date" | "month" | "short_month":
                return self._date(str(value)[:10], self.word(DATE_PATTERNS[format_spec]))
            case "word":
                return self.word(value)
            case _ if "|" in format_spec:
                forms = format_spec.split("|")
                # An untranslated template has only the two English forms.
                index = min(self.plural_index(abs(round(value))), len(forms) - 1)
                return f"{self.decimal(value, 0)} {forms[index]}"
        return str(value)


ENGLISH = Writer()
