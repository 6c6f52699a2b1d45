"""Putting a row form's columns, each row's cause and the row as it was into typed records."""

from collections.abc import Sequence

import polars as pl

from fieldrel.ingest.records import record_schema
from fieldrel.ingest.tables.classes import class_values, kept_headers
from fieldrel.ingest.tables.row_form import Records
from fieldrel.ingest.typed_rows.column_text import role_parts
from fieldrel.ingest.typed_rows.non_records import mark_non_records
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.values.text import read_names
from fieldrel.names import word_key
from fieldrel.study.inputs import TABLES_WITH_ATTRIBUTES, RecordTable


def assemble(
    typed: TypedSheet, given: Sequence[Records], unread: Sequence[str], group_by: Sequence[str]
) -> tuple[pl.LazyFrame, int]:
    """The records of one table in the order of the rows, and how many they are."""
    frames = [_frame(typed, records, unread, group_by) for records in given]
    count = sum(typed.rows.height if r.only is None else int(r.only.sum()) for r in given)
    if len(frames) == 1:
        return frames[0], count
    rows = pl.concat(frames).sort("source_row", maintain_order=True)
    return rows.with_columns(record_no=pl.int_range(pl.len()).over("source_row")), count


def _frame(
    typed: TypedSheet, records: Records, unread: Sequence[str], group_by: Sequence[str]
) -> pl.LazyFrame:
    sheet, table = typed.sheet, records.table
    causes = mark_non_records(
        typed, typed.rows if records.causes is None else records.causes, table
    )
    # Positional names keep headers such as "*" or "^a$" from being taken as Polars patterns.
    by_header = pl.struct(sheet.cells.columns).struct.rename_fields(sheet.headers)
    columns = {
        **records.columns,
        "raw": by_header.struct.json_encode(),
        "record_no": _record_numbers(typed),
    }
    if headers := _distinguishing_headers(typed, table, unread):
        cells = (sheet.column(header).alias(str(n)) for n, header in enumerate(headers))
        columns["unread_hash"] = pl.struct(cells).hash()
    if table in TABLES_WITH_ATTRIBUTES and (attributes := _attributes(typed, group_by)):
        columns["attributes"] = pl.concat_list(attributes)
    if table == "events" and (kept := kept_headers(typed)):
        columns["attributes"] = pl.concat_list(
            pl.struct(name=pl.lit(name), value=class_values(sheet.column(header)))
            for name, header in kept.items()
        )
    rows = pl.concat([typed.values.drop("source_row"), causes, sheet.cells], how="horizontal")
    built = rows.lazy().with_columns(**columns)
    if records.only is not None:
        built = built.filter(records.only)
    return _in_schema(built, table)


def _distinguishing_headers(
    typed: TypedSheet, table: RecordTable, unread: Sequence[str]
) -> Sequence[str]:
    """The columns that can tell two rows apart although their records are alike.

    Any cell does so for two shifts of one date, be it only the name of whoever signed.
    """
    if table in ("usage", "events") and typed.has("at") and typed.has("hours"):
        shared = {typed.mapping.header("unit"), typed.mapping.header("at")}
        return [header for header in typed.sheet.headers if header not in shared]
    return unread if table == "events" else []


def _record_numbers(typed: TypedSheet) -> pl.Expr:
    """Records that one row gives to two tables have the same number in both."""
    is_reshaped = not (typed.rows["source_row"].diff() > 0).all()
    return pl.int_range(pl.len()).over("source_row") if is_reshaped else pl.lit(0)


def _in_schema(rows: pl.LazyFrame, table: RecordTable) -> pl.LazyFrame:
    present = rows.collect_schema()
    return rows.select(
        (pl.col(name) if name in present else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in record_schema(table).items()
    )


def _attributes(typed: TypedSheet, group_by: Sequence[str]) -> list[pl.Expr]:
    """Name and value of each further column, under the name that `group_by` uses for it."""
    mapping, sheet = typed.mapping, typed.sheet
    grouped = {word_key(name): name for name in group_by}
    named = {
        grouped.get(word_key(header), header): sheet.column(header)
        for header in sheet.headers
        if header not in mapping.used or word_key(header) in grouped.keys() - {"type", "unit"}
    } | {
        role: role_parts(sheet, mapping, role)[0] for role in mapping.columns if not typed.has(role)
    }
    return [
        pl.struct(name=pl.lit(name), value=read_names(column))
        for name, column in named.items()
        if column.count()
    ]
