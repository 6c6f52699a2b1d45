"""Asking a source's database for its rows, and saying what went wrong without its secrets."""

import re

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.databases.drivers import DRIVERS, Target
from fieldrel.study.database import FILES, Database, scheme_of

_REFUSED_WRITE = re.compile(r"read.?only (transaction|database|mode)", re.IGNORECASE)
_REFUSED_LOGIN = re.compile("authentication failed|no password supplied|Access denied for user")
_LONGEST_DETAIL = 400


def fetch_rows(database: Database, query: str, target: Target) -> pl.DataFrame:
    """The query's rows as text. Raises `InputError` for whatever the driver raises.

    It is raised outside `except`, since Dagster stores the text of the exception being handled.
    """
    scheme, is_connected = scheme_of(target.address), False
    try:
        with DRIVERS[scheme](target) as ask:
            is_connected = True
            return ask(query)
    except InputError as error:
        problem = str(error)
    except Exception as error:  # drivers also raise ValueError, OSError and the like
        # Secrets go first, since rewording could leave one in a form that is not recognised.
        words = database.hide_passwords(_words_of(error))
        if is_connected:
            problem = _query_problem(_on_one_line(words))
        elif scheme in FILES:
            problem = (
                f"the database file cannot be opened: {_on_one_line(words)}. Check that it is a "
                f"{scheme} file, and that no program has locked it."
            )
        else:
            problem = _connection_problem(words, _on_one_line(database.hide(words)))
    raise InputError(problem)


def _query_problem(detail: str) -> str:
    if _REFUSED_WRITE.search(detail):
        return f"`query` would write, and the database is only read: {detail}. Give a SELECT."
    return f"`query` fails: {detail}. Give a single SELECT that runs in the database's own client."


def _connection_problem(words: str, detail: str) -> str:
    if _REFUSED_LOGIN.search(words):
        return f"the database refused the login: {detail}. Check the user, password and database."
    return (
        f"the database cannot be reached: {detail}. Check that its server is running, and that "
        "`database` names it."
    )


def _words_of(error: Exception) -> str:
    """PyMySQL gives a number and a text, which `str` would print as a tuple, with escapes."""
    is_numbered = len(error.args) == 2 and isinstance(error.args[1], str)
    return (error.args[1] if is_numbered else str(error)) or type(error).__name__


def _on_one_line(words: str) -> str:
    """Without the excerpt of the query, which only makes sense on lines of its own."""
    return " ".join(words.partition("\nLINE ")[0].split())[:_LONGEST_DETAIL].rstrip(".")
