"""The chart of rate ratios, which the comparisons of groups and of changes share."""

from collections.abc import Sequence

from fieldrel.messages import from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, OBSERVED, Plot
from fieldrel_dashboards.page.report import Report, column, interval_label


def ratio_plot(
    report: Report, rows: list[Row], labels: Sequence[str], x_title: str, y_title: str
) -> Plot:
    """Draw rows of `comparisons` with their intervals, against a line at equal rates."""
    t = report.t
    # Zero has no place on a logarithmic axis, so its interval is left open.
    ratios, lowers, uppers = (
        [value or None for value in column(rows, f"rate_ratio{side}")]
        for side in ("", "_lower", "_upper")
    )
    plot = Plot(axes.logarithmic(t, x_title, [1, *lowers, *uppers]), axes.names(y_title, labels))
    plot.intervals(interval_label(t, report.confidence), lowers, uppers)
    plot.segments(t("Equal rates"), [1, 1], [-1, len(rows)], OBSERVED.with_dash("dot"), width=1)
    hover_texts = [finding(report, row) for row in rows]
    plot.points(t("Estimate"), ratios, range(len(rows)), MAIN, hover_texts)
    return plot


def finding(report: Report, row: Row) -> str:
    return report.t.paragraph(from_json(row["finding_parts"]))
