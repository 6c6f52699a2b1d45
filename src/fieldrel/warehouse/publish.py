"""Building a new warehouse file from the staged tables, and renaming it into place."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from fieldrel.schema.tables import SCHEMA_VERSION, TABLES, Column, SchemaError, Table
from fieldrel.schema.views import VIEWS, View
from fieldrel.storage import database
from fieldrel.storage.atomic import draft_of
from fieldrel.storage.database import Connection, identifier, literal
from fieldrel.storage.results import publishing
from fieldrel.storage.staging import Staging
from fieldrel.study.study import Study
from fieldrel.version import __version__
from fieldrel.warehouse.file import WAREHOUSE

# DuckDB 1.x refuses the format that 2.0 writes by default.
_STORAGE_VERSION = "v1.0.0"
# Without a limit DuckDB keeps in memory all that it has read and written.
_MEMORY_LIMIT = "1GB"


def publish(study: Study) -> None:
    """Replace the study's warehouse. If anything fails, the previous one stays as it was."""
    staging = Staging(study.staging)
    staging.write({"meta": _meta(study, staging)})
    with publishing(study.warehouse, WAREHOUSE) as draft:
        if "?" not in str(draft.resolve()):
            _build(draft, staging)
            return
        # DuckDB takes a question mark for the start of a URL's query, and cannot place its log.
        with TemporaryDirectory(prefix="fieldrel-") as folder:
            _build(Path(folder, draft.name), staging)
            shutil.copyfile(Path(folder, draft.name), draft)


def _build(draft: Path, staging: Staging) -> None:
    spill = str(draft_of(draft))
    with database.connect(temp_directory=spill, memory_limit=_MEMORY_LIMIT) as connection:
        connection.execute(
            f"ATTACH {literal(draft)} AS draft (STORAGE_VERSION '{_STORAGE_VERSION}'); USE draft"
        )
        connection.begin()
        comments = [c for table in TABLES.values() for c in _create(connection, table, staging)]
        comments += [c for view in VIEWS.values() for c in _create_view(connection, view)]
        # There are a thousand, and the optimiser would only slow each one down.
        connection.execute(";".join(["PRAGMA disable_optimizer", *comments]))
        connection.commit()
        # Closing would checkpoint too, but would keep quiet if the disk were full.
        connection.execute("CHECKPOINT draft")


def _create(connection: Connection, table: Table, staging: Staging) -> list[str]:
    """Copy one staged table, with NULL for absent optional columns and without working ones.

    Return the statements that set its comments.
    """
    present, columns = staging.scan(table.name).collect_schema().names(), list(table.columns)
    try:
        table.check_columns(present)
    except SchemaError:
        if staging.height(table.name):
            raise
    if table.has_attributes:
        defined = {*table.working, *(column.name for column in columns)}
        own = [name for name in present if name not in defined]
        columns += [Column(name, "VARCHAR", "An attribute from the input.") for name in own]
    cells = {name: identifier(name) for name in present}
    values = ", ".join(
        f"{cells.get(c.name, 'NULL')}::{c.sql_type} AS {identifier(c.name)}" for c in columns
    )
    path = database.parquet_literal(staging.path(table.name))
    source = f"read_parquet({path}, hive_partitioning = false)"
    connection.execute(f"CREATE TABLE {table.name} AS SELECT {values} FROM {source}")
    return [
        f"COMMENT ON TABLE {table.name} IS {literal(table.comment)}",
        *_column_comments(table.name, columns),
    ]


def _create_view(connection: Connection, view: View) -> list[str]:
    connection.execute(f"CREATE VIEW {view.name} AS {view.query}")
    return [
        f"COMMENT ON VIEW {view.name} IS {literal(view.comment)}",
        *_column_comments(view.name, view.columns),
    ]


def _column_comments(name: str, columns: list[Column]) -> list[str]:
    return [
        f"COMMENT ON COLUMN {name}.{identifier(c.name)} IS {literal(c.comment)}" for c in columns
    ]


def _meta(study: Study, staging: Staging) -> pl.DataFrame:
    settings, window = study.settings, staging.read("window").row(0, named=True)
    facts = {
        "schema_version": SCHEMA_VERSION,
        "fieldrel_version": __version__,
        "name": settings.name,
        "timezone": settings.timezone,
        "settings": settings.model_dump_json(),
        "start": window["start"],
        "as_of": window["as_of"],
    }
    rows = [(key, value and str(value)) for key, value in facts.items()]
    return pl.DataFrame(rows, {"key": pl.String, "value": pl.String}, orient="row")
