"""The section on blocks that are powered only in some modes: field and predicted rates."""

from fieldrel.messages import MISSING
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, SECOND, STYLES, Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Chart, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, column, interval_footnote, interval_label

_MAX_CHARTED = 20


def section(report: Report) -> Section:
    t, rows = report.t, report.rows("FROM blocks ORDER BY failures DESC, component")
    blocks: list[Block | None] = []
    if rows:
        blocks = [
            _rate_chart(report, rows),
            _mode_mix_chart(report),
            block_table(report, rows),
            unit_table(report),
        ]
    needs = t("They need a `mode` column in the usage log, and `modes` under `[[component]]`.")
    return Section("modes", t("Operating modes"), list(filter(None, blocks)), needs)


def _rate_chart(report: Report, rows: list[Row]) -> Chart | None:
    t, rows = report.t, [row for row in rows if row["rate_upper"] is not None][:_MAX_CHARTED]
    if not rows:
        return None
    positions, title = range(len(rows)), t("Failures per million powered hours")
    plot = Plot(axes.linear(title), axes.names(t("Component"), [row["component"] for row in rows]))
    bounds = [row["rate_lower"] or 0 for row in rows], column(rows, "rate_upper")
    plot.intervals(interval_label(t, rows[0]["confidence"]), *bounds)
    plot.points(t("Observed"), column(rows, "rate"), positions, MAIN)
    marks = {"predicted": SECOND, "predicted_min": STYLES[4], "predicted_max": STYLES[3]}
    for name, style in marks.items():
        if any(rates := column(rows, name)):
            plot.points(report.word(words.RATE_BASES, name), rates, positions, style)
    if worse := [row["component"] for row in rows if row["finding"] == "worse"]:
        finding = t("Clearly worse than predicted: {names}.", names=", ".join(worse))
    elif any(row["finding"] for row in rows):
        finding = t("No component is clearly worse than predicted.")
    else:
        highest = max(rows, key=lambda row: row["rate"] or 0)
        finding = t("No rate is predicted. The highest is that of “{component}”.", **highest)
    return Chart(t("Observed and predicted rates"), finding, plot)


def _mode_mix_chart(report: Report) -> Chart | None:
    """Chart a unit's MTBF against each mode's share of the operating hours."""
    t = report.t
    rows = report.rows(
        "FROM mode_mix WHERE mtbf IS NOT NULL QUALIFY basis = first(basis) OVER (ORDER BY basis) "
        "ORDER BY observed_share DESC, mode, share"
    )
    if not rows:
        return None
    plot = Plot(axes.linear(t("The mode's share of the hours, %")), axes.linear(t("MTBF, h")))
    for mode, style in zip(dict.fromkeys(row["mode"] for row in rows), STYLES, strict=False):
        curve = [row for row in rows if row["mode"] == mode]
        plot.line(mode, [100 * row["share"] for row in curve], column(curve, "mtbf"), style)
    lowest = min(rows, key=lambda row: (round(row["mtbf"], 6), -row["share"]))
    finding = t(
        "MTBF is lowest, {mtbf:hours}, with “{mode}” at {share:percent}; "
        "it is now at {observed_share:percent}.",
        **lowest,
    )
    basis = report.word(words.RATE_BASES, lowest["basis"])
    return Chart(t("MTBF as the mix of modes varies ({basis})", basis=basis.lower()), finding, plot)


def block_table(report: Report, rows: list[Row]) -> Table:
    t = report.t

    def predicted(row: Row) -> str:
        parts = row["predicted_max"] and t(
            "{predicted_min:number} to {predicted_max:number}", **row
        )
        stated = row["predicted"] and t("{predicted:number}", **row)
        return "; ".join(filter(None, (stated, parts))) or MISSING

    return Table(
        t("Rates of the components"),
        [t("Component"), t("Powered"), t("Failures"), t("Observed"), t("Predicted"), t("Note")],
        [
            [
                row["component"],
                t("{use_share:percent}", **row),
                t("{failures:exact}", **row),
                Estimate.of(row, "rate").text(t),
                predicted(row),
                report.word(words.STATUSES, row["finding"] or row["status"])
                if row["finding"] or row["status"] != "ok"
                else "",
            ]
            for row in rows
        ],
        text_columns=(0, 5),
        footnote=t("Rates are failures per million powered hours.")
        + " "
        + interval_footnote(t, report.confidence),
    )


def unit_table(report: Report) -> Table | None:
    t, rows = report.t, report.rows("FROM mode_figures WHERE coalesce(mtbf, mtbf_lower) > 0")
    if not rows:
        return None
    return Table(
        t("A unit, with and without allowing for modes"),
        [t("Rates"), t("Modes"), t("MTBF, h"), t("MTTR, h"), t("Availability")],
        [
            [
                report.word(words.RATE_BASES, row["basis"]),
                t("allowed for") if row["mode_aware"] else t("ignored"),
                Estimate.of(row, "mtbf").text(t),
                t("{restoration_hours:number}", **row),
                t("{availability:share}", **row),
            ]
            for row in rows
        ],
        text_columns=(0, 1),
        footnote=t("Ignoring the modes takes every component to be powered all the time."),
    )
