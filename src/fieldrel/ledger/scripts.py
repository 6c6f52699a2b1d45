"""Running the ledger's SQL files.

Planning a statement costs milliseconds even if it has no rows to work on. So the statements between
the lines `-- If: QUERY` and `-- End if` run only if the query finds a row. They must create nothing
that a statement outside reads.

A file in `staged/` is the query of one result. As a view it would be planned twice.
"""

import re
from functools import cache
from importlib.resources import files as package_files
from pathlib import Path
from typing import Any

import duckdb

from fieldrel.storage.database import Connection

_BORDER = re.compile(r"^-- (?:If: (.+)|End if)$", re.MULTILINE)
# Looking for repeats among moments and hours would take a quarter of the time of writing them.
_PARQUET = "FORMAT parquet, COMPRESSION lz4, DICTIONARY_SIZE_LIMIT 2048, WRITE_BLOOM_FILTER false"
_PARSED: dict[str, list[duckdb.Statement]] = {}


def run(connection: Connection, *steps: str) -> None:
    for step in steps:
        pieces = [None, *_BORDER.split(_text(step))]
        for condition, sql in zip(pieces[::2], pieces[1::2], strict=True):
            if sql and (condition is None or holds(connection, condition)):
                for statement in _parsed(connection, sql):
                    connection.execute(statement)


def run_if(connection: Connection, query: str, step: str) -> None:
    """Run the step if the query finds a row."""
    if holds(connection, query):
        run(connection, step)


def holds(connection: Connection, query: str) -> bool:
    return bool(rows_of(connection, f"SELECT 1 FROM ({query}) LIMIT 1"))


def rows_of(connection: Connection, query: str) -> list[tuple[Any, ...]]:
    """The rows of a query whose text is the same for every study."""
    [statement] = _parsed(connection, query)
    return connection.execute(statement).fetchall()


def query_of(result: str) -> str:
    return _text(f"staged/{result}")


def write(connection: Connection, result: str, path: Path) -> None:
    [statement] = _parsed(connection, f"COPY ({query_of(result)}) TO ? ({_PARQUET})")
    connection.execute(statement, [str(path)])


@cache
def _text(name: str) -> str:
    return package_files(__package__).joinpath(f"sql/{name}.sql").read_text("utf-8")


def _parsed(connection: Connection, sql: str) -> list[duckdb.Statement]:
    if sql not in _PARSED:
        _PARSED[sql] = connection.extract_statements(sql)
    return _PARSED[sql]
