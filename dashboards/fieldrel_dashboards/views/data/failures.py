"""The list of failures with their source rows, to which the figures of the other views lead."""

from collections.abc import Callable

from fieldrel.messages import MISSING
from fieldrel.storage.database import identifier
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Filter, Note, RowList, Section, Table
from fieldrel_dashboards.page.report import Report, source_location

# This keeps the page to a few megabytes.
_MAX_LISTED = 20_000
_MAX_DESCRIPTION_LENGTH = 120


def section(report: Report) -> Section:
    t, groupings = report.t, _groupings(report)
    rows = _failures(report, groupings)
    blocks: list[Block] = []
    if rows and rows[0]["failure_rows"] > len(rows):
        sentence = t(
            "Only the latest {listed:exact} of {failure_rows:exact} rows are here, so the counts "
            "below fall short. The warehouse's table `events` has them all.",
            listed=len(rows),
            **rows[0],
        )
        blocks.append(Note(sentence, "doubt"))
    if rows:
        blocks.append(_row_list(report, rows, groupings))
    answer = t("Choose a type, component, unit or month, and see its failures with their rows.")
    return Section("failures", t("Failures"), blocks, answer=answer)


def _groupings(report: Report) -> dict[str, str]:
    """The names that failures can be chosen by, each with the table that holds its column."""
    columns = report.rows(
        "SELECT table_name, column_name FROM duckdb_columns() WHERE database_name = "
        "current_database() AND table_name IN ('units', 'events') ORDER BY table_name DESC"
    )
    tables = {row["column_name"]: row["table_name"] for row in columns}
    grouped = report.rows("SELECT DISTINCT group_by FROM indicators ORDER BY ALL")
    names = ["type", "component", "origin", *(row["group_by"] for row in grouped), "unit"]
    return {name: tables[name] for name in sorted(names, key="unit".__eq__) if name in tables}


def _failures(report: Report, groupings: dict[str, str]) -> list[Row]:
    groups = ", ".join(f"{table}.{identifier(name)}" for name, table in groupings.items())
    return report.rows(f"""
        SELECT events.* REPLACE (events.start::TIMESTAMP AS start), [{groups}] AS group_values,
            (SELECT count(*) FROM events WHERE kind = 'failure') AS failure_rows
        FROM (
            SELECT * EXCLUDE ("end") REPLACE (period_end IS NOT NULL AS period_end)
            FROM events WHERE rowid IN (
                SELECT rowid FROM events WHERE kind = 'failure' AND count > 0
                ORDER BY start DESC, source_file, source_sheet, source_row LIMIT {_MAX_LISTED}
            )
        ) events LEFT JOIN units USING (unit)
        ORDER BY events.start DESC, events.source_file, events.source_sheet, events.source_row
    """)


def _row_list(report: Report, rows: list[Row], groupings: dict[str, str]) -> RowList:
    t, filters = report.t, []
    for number, name in enumerate(groupings):
        values = [row["group_values"][number] or "unknown" for row in rows]
        if name == "origin":
            filters.append(
                _filter(name, t("Origin"), values, lambda v: report.word(words.ORIGINS, v))
            )
        else:
            filters.append(
                _filter(name, report.word(words.GROUPINGS, name), values, report.group_name)
            )

    def month_name(month: str) -> str:
        return t("not stated") if month == "unknown" else t.format_field(f"{month}-01", "month")

    months = [f"{row['start']:%Y-%m}" if row["start"] else "unknown" for row in rows]
    filters.append(_filter("month", t("Month"), months, month_name))
    return RowList(
        _table(report, rows),
        filters,
        [row["count"] if row["counted"] else 0 for row in rows],
        t(
            "Rows: {rows}. Failures counted in the figures: {total}.",
            rows="{rows}",
            total="{total}",
        ),
        any_label=t("all"),
        more_label=t("Show more"),
    )


def _filter(key: str, label: str, values: list[str], name_of: Callable[[str], str]) -> Filter:
    options = {value: number for number, value in enumerate(sorted(set(values)))}
    names = [(value, name_of(value)) for value in options]
    return Filter(key, label, names, [options[value] for value in values])


def _table(report: Report, rows: list[Row]) -> Table:
    t = report.t
    days = {
        day: t("{day:date}", day=day)
        for day in {row["start"].date() for row in rows if row["start"]}
    }

    def when(row: Row) -> str:
        if not (start := row["start"]):
            return t("at {meter_hours:hours}", **row)
        if row["period_end"]:
            return t("period from {day}", day=days[start.date()])
        return days[start.date()] + (f" {start:%H:%M}" if start.hour or start.minute else "")

    def hours(name: str) -> Callable[[Row], str]:
        return lambda row: MISSING if row[name] is None else t.format_field(row[name], "number")

    columns: dict[str, Callable[[Row], str]] = {
        t("Start"): when,
        t("Unit"): lambda row: row["unit"],
        t("Component"): lambda row: row["component"] or "",
        t("Origin"): lambda row: report.word(words.ORIGINS, row["origin"]),
        t("Description"): lambda row: (row["description"] or "")[:_MAX_DESCRIPTION_LENGTH],
        t("Counted"): lambda row: _counted(report, row),
        t("Where"): lambda row: source_location(t, row),
        report.downtime_title: hours("downtime_hours"),
        t("Waiting, h"): hours("waiting_hours"),
    }
    cells = {header: list(map(cell, rows)) for header, cell in columns.items()}
    cells = {header: texts for header, texts in cells.items() if {*texts} - {"", MISSING}}
    numbers = (report.downtime_title, t("Waiting, h"))
    text_columns = [index for index, header in enumerate(cells) if header not in numbers]
    return Table("", list(cells), list(zip(*cells.values(), strict=True)), text_columns)


def _counted(report: Report, failure: Row) -> str:
    """Say why a failure is not in the figures, or how many a row stands for. Most need no word."""
    t = report.t
    if failure["counted"]:
        return t("as {count:failure|failures}", **failure) if failure["count"] > 1 else ""
    if failure.get("chargeable") is False:
        return t("no: ruled not chargeable")
    if failure.get("in_storage"):
        return t("no: in storage")
    return t("no: within another outage, or outside the observed time")
