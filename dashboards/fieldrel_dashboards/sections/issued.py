"""Issued figures beside today's, and the records that moved them."""

from datetime import date

from fieldrel.phrases import MISSING
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards import words
from fieldrel_dashboards.content import Block, Note, Section, Table
from fieldrel_dashboards.report import Report, place

_FIGURES_OF_OTHER_MONTHS = 6
_MOST_RECORDS = 100

_CHANGED_FIGURES = f"""
    FROM issued WHERE latest AND changed AND month <= $1
    QUALIFY month = $1 OR {_FIGURES_OF_OTHER_MONTHS} >= row_number() OVER (
        PARTITION BY month
        ORDER BY issued_verdict IS NOT DISTINCT FROM current_verdict, subject <> 'all',
            figure NOT IN ('failures', 'mtbf', 'availability'), rowid
    )
    ORDER BY month, rowid
"""
# A record is listed once, however many issued months it changes.
_CHANGED_RECORDS = """
    SELECT DISTINCT * EXCLUDE (month) REPLACE (start::TIMESTAMP AS start)
    FROM issued_changes WHERE month <= ? ORDER BY ALL
"""


def section(report: Report, month: date = date.max) -> Section:
    """Of the months up to `month`; its own figures are listed in full."""
    t, figures = report.t, report.rows(_CHANGED_FIGURES, month)
    blocks: list[Block] = [_figures(report, figures), _records(report, month)] if figures else []
    return Section("issued", t("Changes since issue"), blocks)


def _figures(report: Report, rows: list[Row]) -> Table:
    t = report.t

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
        [t("Summary"), t("Figure"), t("As issued"), t("Now")],
        [
            [
                t("{month:month}, revision {revision}", **row),
                name(row),
                shown(row, "issued"),
                shown(row, "current"),
            ]
            for row in rows
        ],
        text_columns=(0, 1),
        footnote=t("Each month's own summary lists all its changed figures."),
    )


def _records(report: Report, month: date) -> Block:
    t, rows = report.t, report.rows(_CHANGED_RECORDS, month)
    if not rows:
        return Note(
            t(
                "No record or setting of those months differs. The cause is a later record that "
                "reaches back, such as a meter reading, or a newer version of fieldrel."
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
                row["issued"] or MISSING,
                row["current"] or MISSING,
                place(t, row),
            ]
            for row in rows[:_MOST_RECORDS]
        ],
        text_columns=range(5),
        footnote=t("The rest are in the warehouse's table `{table}`.", table="issued_changes")
        if len(rows) > _MOST_RECORDS
        else "",
    )
