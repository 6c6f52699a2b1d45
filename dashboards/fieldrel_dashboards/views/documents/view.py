"""The Documents view: what has been issued, what has changed since, and the monthly drafts."""

from fieldrel_dashboards.page.content import Cell, Link, Section, Table, Tone, View
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.documents import issued, trial


def view(report: Report) -> View:
    t = report.t
    counts = report.row(
        "SELECT count(DISTINCT (month,)) AS issued, "
        "count(DISTINCT (month,)) FILTER (latest AND changed) AS changed FROM issued"
    )
    answer = t("Nothing has been issued yet.")
    if counts["issued"]:
        answer = t("Issued documents: {issued}. Changed since their issue: {changed}.", **counts)
    sections = [
        issued.section(report),
        issued.list_section(report),
        trial.section(report),
        _summaries(report),
    ]
    tone: Tone = "doubt" if counts["changed"] else "plain"
    return View("documents", t("Documents"), answer, sections, tone)


def _summaries(report: Report) -> Section:
    t, months = report.t, report.window.complete_months
    rows: list[list[Cell]] = [
        [
            t("{month:month}", month=month),
            Link(t("page"), f"{month:%Y-%m}.html"),
            Link(t("workbook"), f"{month:%Y-%m}.xlsx"),
        ]
        for month in reversed(months)
    ]
    table = Table("", [t("Month"), t("To print"), t("For Excel")], rows, range(3))
    return Section(
        "summaries",
        t("Monthly summaries"),
        [table] if months else [],
        needs=t("They need a complete month of dated records."),
        answer=t("Every run writes them anew, from the records as they are now."),
        is_open=True,
    )
