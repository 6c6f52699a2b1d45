"""Building the ledger: from parsed files to staged tables."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import polars as pl

from fieldrel.errors import InputError, suggest
from fieldrel.ingest.files import ParsedFile
from fieldrel.ledger import row_counts, scripts
from fieldrel.ledger.connections import large_database, small_database
from fieldrel.ledger.load import Part, is_small, list_parts, load
from fieldrel.ledger.notices import gather_notices
from fieldrel.ledger.steps import apply_rules
from fieldrel.ledger.window import Window
from fieldrel.names import word_key
from fieldrel.storage import database
from fieldrel.storage.atomic import replacing
from fieldrel.storage.database import Connection
from fieldrel.storage.staging import Staging
from fieldrel.study.study import SETTINGS_FILE, Study

_COPIED = (
    "usage",
    "outages",
    "downtime",
    "exposure",
    "mode_hours",
    "stretches",
    "running",
    "earlier_events",
    "partial_outages",
    "rejected",
    "skipped",
)
_WITH_ATTRIBUTES = ("units", "life")


def build_ledger(
    study: Study, files: list[ParsedFile], earlier: pl.DataFrame | None = None
) -> None:
    """Apply the rules and stage the result. `earlier` has the records of removed files.

    Where rulings leave failures out, the ledger is also staged as it would be without them.
    """
    parts, staging = list_parts(files), Staging(study.staging)
    if not any(part.reading.table in ("events", "states", "life") for part in parts):
        held = ", ".join(sorted({f"{p.parsed.file.name} holds {p.reading.table}" for p in parts}))
        raise InputError(
            f"The study has no journal of events and no life table ({held}). Add one as a source, "
            "or set `table` if a file was mistaken. A journal with only a header will do."
        )
    _check_kept_columns(study, parts)
    with _applied(study, parts, applies_rulings=True) as (connection, window):
        units = _stage(connection, study, parts, window, staging)
        notices = gather_notices(connection, study.settings, window, files, units, earlier)
        _copy(connection, "occurrences", staging)
        staging.write({"sources": row_counts.sources_table(connection, files), "notices": notices})
    if has_rulings(staging):
        with _applied(study, parts, applies_rulings=False) as (connection, window):
            _stage(connection, study, parts, window, without_rulings(staging))


def has_rulings(staging: Staging) -> bool:
    return not staging.scan("events").select(pl.col("chargeable").all()).collect().item()


def without_rulings(staging: Staging) -> Staging:
    """Where the ledger is staged with every failure chargeable, if it `has_rulings`."""
    return staging.batch("unruled", 0)


@contextmanager
def _applied(
    study: Study, parts: list[Part], *, applies_rulings: bool
) -> Iterator[tuple[Connection, Window]]:
    with small_database() if is_small(parts) else large_database(study.staging) as connection:
        load(connection, study, parts, applies_rulings=applies_rulings)
        yield connection, apply_rules(connection, study.settings, parts)


def _stage(
    connection: Connection, study: Study, parts: list[Part], window: Window, staging: Staging
) -> pl.DataFrame:
    """Stage the tables that the figures rest on, and return `units`."""
    tables = {t: _with_attributes(connection, t).drop("row_id") for t in _WITH_ATTRIBUTES}
    if kept := [name for source in study.settings.source for name in source.keep]:
        tables["events"] = _with_attributes(connection, "events", kept)
    else:
        _copy(connection, "events", staging)
    for table in _COPIED:
        _copy(connection, table, staging)
    staging.write(tables | {"window": window.as_frame(), "sheets": row_counts.sheets_table(parts)})
    return tables["units"]


def _copy(connection: Connection, table: str, staging: Staging) -> None:
    with replacing(staging.path(table)) as draft:
        scripts.write(connection, table, draft)


def _check_kept_columns(study: Study, parts: list[Part]) -> None:
    """Some of a source's journals may lack a column that it keeps, but not all of them."""
    problems = []
    for number, source in enumerate(study.settings.source):
        readings = [part.reading for part in parts if part.parsed.file.source == number]
        unused = [header for each in readings if each.table == "events" for header in each.unused]
        problems += [
            f'source[{number + 1}].keep: no journal of events has a column "{name}". '
            + suggest(name, unused)
            for name in source.keep
            if readings and not any(name in each.kept for each in readings)
        ]
    if problems:
        raise InputError(*problems).at(SETTINGS_FILE)


def _with_attributes(connection: Connection, table: str, kept: Sequence[str] = ()) -> pl.DataFrame:
    """A result table with one more column for each attribute of its rows, and for each `kept`."""
    rows = database.fetch(connection, scripts.query_of(table))
    attributes = database.fetch(connection, "FROM attributes ORDER BY name")
    attributes = attributes.join(rows, "row_id", "semi", maintain_order="left")
    for (name,), values in attributes.group_by("name", maintain_order=True):
        column = pl.col("row_id").replace_strict(values["row_id"], values["value"], default=None)
        if name == "type" and table != "events":
            rows = rows.with_columns(type=pl.coalesce("type", column))
        else:
            rows = rows.with_columns(column.alias(_free_name(str(name), rows.columns)))
    filled = set(map(word_key, attributes["name"].unique()))
    for key, name in {word_key(name): name for name in kept}.items():
        if key not in filled:
            rows = rows.with_columns(pl.lit(None, pl.String).alias(_free_name(name, rows.columns)))
    return rows


def _free_name(header: str, taken: list[str]) -> str:
    """A column name that neither DuckDB, which ignores case, nor Polars' patterns will confuse."""
    name = header.strip("^*") or "attribute"
    while name.lower() in map(str.lower, taken):
        name += " (input)"
    return name
