"""The section on trend in repairable units: the mean cumulative function (MCF) and tests."""

from fieldrel.messages import from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Cell, Chart, Link, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import (
    FEWEST_CHARTED_FAILURES,
    Report,
    column,
    failures_href,
    interval_label,
)

_MAX_TRENDS = 10
_MAX_NAMED_TRENDS = 2
_FLEET = "group_by = 'fleet' AND origin = 'all'"
# A group can hold the very failures of another, as when one component is all the software. Only
# the first is listed, since their models differ and would give those failures two figures.
_CHANGING = f"""
    SELECT trends.*, growth.model, growth.mtbf, growth.mtbf_lower, growth.mtbf_upper,
        origin = 'software' AND growth.failures < totals.failures AS is_of_new_errors,
        mcf.bounds_parts
    FROM trends
    LEFT JOIN (
        SELECT DISTINCT group_by, group_value, origin, reason_parts AS bounds_parts FROM mcf
    ) mcf USING (group_by, group_value, origin)
    JOIN (FROM indicators WHERE span = 'total') totals USING (group_by, group_value, origin)
    LEFT JOIN (FROM growth WHERE selected) growth USING (group_by, group_value, origin)
    WHERE direction IN ('worsening', 'improving') AND (origin = 'all' OR group_by = 'fleet')
    QUALIFY row_number() OVER (
        PARTITION BY totals.failures, round(totals.repair_hours, 6), round(laplace, 6)
        ORDER BY group_by <> 'fleet', origin <> 'software', group_by, group_value, origin
    ) = 1
    ORDER BY direction DESC, p_value, group_by, group_value, origin LIMIT {_MAX_TRENDS}
"""


def changing_section(report: Report) -> Section:
    t, rows = report.t, report.rows(_CHANGING)
    return Section(
        "trend",
        t("Where the failure rate is changing"),
        [_trend_table(report, rows)] if rows else [],
        answer=_changing_sentence(report, rows),
    )


def _changing_sentence(report: Report, rows: list[Row]) -> str:
    t = report.t
    rising, falling = (
        "; ".join(_name(report, row) for row in rows if row["direction"] == direction)
        for direction in ("worsening", "improving")
    )
    sentences = [
        rising and t("It is rising for: {names}.", names=rising),
        falling and t("It is falling for: {names}.", names=falling),
    ]
    return " ".join(filter(None, sentences)) + _reasons(report, rows)


def _reasons(report: Report, rows: list[Row], name: str = "reason_parts") -> str:
    """The rows' distinct reasons, each after a space."""
    distinct = dict.fromkeys(row[name] for row in rows if row[name])
    return "".join(f" {report.t.paragraph(from_json(parts))}" for parts in distinct)


def mcf_section(report: Report) -> Section:
    t, points = report.t, report.rows(f"FROM mcf WHERE {_FLEET} ORDER BY hours")
    charts = [_mcf_chart(report, points)] if points and report.has_enough_failures else []
    needs = t(
        "It needs {fewest} failures or more of units that are repaired.",
        fewest=FEWEST_CHARTED_FAILURES,
    )
    return Section("mcf", t("Failures as units age"), charts, needs)


def trend_sentence(report: Report) -> str:
    """Say whether the fleet's failure rate is rising or falling, or else where it is."""
    t, trend = report.t, report.row(f"FROM trends WHERE {_FLEET}")
    if trend.get("direction") == "worsening":
        return t("The fleet's failure rate is rising.") + _reasons(report, [trend])
    if trend.get("direction") == "improving":
        return t("The fleet's failure rate is falling.") + _reasons(report, [trend])
    if trend.get("p_value") is None or not report.has_enough_failures:
        return t("There are too few failures to test for a trend.")
    groups = report.rows(_CHANGING)[:_MAX_NAMED_TRENDS]
    whole = t("The fleet's failure rate as a whole shows no clear trend.")
    return f"{whole} {_changing_sentence(report, groups)}".strip()


def _mcf_chart(report: Report, points: list[Row]) -> Chart:
    t, hours = report.t, column(points, "hours")
    clock = t("Age, h") if points[0]["clock"] == "age" else t("A unit's hours under observation")
    plot = Plot(axes.linear(clock), axes.linear(t("Mean failures a unit")))
    bounds = column(points, "mcf_lower"), column(points, "mcf_upper")
    plot.band(interval_label(t, points[0]["confidence"]), hours, *bounds, stepped=True)
    plot.line(t("Observed"), hours, column(points, "mcf"), stepped=True)
    finding = t(
        "By {hours:hours}, a unit has had {mean} failures on average.",
        hours=hours[-1],
        mean=Estimate.of(points[-1], "mcf").text(t),
    )
    reading = t("A straight line is a steady rate; one that bends upward is a rising rate.")
    title = t("Mean cumulative function")
    return Chart(title, f"{finding}{_reasons(report, points)} {reading}", plot, is_wide=True)


def _name(report: Report, row: Row) -> str:
    if row["group_by"] == "fleet" and row["origin"] != "all":
        return report.word(words.ORIGINS, row["origin"])
    if row["group_by"] == "component":
        return report.group_name(row["group_value"])
    return report.group_label(row)


def _trend_table(report: Report, rows: list[Row]) -> Table:
    t = report.t

    def cells(row: Row) -> list[Cell]:
        chosen = {} if row["group_by"] == "fleet" else {row["group_by"]: row["group_value"]}
        chosen |= {} if row["origin"] == "all" else {"origin": row["origin"]}
        model = report.word(words.MODELS, row["model"] or "")
        return [
            Link(_name(report, row), failures_href(**chosen)),
            t("rising") if row["direction"] == "worsening" else t("falling"),
            t("{p_value:p}", **row),
            Estimate.of(row, "mtbf").text(t),
            t("{model}, of new errors only", model=model) if row["is_of_new_errors"] else model,
        ]

    return Table(
        "",
        [t("Group"), t("Direction"), t("Test"), t("MTBF now, h"), t("Model")],
        list(map(cells, rows)),
        text_columns=(0, 1, 4),
        footnote=t(
            "“MTBF now” is a model's figure for the end of the period; the MTBF elsewhere is the "
            "average over all of it. Chance alone puts about one steady group in twenty on this "
            "list."
        )
        + _reasons(report, rows, "bounds_parts"),
    )
