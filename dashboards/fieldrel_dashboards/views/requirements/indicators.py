"""The section on the fleet's indicators: in total, by origin and month by month."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import STYLES, Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Chart, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, column

INDICATORS_WITH_BOUNDS = ("mtbf", "mttr", "availability", "serviceability", "utilisation")


def section(report: Report) -> Section:
    t = report.t
    blocks: list[Block | None] = []
    if report.fleet:
        blocks.append(origin_table(report, t("By origin"), report.totals))
        if len(report.window.months) > 1:
            blocks += [
                _failures_chart(report),
                *(_monthly_chart(report, name) for name in INDICATORS_WITH_BOUNDS[:3]),
            ]
        blocks += [_unrounded_table(report), _assumption_table(report)]
    needs = t("They need a journal of events, with `unit` and `start`.")
    return Section("indicators", t("Indicators"), list(filter(None, blocks)), needs)


def origin_table(report: Report, title: str, rows: list[Row]) -> Table:
    """Tabulate failures, MTBF, MTTR and availability by origin. `rows[0]` is all origins."""
    t = report.t
    shown = [
        name for name in INDICATORS_WITH_BOUNDS[:3] if name == "mtbf" or rows[0][name] is not None
    ]
    return Table(
        title,
        [t("Origin"), t("Failures"), *map(report.figure_name, shown)],
        [
            [
                report.word(words.ORIGINS, row["origin"]),
                t("{failures:exact}", **row),
                *(Estimate.of(row, name, robust=True).text(t) for name in shown),
            ]
            for row in rows
        ],
        footnote=t(
            "In brackets: robust two-sided {confidence:percent} bounds.",
            confidence=report.confidence,
        ),
    )


def _unrounded_table(report: Report) -> Table:
    """Tabulate the indicators with six digits or more, and with both kinds of bounds."""
    t, fleet = report.t, report.fleet

    def bounds_text(estimate: Estimate) -> str:
        if estimate.upper is None:
            return t("{lower:full} or more", lower=estimate.lower) if estimate.lower else ""
        return t("{lower:full} to {upper:full}", lower=estimate.lower, upper=estimate.upper)

    figures = [
        (report.figure_name(name), fleet, name) for name in ("hours", *INDICATORS_WITH_BOUNDS)
    ]
    figures.append((report.figure_name("calendar_availability"), fleet, "calendar_availability"))
    figures += [
        (f"{report.figure_name('mtbf')}: {report.word(words.ORIGINS, row['origin'])}", row, "mtbf")
        for row in report.totals[1:]
    ]
    level = {"confidence": report.confidence}
    return Table(
        t("Figures in full, for checking"),
        [
            "",
            t("Estimate"),
            t("Classical {confidence:percent}", **level),
            t("Robust {confidence:percent}", **level),
        ],
        [
            [
                label,
                t("{value:full}", value=row[name]),
                *(bounds_text(Estimate.of(row, name, robust=robust)) for robust in (False, True)),
            ]
            for label, row, name in figures
            if row[name] is not None or name == "mtbf"
        ],
        footnote=t(
            "Availability, serviceability and utilisation set operating hours against downtime; "
            "calendar availability uses time in service. Hours come from: {source}.",
            source=report.hours_source(fleet),
        ),
    )


def _assumption_table(report: Report) -> Table:
    t = report.t
    return Table(
        t("What the classical bounds assume"),
        [t("Assumption"), t("The records"), t("Test")],
        [
            [
                report.word(words.ASSUMPTIONS, row["assumption"]),
                report.word(words.ASSUMPTION_FINDINGS, row["finding"]),
                t("{p_value:p}", **row),
            ]
            for row in report.rows("FROM assumptions WHERE group_by = 'fleet' AND origin = 'all'")
        ],
        text_columns=(0, 1),
        footnote=t("The robust bounds allow for unlike units and for long repairs."),
    )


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
        layout={"barmode": "stack", "showlegend": True},
    )
    styles = dict(zip(list(words.ORIGINS)[1:], STYLES, strict=False))
    for origin in (row["origin"] for row in report.totals[1:]):
        counts = column(_series(report, "month", origin), "failures")
        plot.bars(report.word(words.ORIGINS, origin), months, counts, styles[origin])
    finding = t(
        "The most in a month is {failures:failure|failures}, in {hours:hours} ({month:month}).",
        **worst,
    )
    return Chart(t("Failures by month"), finding, plot)


def _monthly_chart(report: Report, name: str) -> Chart | None:
    """Chart one indicator for each month and to date, against any required limit."""
    t, in_month, to_date = report.t, _series(report, "month"), _series(report, "to_date")
    now = Estimate.of(report.fleet, name, robust=True)
    if now.value is None and now.lower is None:
        return None
    required = [
        row
        for row in report.verdicts
        if (row["indicator"], row["origin"], row["applies_to"]) == (name, "all", None)
    ]
    limits = [row["at_least"] or row["at_most"] for row in required]
    months, title = [t("{month:short_month}", **row) for row in in_month], report.figure_name(name)
    around = [*column(in_month, name), *column(to_date, name), now.lower, now.upper, *limits]
    plot = Plot(
        axes.categories(t("Month"), months),
        axes.linear(title, around=around, is_share=now.is_share),
    )
    plot.band(
        t("Robust {confidence:percent}", confidence=report.confidence),
        months,
        column(to_date, f"{name}_robust_lower"),
        column(to_date, f"{name}_robust_upper"),
    )
    if now.value is not None:
        plot.line(t("To date"), months, column(to_date, name))
        plot.points(t("The month alone"), months, column(in_month, name))
    for limit in limits:
        plot.line(t("Required"), months, [limit] * len(months), STYLES[1])
    finding = t("To date, of all origins: {figure}.", figure=now.text(t))
    if (middle := to_date[len(to_date) // 2 - 1])[name] is not None:
        then = Estimate.of(middle, name, robust=True).point(t)
        finding += " " + t("Half-way through it stood at {figure}.", figure=then)
    return Chart(title, finding, plot)
