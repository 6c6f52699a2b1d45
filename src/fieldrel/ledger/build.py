"""Running the ledger's SQL, step by step, from parsed files to staged tables."""

from collections import Counter
from collections.abc import Sequence
from importlib.resources import files as package_files
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel import database
from fieldrel.atomic import draft_of, replacing
from fieldrel.database import Connection
from fieldrel.errors import InputError
from fieldrel.ingest.catalogue import ParsedFile
from fieldrel.ledger import accounts
from fieldrel.ledger.load import Part, list_parts, load, set_variables
from fieldrel.ledger.silence import Journal
from fieldrel.ledger.window import Window, day_of, find_window, no_window
from fieldrel.staging import Staging
from fieldrel.study.settings import Settings
from fieldrel.study.study import Study

_COPIED = (
    *("events", "usage", "outages", "downtime", "exposure", "mode_hours", "stretches"),
    *("running", "doubted", "rejected", "skipped"),
)
_WITH_ATTRIBUTES = ("units", "life")
# Beyond this DuckDB works through the disk, which it would otherwise put off until memory is full.
_MEMORY_LIMIT = "2GB"
_PAIRING_KEYS = ("id", "alternation", "description", "component", "bare_end", "bare_start")


def build_ledger(study: Study, files: list[ParsedFile], removed: Sequence[str] = ()) -> None:
    """Apply the ledger rules and stage the result. `removed` names files that are gone."""
    parts, staging = list_parts(files), Staging(study.staging)
    if not any(part.reading.table in ("events", "life") for part in parts):
        held = ", ".join(sorted({f"{p.parsed.file.name} holds {p.reading.table}" for p in parts}))
        raise InputError(
            f"The study has no journal of events and no life table ({held}). Add one as a source, "
            "or set `table` if a file was mistaken. A journal with only a header will do."
        )
    spill = str(draft_of(study.staging))
    with database.connect(temp_directory=spill, memory_limit=_MEMORY_LIMIT) as connection:
        load(connection, study, parts)
        window = _apply_rules(connection, study.settings, parts)
        for table in _COPIED:
            with replacing(staging.path(table)) as draft:
                target = database.literal(draft)
                connection.execute(f"COPY result_{table} TO {target} (COMPRESSION lz4)")
        notices = {code: [example] for code, example in window.notices.items()}
        notices["file_removed"] = list(removed)
        notices["maintenance_file"] = accounts.named_as_maintenance(parts, study.settings)
        staging.write(
            {table: _with_attributes(connection, table) for table in _WITH_ATTRIBUTES}
            | {
                "window": window.as_frame(),
                "sources": accounts.sources_table(connection, files),
                "sheets": accounts.sheets_table(parts),
                "notices": accounts.notices_table(connection, files, notices),
            }
        )


def _apply_rules(connection: Connection, settings: Settings, parts: list[Part]) -> Window:
    def run(*steps: str) -> None:
        for step in steps:
            connection.execute(
                package_files(__package__).joinpath(f"sql/{step}.sql").read_text("utf-8")
            )

    def holds(query: str) -> bool:
        return bool(connection.sql(f"SELECT EXISTS ({query})").fetchall()[0][0])

    has_journal = any(part.reading.table == "events" for part in parts)
    fleet_size = settings.fleet_size if has_journal else None
    connection.execute("SET VARIABLE fleet_size = ?::BIGINT", [fleet_size])
    zone = ZoneInfo(settings.timezone)
    as_of_us = Window(settings.as_of, settings.as_of).limits_us(zone)[1]
    set_variables(connection, month_starts=[0, 0], months=[0], as_of_us=as_of_us)
    run("macros", "names", "ranks")
    if holds("SELECT input_table FROM parts GROUP BY ALL HAVING count(DISTINCT file) > 1"):
        run("repeats")
    run("units")
    _check_fleet_size(connection, settings)
    for key in _PAIRING_KEYS:
        if not holds("FROM events WHERE edge = 'end'"):
            break
        set_variables(connection, pair_by=key)
        run("pair_edges")
    run("screen_events", "periods")

    by_age = holds("FROM events") and not holds("FROM records WHERE start_us IS NOT NULL")
    is_dated = has_journal and not by_age
    if not has_journal and holds("FROM records"):
        raise InputError("The study has usage but no journal of events. Add one as a source.")
    set_variables(connection, is_dated=is_dated, duty=settings.duty if is_dated else 1.0)
    run("place_by_meter" if is_dated else "place_by_age", "service")

    window = _window(connection, settings, parts, zone) if is_dated else no_window(settings)
    from_us, until_us = window.limits_us(zone)
    set_variables(
        connection, from_us=from_us, until_us=until_us, month_starts=window.month_starts_us(zone)
    )
    connection.execute("SET VARIABLE months = ?::DATE[]", [window.periods])
    run("observation", "spans")
    if holds("FROM spans WHERE NOT start_timed"):
        run("queue")
    run("logged_clock", "outages", "ages", "exposure", "results")
    return window


def _check_fleet_size(connection: Connection, settings: Settings) -> None:
    [(named, listed)] = connection.sql(
        "SELECT count_if(unit_no > 0), count(row_id) FROM fleet"
    ).fetchall()
    size = settings.fleet_size
    if size and listed and size != listed:
        raise InputError(
            f"fleet_size is {size}, but the register lists {listed} units. Remove `fleet_size`."
        )
    if size and named and size < named:
        raise InputError(
            f"fleet_size is {size}, but the records name {named} units. "
            "Raise it, or correct misspelt unit names."
        )


def _window(
    connection: Connection, settings: Settings, parts: list[Part], zone: ZoneInfo
) -> Window:
    [(first_us, last_us)] = connection.sql("""
        SELECT min(start_us), max(CASE kind WHEN 'usage' THEN end_us - 1 ELSE start_us END)
        FROM records
    """).fetchall()
    recorded = None if first_us is None else (day_of(first_us, zone), day_of(last_us, zone))
    try:
        return find_window(settings, recorded, _journals(connection, settings, parts))
    except InputError as error:
        raise InputError(*error.problems, *_first_rejections(connection)) from None


def _journals(connection: Connection, settings: Settings, parts: list[Part]) -> dict[int, Journal]:
    """By source. A maintenance log that is up to date says nothing of the journal of failures."""
    # Every zone's offset is a whole number of quarter hours, and there are few of those to convert.
    found = connection.sql("""
        WITH quarters AS (
            SELECT part_of(row_id) AS part_id, start_us // 900000000 AS quarter,
                   bool_or(kind = 'failure') AS has_failure
            FROM events WHERE kind != 'end' AND start_us IS NOT NULL GROUP BY ALL
        )
        SELECT source_id, list_sort(list(DISTINCT make_timestamptz(quarter * 900000000)::DATE))
        FROM quarters JOIN parts USING (part_id)
        WHERE part_id IN (SELECT part_id FROM quarters WHERE has_failure)
           OR NOT EXISTS (FROM quarters WHERE has_failure)
        GROUP BY source_id
    """)
    days_of, rows_of = dict(found.fetchall()), Counter[int]()
    for part in parts:
        if part.reading.table == "events":
            rows_of[part.parsed.file.source] += part.reading.rows_read
    journals = {}
    for index, rows in sorted(rows_of.items()):
        source = settings.source[index]
        is_blank = not rows and source.kind != "maintenance"
        if index in days_of or not days_of or is_blank or source.complete_until:
            journals[index] = Journal(days_of.get(index, []), source.complete_until)
    return journals


def _first_rejections(connection: Connection) -> list[str]:
    """The first row of each cause, to explain why nothing was usable."""
    found = connection.sql("""
        SELECT concat_ws(', ', file, 'row ' || row_of(row_id), column_name, '"' || value || '"')
               || ': ' || text
        FROM set_aside JOIN causes USING (cause) JOIN parts ON part_id = part_of(row_id)
        WHERE fate = 'rejected'
        QUALIFY row_number() OVER (PARTITION BY cause ORDER BY row_id) = 1
        ORDER BY row_id
    """)
    return [line for (line,) in found.fetchall()]


def _with_attributes(connection: Connection, table: str) -> pl.DataFrame:
    """A result table with one more column for each attribute of its rows."""
    rows = database.fetch(connection, f"FROM result_{table}")
    attributes = database.fetch(
        connection, f"FROM attributes SEMI JOIN result_{table} USING (row_id) ORDER BY name"
    )
    for (name,), values in attributes.group_by("name", maintain_order=True):
        column = pl.col("row_id").replace_strict(values["row_id"], values["value"], default=None)
        if name == "type":
            rows = rows.with_columns(type=pl.coalesce("type", column))
        else:
            rows = rows.with_columns(column.alias(_free_name(str(name), rows.columns)))
    return rows.drop("row_id")


def _free_name(header: str, taken: list[str]) -> str:
    """A column name that neither DuckDB, which ignores case, nor Polars' patterns will confuse."""
    name = header.strip("^*") or "attribute"
    while name.lower() in map(str.lower, taken):
        name += " (input)"
    return name
