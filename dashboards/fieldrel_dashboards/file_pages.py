"""The pages of `fieldrel fit --plot` and `fieldrel growth --plot`, which have no warehouse."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fieldrel.errors import InputError
from fieldrel.messages import ENGLISH as t
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import OBSERVED, STYLES, Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.own_files import is_plot
from fieldrel_dashboards.page.content import Chart, Section
from fieldrel_dashboards.page.render import write_page
from fieldrel_dashboards.page.report import column
from fieldrel_dashboards.views.lives import modes
from fieldrel_dashboards.views.lives.decisions import Decisions
from fieldrel_dashboards.views.lives.distribution import Distribution

_MAX_PLOTTED_GROUPS = 50


def write_life_page(title: str, tables: Mapping[str, Sequence[Row]], path: Path) -> None:
    """Write the modes, the decisions and each group's distribution, from rows of their tables."""
    fits = tables["fits"]
    unit = "h" if fits[0]["time_unit"] == "hours" else fits[0]["time_unit"] or "time units"
    groups = list(dict.fromkeys(fit["group_value"] for fit in fits))

    def label(row: Row) -> str:
        return "" if row["group_by"] == "fleet" else str(row["group_value"])

    sections = [modes.section_of(t, tables, unit), *Decisions(t, tables, label, unit).sections()]
    sections = [section for section in sections if section.blocks]
    for number, group in enumerate(groups[:_MAX_PLOTTED_GROUPS]):
        own = (
            [row for row in tables[name] if row["group_value"] == group]
            for name in ("fits", "life_curves", "probability_points")
        )
        heading = group if groups[1:] else "Distribution" * bool(sections)
        sections.append(Section(f"group-{number}", heading, Distribution(t, "life", *own).blocks()))
    is_cut = len(groups) > _MAX_PLOTTED_GROUPS
    subtitle = f"The first {_MAX_PLOTTED_GROUPS} of {len(groups):,} groups." if is_cut else ""
    _write(path, title, subtitle, sections)


def write_growth_page(
    title: str, models: Sequence[Row], curves: Sequence[Row], unit: str | None, path: Path
) -> None:
    _write(path, title, "", [Section("group-0", "", [growth_chart(models, curves, unit)])])


def growth_chart(models: Sequence[Row], curves: Sequence[Row], unit: str | None) -> Chart:
    """Chart the failures so far against each fitted model.

    `curves` has a row for each `time`, with the `observed` count and a column for each such model.
    """
    points = list(curves)
    times, observed = column(points, "time"), column(points, "observed")
    plot = Plot(axes.linear(f"Time, {unit}" if unit else "Time"), axes.linear("Failures so far"))
    fitted = [model for model in models if model["model"] in points[0]]
    for model, style in zip(fitted, STYLES, strict=False):
        plot.line(words.MODELS[model["model"]], times, column(points, model["model"]), style)
    plot.points("Observed", times, observed, OBSERVED)
    finding = "No model could be fitted."
    if best := next((model for model in fitted if model["selected"]), None):
        finding = t(
            "Found so far: {found:exact}. Selected model: {model}.",
            found=best["failures"],
            model=words.MODELS[best["model"]],
        )
        if best["gof_p"] is not None and best["gof_p"] <= 0.05:
            finding += " " + t("But it fits poorly ({gof_p:p}).", **best)
    return Chart("Failures against the models", finding, plot, is_wide=True)


def _write(path: Path, title: str, subtitle: str, sections: Sequence[Section]) -> None:
    """It may replace an earlier page of either command, but no other file."""
    if path.exists() and not (path.is_file() and is_plot(path)):
        raise InputError(
            f"{path}: exists, and is not a plot that fieldrel wrote. "
            "Give another name, or move it away."
        )
    write_page("charts.html", path, t, title=title, subtitle=subtitle, sections=sections)
