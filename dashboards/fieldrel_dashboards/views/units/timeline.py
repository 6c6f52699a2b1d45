"""The section that shows when units were down, and when failures clustered."""

from datetime import datetime, timedelta

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import SECOND, STYLES, Plot, Style
from fieldrel_dashboards.page.content import Chart, Section
from fieldrel_dashboards.page.report import Report, failures_href

_MAX_UNITS = 25
_MAX_OUTAGES = 2000
_MAX_DAILY_BARS = 200

# A period's total has no place on a timeline.
_HAS_DAY = "coalesce(epoch(period_end) - epoch(start) <= 25 * 3600, true)"
_WORST_UNITS = f"""
    SELECT unit, count(*) FILTER (counted) AS failures, coalesce(sum(downtime_hours), 0) AS hours,
        count(*) OVER () AS units
    FROM outages WHERE kind = 'failure' AND start IS NOT NULL AND {_HAS_DAY}
    GROUP BY unit ORDER BY round(hours, 6) DESC, failures DESC, unit LIMIT {_MAX_UNITS}
"""
_LONGEST_OUTAGES = f"""
    SELECT unit, kind, component, downtime_hours, start::TIMESTAMP AS start,
        "end"::TIMESTAMP AS "end", count(*) OVER () AS outages
    FROM outages WHERE list_contains(?, unit) AND {_HAS_DAY}
    ORDER BY kind, downtime_hours DESC, start, unit LIMIT {_MAX_OUTAGES}
"""


def section(report: Report) -> Section:
    t, units = report.t, report.rows(_WORST_UNITS)
    charts = [_outage_chart(report, units), _failure_count_chart(report)] if units else []
    needs = t("It needs failures with a dated `start`.")
    return Section("timeline", t("Outage timeline"), list(filter(None, charts)), needs)


def _outage_chart(report: Report, units: list[Row]) -> Chart:
    t, window = report.t, report.window
    positions = {row["unit"]: position for position, row in enumerate(units)}
    outages = report.rows(_LONGEST_OUTAGES, list(positions))
    plot = Plot(
        axes.dates(t("Date"), window.start, window.as_of), axes.names(t("Unit"), list(positions))
    )

    def draw(kind: str, name: str, style: Style, width: int) -> None:
        rows = [row for row in outages if row["kind"] == kind]
        if not rows:
            return
        ended = [row for row in rows if row["end"]]
        times = [moment for row in ended for moment in (row["start"], row["end"], None)]
        heights = [y for row in ended for y in (positions[row["unit"]],) * 2 + (None,)]
        plot.segments("", times, heights, style.with_dash("solid"), width=width)
        hover_texts = [_hover_text(report, row) for row in rows]
        starts = [row["start"] for row in rows]
        plot.points(name, starts, [positions[row["unit"]] for row in rows], style, hover_texts)
        plot.link([failures_href(unit=row["unit"]) for row in rows])

    draw("maintenance", t("Maintenance"), STYLES[6], 3)
    draw("failure", t("Failure, with its outage"), SECOND, 6)
    title = (
        t(
            "The {shown} units down longest, of {units:exact} that failed",
            shown=len(units),
            **units[0],
        )
        if units[0]["units"] > len(units)
        else t("Every unit that failed")
    )
    finding = (
        t("“{unit}” was down longest: {hours:hours}, with {failures:failure|failures}.", **units[0])
        if units[0]["hours"]
        else t("“{unit}” failed most often: {failures:failure|failures}.", **units[0])
    )
    measure = "hours" if units[0]["hours"] else "failures"
    if len({round(row[measure], 6) for row in units[:2]}) < len(units[:2]):
        finding = (
            t("No unit was down longer than {hours:hours}.", **units[0])
            if units[0]["hours"]
            else t("No unit had more than {failures:failure|failures}.", **units[0])
        )
    if units[0]["hours"] and report.has_waiting_times:
        finding += " " + t("That includes waiting, which the MTTR leaves out.")
    if outages[0]["outages"] > len(outages):
        finding += " " + t("Only {count:exact} outages are drawn.", count=len(outages))
    return Chart(title, finding, plot, is_wide=True)


def _hover_text(report: Report, outage: Row) -> str:
    t = report.t
    hours = outage["downtime_hours"] and t("{downtime_hours:hours}", **outage)
    return ", ".join(
        filter(None, (outage["unit"], t("{start:date}", **outage), outage["component"], hours))
    )


def _failure_count_chart(report: Report) -> Chart | None:
    """Chart the failures of each day or week, provided that some bar has at least four."""
    t, window = report.t, report.window
    if not (window.start and window.as_of):
        return None
    is_daily = (window.as_of - window.start).days <= _MAX_DAILY_BARS
    rows = report.rows(
        "SELECT date_trunc(?, start::TIMESTAMP) AS day, count(*) AS failures FROM outages "
        f"WHERE counted AND {_HAS_DAY} GROUP BY day ORDER BY day",
        "day" if is_daily else "week",
    )
    peak = max(rows, key=lambda row: row["failures"], default=None)
    if not peak or peak["failures"] < 4:
        return None
    half = timedelta(days=0.5 if is_daily else 3.5)
    centres: list[datetime] = [row["day"] + half for row in rows]
    title = t("Failures a day") if is_daily else t("Failures a week")
    plot = Plot(
        axes.dates(t("Date"), window.start, window.as_of), axes.counts(title, peak["failures"])
    )
    hover_texts = [t("{day:date}: {failures:failure|failures}", **row) for row in rows]
    plot.bars(title, centres, [row["failures"] for row in rows], hover_texts=hover_texts)
    finding = (
        t("The peak is {failures:failure|failures}, on {day:date}.", **peak)
        if is_daily
        else t("The peak is {failures:failure|failures}, in the week from {day:date}.", **peak)
    )
    return Chart(title, finding, plot, is_wide=True)
