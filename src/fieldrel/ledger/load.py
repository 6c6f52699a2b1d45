"""Loading parsed files and settings into the database that the ledger's SQL runs in."""

from dataclasses import dataclass
from typing import get_args
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.ingest.files import ParsedFile
from fieldrel.ingest.reading import Reading
from fieldrel.ingest.records import record_schema
from fieldrel.names import LOOK_ALIKES, PLAIN_FORMS, name_key
from fieldrel.quality.rejections import CAUSES
from fieldrel.storage import database
from fieldrel.storage.database import Connection
from fieldrel.study.inputs import KEYWORDS, RecordTable
from fieldrel.study.study import Study

_FEWEST_ROWS_OF_LARGE_STUDY = 20_000


@dataclass(frozen=True)
class Part:
    """The records that one sheet of one file gives to one input table."""

    parsed: ParsedFile
    index: int

    @property
    def reading(self) -> Reading:
        return self.parsed.readings[self.index]


def list_parts(files: list[ParsedFile]) -> list[Part]:
    """Every sheet that holds a table. Its position in the list is its `part_id`."""
    by_name = sorted(files, key=lambda parsed: parsed.file.name)
    parts = [Part(parsed, index) for parsed in by_name for index in range(len(parsed.readings))]
    return [part for part in parts if part.reading.table]


def set_variables(connection: Connection, **values: object) -> None:
    """Make values available to the SQL as `setting(name)`."""
    for name, value in values.items():
        connection.execute(f"SET VARIABLE {name} = ?", [value])


def is_small(parts: list[Part]) -> bool:
    """Whether planning the ledger's statements costs more than running them."""
    return sum(part.reading.rows_read for part in parts) < _FEWEST_ROWS_OF_LARGE_STUDY


def load(connection: Connection, study: Study, parts: list[Part], *, applies_rulings: bool) -> None:
    """Create the variables, look-up tables and `parsed_*` records that the first step reads."""
    settings = study.settings
    connection.execute(f"SET TimeZone = {database.literal(settings.timezone)}")
    set_variables(
        connection,
        duty=settings.duty,
        is_duty_stated=settings.is_duty_stated,
        repairable=settings.repairable,
        look_alikes=LOOK_ALIKES,
        plain_forms=PLAIN_FORMS,
        keywords=[*KEYWORDS["origin"], *KEYWORDS["nature"]],
        applies_rulings=applies_rulings,
    )
    modes = settings.storage_modes
    connection.execute("SET VARIABLE storage_modes = ?::VARCHAR[]", [modes])
    connection.execute("SET VARIABLE storage_keys = ?::VARCHAR[]", [list(map(name_key, modes))])

    connection.execute("SET VARIABLE unit_level = ?::BIGINT", [settings.unit_level])
    connection.execute(
        "SET VARIABLE join_within_minutes = ?::DOUBLE", [settings.join_within_minutes]
    )

    def table(name: str, columns: str, rows: list[tuple[object, ...]]) -> None:
        schema = {
            column: int if column.endswith(("_id", "_us")) else str for column in columns.split()
        }
        database.create_table(connection, name, pl.DataFrame(rows, schema, orient="row"))

    table("causes", "cause fate text", [(code, c.fate, c.text) for code, c in CAUSES.items()])
    table(
        "parts",
        "part_id source_id file sha256 sheet input_table usage_part_id ranked_as complete_until",
        _part_rows(study, parts),
    )
    table(
        "headers",
        "part_id role header",
        [
            (i, "start" if role == "at" else role, headers[0])
            for i, part in enumerate(parts)
            for role, headers in part.reading.columns.items()
            if len(headers) == 1
        ],
    )
    declared = [("component", component.name) for component in settings.component]
    table(
        "declared_names", "field name", [*declared, *(("attribute", g) for g in settings.groupings)]
    )
    table(
        "component_types",
        "component unit_type",
        [(c.name, unit_type) for c in settings.component for unit_type in c.types or []],
    )
    zone = ZoneInfo(settings.timezone)
    table(
        "stated_rulings",
        "ruling_id unit written from_us until_us reason",
        [
            (n, each.unit, str(each.start), *each.limits_us(zone), each.reason.strip() or None)
            for n, each in enumerate(settings.ruling)
        ],
    )
    for input_table in get_args(RecordTable):
        _expose_rows(connection, study, parts, input_table)


def _part_rows(study: Study, parts: list[Part]) -> list[tuple[object, ...]]:
    """The failures on a sheet of hours point to those hours, and are ranked with them."""
    sheets = [(part.parsed.file, part.reading.sheet) for part in parts]
    usage_ids = {sheets[i]: i for i, part in enumerate(parts) if part.reading.table == "usage"}
    rows: list[tuple[object, ...]] = []
    for part_id, part in enumerate(parts):
        file, table = part.parsed.file, part.reading.table
        usage_id = usage_ids.get(sheets[part_id]) if table == "events" else None
        complete_until = study.settings.source[file.source].complete_until
        rows.append(
            (
                part_id,
                file.source,
                file.name,
                part.parsed.sha256,
                part.reading.sheet,
                table,
                usage_id,
                table if usage_id is None else "usage",
                complete_until and complete_until.isoformat(),
            )
        )
    return rows


def _expose_rows(
    connection: Connection, study: Study, parts: list[Part], name: RecordTable
) -> None:
    """Create `parsed_NAME`: the records of every part of that table, each with its `row_id`."""
    paths = {
        part_id: database.parquet_literal(part.parsed.rows_path(study, part.index))
        for part_id, part in enumerate(parts)
        if part.reading.table == name and part.reading.rows_read
    }
    if paths:
        connection.execute(f"""
            CREATE {"TABLE" if is_small(parts) else "VIEW"} parsed_{name} AS
            SELECT ({list(paths)}[file_index::BIGINT + 1]::BIGINT << 44)
                   + (source_row << 16) + record_no AS row_id,
                   * EXCLUDE (source_row, record_no)
            FROM read_parquet([{", ".join(paths.values())}], hive_partitioning = false)
        """)
    else:
        empty = pl.DataFrame(schema=record_schema(name)).rename({"source_row": "row_id"})
        database.create_table(connection, f"parsed_{name}", empty.drop("record_no"))
