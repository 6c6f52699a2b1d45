"""The sections on data quality: what became of the input rows, and the notices about them."""

from itertools import groupby

from fieldrel.quality.notices import NOTICES
from fieldrel.quality.notices.notice import translated_examples
from fieldrel.quality.rejections import CAUSES
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Note, Section, Table
from fieldrel_dashboards.page.report import Report, source_location

_MAX_SOURCES = 200
_EXAMPLES_PER_CAUSE = 5
_MAX_VALUE_LENGTH = 80


def left_out_section(report: Report) -> Section:
    """List the rows that were rejected, and those that were passed over for another cause."""
    t, counts = report.t, row_counts(report)
    return Section(
        "left-out",
        t("Rows left out"),
        [*_rejected_table(report), *_skipped_table(report)],
        answer=fates_sentence(report),
        is_open=counts["rejected"] > 0,
    )


def notices_section(report: Report) -> Section:
    t, warnings = report.t, len(report.warnings)
    return Section(
        "quality",
        t("Warnings and notes"),
        [note(report, notice, with_examples=True) for notice in report.notices],
        answer=t(
            "Warnings: {warnings}. Notes: {notes}.",
            warnings=warnings,
            notes=len(report.notices) - warnings,
        ),
    )


def sources_section(report: Report) -> Section:
    t = report.t
    answer = t("Files read: {count:exact}.", **report.row("SELECT count(*) AS count FROM sources"))
    return Section("sources", t("Sources"), [_source_table(report)], answer=answer)


def row_counts(report: Report) -> dict[str, int]:
    """Return the number of rows read, and the number with each fate, over all sources."""
    sums = ", ".join(f"coalesce(sum(rows_{fate}), 0) AS {fate}" for fate in words.FATES)
    return report.row(f"SELECT {sums} FROM sources")


def fates_sentence(report: Report) -> str:
    """Write the row counts in words. Those read, used and rejected are given even if zero."""
    return " ".join(
        f"{report.word(words.FATES, fate)}: {report.t.decimal(count, 0)}."
        for fate, count in row_counts(report).items()
        if count or fate in ("read", "used", "rejected")
    )


def note(report: Report, notice: Row, *, with_examples: bool = False) -> Note:
    """Turn a row of the `notices` table into a translated note."""
    t, is_warning = report.t, notice["level"] == "warning"
    parts = [t("Warning:") if is_warning else t("Note:"), t.word(NOTICES[notice["code"]].text)]
    if notice["count"] > 1:
        parts.append(t("Cases: {count:exact}.", **notice))
    if with_examples and notice["examples"]:
        parts.append(f"({translated_examples(t, notice['examples'])})")
    return Note(" ".join(parts), "doubt" if is_warning else "plain")


def _rejected_table(report: Report) -> list[Table]:
    t = report.t
    rows = report.rows(f"""
        SELECT * EXCLUDE (raw), count(*) OVER (PARTITION BY cause) AS alike, row_number() OVER (
            PARTITION BY cause ORDER BY source_file, source_sheet, source_row
        ) AS number
        FROM rejected QUALIFY number <= {_EXAMPLES_PER_CAUSE} ORDER BY alike DESC, cause, number
    """)
    if not rows:
        return []
    table = Table(
        t("Rejected rows"),
        [t("Cause and remedy"), t("Rows"), t("Where"), t("Column"), t("Value")],
        [
            [
                t.word(CAUSES[row["cause"]].text).replace("`", "") if row["number"] == 1 else "",
                t("{alike:exact}", **row) if row["number"] == 1 else "",
                source_location(t, row),
                row["column_name"] or "",
                (row["value"] or "")[:_MAX_VALUE_LENGTH],
            ]
            for row in rows
        ],
        text_columns=(0, 2, 3, 4),
        footnote=t("All of them are in rejected.xlsx, beside this page."),
    )
    return [table]


def _skipped_table(report: Report) -> list[Table]:
    t = report.t
    rows = report.rows(f"""
        SELECT *, count(*) OVER (PARTITION BY fate) AS alike, row_number() OVER (
            PARTITION BY fate ORDER BY source_file, source_sheet, source_row
        ) AS number
        FROM skipped QUALIFY number <= {_EXAMPLES_PER_CAUSE} ORDER BY alike DESC, fate, number
    """)
    cells = [
        [
            report.word(words.FATES, fate),
            t("{alike:exact}", **examples[0]),
            "; ".join(source_location(t, row) for row in examples),
        ]
        for fate, alike in groupby(rows, lambda row: row["fate"])
        for examples in [list(alike)]
    ]
    headers = [t("Why"), t("Rows"), t("The first of them")]
    footnote = t("All of them are in the warehouse's table `{table}`.", table="skipped")
    return [Table(t("Rows passed over"), headers, cells, (0, 2), footnote)] if rows else []


def _source_table(report: Report) -> Table:
    t = report.t
    sources = report.rows("FROM sources ORDER BY rows_rejected = 0, file")
    fates = [fate for fate, count in row_counts(report).items() if count or fate == "read"]
    return Table(
        "",
        [t("File"), *(report.word(words.FATES, fate) for fate in fates), "SHA-256"],
        [
            [
                row["file"],
                *(t.decimal(row[f"rows_{fate}"], 0) for fate in fates),
                row["sha256"][:12] + "…",
            ]
            for row in sources[:_MAX_SOURCES]
        ],
        footnote=t("The rest are in the warehouse's table `{table}`.", table="sources")
        if len(sources) > _MAX_SOURCES
        else "",
    )
