"""What the words in cells mean: look-ups in keywords.toml."""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files

from fieldrel.ingest.vocabulary.stems import Stems
from fieldrel.names import word_key

_WORDS = tomllib.loads(files(__package__).joinpath("keywords.toml").read_text("utf-8"))


def _by_key(synonyms: dict[str, list[str]]) -> dict[str, str]:
    return {word_key(word): name for name, listed in synonyms.items() for word in [name, *listed]}


def _opening(words: list[str]) -> str:
    return rf"(?i)^(?:{'|'.join(w.rstrip('.').replace('.', '[.] ?') for w in words)})\b"


TOTAL = _opening(_WORDS["totals"])
# A label and no name: "Total", "Total for May" or "Site total", but not "Total Station".
ONLY_TOTAL = (
    TOTAL + r"(?:\W*(?::.*)?| (?:for|за|по) .*| (?:з початку|с начала).*)$"
    r"|^[^\d]{1,30} (?:totals?|разом|всього|усього|итого|всего):?$"
    r"|^(?:за|for the) (?:місяць|квартал|рік|період|месяц|год|период|month|quarter|year|period):?$"
    r"|^(?:ytd|year to date)(?: \d{4})?:?$"
)
EXAMPLE = _opening(_WORDS["examples"]) + r"(?:\W*$|\s*:| *[(–—-] )"
BLANKS: list[str] = _WORDS["blanks"]
STILL_OPEN: list[str] = _WORDS["still_open"]
UNKNOWN: list[str] = ["unknown", *_WORDS["values"]["origin"]["unknown"]]
MONTHS = {name: number for number, row in enumerate(_WORDS["months"], 1) for name in row.split()}
TIME_UNITS = _by_key(_WORDS["time_units"])
FLAGS = _by_key(_WORDS["flags"])
VALUES = {role: _by_key(synonyms) for role, synonyms in _WORDS["values"].items()}
VALUES["kind"]["ignore"] = "ignore"
VALUES["kind"][word_key("planned_replacement")] = "planned_replacement"
VALUES["status"]["right"] = "censored"
# What a bare yes or no means depends on the column's header.
VALUES["chargeable"] = {key: said for key, said in VALUES["chargeable"].items() if key not in FLAGS}
JUDGEMENTS = Stems(_WORDS["judgements"])

_STEMS = {role: Stems(stems) for role, stems in _WORDS["stems"].items()}
_IDLE = Stems({"idle": _WORDS["idle"]})
_NO_FAULT = Stems(_WORDS["no_fault"])
_LONGEST_KEYWORD = 60  # characters


@lru_cache(maxsize=4096)
def keyword_by_stem(role: str, cell: str) -> str | None:
    """The keyword that a cell's stems point to, such as `failure` for "аварійний ремонт"."""
    if role not in _STEMS or len(cell) > _LONGEST_KEYWORD:
        return None
    # The English "to" looks the same as the Ukrainian abbreviation for maintenance.
    cell = re.sub(r"\b[tT]o\b", " ", cell)
    if role == "kind":
        found = _STEMS["kind"].first(cell)
        fallback = _STEMS["kind_fallback"].first(cell)
        return fallback or found if found in (None, "idle", "ignore") else found
    if role == "state" and (kind := keyword_by_stem("kind", cell)) not in (None, "ignore"):
        return "running" if _STEMS["state"].first(cell) == "running" and _is_well(cell) else kind
    return _STEMS[role].first(cell)


@lru_cache(maxsize=4096)
def denies_a_fault(cell: str) -> bool:
    """Whether a cell says that all was well, as "Без зауважень" and "no faults found" do."""
    if cell.lower() in BLANKS or word_key(cell).strip("0") in ("", word_key("б/з"), word_key("ні")):
        return True
    if not _is_well(cell):
        return False
    # "Не працює" and "not working" negate the work, and not a fault.
    negated_work = r"\b(?:not|не)\s+(?:\w+\s+)?(?:run|work|oper|ok|norm|good|прац|справ|работ|норм)"
    return not re.search(negated_work, cell.lower())


def _is_well(cell: str) -> bool:
    meanings, unknown = _NO_FAULT.split(cell)
    names_a_fault = _STEMS["kind_fallback"].first(cell) == "failure"
    return not unknown and (
        "negations" in meanings or ("all_well" in meanings and not names_a_fault)
    )


def means_idle(cell: str) -> bool:
    """Whether a mode, or a unit's state, is one in which nothing runs."""
    return bool(_IDLE.first(cell[:_LONGEST_KEYWORD]))


def flag_means_chargeable(header: str) -> bool | None:
    """Whether a yes under this header means chargeable, or its opposite. None if it does not say.

    Any further word, as in "Chargeable to customer", makes it a header of something else.
    """
    meanings, unknown = JUDGEMENTS.split(re.sub(r"(?i)\(?\b(?:1/0|0/1)\b\)?", "", header))
    said = set(meanings) - {"failure"}
    if unknown or said not in ({"chargeable"}, {"not_chargeable"}, {"chargeable", "negation"}):
        return None
    return said == {"chargeable"}
