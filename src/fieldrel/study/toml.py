"""Reading a TOML file into a model, with every mistake in one message.

The file may hold secrets, even in the wrong place. So a message never quotes an address, a whole
table or list, or a value of a section that is not stored. Errors are raised outside `except`,
since Dagster stores the text of the exception being handled too, even after `from None`.
"""

import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fieldrel.errors import InputError, Problem, Setting, suggest
from fieldrel.study.addresses import HIDDEN, without_addresses
from fieldrel.study.toml_slips import line_remedy, toml_spellings

Model = TypeVar("Model", bound=BaseModel)

_ADDRESS_KEYS = ("webhook", "broker", "database")
_WITH_PASSWORD = re.compile(r"://[^/\s]*:\S+@")


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file in UTF-8, or in UTF-16 if it has a byte-order mark."""
    try:
        content = path.read_bytes()
        is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
        return tomllib.loads(text)
    except OSError as error:
        problem = f"cannot be opened: {error.strerror}."
    except UnicodeDecodeError:
        problem = "is not UTF-8 text. Save it as UTF-8."
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1] if number else ""
        remedy = line_remedy(line) or (
            "Text goes in quotes, dates are written as 2024-03-30, and paths use forward slashes."
        )
        problem = f"is not valid TOML: {without_addresses(str(error))}. {remedy}"
    raise InputError(f"{path}: {problem}")


def validate(model: type[Model], document: dict[str, Any], place: str) -> Model:
    """Build the model, or raise with every problem, each prefixed with `place` and its key."""
    try:
        built = model.model_validate(document)
    except ValidationError as invalid:
        problems = [p for error in invalid.errors() for p in _problems(error, model, document)]
    else:
        if not (problems := list(_stray_addresses(built))):
            return built
    raise InputError(*dict.fromkeys(map(_without_secrets, problems))).at(place)


def _stray_addresses(value: Any, key: str = "") -> Iterator[str]:
    """Find secrets in settings of plain text, which would be stored with the results."""
    if isinstance(value, BaseModel | dict):
        for name, item in dict(value).items():
            yield from _stray_addresses(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list | tuple):
        for number, item in enumerate(value, 1):
            yield from _stray_addresses(item, f"{key}[{number}]")
    elif isinstance(value, str) and (
        _WITH_PASSWORD.search(value) or ("://" in value and key.endswith(_ADDRESS_KEYS))
    ):
        yield f"{key}: holds a secret address. Only `database`, `webhook` and `broker` may."


def _without_secrets(problem: str) -> Problem:
    def hidden(part: str | Setting) -> str | Setting:
        text = without_addresses(str(part))
        return part if text == str(part) else text

    return Problem(*map(hidden, Problem(problem).parts))


def _problems(error: ErrorDetails, model: type[BaseModel], document: Any) -> Iterator[str]:
    raised, key = error.get("ctx", {}).get("error"), _key_of(error["loc"], document)
    if not isinstance(raised, InputError):
        raised = InputError(*_explain(error, model).splitlines())
    for sentence in raised.problems:
        yield Problem(Setting(key, words=key), ": ", sentence) if key else sentence


def _explain(error: ErrorDetails, model: type[BaseModel]) -> str:
    given = _quotable(error, model)
    match error["type"]:
        case "extra_forbidden":
            *path, key = error["loc"]
            if path and key in model.model_fields:
                return "is a setting of the whole study. Move it above the first [[…]] or […] line."
            return f"unknown setting. {suggest(str(key), _keys_at(model, path))}"
        case "missing":
            return "is required."
        case "literal_error":
            choices = re.findall(r"'([^']*)'", error["ctx"]["expected"])
            return f'"{given}" is not allowed. {suggest(str(error["input"]).lower(), choices)}'
        case "value_error":
            return str(error["ctx"]["error"])
        case kind if kind.startswith(("date", "float_type", "int_type")) and (
            spellings := [
                each
                for each in toml_spellings(given if isinstance(given, str) else "")
                if ("-" in each) == kind.startswith("date")
            ]
        ):
            return f'"{given}" is text. Write {" or ".join(spellings)}, without quotes.'
        case kind if kind.startswith("date"):
            return f"{given} is not a date. Write it as 2024-03-30, without quotes."
        case "too_short" | "string_too_short":
            return "must not be empty."
        case "string_type":
            return f"must be text in quotes, not {given}."
        case "model_type" if isinstance(error["input"], list) and len(error["loc"]) == 1:
            return f"needs single brackets: [{error['loc'][0]}]."
        case "model_type" | "dict_type":
            return "must be a table, as in { key = value }."
        case "list_type" if isinstance(error["input"], dict):
            return f"needs double brackets: [[{error['loc'][-1]}]]."
        case _:
            quoted = repr(given) if given is error["input"] else given
            return f"{error['msg'].replace('Input should', 'must')}, not {quoted}."


def _quotable(error: ErrorDetails, model: type[BaseModel]) -> Any:
    """Return the wrong value, or words to stand for it if it could hold a secret."""
    if isinstance(error["input"], dict | list):
        return "a table" if isinstance(error["input"], dict) else "a list"
    section = model.model_fields.get(str(error["loc"][0])) if error["loc"] else None
    is_secret = (section and section.exclude) or set(error["loc"]) & set(_ADDRESS_KEYS)
    return HIDDEN if is_secret else error["input"]


def _key_of(location: Sequence[str | int], document: Any) -> str:
    """A key such as `source[2].time.unit`, counting from 1 and leaving out pydantic's own steps."""
    key = ""
    for position, step in enumerate(location, 1):
        if isinstance(document, list) and isinstance(step, int):
            key, document = f"{key}[{step + 1}]", document[step]
        elif isinstance(document, dict) and (step in document or position == len(location)):
            key, document = f"{key}.{step}", document.get(step)
    return key.lstrip(".")


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    for step in path:
        if field := model.model_fields.get(str(step)):
            model = next(_models_in(field.annotation), model)
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
