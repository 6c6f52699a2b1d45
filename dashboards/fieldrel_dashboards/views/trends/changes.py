"""The section on what each `[[change]]` did to the failure rate."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.content import Block, Chart, Section, Table
from fieldrel_dashboards.page.rate_ratios import finding, ratio_plot
from fieldrel_dashboards.page.report import Report


def section(report: Report) -> Section:
    t = report.t
    rows = report.rows("FROM comparisons WHERE changed_on IS NOT NULL ORDER BY changed_on, rowid")
    if not rows:
        return Section("changes", t("Effect of changes"), [])
    compared = [row for row in rows if row["p_value"] is not None]
    latest = (compared or rows)[-1]
    answer = f"{latest['group_value']}: {finding(report, latest)}"
    blocks: list[Block] = []
    if compared:
        labels = [row["group_value"] for row in compared]
        x_title = t("Rate after over rate before (log scale)")
        plot = ratio_plot(report, compared, labels, x_title, t("Modification"))
        blocks.append(Chart(t("Failure rate after each change"), answer, plot, is_wide=True))
    headers = [t("Modification"), t("Day"), t("Before"), t("After"), t("Finding")]
    blocks.append(Table("", headers, [_cells(report, row) for row in rows], range(len(headers))))
    return Section("changes", t("Effect of changes"), blocks, answer=answer, is_open=True)


def _cells(report: Report, row: Row) -> list[str]:
    t = report.t
    periods = (
        t("{count:failure|failures} in {hours:hours}", count=row[failures], hours=row[hours])
        for failures, hours in [("other_failures", "other_hours"), ("failures", "hours")]
    )
    return [
        row["group_value"],
        t("{day:date}", day=row["changed_on"]),
        *periods,
        finding(report, row),
    ]
