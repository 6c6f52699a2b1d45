"""The section on competing modes of failure: one probability plot for them all."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

from fieldrel.messages import Writer, from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import OBSERVED, STYLES, Plot
from fieldrel_dashboards.page.content import Block, Chart, Note, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, column

_MOST_DRAWN = len(STYLES)


def section(report: Report) -> Section:
    tables = {
        "failure_modes": report.rows("FROM failure_modes ORDER BY rowid"),
        "failure_mode_curves": report.rows("FROM failure_mode_curves ORDER BY time"),
        "probability_points": report.rows(
            "FROM probability_points WHERE group_by = 'failure_mode'"
        ),
    }
    return section_of(report.t, tables, report.t("h"))


def section_of(t: Writer, tables: Mapping[str, Sequence[Row]], unit: str) -> Section:
    """`tables` has the modes' rows of three tables, and `unit` is that of their times."""
    title = t("Competing modes")
    if not tables["failure_modes"]:
        return Section("failure-modes", title, [])
    whole, *modes = tables["failure_modes"]
    modes.sort(key=lambda mode: -mode["failures"])
    sentences = from_json(whole["reason_parts"])
    blocks: list[Block] = [Note(t.paragraph(sentences), "doubt")]
    if plot := _probability_plot(t, tables, modes[:_MOST_DRAWN], unit):
        chart = Chart(t("Probability plot"), t.paragraph(sentences), plot, is_wide=True)
        blocks = [chart, _table(t, [*modes, whole], unit)]
    return Section("failure-modes", title, blocks, answer=t.paragraph(sentences[:1]), is_open=True)


def _on_paper(share: float) -> float:
    return math.log(-math.log1p(-share))


def _probability_plot(
    t: Writer, tables: Mapping[str, Sequence[Row]], modes: list[Row], unit: str
) -> Plot | None:
    def drawn(table: str, key: str, name: str | None) -> tuple[list[float | None], list[float]]:
        own = (row for row in tables[table] if row[key] == name and row["time"] > 0)
        rows = [row for row in own if 0 < row["probability"] < 1]
        return column(rows, "time"), [row["probability"] for row in rows]

    observed = [drawn("probability_points", "group_value", mode["mode"]) for mode in modes]
    times, together = drawn("failure_mode_curves", "mode", None)
    if not (together and (seen := [share for _, shares in observed for share in shares])):
        return None
    plot = Plot(
        axes.logarithmic(t, f"{t('Life')}, {unit}", times),
        axes.probability(t, t("Ended by then, %"), _on_paper, [*seen, min(max(together), 0.999)]),
    )
    plot.line(t("All modes"), times, list(map(_on_paper, together)), OBSERVED)
    for mode, (ages, shares), style in zip(modes, observed, cycle(STYLES)):
        name = _name(t, mode)
        curve_ages, curve = drawn("failure_mode_curves", "mode", mode["mode"])
        plot.segments("", curve_ages, list(map(_on_paper, curve)), style)
        texts = [
            f"{name}, {t('{value:number}', value=age)}\u00a0{unit}"
            + t(": {probability:percent}", probability=share)
            for age, share in zip(ages, shares, strict=True)
        ]
        plot.points(name, ages, list(map(_on_paper, shares)), style, texts)
    return plot


def _name(t: Writer, mode: Row) -> str:
    return t("not stated") if mode["mode"] == "unknown" else mode["mode"] or t("All modes")


def _table(t: Writer, modes: list[Row], unit: str) -> Table:
    return Table(
        "",
        [t("Mode of failure"), t("Failures"), t("Shape"), f"B10, {unit}", t("Note")],
        [
            [
                _name(t, mode),
                t("{failures:exact}", **mode),
                t("{value:number}", value=mode["shape"]),
                Estimate.of(mode, "b10").text(t),
                t.paragraph(from_json(mode["reason_parts"])) if mode["mode"] else "",
            ]
            for mode in modes
        ],
        text_columns=(0, 4),
        footnote=t(
            "A mode's B10 is the age by which one in ten would fail if it were the only mode. "
            "The modes are taken as independent. In brackets: {confidence:percent} intervals.",
            **modes[0],
        ),
    )
