"""Reading a published warehouse."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb

from fieldrel.errors import InputError
from fieldrel.ledger.window import Window
from fieldrel.storage import database
from fieldrel.storage.database import Connection
from fieldrel.storage.folders import check_folder
from fieldrel.storage.results import newest

Row = dict[str, Any]


@dataclass(frozen=True)
class Warehouse:
    """An open, read-only warehouse."""

    connection: Connection

    def rows(self, query: str, *parameters: object) -> list[Row]:
        """Return the query's rows. The file cannot change, so each query is only run once."""
        if (key := repr((query, parameters))) not in self._answers:
            result = self.connection.execute(query, parameters)
            self._answers[key] = [column[0] for column in result.description], result.fetchall()
        names, rows = self._answers[key]
        return [dict(zip(names, row, strict=True)) for row in rows]

    @cached_property
    def _answers(self) -> dict[str, tuple[list[str], list[tuple[Any, ...]]]]:
        return {}

    def row(self, query: str, *parameters: object) -> Row:
        """Return the query's first row, or an empty dictionary if there is none."""
        return next(iter(self.rows(query, *parameters)), {})

    @cached_property
    def meta(self) -> dict[str, Any]:
        return dict(self.connection.execute("SELECT key, value FROM meta").fetchall())

    @cached_property
    def settings(self) -> dict[str, Any]:
        return dict(json.loads(self.meta["settings"]))

    @cached_property
    def window(self) -> Window:
        start, as_of = (
            self.meta[key] and date.fromisoformat(self.meta[key]) for key in ("start", "as_of")
        )
        return Window(start, as_of)

    @cached_property
    def has_waiting_times(self) -> bool:
        """Whether any event states a waiting time. If none does, repair times include waiting."""
        return bool(self.row("FROM events WHERE waiting_hours IS NOT NULL LIMIT 1"))


@contextmanager
def open_warehouse(path: Path) -> Iterator[Warehouse]:
    """Open the newest warehouse read-only. Timestamps are shown in the study's time zone.

    That is the file's substitute, if the file was locked during the last run.
    """
    path = newest(path)
    if not path.is_file():
        raise InputError(f"{path}: there is no warehouse yet. Make it with `fieldrel run`.")
    check_folder(path.parent)
    with database.connect() as connection:
        try:
            connection.execute(f"ATTACH {database.literal(path)} AS warehouse (READ_ONLY)")
            connection.execute("USE warehouse")
            warehouse = Warehouse(connection)
            connection.execute(f"SET TimeZone = {database.literal(warehouse.meta['timezone'])}")
        except duckdb.Error as error:
            raise InputError(
                f"{path}: cannot be opened: {error}. Close any program that has it open for "
                "writing, or replace it with `fieldrel run`."
            ) from None
        yield warehouse
