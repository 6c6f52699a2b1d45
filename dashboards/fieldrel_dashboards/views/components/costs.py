"""The section on what failures cost, and which components and units cost most."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Chart, Note, Section
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, failures_href, interval_footnote

_MAX_SHOWN = 10


def section(report: Report) -> Section:
    t, fleet = report.t, report.row("FROM failure_costs WHERE group_by = 'fleet'")
    if not fleet:
        return Section("costs", t("Cost of failures"), [])
    answer = t("The costs on record add up to {cost:number}, in the journal's currency.", **fleet)
    note = t("Failures with a cost: {costed_failures:exact} of {failures:exact}.", **fleet)
    if fleet["yearly_cost"]:
        yearly = Estimate.of(fleet, "yearly_cost")
        answer += " " + t("A year's failures cost {yearly}.", yearly=yearly.text(t))
        if fleet["costed_failures"] < fleet["failures"]:
            note += " " + t("The yearly cost takes the others at their mean.")
        note += " " + interval_footnote(t, report.confidence)
    blocks: list[Block] = [Note(answer)]
    for grouping in ("component", "unit"):
        rows = report.rows(
            f"FROM failure_costs WHERE group_by = '{grouping}' AND cost > 0 "
            f"ORDER BY rank, group_value LIMIT {_MAX_SHOWN}"
        )
        blocks += [_chart(report, grouping, rows)] if len(rows) > 1 else []
    return Section("costs", t("Cost of failures"), [*blocks, Note(note)])


def _chart(report: Report, grouping: str, rows: list[Row]) -> Chart:
    t, labels = report.t, [report.group_name(row["group_value"]) for row in rows]
    plot = Plot(axes.linear(t("Cost")), axes.names(report.word(words.GROUPINGS, grouping), labels))
    texts = [
        t("{amount:number} ({share:percent})", amount=row["cost"], share=row["share"])
        for row in rows
    ]
    hover_texts = [f"{label}: {text}" for label, text in zip(labels, texts, strict=True)]
    plot.bars(t("Cost"), [row["cost"] for row in rows], range(len(rows)), hover_texts=hover_texts)
    plot.label_bars(texts)
    plot.link([failures_href(**{grouping: row["group_value"]}) for row in rows])
    title = t("Costliest units") if grouping == "unit" else t("Costliest components")
    finding = t("“{name}” leads with {first:percent}.", name=labels[0], first=rows[0]["share"])
    return Chart(title, finding, plot)
