"""Ranks the components by what needs attention, which is not always what fails most."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from fieldrel.stats import SIGNIFICANCE
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.content import Cell, Link, Table, Tone
from fieldrel_dashboards.page.report import (
    FEWEST_CHARTED_FAILURES,
    Report,
    failures_href,
    interval_footnote,
)

_MAX_LISTED = 25
_COMPONENTS = """
    SELECT weakest.*, totals.mtbf, totals.mtbf_robust_lower, totals.mtbf_robust_upper,
        blocks.finding AS against_prediction,
        CASE WHEN trends.direction = 'worsening' THEN trends.p_value END AS rising_p
    FROM weakest
    LEFT JOIN blocks USING (component)
    LEFT JOIN trends ON trends.group_value = component
        AND (trends.group_by, trends.origin) = ('component', 'all')
    LEFT JOIN indicators totals ON totals.group_value = component
        AND (totals.group_by, totals.origin, totals.span) = ('component', 'all', 'total')
    WHERE weakest.failures > 0 AND component <> 'unknown'
    ORDER BY weakest.failures DESC, weakest.downtime_hours DESC, component
"""
_RISING_HAZARDS = f"""
    FROM fits WHERE (group_by, family, hazard_trend) = ('component', 'weibull', 'rising')
        AND variable <> 'repair' AND failures >= {FEWEST_CHARTED_FAILURES}
"""
# A requirement on the component itself, or one on the fleet whose failures are mostly its own.
_BEHIND_MISSED_REQUIREMENTS = """
    SELECT totals.group_value AS component,
        first(requirement ORDER BY verdicts.rowid) AS requirement
    FROM verdicts JOIN indicators totals USING (origin)
    WHERE verdicts.month IS NULL AND verdict = 'not_met'
        AND indicator IN ('mtbf', 'reliability', 'life')
        AND (totals.group_by, totals.span) = ('component', 'total')
        AND coalesce(
            applies_to = 'component = ' || totals.group_value,
            2 * totals.failures > verdicts.failures
        )
    GROUP BY ALL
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
    """Return the named components: those with the most signs first, then by failures.

    Among many components some look bad by chance, so the tests of wear-out and of a trend divide
    their significance level by the number of components.
    """
    t, rows, found = report.t, report.rows(_COMPONENTS), []
    level = SIGNIFICANCE / max(len(rows), 1)
    wearing = {
        fit["group_value"] for fit in report.rows(_RISING_HAZARDS) if _wear_out_p(fit) <= level
    }
    missed = {
        row["component"]: row["requirement"] for row in report.rows(_BEHIND_MISSED_REQUIREMENTS)
    }
    for row in rows:
        requirement = missed.get(row["component"])
        signs = {
            t(
                "it has most of the failures in “{name}”, which is not met", name=requirement
            ): requirement,
            t("it wears out"): row["component"] in wearing,
            t("its failure rate is rising"): row["rising_p"] is not None
            and row["rising_p"] <= level,
            t("it fails more often than predicted"): row["against_prediction"] == "worse",
        }
        found.append(Component(row, [sign for sign, holds in signs.items() if holds]))
    return sorted(found, key=lambda component: -len(component.signs))


def _wear_out_p(weibull: Row) -> float:
    """The two-sided p-value of a shape of 1, taking the shape's logarithm as normal."""
    normal, log_shape = NormalDist(), math.log(weibull["shape"])
    bound_z = normal.inv_cdf((1 + weibull["confidence"]) / 2)
    return 2 * normal.cdf(-bound_z * log_shape / (log_shape - math.log(weibull["shape_lower"])))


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


def next_sentences(report: Report, components: list[Component]) -> list[str]:
    """Name the second component too, if it shows any signs."""
    return [
        report.t("Next, “{component}”: {signs}.", signs="; ".join(each.signs), **each.row)
        for each in components[1:2]
        if each.signs
    ]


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
        "Choose a component to see its failures. Its MTBF is over the hours of the units that "
        "carry it."
    )
    if any(each.signs for each in components):
        footnote = t("Those with the most signs of trouble come first.") + " " + footnote
    if any(t("it wears out") in each.signs for each in components):
        footnote += " " + t("While a part that wears out is young, its MTBF overstates its life.")
    if rest := components[_MAX_LISTED:]:
        footnote += " " + t("{count} more are in the warehouse's table `weakest`.", count=len(rest))
    downtime_title = [report.downtime_title] if has_downtime else []
    return Table(
        "",
        [
            t("Component"),
            t("What the records show"),
            t("Failures"),
            *downtime_title,
            t("MTBF, h"),
        ],
        list(map(cells, components[:_MAX_LISTED])),
        text_columns=(0, 1),
        footnote=f"{footnote} {interval_footnote(t, report.confidence)}",
    ).without_blank_columns()
