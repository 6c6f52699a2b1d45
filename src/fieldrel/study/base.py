"""The value types, base class and error helpers that all sections of study.toml share."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from fieldrel.errors import InputError, suggest

Item = TypeVar("Item")


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _no_number(value: Any) -> Any:
    if isinstance(value, int | float) or (isinstance(value, str) and value.isdigit()):
        raise ValueError(f"{value} is not a date. Write it as 2024-03-30, without quotes.")
    return value


NoNumber = BeforeValidator(_no_number)  # for dates, which pydantic would take for Unix times
OneOrMore = Annotated[list[Item], BeforeValidator(as_list), Field(min_length=1)]
NoneOrMore = Annotated[list[Item], BeforeValidator(as_list)]
Positive = Annotated[float, Field(gt=0, strict=True)]
NonNegative = Annotated[float, Field(ge=0, strict=True)]
Count = Annotated[int, Field(gt=0, strict=True)]
Risk = Annotated[float, Field(gt=0, lt=0.5, strict=True)]
Chance = Annotated[float, Field(gt=0, le=1, strict=True)]
Target = Annotated[float, Field(gt=0, lt=1, strict=True)]
Name = Annotated[str, Field(min_length=1)]


class Section(BaseModel):
    """A table of study.toml: immutable, with no unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def refuse(errors: Mapping[str, object]) -> None:
    """Raise one error with every problem (a key of `errors`) whose condition is true."""
    if problems := [problem for problem, applies in errors.items() if applies]:
        raise InputError(*problems)


def repeated(names: list[str]) -> str:
    """The names that occur more than once, for a message."""
    return ", ".join(sorted({name for name in names if names.count(name) > 1}))


def unknown_names(kind: str, used: Iterable[str | None], known: list[str]) -> dict[str, object]:
    """An error for each used name that refers to no `[[kind]]`, in the form that `refuse` takes."""
    return {
        f'no [[{kind}]] is called "{name}". {suggest(name, known)}': True
        for name in used
        if name and name not in known
    }
