"""The empty warehouse that every published one starts from: the tables, with their comments.

DuckDB takes a quarter of a second to set the thousand comments, so a process does that once.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock, Thread

import duckdb

from fieldrel.schema.tables import TABLES, Column, Table
from fieldrel.storage import database
from fieldrel.storage.database import identifier, literal

# DuckDB 1.x refuses the format that 2.0 writes by default.
_STORAGE_VERSION = "v1.0.0"
_BUILDING = Lock()


def empty_warehouse() -> bytes:
    """Return the content of the file."""
    with _BUILDING:
        return _built()


def prepare_empty_warehouse() -> None:
    """Build it on another core meanwhile. If that fails, publishing meets the same error."""

    def build() -> None:
        with suppress(OSError, duckdb.Error):
            empty_warehouse()

    Thread(target=build).start()


def column_comments(name: str, columns: Iterable[Column]) -> list[str]:
    return [
        f"COMMENT ON COLUMN {name}.{identifier(c.name)} IS {literal(c.comment)}" for c in columns
    ]


@cache
def _built() -> bytes:
    with TemporaryDirectory(prefix="fieldrel-") as folder:
        path = Path(folder, "empty.duckdb")
        statements = [
            "PRAGMA disable_optimizer",
            *(statement for table in TABLES.values() for statement in _definition(table)),
            f"ATTACH {literal(path)} AS empty (STORAGE_VERSION '{_STORAGE_VERSION}')",
            "COPY FROM DATABASE memory TO empty (SCHEMA)",
            "CHECKPOINT empty",
        ]
        with database.connect() as connection:
            connection.execute(";".join(statements))
        return path.read_bytes()


def _definition(table: Table) -> list[str]:
    columns = ", ".join(f"{identifier(column.name)} {column.sql_type}" for column in table.columns)
    return [
        f"CREATE TABLE {table.name} ({columns})",
        f"COMMENT ON TABLE {table.name} IS {literal(table.comment)}",
        *column_comments(table.name, table.columns),
    ]
