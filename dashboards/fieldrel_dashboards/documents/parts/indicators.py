"""The fleet's indicators, as a table with a column for each span."""

from collections.abc import Mapping, Sequence

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.documents.period import Period
from fieldrel_dashboards.page.content import Table
from fieldrel_dashboards.page.report import Report, interval_footnote, names_origins
from fieldrel_dashboards.views.requirements.indicators import INDICATORS_WITH_BOUNDS, origin_table

COUNTS = ("units", "hours", "failures")
ALL_FIGURES = (*COUNTS, *INDICATORS_WITH_BOUNDS, "calendar_availability")


def figure_text(report: Report, row: Row, name: str) -> str:
    if name in COUNTS:
        return report.t.decimal(row[name], 0)
    if name == "calendar_availability":
        return report.t("{value:share}", value=row[name])
    return report.estimate(row, name).text(report.t)


def figures_table(report: Report, spans: Mapping[str, Row], names: Sequence[str]) -> Table:
    """Tabulate the named figures that the last span has. `spans` are keyed by their headers."""
    *_, longest = spans.values()
    rows = [
        [report.figure_name(name), *(figure_text(report, row, name) for row in spans.values())]
        for name in names
        if longest[name] is not None or name == "mtbf"
    ]
    return Table("", ["", *spans], rows, footnote=interval_footnote(report.t, report.confidence))


def by_origin(report: Report, period: Period, title: str) -> list[Table]:
    return [origin_table(report, title, period.to_date)] if names_origins(period.to_date) else []
