"""Values of a class that a requirement names and no record has, which may be misspelt."""

from collections.abc import Iterator

import polars as pl

from fieldrel.analysis.fleet.classes import find_class
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import BLANK
from fieldrel.ledger.occurrences import Occurrence, as_frame
from fieldrel.names import name_key


def unseen_class_occurrences(fleet: FleetData) -> Iterator[pl.DataFrame]:
    """It cannot be an error, since a trial may well have no critical failure."""
    named = {
        (column, value)
        for requirement in fleet.settings.requirement
        for name, values in requirement.group.items()
        if (column := find_class(fleet.classes, name))
        for value in values
    }
    for column, value in sorted(named):
        seen = fleet.staging.scan("events").select(pl.col(column).drop_nulls().unique()).collect()
        if name_key(value) not in map(name_key, [BLANK, *seen[column]]):
            subject = f"{column} = {value}"
            yield as_frame([Occurrence("unseen_class", subject, subject)])
