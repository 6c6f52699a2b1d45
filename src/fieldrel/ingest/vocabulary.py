"""Look-ups in vocabulary.toml."""

import re
import tomllib
from importlib.resources import files

from fieldrel.names import word_key, words
from fieldrel.study.inputs import KEYWORDS

# How firmly a header points to a column.
HINT, NAME, OWN_NAME, CONFIGURED = 1, 2, 3, 4

_WORDS = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


def _by_key(synonyms: dict[str, list[str]]) -> dict[str, str]:
    return {word_key(word): name for name, listed in synonyms.items() for word in [name, *listed]}


TOTALS: list[str] = _WORDS["totals"]
BLANKS: list[str] = _WORDS["blanks"]
MONTHS = {name: number for number, row in enumerate(_WORDS["months"], 1) for name in row.split()}
TIME_UNITS = _by_key(_WORDS["time_units"])
ONE_MEANS = _by_key(_WORDS["one_means"])
FLAGS = _by_key(_WORDS["flags"])
VALUES = {
    role: {word: word for word in known} | _by_key(_WORDS["values"][role])
    for role, known in KEYWORDS.items()
}
SERIES = {role: set(map(word_key, [role, *known])) for role, known in _WORDS["series"].items()}
_HEADERS = {
    role: dict.fromkeys(map(word_key, entry.get("hints", [])), HINT)
    | dict.fromkeys(map(word_key, entry.get("names", [])), NAME)
    | {word_key(role): OWN_NAME}
    for role, entry in _WORDS["headers"].items()
}
_FILLERS = {word_key(word) for word in ("in", "у", "в", "utc")}
_PER = {word_key(word) for word in ("per", "за")}
# These are a unit after other words, but alone they mean "time" and "from".
_NOT_UNITS_ALONE = {word_key(word) for word in ("час", "с", "day", "день")}


def header_matches(header: str) -> dict[str, int]:
    """The input columns that a header may stand for, and how firmly."""
    keys = {word_key(header), header_stem(header), word_key(re.sub(r"[(\[].*", "", header))}
    strengths = {role: max(known.get(key, 0) for key in keys) for role, known in _HEADERS.items()}
    return {role: strength for role, strength in strengths.items() if strength}


def header_stem(header: str) -> str:
    """A header's key without the unit that it ends in."""
    return _split_unit(header)[0]


def header_unit(header: str) -> str | None:
    """The unit of time that a header ends in."""
    return _split_unit(header)[1]


def _split_unit(header: str) -> tuple[str, str | None]:
    rest, unit = words(header), None
    if len(rest) == 1 and rest[0] in _NOT_UNITS_ALONE:
        return rest[0], None
    if len(rest) > 2 and rest[-2] in _PER:
        rest = rest[:-2]
    # Taking units from the right leaves the larger one of a pair such as "год:хв".
    while size := next((n for n in (2, 1) if "".join(rest[-n:]) in TIME_UNITS), 0):
        if unit and len(rest) == 1:
            break
        rest, unit = rest[:-size], TIME_UNITS["".join(rest[-size:])]
    while rest and rest[-1] in _FILLERS:
        rest = rest[:-1]
    return "".join(rest), unit
