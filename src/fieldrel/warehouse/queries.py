"""Running a user's own query on a study's warehouse."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from fieldrel.errors import InputError
from fieldrel.study.study import WAREHOUSE_FILE, locate
from fieldrel.warehouse.exports import refuse_own_files, written_paths
from fieldrel.warehouse.reader import open_warehouse


def warehouse_of(study: Path, out: Path | None) -> Path:
    """The warehouse's usual path. The settings are not read, so they need not be valid."""
    return (out or locate(study)[1]).absolute() / WAREHOUSE_FILE


@contextmanager
def result_of(
    study: Path, out: Path | None, query: str, parameters: Sequence[object] = ()
) -> Iterator[duckdb.DuckDBPyRelation]:
    """Yield the query's rows, or for an export the files that it wrote.

    The warehouse is open only inside the block. DuckDB's errors, also there, become `InputError`.
    """
    with open_warehouse(warehouse_of(study, out)) as warehouse:
        connection = warehouse.connection
        try:
            connection.extract_statements(query)  # reports any mistake in the syntax
            written = written_paths(connection, query)
            refuse_own_files(written, study, out)
            result = connection.sql(query, params=list(parameters) or None)
            if result is None and written:
                names = list(map(str, written))
                result = connection.sql("SELECT unnest(?::VARCHAR[]) AS written", params=[names])
            if result is None:
                raise InputError(
                    "The query returns no rows. Give one that does, such as SHOW TABLES."
                )
            yield result.select("*")  # which gives repeated column names a number
        except duckdb.Error as error:
            raise InputError(" ".join(str(error).split("\nLINE")[0].split())) from None
