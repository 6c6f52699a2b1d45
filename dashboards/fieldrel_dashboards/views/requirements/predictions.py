"""The section on what the predicted failure rates promise for the requirements."""

from fieldrel.messages import N_
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.content import Section, Table
from fieldrel_dashboards.page.report import Report

_OUTLOOKS = {"likely": N_("likely"), "possible": N_("possible"), "unlikely": N_("unlikely")}


def section(report: Report) -> Section:
    t, table = report.t, outlook_table(report)
    rows = table.rows if table else []
    answer = " ".join(
        t("By the predicted rates, meeting “{name}” is {outlook}.", name=row[0], outlook=row[-1])
        for row in rows
    )
    return Section("predictions", t("Prediction"), [table] if table else [], answer=answer)


def outlook_table(report: Report) -> Table | None:
    t = report.t

    def predicted(row: Row) -> str:
        if row["least_mtbf"] == row["greatest_mtbf"]:
            return t("{least_mtbf:number}", **row)
        return t("{least_mtbf:number} to {greatest_mtbf:number}", **row)

    rows = [
        [
            row["requirement"],
            t("≥\u00a0{at_least:exact}", **row),
            predicted(row),
            report.word(_OUTLOOKS, row["outlook"]),
        ]
        for row in report.rows("FROM predictions")
    ]
    if not rows:
        return None
    return Table(
        t("The prediction against the requirements"),
        [t("Requirement"), t("Required, h"), t("Predicted MTBF, h"), t("Meeting it is")],
        rows,
        (0, 3),
        t("A prediction covers only the declared components, and is never a verdict."),
    )
