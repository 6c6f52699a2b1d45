"""The section that links to the current final act and to the logbook."""

from fieldrel_dashboards.page.content import Cell, Link, Section, Table
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.written_documents import (
    LOGBOOK,
    final_act_suffixes,
    has_logbook,
    why_trial_is_open,
)


def section(report: Report) -> Section:
    t, suffixes = report.t, final_act_suffixes(report)
    rows: list[list[Cell]] = []
    answer = t("The logbook has a page for each unit.")
    if suffixes:
        why_open = why_trial_is_open(report)
        answer = t.paragraph([why_open]) if why_open else t("The trial has ended.")
        word = Link(t("Word file"), "final.docx") if ".docx" in suffixes else ""
        name = t("Draft of the final act") if why_open else t("Final act, from today's records")
        rows.append([name, Link(t("page"), "final.html"), word])
    if has_logbook(report):
        rows.append([t("Logbook"), Link(t("page"), LOGBOOK), ""])
    footnote = t("`fieldrel logbook STUDY UNIT...` writes the logbook pages of chosen units.")
    table = Table("", [t("Document"), t("To print"), t("To edit")], rows, range(3), footnote)
    blocks = [table] if rows else []
    return Section("trial", t("Final act and logbook"), blocks, answer=answer, is_open=True)
