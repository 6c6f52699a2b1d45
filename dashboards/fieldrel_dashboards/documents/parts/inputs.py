"""The part that names the input files, so that a signed figure can be traced to them."""

from fieldrel_dashboards.documents.content import Block, Part
from fieldrel_dashboards.page.content import Note, Table
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.data import quality


def inputs_part(report: Report) -> Part:
    t = report.t
    rows = [
        [row["file"], t.decimal(row["rows_read"], 0), row["sha256"]]
        for row in report.rows("FROM sources ORDER BY file")
    ]
    blocks: list[Block] = [
        Note(t("These cover the whole study.") + " " + quality.fates_sentence(report)),
        *(quality.note(report, warning) for warning in report.warnings),
        Table("", [t("File"), t("Rows"), "SHA-256"], rows, text_columns=(0, 2)),
    ]
    return Part("inputs", t("Inputs"), blocks, is_about_period=False)
