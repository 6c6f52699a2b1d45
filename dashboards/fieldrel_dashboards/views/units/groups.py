"""The sections that compare the MTBF of types, sites and units, with intervals."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Chart, Section
from fieldrel_dashboards.page.report import (
    FEWEST_CHARTED_FAILURES,
    Report,
    column,
    failures_href,
    interval_label,
)

_MAX_SHOWN = 15

# A group with one early failure has a low estimate but no evidence; its upper bound says so.
# The lowest of all is shown whatever its bound, since the finding names it. `apart` counts the
# groups, shown or not, whose interval lies above that one's.
_WORST_FIRST = f"""
    WITH ranked AS (
        SELECT *, count(*) OVER (PARTITION BY group_by) AS groups,
            row_number() OVER by_mtbf = 1 AS is_lowest,
            mtbf_robust_lower > first(mtbf_robust_upper) OVER by_mtbf AS is_apart
        FROM indicators
        WHERE group_by NOT IN ('fleet', 'component') AND origin = 'all'
            AND span = 'total' AND hours > 0
        WINDOW by_mtbf AS (PARTITION BY group_by ORDER BY mtbf, hours, group_value)
    )
    SELECT *, count(*) FILTER (is_apart) OVER (PARTITION BY group_by) AS apart
    FROM ranked
    QUALIFY groups > 1 AND row_number() OVER (
        PARTITION BY group_by ORDER BY is_lowest DESC, mtbf_robust_upper, hours DESC, group_value
    ) <= {_MAX_SHOWN}
    ORDER BY group_by = 'unit', group_by <> 'type', group_by, mtbf, hours, group_value
"""


def sections(report: Report) -> list[Section]:
    """Return a section for each grouping but components, which have a view of their own."""
    t = report.t
    groupings: dict[str, list[Row]] = {}
    for row in report.rows(_WORST_FIRST) if report.has_enough_failures else ():
        groupings.setdefault(row["group_by"], []).append(row)
    charts = [_chart(report, rows) for rows in groupings.values() if rows[0]["failures"]]
    if not charts:
        needs = t(
            "They need {fewest} failures or more, and several units or a register with `type`.",
            fewest=FEWEST_CHARTED_FAILURES,
        )
        return [Section("groups", t("Groups compared"), [], needs)]
    return [
        Section(f"groups-{number}", chart.title, [chart], is_open=number == 1)
        for number, chart in enumerate(charts, 1)
    ]


def _chart(report: Report, rows: list[Row]) -> Chart:
    t, grouping = report.t, report.word(words.GROUPINGS, rows[0]["group_by"])
    labels = [report.group_name(row["group_value"]) for row in rows]
    lowers, uppers = column(rows, "mtbf_robust_lower"), column(rows, "mtbf_robust_upper")
    plot = Plot(
        axes.logarithmic(t, t("MTBF, h (log scale)"), [*lowers, *uppers]),
        axes.names(grouping, labels),
    )
    plot.intervals(interval_label(t, rows[0]["confidence"]), lowers, uppers)
    hover_texts = [
        f"{label}: {report.estimate(row, 'mtbf').text(t)}"
        for label, row in zip(labels, rows, strict=True)
    ]
    plot.points(t("Estimate"), column(rows, "mtbf"), range(len(rows)), MAIN, hover_texts)
    plot.link([failures_href(**{row["group_by"]: row["group_value"]}) for row in rows])
    title = t("{grouping}: MTBF", grouping=grouping)
    if rows[0]["groups"] > len(rows):
        title = t(
            "{grouping}: MTBF of the worst {shown} of {groups:exact}",
            grouping=grouping,
            shown=len(rows),
            **rows[0],
        )
    return Chart(title, _finding(report, rows), plot, is_wide=True)


def _finding(report: Report, rows: list[Row]) -> str:
    """Name the group with the lowest MTBF, and say whether chance could explain it."""
    t, worst = report.t, rows[0]
    values = {
        "name": report.group_name(worst["group_value"]),
        "mtbf": report.estimate(worst, "mtbf").point(t),
    }
    if worst["group_by"] == "unit":
        # Some unit always looks bad by chance, so only a test over all of them can tell.
        test = report.row(
            "FROM assumptions WHERE (group_by, origin) = ('fleet', 'all') AND assumption = ?",
            "alike_units",
        )
        if test.get("finding") == "rejected":
            return t(
                "“{name}” has the lowest MTBF, {mtbf}\u00a0h. Units differ by more than chance "
                "({p:p}).",
                p=test["p_value"],
                **values,
            )
    elif worst["apart"]:
        return t(
            "“{name}” has the lowest MTBF, {mtbf}\u00a0h, clearly below {apart:exact} of the "
            "{others:exact} others.",
            apart=worst["apart"],
            others=worst["groups"] - 1,
            **values,
        )
    return t(
        "“{name}” has the lowest MTBF, {mtbf}\u00a0h, but chance could explain that.", **values
    )
