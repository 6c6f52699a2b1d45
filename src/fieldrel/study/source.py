"""A `[[source]]`: which files or database to read, and how."""

import codecs
import re
from datetime import date, datetime
from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from fieldrel.errors import suggest
from fieldrel.names import name_key
from fieldrel.study.base import Name, NoneOrMore, NoNumber, OneOrMore, Positive, Section, refuse
from fieldrel.study.database import Database
from fieldrel.study.inputs import (
    COLUMNS,
    KEYWORDS,
    RENAMED,
    TABLES_WITH_ATTRIBUTES,
    InputTable,
    TimeUnit,
)


class TimeScale(Section):
    """What bare numbers mean."""

    unit: TimeUnit | None = None  # of numeric times and ages
    since: Annotated[Annotated[date, Field(strict=True)] | datetime, NoNumber] | None = None
    durations: TimeUnit | None = None  # of downtime, waiting and usage hours

    @model_validator(mode="after")
    def _since_has_a_unit(self) -> Self:
        refuse({'`since` needs a `unit`, such as "days".': self.since and not self.unit})
        return self


def _as_text(value: Any) -> Any:
    """Cells are text, so a number or a date in the settings stands for its text."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float | date) else value


Cell = Annotated[str, BeforeValidator(_as_text)]


class Exclusion(Section):
    """In `where`, the values that a row must not have."""

    model_config = ConfigDict(serialize_by_alias=True)

    values: OneOrMore[Cell] = Field(alias="not")


def _as_condition(value: Any) -> Any:
    is_exclusion = isinstance(value, dict) and list(value) == ["not"]
    values = value["not"] if is_exclusion else value
    values = values if isinstance(values, list) else [values]
    if any(isinstance(item, dict | list) for item in values):
        raise ValueError('must be a value, a list of values, or `{ not = ["…"] }`')
    return value if is_exclusion else values


class Source(Section):
    files: OneOrMore[Name] = Field(default_factory=list)
    database: Database | None = None
    name: Name = "database"  # stands for a database's rows wherever a file's name would
    poll_minutes: Positive = Field(default=5, exclude=True)  # changes no result
    table: InputTable | None = None
    sheet: OneOrMore[Name] | None = None
    # The kind of events that state none.
    kind: Literal["failure", "maintenance", "planned_replacement", "damage"] | None = None
    keep: NoneOrMore[Name] = Field(default_factory=list)  # columns that class the failures
    columns: dict[str, OneOrMore[str]] = Field(default_factory=dict)
    values: dict[str, dict[str, Cell]] = Field(default_factory=dict)
    across: Literal["month", "unit", "none"] | None = None
    fixed: dict[str, Cell] = Field(default_factory=dict)
    pattern: dict[str, Name] = Field(default_factory=dict)
    where: dict[str, Annotated[list[Cell] | Exclusion, BeforeValidator(_as_condition)]] = Field(
        default_factory=dict
    )
    query: Name | None = None
    time: TimeScale = TimeScale()
    encoding: str | None = None
    date_format: str | None = None
    decimal: Literal[".", ","] | None = None
    complete_until: Annotated[date, NoNumber] | None = None

    @property
    def names(self) -> list[str]:
        """What the reader knows the source by: its files' patterns, or its database's name."""
        return [self.name] if self.database else self.files

    @property
    def sheet_query(self) -> str | None:
        """The query to run over each sheet. With `database`, the database has run it."""
        return None if self.database else self.query

    @property
    def date_order(self) -> str | None:
        """The order that `date_format` gives day, month and year, such as "dmy"."""
        return _date_order(self.date_format) if self.date_format else None

    @property
    def may_list_failures(self) -> bool:
        return self.kind in (None, "failure")

    @property
    def known_columns(self) -> set[str]:
        """The input columns that this source's files can supply."""
        tables = [self.table] if self.table else list(COLUMNS)
        return {column for table in tables for column in COLUMNS[table]}

    def unknown_columns(self, group_by: list[str]) -> list[str]:
        """A message for each named column that is neither an input column nor an attribute."""
        allowed = self.known_columns
        if self.table in TABLES_WITH_ATTRIBUTES:
            allowed |= set(group_by)
        return [
            f"{setting}.{role} is not an input column. {suggest(role, sorted(allowed))}"
            for setting in ("columns", "fixed", "pattern")
            for role in getattr(self, setting)
            if role not in allowed
        ]

    @model_validator(mode="after")
    def _has_files_or_a_database(self) -> Self:
        own, other = ("database", "files") if self.database else ("files", "database")
        foreign = ("sheet", "encoding") if self.database else ("name", "poll_minutes")
        refuse(
            {
                "needs `files`, or `database` with `query`.": not (self.files or self.database),
                "has both `files` and `database`. Keep one.": self.files and self.database,
                "`database` needs a `query` that selects the rows.": self.database
                and not self.query,
            }
            | {
                f"`{key}` goes with `{other}`, not with `{own}`. Remove it.": True
                for key in foreign
                if key in self.model_fields_set
            }
        )
        return self

    @field_validator("name")
    @classmethod
    def _name_suits_a_file(cls, name: str) -> str:
        if not re.fullmatch(r"\w([\w -]{0,58}\w)?", name):
            raise ValueError("use up to 60 letters, digits and _, with spaces or - between them.")
        return name

    @field_validator("columns")
    @classmethod
    def _lists_can_be_joined(cls, columns: dict[str, list[str]]) -> dict[str, list[str]]:
        lists = {role: headers for role, headers in columns.items() if len(headers) > 1}
        refuse(
            {
                f"{role} takes one column, not a list.": role in (*KEYWORDS, "count")
                for role in lists
            }
            | {f"the list for {role} has a blank name.": "" in lists[role] for role in lists}
        )
        return columns

    @model_validator(mode="after")
    def _fixed_is_no_column(self) -> Self:
        both = ", ".join(sorted(self.fixed.keys() & self.columns.keys()))
        refuse({f"{both} is given by both `fixed` and `columns`. Keep one.": both})
        return self

    @field_validator("pattern")
    @classmethod
    def _patterns_compile(cls, patterns: dict[str, str]) -> dict[str, str]:
        for role, pattern in patterns.items():
            try:
                re.compile(pattern)
            except re.error as error:
                raise ValueError(f"{role} is not a regular expression: {error}.") from None
        return patterns

    @field_validator("encoding")
    @classmethod
    def _encoding_exists(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f'"{name}" is no text encoding. Try "utf-8" or "cp1251".') from None
        return name and codecs.lookup(name).name

    @field_validator("date_format")
    @classmethod
    def _format_has_an_order(cls, pattern: str | None) -> str | None:
        if pattern and _date_order(pattern) not in ("dmy", "mdy", "ymd"):
            raise ValueError('give day, month and year in order, as in "%d/%m/%Y" or "m/d/yyyy".')
        return pattern

    @field_validator("values")
    @classmethod
    def _values_are_keywords(cls, values: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        errors = [
            f'"{role}" takes no keywords. {suggest(role, [*KEYWORDS, *RENAMED])}'
            for role in values
            if role not in (*KEYWORDS, *RENAMED)
        ] + [
            f'"{target}" is not a value of {role}. {suggest(target, KEYWORDS[role])}'
            for role in values.keys() & KEYWORDS.keys()
            for target in values[role].values()
            if target not in KEYWORDS[role]
        ]
        errors += [
            f'"{one}" and "{other}" differ only in spelling, but are mapped apart. Keep one.'
            for mapped in values.values()
            for one, other in combinations(mapped, 2)
            if name_key(one) == name_key(other) and mapped[one] != mapped[other]
        ]
        refuse(dict.fromkeys(errors, True))
        return values


def _date_order(pattern: str) -> str:
    if "%" in pattern:
        codes = re.findall(r"%-?([demyYbB])", pattern.replace("%F", "%Y%m%d"))
        return "".join(codes).lower().replace("b", "m").replace("e", "d")
    return "".join(dict.fromkeys(re.findall("[dmy]", pattern.lower())))
