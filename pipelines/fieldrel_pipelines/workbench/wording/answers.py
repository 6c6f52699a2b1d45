"""A question's likely answers, which are lines of TOML, as sentences."""

import re
import tomllib
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from fieldrel.messages import Writer
from fieldrel_pipelines.workbench.editing.sources import as_list
from fieldrel_pipelines.workbench.wording import words

_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-ZА-ЯҐЄІЇ])")


def without_settings(text: str) -> tuple[str, str]:
    """Split a question into its plain sentences and the later ones that speak of study.toml."""
    first, *rest = _SENTENCE_END.split(text)
    plain = [first, *(sentence for sentence in rest if "`" not in sentence)]
    return " ".join(plain), " ".join(sentence for sentence in rest if "`" in sentence)


def answer_text(t: Writer, lines: str) -> str:
    """A setting that has no sentence here is shown as it is written."""
    sentences = [_sentence(t, path, value) for path, value in _leaves(tomllib.loads(lines))]
    return "; ".join(filter(None, sentences)) if all(sentences) else lines


def _leaves(table: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from (((key, *path), leaf) for path, leaf in _leaves(value))
        else:
            yield (key,), value


def _sentence(t: Writer, path: tuple[str, ...], value: Any) -> str | None:
    match path:
        case ("columns", "count"):
            return t("Count each row as many times as “{header}” says", header=as_list(value)[0])
        case ("columns", role):
            headers = as_list(value)
            role = words.ROLES.get(role, role)
            if headers[0] in words.CONTEXTS:
                return t(
                    "{place:word} gives: {role:word}", place=words.CONTEXTS[headers[0]], role=role
                )
            return t("Read “{header}” as: {role:word}", header=" + ".join(headers), role=role)
        case ("values", "unit" | "component" | "type" | "mode", name):
            return t("“{name}” is the same as “{other}”", name=name, other=value)
        case ("values", role, ""):
            return t("A blank means: {meaning:word}", meaning=words.meaning_name(role, value))
        case ("values", role, word):
            meaning = words.meaning_name(role, value)
            return t("“{word}” means: {meaning:word}", word=word, meaning=meaning)
        case ("time", "durations" | "unit"):
            return t("The numbers are {unit:word}", unit=words.TIME_UNITS[value])
        case ("kind",):
            return t("Every row is: {meaning:word}", meaning=words.MEANINGS[value])
        case ("fixed", "year"):
            return t("The year is {year}", year=value)
        case ("complete_until",):
            return t("Every failure up to {day:date} is written down", day=value)
        case ("start",):
            return t("Begin the period on {day:date}", day=value)
        case ("as_of",):
            return t("End the period with {day:date}", day=value - timedelta(days=1))
        case ("duty",) if value == 1:
            return t("The units do run round the clock")
        case ("service",):
            return t("Each unit was in service only from its first record to its last")
        case ("join_within_minutes",):
            return t("Rows that follow without a break are one outage")
        case ("unit_level",):
            return t(
                "The units are at level {level} of the list, counting from the top", level=value
            )
        case ("bounds",):
            return t("Use the bounds that allow for this")
        case ("component",):
            return t("“{name}” is a component of its own", name=value[0]["name"])
        case ("storage_modes",):
            modes = ", ".join(as_list(value))
            return t("Count as storage, and not as operation: {modes}", modes=modes)
        case ("where", header, "not"):
            values = "”, “".join(map(str, as_list(value)))
            return t("Leave out the rows whose “{header}” is “{word}”", header=header, word=values)
        case ("keep",):
            return t("Class the failures by “{header}”", header="”, “".join(as_list(value)))
    return None
