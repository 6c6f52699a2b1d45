"""The section on trend in repairable units: the mean cumulative function (MCF) and tests."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Chart, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, column

_MAX_TRENDS = 10
_FLEET = "group_by = 'fleet' AND origin = 'all'"


def section(report: Report) -> Section:
    t, points = report.t, report.rows(f"FROM mcf WHERE {_FLEET} ORDER BY hours")
    blocks: list[Block] = [_mcf_chart(report, points), *_trend_table(report)] if points else []
    needs = t("It needs failures of units that are repaired.")
    return Section("trend", t("Trend"), blocks, needs)


def trend_sentence(report: Report) -> str:
    """Say whether the fleet's failure rate is rising or falling, with the test's p-value."""
    t, trend = report.t, report.row(f"FROM trends WHERE {_FLEET}")
    if trend.get("p_value") is None:
        return t("There are too few failures to test for a trend.")
    if trend["direction"] == "worsening":
        return t("The fleet's failure rate is rising ({p_value:p}).", **trend)
    if trend["direction"] == "improving":
        return t("The fleet's failure rate is falling ({p_value:p}).", **trend)
    return t("The fleet's failure rate shows no clear trend ({p_value:p}).", **trend)


def _mcf_chart(report: Report, points: list[Row]) -> Chart:
    t, hours = report.t, column(points, "hours")
    clock = t("Age, h") if points[0]["clock"] == "age" else t("A unit's hours under observation")
    plot = Plot(axes.linear(clock), axes.linear(t("Mean failures a unit")))
    bounds = column(points, "mcf_lower"), column(points, "mcf_upper")
    plot.band(t("Bounds, {confidence:percent}", **points[0]), hours, *bounds, stepped=True)
    plot.line(t("Observed"), hours, column(points, "mcf"), stepped=True)
    finding = t(
        "Mean failures a unit by {hours:hours}: {mean}.",
        hours=hours[-1],
        mean=Estimate.of(points[-1], "mcf").text(t),
    )
    title = t("Mean cumulative function")
    return Chart(title, f"{finding} {trend_sentence(report)}", plot, is_wide=True)


def _trend_table(report: Report) -> list[Table]:
    t = report.t
    rows = report.rows(f"""
        SELECT trends.*, growth.model, growth.mtbf, growth.mtbf_lower, growth.mtbf_upper
        FROM trends
        LEFT JOIN (FROM growth WHERE selected) growth USING (group_by, group_value, origin)
        WHERE direction IN ('worsening', 'improving') AND (origin = 'all' OR group_by = 'fleet')
        ORDER BY p_value, group_by, group_value, origin LIMIT {_MAX_TRENDS}
    """)
    if not rows:
        return []
    table = Table(
        t("Where the failure rate is changing"),
        [t("Group"), t("Direction"), t("Test"), t("MTBF now, h"), t("Model")],
        [
            [
                report.word(words.ORIGINS, row["origin"])
                if row["group_by"] == "fleet"
                else report.group_label(row),
                t("rising") if row["direction"] == "worsening" else t("falling"),
                t("{p_value:p}", **row),
                Estimate.of(row, "mtbf").text(t),
                report.word(words.MODELS, row["model"] or ""),
            ]
            for row in rows
        ],
        text_columns=(0, 1, 4),
        footnote=t("Chance alone puts about one steady group in twenty on this list."),
    )
    return [table]
