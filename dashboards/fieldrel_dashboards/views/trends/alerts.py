"""The section that lists the alerts, newest first. Questions have a section of their own."""

from fieldrel.messages import from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.content import Section, Table
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.page.requirements import badge

_MAX_SHOWN = 12


def section(report: Report) -> Section:
    t, rows = report.t, report.rows("FROM alerts WHERE kind != 'question' LIMIT ?", _MAX_SHOWN + 1)
    table = Table(
        "",
        [t("Month"), t("Alert")],
        [
            [
                t("{month:short_month}", **row).replace(" ", "\u00a0"),
                _sentence(report, row),
            ]
            for row in rows[:_MAX_SHOWN]
        ],
        text_columns=(0, 1),
        footnote=t("The rest are in the warehouse's table `{table}`.", table="alerts")
        if len(rows) > _MAX_SHOWN
        else "",
    )
    if not rows:
        return Section("alerts", t("Alerts"), [])
    return Section("alerts", t("Alerts"), [table], answer=": ".join(map(str, table.rows[0])))


def _sentence(report: Report, alert: Row) -> str:
    """Word an alert. If its requirement has since recovered, say so."""
    t = report.t
    since = [
        t("It is now “{verdict}”.", verdict=badge(t, row).text)
        for row in report.verdicts
        if (alert["kind"], alert["group_value"]) == ("not_met", row["requirement"])
        and row["verdict"] != "not_met"
    ]
    return " ".join([t.paragraph(from_json(alert["sentence_parts"])), *since])
