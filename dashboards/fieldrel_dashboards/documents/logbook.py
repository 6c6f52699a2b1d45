"""The logbook: a page for each unit, with its hours by month, its events and its shares of time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache

from fieldrel.messages import MISSING
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.documents.content import Block, Document, Paragraph, Part
from fieldrel_dashboards.documents.parts import events, signing
from fieldrel_dashboards.documents.period import EVENTS
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Table
from fieldrel_dashboards.page.report import Report

_IS_CHOSEN = "unit IN (SELECT unnest(?::VARCHAR[]))"
_TIMES = ("hours", "repair_hours", "waiting_hours", "maintenance_hours")


def logbook(report: Report, units: Sequence[str]) -> Document:
    t, days = report.t, report.window.days

    def by_unit(query: str, *parameters: object) -> dict[str, list[Row]]:
        found = defaultdict(list)
        for row in report.rows(query, list(units), *parameters):
            found[row["unit"]].append(row)
        return found

    register = by_unit(f"FROM units WHERE {_IS_CHOSEN}")
    months = by_unit(f"FROM exposure WHERE {_IS_CHOSEN} ORDER BY month")
    journal = by_unit(EVENTS.format(f"{_IS_CHOSEN} AND kind NOT IN ('idle', 'end')"), None)
    unknown = by_unit(f"SELECT unit FROM outages WHERE {_IS_CHOSEN} AND repair = 'unknown'")
    month_name = cache(lambda month: t("{month:month}", month=month))
    parts = []
    for number, unit in enumerate(units):
        blocks: list[Block] = [Paragraph(_facts(report, register[unit][0]))]
        if months[unit]:
            blocks.append(_hours_table(report, months[unit], month_name, len(unknown[unit])))
        blocks.append(_event_table(report, journal[unit]))
        title = t("Unit {unit}", unit=unit)
        parts.append(Part(f"unit-{number + 1}", title, blocks, starts_page=number > 0))
    return Document(
        signing.report_settings(report).organisation or "",
        t("Logbook"),
        report.meta["name"],
        t("{first:date} to {last:date}, both included", first=days[0], last=days[1])
        if days
        else "",
        parts,
    )


def _facts(report: Report, unit: Row) -> str:
    """The register's entry. Each page names the study too, since it may be filed alone."""
    t = report.t
    facts = {
        t("Study"): report.meta["name"],
        t("Type"): unit["type"],
        t("In service from"): unit["in_service"] and t("{in_service:date}", **unit),
        t("Retired"): unit["retired"] and t("{retired:date}", **unit),
        t("Initial hours"): unit["initial_hours"] and t("{initial_hours:number}", **unit),
        t("Records up to"): report.window.days and t("{day:date}", day=report.window.days[1]),
    }
    return "; ".join(f"{name}: {value}" for name, value in facts.items() if value)


def _hours_table(
    report: Report, months: list[Row], month_name: Callable[[date], str], unknown_repairs: int
) -> Table:
    t = report.t
    columns = {
        "failures": t("Failures"),
        "hours": t("Operation, h"),
        "repair_hours": t("Repair, h"),
        "waiting_hours": t("Waiting, h"),
        "maintenance_hours": t("Maintenance, h"),
        "storage_hours": t("Storage, h"),
    }
    totals = {name: sum(row[name] or 0 for row in months) for name in columns}
    if not report.has_waiting_times:
        del columns["waiting_hours"]
    if not totals["storage_hours"]:
        del columns["storage_hours"]

    def cells(label: str, row: Row) -> list[str]:
        return [label, *(t.decimal(row[name], 2) if row[name] else "0" for name in columns)]

    rows = [cells(month_name(row["month"]), row) for row in months if row["month"]]
    rows.append(cells(t("In all"), totals))
    footnote = t("The shares are of the hours of operation, repair, waiting and maintenance.")
    if all_hours := sum(totals[name] for name in _TIMES):
        shares = (
            t.decimal(totals[name] / all_hours, 7) if name in _TIMES else MISSING
            for name in columns
        )
        rows.append([t("Share of the time"), *shares])
    if unknown_repairs:
        footnote += " " + t(
            "They leave out repairs of unknown length: {count}.", count=unknown_repairs
        )
    return Table("", [t("Month"), *columns.values()], rows, footnote=footnote)


def _event_table(report: Report, journal: list[Row]) -> Block:
    t = report.t
    if not journal:
        return Paragraph(t("No failure or maintenance is on record."))
    lengths = events.downtime_columns(report)
    rows = [
        [
            events.when(t, row),
            report.word(words.KINDS, row["kind"]),
            events.described(t, row),
            *(t("{hours:number}", hours=row[name]) for name in lengths),
        ]
        for row in journal
    ]
    headers = [t("Start"), t("Kind"), t("Description"), *lengths.values()]
    return Table(t("Failures and maintenance"), headers, rows, (0, 1, 2))
