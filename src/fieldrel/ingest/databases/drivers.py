"""Running one statement on each kind of database, which itself refuses any write.

Dates and times are taken as the database prints them, in the study's time zone. So one that Python
could not hold, such as `infinity` or 0000-00-00, is a rejected row, as it would be in a file.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.databases.cells import text_frame
from fieldrel.storage import database
from fieldrel.study.database import path_of

_WAIT_SECONDS = 20  # for a server to answer, or for a file's writer to finish
_NO_ROWS = "`query` is not one that gives rows. Give a single SELECT."
_POSTGRESQL_TYPES_CONVERTED = {"bool", "bytea", "float4", "float8", "interval", "numeric"}
_MYSQL_UNKNOWN_ZONE = 1298


@dataclass(frozen=True)
class Target:
    address: str  # with its variables filled in
    folder: Path  # that a file's path starts from
    timezone: str

    def __repr__(self) -> str:
        return "Target(***)"

    def existing_file(self) -> Path:
        path = self.folder / path_of(self.address)
        if not path.is_file():
            raise InputError(f"there is no database file {path}. Correct `database`.")
        return path


Ask = Callable[[str], pl.DataFrame]


@contextmanager
def _sqlite(target: Target) -> Iterator[Ask]:
    uri = f"{target.existing_file().absolute().as_uri()}?mode=ro"
    with closing(sqlite3.connect(uri, uri=True, timeout=_WAIT_SECONDS)) as connection:
        connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)  # or VACUUM INTO could make a file
        connection.execute("PRAGMA query_only = true")
        connection.execute("SELECT count(*) FROM sqlite_master")  # fails if it is no database
        yield lambda query: _rows_of(connection.execute(query))


@contextmanager
def _duckdb(target: Target) -> Iterator[Ask]:
    def ask(query: str) -> pl.DataFrame:
        if len(connection.extract_statements(query)) != 1:
            raise InputError("`query` must be one statement. Give a single SELECT.")
        if (result := connection.sql(query)) is None:
            raise InputError(_NO_ROWS)
        casts = {"decimal": "", "interval": "", "double": "", "float": "::VARCHAR::DOUBLE"}
        columns = (f"#{n}{casts.get(t.id, '::VARCHAR')}" for n, t in enumerate(result.types, 1))
        cursor = connection.execute(f"SELECT {', '.join(columns)} FROM query(?)", [query])
        return text_frame(result.columns, cursor.fetchmany)

    with database.connect() as connection:
        connection.execute(
            f"ATTACH {database.literal(target.existing_file())} AS source (READ_ONLY); USE source;"
            f"SET TimeZone = {database.literal(target.timezone)};"
            "SET enable_external_access = false; SET lock_configuration = true"
        )
        yield ask


@contextmanager
def _postgresql(target: Target) -> Iterator[Ask]:
    def ask(query: str) -> pl.DataFrame:
        # A pipeline takes one statement at a time, so no COMMIT can end the transaction early.
        with connection.pipeline():
            cursor = connection.execute(query)
        return _rows_of(cursor)

    with _server(target, "postgresql", "psycopg", client_encoding="utf8") as connection:
        from psycopg.types.string import TextLoader

        for kind in connection.adapters.types:
            connection.adapters.register_loader(kind.array_oid, TextLoader)
            if kind.name not in _POSTGRESQL_TYPES_CONVERTED:
                connection.adapters.register_loader(kind.oid, TextLoader)
        connection.autocommit, connection.read_only = False, True
        connection.execute(
            "SELECT set_config('TimeZone', %s, true), set_config('DateStyle', 'ISO', true), "
            "set_config('IntervalStyle', 'postgres', true)",
            [target.timezone],
        )
        yield ask


@contextmanager
def _mysql(target: Target) -> Iterator[Ask]:
    def ask(query: str) -> pl.DataFrame:
        cursor.execute(query)
        return _rows_of(cursor)

    with _server(target, "mysql", "pymysql") as connection:
        from pymysql import MySQLError
        from pymysql.constants import FIELD_TYPE

        numbers = (FIELD_TYPE.DECIMAL, FIELD_TYPE.NEWDECIMAL, FIELD_TYPE.FLOAT, FIELD_TYPE.DOUBLE)
        connection.decoders = {**dict.fromkeys(numbers, Decimal), FIELD_TYPE.BIT: int.from_bytes}
        cursor = connection.cursor()
        try:
            cursor.execute("SET time_zone = %s", [target.timezone])
        except MySQLError as error:
            if error.args[0] != _MYSQL_UNKNOWN_ZONE:
                raise
            # The server has no table of zones, so its instants come in UTC and are marked so.
            cursor.execute("SET time_zone = '+00:00'")
            connection.decoders[FIELD_TYPE.TIMESTAMP] = "{}+00:00".format
        # The session too, since a statement such as DROP first ends the transaction.
        cursor.execute("SET SESSION TRANSACTION READ ONLY")
        cursor.execute("START TRANSACTION READ ONLY")
        yield ask


@contextmanager
def _server(target: Target, dialect: str, driver: str, **options: str) -> Iterator[Any]:
    """The driver's own connection. It is never committed. `dialect` also names the extra."""
    if not find_spec(driver):
        raise InputError(
            f"its driver, {driver}, is not installed. Install fieldrel with its `{dialect}` extra: "
            f"pip install '.[{dialect}]'."
        )
    import sqlalchemy

    url = sqlalchemy.make_url(target.address).set(drivername=f"{dialect}+{driver}")
    url = url.set(query={"connect_timeout": str(_WAIT_SECONDS), **url.query, **options})
    translator = sqlalchemy.create_engine(url).dialect
    arguments, keywords = translator.create_connect_args(url)
    with closing(translator.connect(*arguments, **keywords)) as connection:
        yield connection


def _rows_of(cursor: Any) -> pl.DataFrame:
    if not cursor.description:
        raise InputError(_NO_ROWS)
    return text_frame([column[0] for column in cursor.description], cursor.fetchmany)


DRIVERS = {
    "sqlite": _sqlite,
    "duckdb": _duckdb,
    "postgresql": _postgresql,
    "postgres": _postgresql,
    "mysql": _mysql,
    "mariadb": _mysql,
}
