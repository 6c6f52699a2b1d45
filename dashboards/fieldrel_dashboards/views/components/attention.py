"""Ranks the components by what needs attention, which is not always what fails most."""

from dataclasses import dataclass

from fieldrel.stats import SIGNIFICANCE
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.content import Cell, Link, Table, Tone
from fieldrel_dashboards.page.report import Report, failures_href, interval_footnote

_MAX_LISTED = 25
# Among many components some look bad by chance, so a trend is tested at the level divided by
# their number. A part's wear-out must show even at the lower end of its Weibull shape's interval.
_LEAST_WEAR_OUT_SHAPE = 1.2
_COMPONENTS = f"""
    SELECT weakest.*, totals.mtbf, totals.mtbf_robust_lower, totals.mtbf_robust_upper,
        blocks.finding AS against_prediction,
        trends.direction = 'worsening' AND trends.p_value * count(*) OVER () <= {SIGNIFICANCE}
            AS is_rising,
        component IN (
            SELECT group_value FROM fits
            WHERE (group_by, family, hazard_trend) = ('component', 'weibull', 'rising')
                AND variable <> 'repair' AND shape_lower >= {_LEAST_WEAR_OUT_SHAPE}
        ) AS wears_out
    FROM weakest
    LEFT JOIN blocks USING (component)
    LEFT JOIN (FROM trends WHERE (group_by, origin) = ('component', 'all')) trends
        ON trends.group_value = component
    LEFT JOIN indicators totals ON totals.group_value = component
        AND (totals.group_by, totals.origin, totals.span) = ('component', 'all', 'total')
    WHERE weakest.failures > 0 AND component <> 'unknown'
    ORDER BY weakest.failures DESC, weakest.downtime_hours DESC, component
"""


@dataclass(frozen=True)
class Component:
    """A row of `weakest`, and the signs that the component needs attention, as clauses."""

    row: Row
    signs: list[str]

    @property
    def link(self) -> Link:
        return Link(self.row["component"], failures_href(component=self.row["component"]))


def ranked(report: Report) -> list[Component]:
    """Return the named components: those with the most signs first, then by failures."""
    t, found = report.t, []
    for row in report.rows(_COMPONENTS):
        signs = {
            t("it wears out"): row["wears_out"],
            t("its failure rate is rising"): row["is_rising"],
            t("it fails more often than predicted"): row["against_prediction"] == "worse",
        }
        found.append(Component(row, [sign for sign, holds in signs.items() if holds]))
    return sorted(found, key=lambda component: -len(component.signs))


def answer(report: Report, components: list[Component]) -> tuple[str, Tone]:
    """Name the component to attend to first, and say why."""
    t = report.t
    if not components:
        has_failures = report.fleet.get("failures") != 0
        return t("No failure names a component.") if has_failures else t(
            "Nothing has failed."
        ), "plain"
    first = components[0]
    if first.signs:
        return t(
            "Start with “{component}”: {signs}.", signs="; ".join(first.signs), **first.row
        ), "doubt"
    if not report.has_enough_failures:
        return t("There are too few failures to single out a component."), "plain"
    sentence = t(
        "Start with “{component}”: no other fails more often, and it has {failure_share:percent} "
        "of the failures.",
        **first.row,
    )
    return sentence, "plain"


def table(report: Report, components: list[Component]) -> Table:
    t = report.t
    has_downtime = any(each.row["downtime_hours"] for each in components)

    def cells(each: Component) -> list[Cell]:
        row = each.row
        as_predicted = t("as predicted") if row["against_prediction"] == "consistent" else ""
        mtbf = report.estimate(row, "mtbf").text(t)
        downtime = [t("{downtime_hours:number}", **row)] if has_downtime else []
        signs = "; ".join(each.signs) or as_predicted
        return [each.link, signs, t("{failures:exact}", **row), *downtime, mtbf]

    footnote = t(
        "Components that wear out, fail ever more often or miss their prediction come first. "
        "Choose one to see its failures."
    )
    if rest := components[_MAX_LISTED:]:
        footnote += " " + t("{count} more are in the warehouse's table `weakest`.", count=len(rest))
    downtime_title = [report.downtime_title] if has_downtime else []
    return Table(
        "",
        [
            t("Component"),
            t("Needs attention because"),
            t("Failures"),
            *downtime_title,
            t("MTBF, h"),
        ],
        list(map(cells, components[:_MAX_LISTED])),
        text_columns=(0, 1),
        footnote=f"{footnote} {interval_footnote(t, report.confidence)}",
    )
