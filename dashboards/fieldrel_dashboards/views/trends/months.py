"""The sections that follow the fleet's failures and indicators month by month."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import STYLES, Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Chart, Section
from fieldrel_dashboards.page.report import (
    Report,
    column,
    failures_href,
    interval_label,
    names_origins,
)


def failures_section(report: Report) -> Section:
    t, has_months = report.t, report.fleet and len(report.window.months) > 1
    charts = list(filter(None, [_failures_chart(report)] if has_months else []))
    needs = t("They need dated failures, and two months or more.")
    return Section("months", t("Failures by month"), charts, needs, is_open=True)


def indicators_section(report: Report) -> Section:
    t, is_supported = report.t, report.has_enough_failures and len(report.window.months) > 2
    names = ("mtbf", "mttr", "availability") if is_supported else ()
    charts = list(filter(None, (_monthly_chart(report, name) for name in names)))
    return Section("monthly-indicators", t("Indicators by month"), charts)


def _series(report: Report, span: str, origin: str = "all") -> list[Row]:
    return report.rows(
        "FROM indicators WHERE group_by = 'fleet' AND span = ? AND origin = ? ORDER BY month",
        span,
        origin,
    )


def _failures_chart(report: Report) -> Chart | None:
    t, rows = report.t, _series(report, "month")
    worst = max(rows, key=lambda row: row["failures"])
    if not worst["failures"]:
        return None
    months = [t("{month:short_month}", **row) for row in rows]
    plot = Plot(
        axes.categories(t("Month"), months),
        axes.counts(t("Failures"), worst["failures"]),
        layout={"barmode": "stack", "showlegend": names_origins(report.totals)},
    )
    styles = dict(zip(list(words.ORIGINS)[1:], STYLES, strict=False))
    for origin in (row["origin"] for row in report.totals[1:]):
        counts = column(_series(report, "month", origin), "failures")
        plot.bars(report.word(words.ORIGINS, origin), months, counts, styles[origin])
        plot.link([failures_href(month=f"{row['month']:%Y-%m}", origin=origin) for row in rows])
    finding = t(
        "The most in a month is {failures:failure|failures}, in {hours:hours} ({month:month}).",
        **worst,
    )
    if (tied := column(rows, "failures").count(worst["failures"])) > 1:
        finding = t(
            "The most in a month is {failures:failure|failures}. Months with so many: {tied}.",
            tied=tied,
            **worst,
        )
    return Chart(t("Failures by month"), finding, plot, is_wide=True)


def _monthly_chart(report: Report, name: str) -> Chart | None:
    """Chart one indicator for each month and to date."""
    t, in_month, to_date = report.t, _series(report, "month"), _series(report, "to_date")
    now = report.estimate(report.fleet, name)
    if now.value is None and now.lower is None:
        return None
    months, title = [t("{month:short_month}", **row) for row in in_month], report.figure_name(name)
    around = [*column(in_month, name), *column(to_date, name), now.lower, now.upper]
    plot = Plot(
        axes.categories(t("Month"), months),
        axes.linear(title, around=around, is_share=now.is_share),
    )
    plot.band(
        interval_label(t, report.confidence),
        months,
        column(to_date, f"{name}_robust_lower"),
        column(to_date, f"{name}_robust_upper"),
    )
    if now.value is not None:
        plot.line(t("To date"), months, column(to_date, name))
        plot.points(t("The month alone"), months, column(in_month, name))
    finding = t("{name}, to date and of all origins: {figure}.", name=title, figure=now.text(t))
    if (middle := to_date[len(to_date) // 2 - 1])[name] is not None:
        then = report.estimate(middle, name).point(t)
        finding += " " + t("Half-way through it stood at {figure}.", figure=then)
    return Chart(title, finding, plot)
