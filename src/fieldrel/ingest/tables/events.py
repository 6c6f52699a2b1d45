"""The row forms of a journal of events: dated ones, start and end rows, and ages."""

import polars as pl

from fieldrel.ingest.columns import amount_roles as amounts
from fieldrel.ingest.columns import judgement_roles as judgements
from fieldrel.ingest.columns import keyword_roles as keywords
from fieldrel.ingest.columns import moment_roles as moments
from fieldrel.ingest.columns import name_roles as names
from fieldrel.ingest.columns.evidence import Evidence
from fieldrel.ingest.columns.mapping import ColumnMapping
from fieldrel.ingest.columns.words import FIRM
from fieldrel.ingest.tables.event_kinds import event_kinds
from fieldrel.ingest.tables.row_form import Columns, Records, RowForm
from fieldrel.ingest.typed_rows.spans import DAY, all_midnight, end_overnight, instants
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.vocabulary.keywords import means_idle
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.study.toml_text import toml_line

_DETAILS = (
    keywords.KIND,
    keywords.ORIGIN,
    names.COMPONENT,
    amounts.WAITING,
    keywords.NATURE,
    names.ID,
    names.FAULT_ID,
    names.DESCRIPTION,
    names.TYPE,
    amounts.DOWNTIME,
    amounts.EVENT_COUNT,
    amounts.COST,
    names.POSITION,
    keywords.STOPPED,
    keywords.TIME_UNIT,
    judgements.CHARGEABLE,
    judgements.RULING,
    judgements.LOST_SHARE,
    judgements.EVENT_MODE,
)
_SUBJECTS = "failure outage repair maintenance event"


def event_records(typed: TypedSheet) -> list[Records]:
    columns = _moments(typed) | _downtime(typed) | event_kinds(typed)
    if typed.has("stopped"):
        columns["stopped"] = pl.col("stopped") == "yes"
    if typed.has("chargeable"):
        columns["chargeable"] = pl.col("chargeable") != "no"
    if typed.has("chargeable") and typed.has("ruling"):
        is_undecided = pl.col("ruling").is_not_null() & pl.lit(typed.texts["chargeable"]).is_null()
        is_undecided &= _kinds(columns) == "failure"
        typed.notice(is_undecided, "ruling_undecided", "ruling", by_row=True)
    if typed.has("count"):
        is_fault = typed.where(_kinds(columns).is_in(["failure", "damage"]))
        typed.reject(is_fault & (typed.values["count"] == 0), "zero_count", "count")
        columns["count"] = pl.when(pl.lit(is_fault)).then("count")
    return [Records("events", columns)]


def _kinds(columns: Columns) -> pl.Expr:
    return pl.lit(columns["kind"]).fill_null("failure")


def _downtime(typed: TypedSheet) -> Columns:
    """Downtime includes waiting. A repair time that stands beside the waiting does not."""
    if not typed.has("downtime_hours"):
        return {}
    hours, header = pl.col("downtime_hours"), typed.header("downtime_hours")
    if typed.has("end") and typed.values["end"].count():
        # A formula that subtracts the start from a blank end shows 0.
        hours = pl.when((hours > 0) | pl.col("end").is_not_null()).then(hours)
    if "downtime_hours" in typed.source.columns or not typed.has("waiting_hours"):
        return {"downtime_hours": hours}
    waiting = pl.col("waiting_hours")
    has_both = hours.is_not_null() & (waiting > 0)
    if "repair" in topics(header):
        typed.notice(has_both, "waiting_added", "downtime_hours")
        return {"downtime_hours": hours + waiting.fill_null(0)}
    if "restore" in topics(header):
        both = [header, typed.header("waiting_hours")]
        answers = (toml_line("columns.downtime_hours", named) for named in (header, both))
        typed.notice(has_both, "waiting_included", "downtime_hours", *answers)
    return {"downtime_hours": hours}


def _moments(typed: TypedSheet) -> Columns:
    role = "at" if typed.has("at") else "start"
    if not typed.has(role):
        return {}
    roles = [role, "end"] if typed.has("end") else [role]
    keeps_times = not _midnights_are_dates(typed, roles)
    if typed.has("end"):
        end_overnight(typed, may_be_instant=True)
    columns: dict[str, pl.Expr] = {}
    for name in roles:
        early, late = instants(typed, name)
        typed.notice(early != late, "clock_change", name)
        column = "end" if name == "end" else "start"
        columns[column] = pl.lit(late if name == "end" else early)
        columns[f"{column}_timed"] = pl.col(f"{name}_timed") & keeps_times
    has_ends = typed.has("end") or typed.has("edge")
    columns["may_be_open"] = (columns["start_timed"] | typed.has("downtime_hours")) & has_ends
    if typed.has("end"):
        is_earlier = columns["end"] < columns["start"]
        is_earlier_day = pl.col("end") + DAY <= pl.col("start")
        typed.reject(
            is_earlier & (columns["end_timed"] | is_earlier_day), "end_before_start", "end"
        )
    return {**columns}


def _midnights_are_dates(typed: TypedSheet, roles: list[str]) -> bool:
    """Exports print plain dates with 00:00, which would make every same-day repair instant."""
    if not all_midnight(typed, *roles) or typed.has("edge"):
        return False
    return "end" not in roles or typed.where(pl.col("start") == pl.col("end")).any()


def _weigh_dated(mapping: ColumnMapping, evidence: Evidence) -> float | None:
    """A list of units, each once, with a date that nothing names, may as well be a register."""
    is_about_units = "register" in evidence.sheet.subject and not evidence.sheet.subject & {
        *_SUBJECTS.split()
    }
    is_named = topics(mapping.header("start")) & {"failure", "outage"}
    _doubt_nights_off(mapping, evidence)
    _ask_about_modes(mapping, evidence)
    return -3.0 if is_about_units and not is_named and _each_unit_once(mapping, evidence) else 0.0


def _is_said_to_hold_events(evidence: Evidence) -> bool:
    said = evidence.sheet.subject.union(*map(topics, evidence.sheet.headers))
    return bool(evidence.source.table or said & {*_SUBJECTS.split()})


def _ask_about_modes(mapping: ColumnMapping, evidence: Evidence) -> None:
    """Spans that are all of storage, or follow on from each other, may be a log of modes."""
    roles = mapping.columns.keys() - {"type", "id", "description"}
    is_stated = "mode" in evidence.source.fixed or _is_said_to_hold_events(evidence)
    if is_stated or roles != {"unit", "start", "end", "mode"}:
        return
    start, end, mode = (evidence.profile(mapping.header(r)) for r in ("start", "end", "mode"))
    is_followed = end.cells.is_in(start.values.implode()) & (end.cells != start.cells)
    if 2 * is_followed.sum() >= len(end.cells) or all(map(means_idle, mode.distinct)):
        mapping.ambiguities.append(
            'could hold failures, or the time spent in each mode. Set `table = "events"` or '
            '`table = "usage"`.'
        )


def _doubt_nights_off(mapping: ColumnMapping, evidence: Evidence) -> None:
    """Off at 17:00 and on at 8:00 may be a day's running, with its columns the other way round."""
    off, on = (mapping.columns.get(role, [""])[-1] for role in ("start", "end"))
    if _is_said_to_hold_events(evidence):
        return
    if "off" not in topics(off) or "on" not in topics(on):
        return
    if not (evidence.profile(off).are_clocks and evidence.profile(on).are_clocks):
        return
    minutes_on = evidence.profile(off).minute_of_day - evidence.profile(on).minute_of_day
    if 2 * (minutes_on > 0).sum() > minutes_on.count():
        mapping.ambiguities.append(
            f'could hold outages from "{off}" to "{on}", or running from the second to the '
            'first. Set `table = "events"`, or put the time of switching on first.'
        )


def _weigh_ages(mapping: ColumnMapping, evidence: Evidence) -> float | None:
    """A register has ages too, but each unit once and nothing that tells of an event."""
    if "unit" in mapping.guesses or mapping.header("unit") not in [
        *evidence.sheet.headers,
        "fixed.unit",
    ]:
        return None
    tells_of_events = mapping.columns.keys() & {"component", "downtime_hours", "origin"}
    is_meter = mapping.weights.get("meter_hours", 0) >= FIRM
    has_kinds = (
        "kind" in mapping.columns
        and (evidence.profile(mapping.header("kind")).keywords("kind") == "end").any()
    )
    is_history = has_kinds or tells_of_events or is_meter or not _each_unit_once(mapping, evidence)
    return -0.5 if is_history else None


def _each_unit_once(mapping: ColumnMapping, evidence: Evidence) -> bool:
    units = evidence.profile(mapping.header("unit"))
    return units.are_all_different and len(units.values) > 1


EVENTS = RowForm(
    "events",
    "events",
    (names.UNIT, moments.START),
    (moments.END, amounts.METER, *_DETAILS),
    event_records,
    _weigh_dated,
    _SUBJECTS,
)
EDGES = RowForm(
    "start and end rows",
    "events",
    (names.UNIT, moments.AT, keywords.EDGE),
    (amounts.METER, *_DETAILS),
    event_records,
    subjects=_SUBJECTS,
)
AGES = RowForm(
    "ages", "events", (names.UNIT, amounts.METER), _DETAILS, event_records, _weigh_ages, _SUBJECTS
)
