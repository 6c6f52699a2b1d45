"""The sections on the journal's own classes of failure, and on damage."""

import math
from itertools import groupby

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.content import Block, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, interval_footnote, source_location
from fieldrel_dashboards.views.requirements.rulings import rest_in_events

_MAX_VALUES = 20
_MAX_LISTED = 200


def section(report: Report) -> Section:
    t, rows = report.t, report.rows("FROM failure_classes")
    classes = [list(values) for _, values in groupby(rows, lambda row: row["class"])]
    answer = " ".join(
        t(
            "{name}: “{value}” is the commonest, with {share:percent} of the failures.",
            name=_name(first),
            value=report.group_name(first["value"]),
            share=first["share"],
        )
        for first, *_ in classes
    )
    tables = [_table(report, values) for values in classes]
    return Section("classes", t("Classes of failure"), tables, answer=answer)


def _name(row: Row) -> str:
    return str(row["class"]).removesuffix(" (input)")


def _table(report: Report, rows: list[Row]) -> Table:
    t = report.t

    def share(row: Row) -> str:
        lower, upper = math.floor(100 * row["share_lower"]), math.ceil(100 * row["share_upper"])
        return t("{share:percent}", **row) + f" ({lower}–{upper}%)"

    cells = [
        [
            report.group_name(row["value"]),
            t("{failures:exact}", **row),
            share(row),
            Estimate.of(row, "mtbf").text(t),
        ]
        for row in rows[:_MAX_VALUES]
    ]
    if others := rows[_MAX_VALUES:]:
        failures = t("{failures:exact}", failures=sum(row["failures"] for row in others))
        cells.append([t("{count} others", count=len(others)), failures, "", ""])
    headers = [_name(rows[0]), t("Failures"), t("Share"), t("MTBF, h")]
    footnote = t("These are the classical intervals, which take the units to be alike.")
    return Table(
        "", headers, cells, footnote=f"{interval_footnote(t, report.confidence)} {footnote}"
    )


def damage_section(report: Report) -> Section:
    t = report.t
    rows = report.rows(f"""
        SELECT unit, start::DATE AS day, component, description, source_file, source_sheet,
               source_row, count(*) OVER () AS total, sum(count) OVER () AS faults
        FROM events WHERE kind = 'damage'
        ORDER BY start DESC, source_file, source_sheet, source_row LIMIT {_MAX_LISTED}
    """)
    if not rows:
        return Section("damage", t("Damage"), [])
    cells = [
        [
            t("{day:date}", **row),
            row["unit"],
            row["component"] or "",
            row["description"] or "",
            source_location(t, row),
        ]
        for row in rows
    ]
    headers = [t("Start"), t("Unit"), t("Component"), t("Description"), t("Where")]
    footnote = rest_in_events(t, len(rows), rows[0]["total"])
    blocks: list[Block] = [Table("", headers, cells, range(5), footnote)]
    answer = t(
        "Faults that left the unit able to work, and are not counted as failures: {faults:exact}.",
        **rows[0],
    )
    return Section("damage", t("Damage"), blocks, answer=answer)
