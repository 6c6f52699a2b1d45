"""The section that sets each group's failure rate against that of the other groups."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Chart, Section
from fieldrel_dashboards.page.rate_ratios import finding, ratio_plot
from fieldrel_dashboards.page.report import Report

_MAX_SHOWN = 15

# Of many groups, those with the strongest signs of a difference are shown.
_CLEAREST = f"""
    FROM comparisons WHERE variable = 'failure_rate' AND changed_on IS NULL
    QUALIFY row_number() OVER (
        PARTITION BY group_by ORDER BY p_value, rate_ratio_lower DESC, group_value
    ) <= {_MAX_SHOWN}
    ORDER BY group_by <> 'type', group_by, rate_ratio DESC NULLS FIRST, group_value
"""


def section(report: Report) -> Section:
    groupings: dict[str, list[Row]] = {}
    for row in report.rows(_CLEAREST) if report.has_enough_failures else ():
        groupings.setdefault(row["group_by"], []).append(row)
    charts = [_chart(report, rows) for rows in groupings.values()]
    return Section("comparisons", report.t("Each group against the others"), charts)


def _chart(report: Report, rows: list[Row]) -> Chart:
    t, grouping = report.t, report.word(words.GROUPINGS, rows[0]["group_by"])
    labels = [report.group_name(row["group_value"]) for row in rows]
    plot = ratio_plot(report, rows, labels, t("Rate over the others' rate (log scale)"), grouping)
    # The worst group that clearly differs or, if none does, the worst of all.
    told = next((row for row in rows if row["direction"] != "none"), rows[0])
    answer = f"{report.group_label(told)}. {finding(report, told)}"
    title = t("{grouping}: failure rate against the others", grouping=grouping)
    return Chart(title, answer, plot, is_wide=True)
