"""Building a new warehouse file from the staged tables, and renaming it into place."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from fieldrel.schema.tables import SCHEMA_VERSION, TABLES, Column, Table
from fieldrel.schema.views import VIEWS, View
from fieldrel.storage import database
from fieldrel.storage.atomic import draft_of
from fieldrel.storage.database import Connection, identifier, literal
from fieldrel.storage.results import publishing
from fieldrel.storage.staging import Staging
from fieldrel.study.study import Study
from fieldrel.version import __version__
from fieldrel.warehouse.empty import column_comments, empty_warehouse
from fieldrel.warehouse.file import WAREHOUSE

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
    draft.write_bytes(empty_warehouse())
    spill = str(draft_of(draft))
    with database.connect(temp_directory=spill, memory_limit=_MEMORY_LIMIT) as connection:
        connection.execute(f"ATTACH {literal(draft)} AS draft; USE draft")
        connection.begin()
        for table in TABLES.values():
            _fill(connection, table, staging)
        for view in VIEWS.values():
            _create_view(connection, view)
        connection.commit()
        # Closing would checkpoint too, but would keep quiet if the disk were full.
        connection.execute("CHECKPOINT draft")


def _fill(connection: Connection, table: Table, staging: Staging) -> None:
    """Copy one staged table, with NULL for absent optional columns and without working ones."""
    present = staging.scan(table.name).collect_schema().names()
    defined = [column.name for column in table.columns]
    own = [name for name in present if name not in (*defined, *table.working)]
    for name in own if table.has_attributes else []:
        _add_attribute(connection, table, name)
    if not staging.height(table.name):
        return
    table.check_columns(present)
    names = ", ".join(identifier(name) for name in (*defined, *own) if name in present)
    path = database.parquet_literal(staging.path(table.name))
    source = f"read_parquet({path}, hive_partitioning = false)"
    connection.execute(f"INSERT INTO {table.name} ({names}) SELECT {names} FROM {source}")


def _add_attribute(connection: Connection, table: Table, name: str) -> None:
    column = Column(name, "VARCHAR", "An attribute from the input.")
    connection.execute(f"ALTER TABLE {table.name} ADD COLUMN {identifier(name)} {column.sql_type}")
    connection.execute(*column_comments(table.name, [column]))


def _create_view(connection: Connection, view: View) -> None:
    statements = [
        f"CREATE VIEW {view.name} AS {view.query}",
        f"COMMENT ON VIEW {view.name} IS {literal(view.comment)}",
        *column_comments(view.name, view.columns),
    ]
    connection.execute(";".join(statements))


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
