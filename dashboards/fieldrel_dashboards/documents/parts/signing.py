"""What `[report]` gives a document: its organisation, its number and its signers."""

from collections.abc import Sequence
from datetime import date

from fieldrel.study.report import ReportSettings
from fieldrel_dashboards.documents.content import Signatures
from fieldrel_dashboards.page.report import Report

_BLANK_NUMBER = "_" * 10


def report_settings(report: Report) -> ReportSettings:
    return ReportSettings(**report.settings["report"] or {})


def numbered(report: Report, kind: str, month: date | None) -> str:
    """Write the kind of document with its number, or with room for one."""
    if number := report_settings(report).number:
        number += f"-{month:%Y-%m}" if month else ""
    return report.t("{kind} No.\u00a0{number}", kind=kind, number=number or _BLANK_NUMBER)


def signatures(report: Report, first: Sequence[tuple[str, str]]) -> Signatures:
    """The lines of these signers, and then of the one who approves."""
    t = report.t
    approver = t("Approved by"), report_settings(report).approved_by or ""
    return Signatures([*first, approver], (t("position and name"), t("signature"), t("date")))
