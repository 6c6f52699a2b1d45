"""Snapshots: the rows that each database source gave, as Parquet files of text.

A run keeps them in `out/snapshots/`, and an issued month keeps copies. An address that starts with
`snapshot:///` reads such a copy in place of the database. So the file's own metadata states its
format version.
"""

import io
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.databases.drivers import Target
from fieldrel.ingest.databases.fetching import fetch_rows
from fieldrel.ingest.discovery import JournalFile
from fieldrel.ingest.formats import Grid, read_bytes
from fieldrel.ingest.formats.grid import tidy
from fieldrel.storage.atomic import remove_drafts, replacing
from fieldrel.study.database import FILES, path_of, scheme_of
from fieldrel.study.source import Source
from fieldrel.study.study import Study

SNAPSHOTS = "snapshots"
_SUFFIX = ".fieldrel.parquet"  # which no file of a user's has
_VERSION_KEY, _FORMAT_VERSION = "format_version", 1


def database_journals(study: Study) -> list[JournalFile]:
    """A journal for each source that has a database, under the source's name."""
    sources = enumerate(study.settings.source)
    return [JournalFile(source.names[0], index) for index, source in sources if source.database]


def database_files(study: Study) -> list[Path]:
    """The SQLite and DuckDB files that the sources name, as far as their variables are set."""
    paths = []
    for database in filter(None, (source.database for source in study.settings.source)):
        with suppress(InputError):
            if scheme_of(address := database.resolve()) in FILES:
                paths.append(study.folder / path_of(address))
    return paths


def snapshot_path(folder: Path, name: str) -> Path:
    """`folder` is that of the results, or of an issued month."""
    return folder / SNAPSHOTS / f"{name}{_SUFFIX}"


def take_snapshots(study: Study) -> tuple[list[JournalFile], list[str]]:
    """Read every database. Return those that were read, and the problems of the others."""
    journals = database_journals(study)
    problems: list[str] = []
    paths = {journal: snapshot_path(study.out, journal.name) for journal in journals}
    remove_drafts(study.out / SNAPSHOTS)
    for unused in set((study.out / SNAPSHOTS).glob(f"*{_SUFFIX}")) - set(paths.values()):
        unused.unlink()
    for journal, path in paths.items():
        try:
            rows = current_rows(study, journal)
        except InputError as error:
            problems += error.problems
            journals.remove(journal)
        else:
            with replacing(path) as draft, draft.open("wb") as file:
                rows.write_parquet(file, metadata={_VERSION_KEY: str(_FORMAT_VERSION)})
    return journals, problems


def current_rows(study: Study, journal: JournalFile) -> pl.DataFrame:
    """The rows that the source gives now. An error names the source, and never its address."""
    with _named(journal):
        return _rows(study, study.settings.source[journal.source], journal.name)


def check_addresses(study: Study) -> None:
    """Raise if a database's variable is unset or spoils its address. No database is asked."""
    for journal in database_journals(study):
        with _named(journal):
            if database := study.settings.source[journal.source].database:
                database.resolve()


@contextmanager
def _named(journal: JournalFile) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.at(f'source[{journal.source + 1}] "{journal.name}"') from None


def _rows(study: Study, source: Source, name: str) -> pl.DataFrame:
    assert source.database and source.query
    address = source.database.resolve()
    if scheme_of(address) == "snapshot":
        return read_snapshot(snapshot_path(study.folder / path_of(address), name))
    target = Target(address, study.folder, study.settings.timezone)
    rows = fetch_rows(source.database, source.query, target)
    if rows.is_empty() and (before := _rows_before(study, name)):
        raise InputError(
            f"`query` gives no rows, where it gave {before:,} before. Check the database and the "
            "query. If there are rightly none, give the source another `name`."
        )
    return rows


def _rows_before(study: Study, name: str) -> int:
    """`check` writes elsewhere, and `out/` may have been deleted, so other snapshots count too."""
    issued = sorted(study.history.glob("**/[0-9]*/"), reverse=True)
    paths = (snapshot_path(folder, name) for folder in (study.out, study.folder / "out", *issued))
    return next((read_snapshot(path).height for path in paths if path.is_file()), 0)


def read_snapshot(path: Path) -> pl.DataFrame:
    try:
        return _table(read_bytes(path))
    except InputError as error:
        raise error.at(str(path)) from None


def snapshot_grid(content: bytes) -> Grid:
    """Rows are numbered from 1, in the order in which the query gave them."""
    table = _table(content)
    numbers = pl.int_range(1, table.height + 1, eager=True)
    return Grid(tidy(table), numbers, "database", header=table.columns)


def _table(content: bytes) -> pl.DataFrame:
    try:
        version = int(pl.read_parquet_metadata(io.BytesIO(content)).get(_VERSION_KEY, 1))
        if version <= _FORMAT_VERSION:
            return pl.read_parquet(io.BytesIO(content))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError):
        raise InputError("is a damaged snapshot. Restore it from a copy, or delete it.") from None
    raise InputError(
        f"has format version {version}, and this fieldrel reads up to {_FORMAT_VERSION}. "
        "Upgrade fieldrel."
    )


def copy_snapshots(study: Study, folder: Path) -> None:
    """Keep the last run's snapshots in the folder of an issued month."""
    for journal in database_journals(study):
        copy = snapshot_path(folder, journal.name)
        copy.parent.mkdir(exist_ok=True)
        shutil.copyfile(snapshot_path(study.out, journal.name), copy)
