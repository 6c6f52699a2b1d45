"""The sections on components' failures: Pareto charts of failures and downtime, and a forecast."""

from itertools import accumulate

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Chart, Section, Table
from fieldrel_dashboards.page.estimates import predicted_count
from fieldrel_dashboards.page.report import Report, failures_href
from fieldrel_dashboards.views.trends import growth

_MAX_SHOWN = 12
_PARETO_SHARE = 0.8


def section(report: Report) -> Section:
    t, rows = report.t, ranked(report)
    charts = []
    if len(rows) > 1 and report.has_enough_failures:
        charts.append(_pareto_chart(report, rows, "failures", t("Failures")))
        if any(row["downtime_hours"] for row in rows):
            charts.append(_pareto_chart(report, rows, "downtime_hours", report.downtime_title))
    return Section("pareto", t("Shares of failures and downtime"), charts)


def forecast_section(report: Report) -> Section:
    t, rows = report.t, ranked(report)[:_MAX_SHOWN]
    has_forecast = report.has_enough_failures and any(
        row["expected_12_months"] is not None for row in rows
    )
    return Section(
        "forecast",
        t("Failures to expect"),
        [_forecast_table(report, rows)] if has_forecast else [],
        answer=_forecast_answer(report, rows) if has_forecast else "",
    )


def _forecast_answer(report: Report, rows: list[Row]) -> str:
    """Name the component that will fail most, unless a changing rate puts any figure in doubt."""
    t = report.t
    if changing := [row for row in rows if row["status"] in ("worsening", "improving")]:
        return t(
            "These carry the average rate forward, but it is changing for: {names}.",
            names="; ".join(report.group_name(row["component"]) for row in changing),
        )
    most = max(rows, key=lambda row: row["expected_12_months"] or 0)
    return t(
        "In the next 12 months, expect the most failures of “{name}”: {count}.",
        name=report.group_name(most["component"]),
        count=predicted_count(t, most, "expected_12_months"),
    )


def ranked(report: Report) -> list[Row]:
    """Return the components by failures, most first, or none if no failure names one."""
    rows = report.rows(
        "FROM weakest WHERE failures > 0 ORDER BY failures DESC, downtime_hours DESC, component"
    )
    return rows if any(row["component"] != "unknown" for row in rows) else []


def _pareto_chart(report: Report, rows: list[Row], measure: str, title: str) -> Chart:
    """Chart the column `measure` in falling order, with each bar's own amount and share on it."""
    t, rows = report.t, sorted(rows, key=lambda row: -(row[measure] or 0))
    amounts = [row[measure] or 0 for row in rows]
    labels = [report.group_name(row["component"]) for row in rows]
    total = sum(amounts)
    shares = [part / total for part in accumulate(amounts)]
    vital = next(count for count, share in enumerate(shares, 1) if share >= _PARETO_SHARE)
    values = {"name": labels[0], "first": shares[0], "vital": vital, "share": shares[vital - 1]}
    finding = (
        t(
            "“{name}” leads with {first:percent}; the first {vital} of {count} make up "
            "{share:percent}.",
            count=len(rows),
            **values,
        )
        if 1 < vital < len(rows)
        else t("“{name}” leads with {first:percent}.", **values)
    )
    hrefs = [failures_href(component=row["component"]) for row in rows]
    if len(rows) > _MAX_SHOWN + 1:
        labels[_MAX_SHOWN:] = [t("{count} others", count=len(rows) - _MAX_SHOWN)]
        amounts[_MAX_SHOWN:], hrefs[_MAX_SHOWN:] = [sum(amounts[_MAX_SHOWN:])], [failures_href()]
    x_axis = axes.counts(title, max(amounts)) if measure == "failures" else axes.linear(title)
    plot = Plot(x_axis, axes.names(t("Component"), labels))
    texts = [t("{amount:number} ({share:percent})", amount=a, share=a / total) for a in amounts]
    hover_texts = [f"{label}: {text}" for label, text in zip(labels, texts, strict=True)]
    plot.bars(title, amounts, range(len(labels)), hover_texts=hover_texts)
    plot.label_bars(texts)
    plot.link(hrefs)
    return Chart(title, finding, plot)


def _forecast_table(report: Report, rows: list[Row]) -> Table:
    t = report.t
    footnotes = [
        t("Unless noted, each keeps its average rate so far, at the present usage."),
        t("In brackets: {confidence:percent} prediction intervals.", confidence=report.confidence),
        t("They are too narrow if bad months come in long spells."),
    ]
    if growth.has_models(report):
        footnotes.append(
            t(
                "The forecast of software errors under Trends differs: it counts each error once, "
                "and allows for those already corrected."
            )
        )
    return Table(
        "",
        [t("Component"), t("Failures so far"), t("Next 3 months"), t("Next 12 months"), t("Note")],
        [
            [
                report.group_name(row["component"]),
                t("{failures:exact}", **row),
                predicted_count(t, row, "expected_3_months"),
                predicted_count(t, row, "expected_12_months"),
                "" if row["status"] == "ok" else report.word(words.STATUSES, row["status"]),
            ]
            for row in rows
        ],
        text_columns=(0, 4),
        footnote=" ".join(footnotes),
    ).without_blank_columns()
