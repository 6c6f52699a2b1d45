"""Running the ledger's SQL files.

Planning a statement costs milliseconds even if it has no rows to work on. So the statements between
the lines `-- If: QUERY` and `-- End if` run only if the query finds a row. They must create nothing
that a statement outside reads.
"""

import re
from importlib.resources import files as package_files

import duckdb

from fieldrel.storage.database import Connection

_BORDER = re.compile(r"^-- (?:If: (.+)|End if)$", re.MULTILINE)
_Sections = list[tuple[str | None, list[duckdb.Statement]]]
_PARSED: dict[str, _Sections] = {}


def run(connection: Connection, *steps: str) -> None:
    for step in steps:
        for condition, statements in _sections(connection, step):
            if condition is None or holds(connection, condition):
                for statement in statements:
                    connection.execute(statement)


def run_if(connection: Connection, query: str, step: str) -> None:
    """Run the step if the query finds a row."""
    if holds(connection, query):
        run(connection, step)


def holds(connection: Connection, query: str) -> bool:
    return bool(connection.execute(f"SELECT 1 FROM ({query}) LIMIT 1").fetchall())


def _sections(connection: Connection, step: str) -> _Sections:
    """The step's statements, in runs that share a condition or have none. They are parsed once."""
    if step not in _PARSED:
        text = package_files(__package__).joinpath(f"sql/{step}.sql").read_text("utf-8")
        pieces = [None, *_BORDER.split(text)]
        _PARSED[step] = [
            (condition, connection.extract_statements(sql or ""))
            for condition, sql in zip(pieces[::2], pieces[1::2], strict=True)
        ]
    return _PARSED[step]
