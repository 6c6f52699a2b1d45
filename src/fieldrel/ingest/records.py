"""The typed records that every row form ends as, and that the ledger takes."""

import polars as pl

from fieldrel.study.inputs import TABLES_WITH_ATTRIBUTES, RecordTable

_TEXT, _NUMBER, _MOMENT = pl.String(), pl.Float64(), pl.Datetime("us", "UTC")


def _of(dtype: pl.DataType, names: str) -> dict[str, pl.DataType]:
    return dict.fromkeys(names.split(), dtype)


_ATTRIBUTES = pl.List(pl.Struct({"name": pl.String, "value": pl.String}))
_SPAN = _of(_MOMENT, "start end") | _of(pl.Boolean(), "start_timed end_timed may_be_open")
_COLUMNS: dict[RecordTable, dict[str, pl.DataType]] = {
    "units": _of(_TEXT, "unit type parent")
    | _of(_MOMENT, "in_service retired")
    | _of(_NUMBER, "initial_hours"),
    "events": _SPAN
    | _of(_TEXT, "unit edge kind origin component nature id fault_id description type position")
    | _of(_NUMBER, "meter_hours downtime_hours waiting_hours count cost lost_share")
    | _of(_TEXT, "ruling mode")
    | {
        "chargeable": pl.Boolean(),
        "attributes": _ATTRIBUTES,  # the columns that `keep` names
        "stopped": pl.Boolean(),
        "period_end": _MOMENT,  # of a failure that is only known to lie in a period
        "unread_hash": pl.UInt64(),  # of the cells that no role took
    },
    # `period` is "dated", "session" or "timed_session", or null for a stated period or a reading.
    "usage": _SPAN
    | _of(_TEXT, "unit mode type period")
    | _of(_NUMBER, "hours meter_hours")
    | {"unread_hash": pl.UInt64()},  # of dated hours: the cells that tell two shifts apart
    "states": _of(_TEXT, "unit state type component origin description")
    | {"start": _MOMENT, "start_timed": pl.Boolean()},
    "life": _of(_NUMBER, "time time_upper count entry") | _of(_TEXT, "status"),
}


def record_schema(table: RecordTable) -> pl.Schema:
    """A row may hold several records, which `record_no` counts from 0.

    A record with a `cause` is not used. `column_name` and `value` then say where the cause lies,
    and `raw` is the whole row as JSON.
    """
    schema = _of(pl.Int64(), "source_row record_no") | _COLUMNS[table]
    if table in TABLES_WITH_ATTRIBUTES:
        schema["attributes"] = _ATTRIBUTES
    return pl.Schema(schema | _of(_TEXT, "cause column_name value raw"))
