"""A kind of notice, and what it declares about the figures that it can move."""

import re
from dataclasses import dataclass
from enum import Flag, auto
from typing import Literal

from fieldrel.messages import Writer


class Effect(Flag):
    """How the truth may differ from what is reported. Join several with `|`."""

    MORE_FAILURES = auto()
    FEWER_FAILURES = auto()
    FEWER_HOURS = auto()
    MORE_HOURS = auto()
    LONGER_REPAIRS = auto()
    SHORTER_REPAIRS = auto()
    OTHER_GROUP = auto()  # failures or hours belong to another component, origin or type
    OTHER_LIVES = auto()  # the ages at failure, or the numbers that survived, are different


NO_EFFECT = Effect(0)
ANY_EFFECT = ~NO_EFFECT


@dataclass(frozen=True)
class Notice:
    """A notice with an effect is a question. One that declares nothing may move every figure.

    `bounded` says that the only failures it can add are those of the rows that it names, so that a
    verdict can be tried with them counted. `asked` makes a question of a notice with no effect.
    """

    level: Literal["warning", "note"]
    text: str
    effects: Effect = ANY_EFFECT
    bounded: bool = False
    asked: bool = False

    @property
    def is_question(self) -> bool:
        return bool(self.effects) or self.asked


def translated_examples(t: Writer, examples: str) -> str:
    """Translate the word before each row's number. The rest of an example is the user's text."""
    return re.sub(r"(^|[,;] )row (\d+)", lambda m: m[1] + t("row {row}", row=m[2]), examples)
