"""DuckDB connections that stay offline, and moving frames in and out of them."""

import glob
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

Connection = duckdb.DuckDBPyConnection

_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_JOIN_OPTIMISERS = {
    "filter_pushdown",
    "join_order",
    "deliminator",
    "unused_columns",
    "cte_inlining",
}


def connect(**config: str) -> Connection:
    """Open a private in-memory database. Files are attached to it, so it shares no state."""
    connection = duckdb.connect(config={**_OFFLINE, **config})
    # In Jupyter without ipywidgets the bar is off already, and DuckDB refuses to be told so.
    with suppress(duckdb.InvalidInputException):
        connection.execute("SET enable_progress_bar = false")
    return connection


def optimise_joins_only(connection: Connection) -> None:
    """Turn off every optimiser but those without which a join could pair all rows with all."""
    names = {name for (name,) in connection.sql("FROM duckdb_optimizers()").fetchall()}
    others = ",".join(sorted(names - _JOIN_OPTIMISERS))
    connection.execute(f"SET disabled_optimizers = {literal(others)}")


def fetch(connection: Connection, query: str, *parameters: object) -> pl.DataFrame:
    return pl.DataFrame(connection.sql(query, params=parameters or None))


def create_table(connection: Connection, name: str, rows: pl.DataFrame) -> None:
    connection.register("incoming", _ArrowStream(rows))
    connection.execute(f"CREATE TABLE {identifier(name)} AS FROM incoming")
    connection.unregister("incoming")


def identifier(name: str) -> str:
    """Quote a table or column name for SQL."""
    return '"{}"'.format(name.replace('"', '""'))


def literal(text: str | Path) -> str:
    """Quote text for the SQL statements that take no parameters."""
    return "'{}'".format(str(text).replace("'", "''"))


def parquet_literal(path: Path) -> str:
    """DuckDB takes a path as a pattern, so a folder such as "[old]" must be escaped."""
    return literal(glob.escape(str(path)))


class _ArrowStream:
    """Hides that a frame is Polars, for which DuckDB would want pyarrow."""

    def __init__(self, rows: pl.DataFrame) -> None:
        self.rows = rows

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object:
        return self.rows.__arrow_c_stream__(requested_schema)
