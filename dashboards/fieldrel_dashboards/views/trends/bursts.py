"""The section that names the bursts: the days on which many units failed together."""

import json

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.content import Cell, Link, Section, Table
from fieldrel_dashboards.page.report import Report, failures_href

_MAX_SHOWN = 12
_MAX_NAMED_UNITS = 20


def section(report: Report) -> Section:
    t = report.t
    rows = report.rows(
        "SELECT day, units, failures, unit_names, count(*) OVER () AS bursts, "
        "sum(failures) OVER ()::BIGINT AS in_bursts FROM bursts ORDER BY units DESC, start LIMIT ?",
        _MAX_SHOWN,
    )
    if not rows:
        return Section("bursts", t("Bursts"), [])
    footnote = t("Look for a common cause, such as a storm, a power cut or an update.")
    if rows[0]["bursts"] > len(rows):
        footnote += " " + t("The rest are in the warehouse's table `{table}`.", table="bursts")
    table = Table(
        "",
        [t("Day"), t("Units"), t("Failures"), t("Units that failed together")],
        [_cells(report, row) for row in sorted(rows, key=lambda row: row["day"])],
        text_columns=(0, 3),
        footnote=footnote,
    )
    answer = t(
        "{share:percent} of the failures came in {bursts:burst|bursts}. The largest hit "
        "{units:unit|units} on {day:date}.",
        share=rows[0]["in_bursts"] / report.fleet["failures"],
        **rows[0],
    )
    return Section("bursts", t("Bursts"), [table], answer=answer)


def _cells(report: Report, row: Row) -> list[Cell]:
    t, names = report.t, json.loads(row["unit_names"])
    named = ", ".join(names[:_MAX_NAMED_UNITS]) + ", …" * (len(names) > _MAX_NAMED_UNITS)
    day = Link(t("{day:date}", **row), failures_href(month=f"{row['day']:%Y-%m}"))
    return [day, t("{units:exact}", **row), t("{failures:exact}", **row), named]
