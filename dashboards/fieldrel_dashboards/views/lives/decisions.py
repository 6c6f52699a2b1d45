"""When to replace, how many will fail, how long to burn in, and what a stated shape implies."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from fieldrel.messages import Writer, from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import OBSERVED, SECOND, Plot
from fieldrel_dashboards.page.content import Block, Chart, Choice, Note, Section
from fieldrel_dashboards.page.report import FEWEST_CHARTED_FAILURES, Report, column, interval_label

TABLES = ("replacement_ages", "failure_forecasts", "burn_in", "weibayes", "cost_curves")

_MOST_LIVES = 25
_WITH_ENOUGH_FAILURES = f"""
    SELECT DISTINCT group_by, group_value, variable FROM fits
    WHERE failures >= {FEWEST_CHARTED_FAILURES}
"""


def sections(report: Report) -> list[Section]:
    tables = {name: report.rows(f"FROM {name} ORDER BY rowid") for name in TABLES}
    supported = {_life(row) for row in report.rows(_WITH_ENOUGH_FAILURES)}
    tables["failure_forecasts"] = [
        row for row in tables["failure_forecasts"] if _life(row) in supported
    ]
    return Decisions(report.t, tables, report.group_label, report.t("h")).sections()


@dataclass(frozen=True)
class Decisions:
    """Draws the rows of the `TABLES`. `label` names a row's life; `unit` is that of its times."""

    t: Writer
    tables: Mapping[str, Sequence[Row]]
    label: Callable[[Row], str]
    unit: str

    def sections(self) -> list[Section]:
        t = self.t
        return [
            self._section(
                "replacement", t("When to replace"), "replacement_ages", self._replacement
            ),
            self._section(
                "will-fail", t("How many will fail"), "failure_forecasts", self._forecast
            ),
            self._section("burn-in", t("How long to burn in"), "burn_in", self._burn_in),
            self._section("weibayes", t("Life with a stated shape"), "weibayes", lambda _: None),
        ]

    def _section(
        self, anchor: str, title: str, table: str, plot_of: Callable[[list[Row]], Plot | None]
    ) -> Section:
        """Each life's last row has its answer. Those that have one come first."""
        lives = [list(rows) for _, rows in groupby(self.tables[table], _life)]
        if table == "failure_forecasts":  # nobody asks for one, so one that is lacking is no news
            lives = [rows for rows in lives if rows[-1]["status"] == "ok"]
        lives.sort(key=lambda rows: (rows[-1]["status"] != "ok", not rows[-1].get("pays")))
        options: list[tuple[str, list[Block]]] = []
        for rows in lives[:_MOST_LIVES]:
            label, text = (
                self.label(rows[-1]),
                self.t.paragraph(from_json(rows[-1]["reason_parts"])),
            )
            plot = plot_of(rows) if rows[-1]["status"] == "ok" else None
            options.append(
                (label, [Chart(label, text, plot, is_wide=True) if plot else Note(text)])
            )
        if not options:
            return Section(anchor, title, [])
        first = self.t.paragraph(from_json(lives[0][-1]["reason_parts"])[:1])
        blocks = [Choice(self.t("Group"), options)] if options[1:] else options[0][1]
        return Section(anchor, title, blocks, answer=f"{options[0][0]}. {first}".removeprefix(". "))

    def _replacement(self, rows: list[Row]) -> Plot:
        t = self.t
        titles = (
            t("Age at replacement, {unit}", unit=self.unit),
            t("Cost per {unit}", unit=self.unit),
        )
        return self._cost_plot(rows[0], "replacement_ages", "age", titles, t("Run to failure"))

    def _burn_in(self, rows: list[Row]) -> Plot:
        t = self.t
        titles = t("Burn-in, {unit}", unit=self.unit), t("Cost of test and warranty")
        return self._cost_plot(rows[0], "burn_in", "length", titles, t("No burn-in"))

    def _cost_plot(
        self, row: Row, decision: str, time: str, titles: tuple[str, str], doing_nothing: str
    ) -> Plot:
        t, level = self.t, row["cost_without"]
        curve = [
            point
            for point in self.tables["cost_curves"]
            if point["decision"] == decision and _life(point) == _life(row)
        ]
        times, costs = column(curve, "time"), column(curve, "cost")
        # Replacing very young costs without limit, and would flatten the rest.
        top = 1.5 * max(level, min(point["cost"] for point in curve))
        plot = Plot(axes.linear(titles[0]), axes.linear(titles[1], around=[0, top]))
        bounds = column(curve, "cost_lower"), column(curve, "cost_upper")
        plot.band(interval_label(t, row["confidence"]), times, *bounds)
        plot.line(t("Cost"), times, costs)
        plot.line(doing_nothing, [0, times[-1]], [level, level], OBSERVED.with_dash("dash"))
        if row["pays"]:
            plot.points(t("Least cost"), [row[time]], [row["cost"]], SECOND)
        return plot

    def _forecast(self, rows: list[Row]) -> Plot:
        t, by_month = self.t, rows[0]["months"] is not None
        title = t("Months from now") if by_month else t("Further time, {unit}", unit=self.unit)
        plot = Plot(axes.linear(title), axes.counts(t("Failures"), rows[-1]["failures_upper"]))
        times, expected, lowers, uppers = (
            [0, *column(rows, name)]
            for name in (
                "months" if by_month else "hours",
                "failures",
                "failures_lower",
                "failures_upper",
            )
        )
        plot.band(t("Forecast, {confidence:percent}", **rows[0]), times, lowers, uppers)
        plot.line(t("Expected"), times, expected)
        return plot


def _life(row: Row) -> tuple[str, str, str]:
    return row["group_by"], row["group_value"], row["variable"]
