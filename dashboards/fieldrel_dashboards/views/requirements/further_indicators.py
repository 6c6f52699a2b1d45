"""The section on the indicators that a study has only if it asks for them."""

from fieldrel.study.requirement import SHARES
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.content import Block, Note, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, interval_footnote


def section(report: Report) -> Section:
    t, rows = report.t, report.rows("FROM further_indicators")
    figures = [[_name(report, row), _estimate(report, row).text(t)] for row in rows]
    blocks: list[Block] = []
    if rows:
        footnote = interval_footnote(t, report.confidence)
        blocks.append(Table("", [t("Whole fleet"), t("Estimate")], figures, footnote=footnote))
    blocks += [
        Note(
            t(
                "Kept apart from operation: {hours:hours} in storage, with "
                "{failures:failure|failures}.",
                **row,
            )
        )
        for row in rows
        if row["indicator"] == "storage_life"
    ]
    answer = "; ".join(": ".join(figure) for figure in figures) + "."
    return Section("further-indicators", t("Further indicators"), blocks, answer=answer)


def _name(report: Report, row: Row) -> str:
    name = report.figure_name(row["indicator"])
    if row["within_hours"]:
        return report.t("{name} ({within_hours:hours})", name=name, **row)
    if count := row["authorised"]:
        return report.t("{name} ({count:unit|units} authorised)", name=name, count=count)
    return name


def _estimate(report: Report, row: Row) -> Estimate:
    bounded = (row["estimate"], row["estimate_lower"], row["estimate_upper"])
    found = Estimate(*bounded, is_share=row["indicator"] in SHARES, is_observed=True)
    return report.as_judged(row["indicator"], found)
