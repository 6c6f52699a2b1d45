"""The empty database that a ledger is built in, set up for the size of the study."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from uuid import uuid4

import duckdb

from fieldrel.storage import database
from fieldrel.storage.atomic import draft_of
from fieldrel.storage.database import Connection

# Beyond this DuckDB works through the disk, which it would otherwise put off until memory is full.
_MEMORY_LIMIT = "2GB"


def large_database(staging: Path) -> Connection:
    return database.connect(temp_directory=str(draft_of(staging)), memory_limit=_MEMORY_LIMIT)


@contextmanager
def small_database() -> Iterator[Connection]:
    """Starting DuckDB would take a tenth of the time, so small studies share an instance."""
    name = f"ledger_{uuid4().hex}"
    with _shared_instance(os.getpid()).cursor() as connection:
        connection.execute(f"ATTACH ':memory:' AS {name}; USE {name}")
        try:
            yield connection
        finally:
            try:
                connection.execute(f"USE memory; DETACH {name}")
            except duckdb.Error:  # An internal error has closed the instance for good.
                _shared_instance.cache_clear()


@cache
def _shared_instance(process_id: int) -> Connection:
    """Improving a query, or sharing it among threads, would cost more than it saves.

    A forked process needs an instance of its own.
    """
    connection = database.connect(
        threads="1", temp_directory="", enable_external_file_cache="false"
    )
    database.optimise_joins_only(connection)
    return connection
