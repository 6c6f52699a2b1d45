"""Classes of failure: the journal's own columns that a source's `keep` carries into `events`."""

import polars as pl

from fieldrel.names import word_key
from fieldrel.schema.tables import TABLES
from fieldrel.storage.staging import Staging

_PREFIX = "class "


def class_names(staging: Staging) -> list[str]:
    """The kept columns, as `events` names them."""
    events = TABLES["events"]
    defined = {*events.working, *(column.name for column in events.columns)}
    return [name for name in staging.scan("events").collect_schema() if name not in defined]


def find_class(names: list[str], wanted: str) -> str | None:
    """The kept column that a name in the settings refers to, however it is spelled."""
    spellings = (word_key(f"{wanted} (input)"), word_key(wanted))
    return next((name for key in spellings for name in names if word_key(name) == key), None)


def class_column(name: str) -> str:
    """What a class is called among a failure's other columns, with none of which it may clash."""
    return _PREFIX + name


def class_columns(names: list[str]) -> list[pl.Expr]:
    """The kept columns of `events`, renamed as `class_column` says."""
    return [pl.col(name).alias(class_column(name)) for name in names]
