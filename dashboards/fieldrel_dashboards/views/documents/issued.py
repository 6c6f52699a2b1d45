"""The sections on issued documents: their list, and their figures against the current ones."""

import json
import re
from datetime import date

from fieldrel.messages import MISSING, Writer
from fieldrel.quality.changed_verdicts import changed_verdict
from fieldrel.warehouse.reader import Row, Warehouse
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.issued_copies import copy_name
from fieldrel_dashboards.page.content import Cell, Link, Note, Section, Table
from fieldrel_dashboards.page.report import Report, source_location

_FIGURES_OF_OTHER_MONTHS = 6
_MAX_RECORDS = 100
_FIELD = re.compile(f"(?:^|, )({'|'.join(words.FIELDS)}) ")

# The final act has no month, and comes after them all.
_IS_SHOWN = f"coalesce(month, DATE '{date.max}') <= $1"
_CHANGED_FIGURES = f"""
    SELECT *, issued_verdict IS DISTINCT FROM current_verdict AS is_other_verdict
    FROM issued WHERE latest AND changed AND {_IS_SHOWN}
    QUALIFY month = $1 OR is_other_verdict OR {_FIGURES_OF_OTHER_MONTHS} >= row_number() OVER (
        PARTITION BY month
        ORDER BY subject <> 'all', figure NOT IN ('failures', 'mtbf', 'availability'), rowid
    )
    ORDER BY is_other_verdict DESC, month, rowid
"""
# A record is listed once, however many issued months it changes.
_CHANGED_RECORDS = f"""
    SELECT DISTINCT * EXCLUDE (month) REPLACE (start::TIMESTAMP AS start)
    FROM issued_changes WHERE {_IS_SHOWN} ORDER BY ALL
"""
_CHANGED_VERDICTS = f"""
    SELECT *, bool_or(method_changed) OVER (PARTITION BY month)
        AND abs(current_value - issued_value) <= 1e-9 * issued_value AS is_by_method
    FROM issued WHERE latest AND {_IS_SHOWN} QUALIFY issued_verdict <> current_verdict
    ORDER BY month DESC NULLS FIRST, rowid
"""
_REVISIONS = """
    SELECT month, revision, latest, as_of, issued_at::DATE AS day, bool_or(changed) AS changed,
        bool_or(issued_verdict <> current_verdict) AS verdict_changed,
        bool_or(method_changed) AS method_changed
    FROM issued GROUP BY ALL ORDER BY month, revision
"""


def changed_verdicts(warehouse: Warehouse, t: Writer, month: date = date.max) -> list[str]:
    """Return a sentence on each issued verdict, up to `month`, that the records no longer give."""
    if not issued_revisions(warehouse):
        return []
    why = t("Its estimate is the same, but bounds are now found by a newer method.")
    return [
        t.paragraph([changed_verdict(row)]) + (f" {why}" if row["is_by_method"] else "")
        for row in warehouse.rows(_CHANGED_VERDICTS, month)
    ]


def section(report: Report) -> Section:
    return Section("issued", report.t("Changes since issue"), changes(report))


def changes(report: Report, month: date = date.max) -> list[Note | Table]:
    """Show the changes to the issued months up to `month`, whose own changes are all listed."""
    if not (issued_revisions(report) and (figures := report.rows(_CHANGED_FIGURES, month))):
        return []
    verdicts = [Note(text, "bad") for text in changed_verdicts(report, report.t, month)]
    return [*verdicts, _changed_figures(report, figures, month), _changed_records(report, month)]


def issued_revisions(warehouse: Warehouse) -> list[Row]:
    """Return a row for each revision, by month and with the final act last."""
    return warehouse.rows(_REVISIONS)


def since_issue(t: Writer, revision: Row) -> str:
    """Say what has become of a row of `issued_revisions`."""
    if not revision["latest"]:
        return t("replaced by a later revision")
    if revision["changed"] is None:
        return t("not compared: this run has no figures for its period")
    if revision["verdict_changed"]:
        return t("a verdict has changed")
    if revision["changed"]:
        return t("figures have changed")
    if revision["method_changed"]:
        return t("unchanged, but intervals are now found by a newer method")
    return t("unchanged")


def list_section(report: Report) -> Section:
    """List whatever was issued, newest first, with links to its copies."""
    t, rows = report.t, []
    for row in reversed(issued_revisions(report)):
        name = copy_name(row["month"], row["revision"])
        editable = (t("workbook"), "xlsx") if row["month"] else (t("Word file"), "docx")
        links: list[Cell] = [
            Link(text, f"{name}.{kind}") for text, kind in ((t("page"), "html"), editable)
        ]
        rows.append([revision_name(t, row), t("{day:date}", **row), since_issue(t, row), *links])
    headers = [t("Document"), t("Issued on"), t("Since then"), t("To print"), t("To edit")]
    return Section(
        "issued-documents",
        t("Issued documents"),
        [Table("", headers, rows, range(5))] if rows else [],
        answer=t("Each is kept as it was issued."),
        is_open=True,
    )


def revision_name(t: Writer, row: Row) -> str:
    if row["month"]:
        return t("{month:month}, revision {revision}", **row)
    return t("Final act, revision {revision}", **row)


def _changed_figures(report: Report, rows: list[Row], month: date) -> Table:
    t, is_cut = report.t, any(row["month"] != month for row in rows)

    def name(row: Row) -> str:
        if row["span"] == "verdict":
            return str(row["subject"])
        origin = "" if row["subject"] == "all" else report.word(words.ORIGINS, row["subject"])
        parts = (report.figure_name(row["figure"]), origin, report.word(words.SPANS, row["span"]))
        return ", ".join(filter(None, parts))

    def shown(row: Row, when: str) -> str:
        value, verdict = row[f"{when}_value"], row[f"{when}_verdict"]
        is_count = row["figure"] in ("units", "failures")
        number = t("{value:exact}" if is_count else "{value:full}", value=value)
        return f"{report.word(words.VERDICTS, verdict)} ({number})" if verdict else number

    return Table(
        t("Figures"),
        [t("Document"), t("Figure"), t("As issued"), t("Now")],
        [
            [
                revision_name(t, row),
                name(row),
                shown(row, "issued"),
                shown(row, "current"),
            ]
            for row in rows
        ],
        text_columns=(0, 1),
        footnote=t("Each month's own summary lists all its changed figures.") if is_cut else "",
    )


def _changed_records(report: Report, month: date) -> Note | Table:
    t, rows = report.t, report.rows(_CHANGED_RECORDS, month)
    if not rows:
        return Note(
            t(
                "No record or setting of those months differs. The cause is a later record that "
                "reaches back, such as a meter reading, or a newer version of fieldrel, whose "
                "bounds may be wider."
            )
        )
    return Table(
        t("Records that caused it"),
        [t("Change"), t("Concerns"), t("As issued"), t("Now"), t("Where")],
        [
            [
                f"{report.word(words.RECORDS, row['input_table'])}: "
                f"{report.word(words.CHANGES, row['change'])}",
                ", ".join(filter(None, (row["name"], row["start"] and t("{start:date}", **row)))),
                _details(report, row, "issued", "current"),
                _details(report, row, "current", "issued"),
                source_location(t, row),
            ]
            for row in rows[:_MAX_RECORDS]
        ],
        text_columns=range(5),
        footnote=t("The rest are in the warehouse's table `{table}`.", table="issued_changes")
        if len(rows) > _MAX_RECORDS
        else "",
    )


def _setting(value: object) -> str:
    """Write a setting's value as its keys and values, without JSON's brackets and quotes."""
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_setting(each)}" for key, each in value.items())
    return ", ".join(map(_setting, value)) if isinstance(value, list) else str(value)


def _details(report: Report, row: Row, when: str, other: str) -> str:
    """Describe the version `when` of a record, leaving out what the version `other` shares.

    The versions are "issued" and "current". Each is stored as "column value, column value".
    """
    if row["input_table"] == "settings":
        return _setting(json.loads(row[when])) if row[when] else MISSING

    def fields(content: str | None) -> dict[str, str]:
        parts = _FIELD.split(content or "")
        return dict(zip(parts[1::2], parts[2::2], strict=True))

    def shown(name: str, value: str) -> str:
        if name in ("kind", "origin", "status"):
            return report.word(words.ORIGINS | words.KINDS, value)
        if name in ("stopped", "chargeable"):
            return report.t("no")  # the only value that is stored
        if re.fullmatch(r"\d{4}-\d\d-\d\d [\d:]{8}", value):
            return f"{report.t('{day:date}', day=value)} {value[11:16]}"
        is_number = name not in ("type", "component", "mode") and re.fullmatch(r"\d+\.\d+", value)
        return report.t("{value:exact}", value=float(value)) if is_number else value

    other_fields = fields(row[other])
    differences = (
        f"{report.word(words.FIELDS, name)}: {shown(name, value)}"
        for name, value in fields(row[when]).items()
        if other_fields.get(name) != value
    )
    return "; ".join(differences) or MISSING
