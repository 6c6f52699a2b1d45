"""The parts from the whole window: what to fix first, the predictions and the software forecast."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.documents.content import Block, Paragraph, Part
from fieldrel_dashboards.page.content import Table
from fieldrel_dashboards.page.estimates import predicted_count
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.components import attention
from fieldrel_dashboards.views.components.operating_modes import block_table, unit_table
from fieldrel_dashboards.views.requirements import predictions
from fieldrel_dashboards.views.trends import growth

_MODEL = """
    FROM growth
    WHERE (group_by, origin, status) = ('fleet', 'software', 'ok') AND selected AND failures > 0
"""
_MONTHS_SHOWN = 3


def forecast_parts(report: Report) -> list[Part]:
    t = report.t
    return [
        Part("attention", t("What to fix first"), _attention(report)),
        Part("predictions", t("Predicted against observed"), _predictions(report)),
        Part("software", t("Software errors"), _software(report)),
    ]


def _attention(report: Report) -> list[Block]:
    """The dashboard's answer, where it rests on more than the count of failures."""
    components = attention.ranked(report)
    if not (components and components[0].signs):
        return []
    sentences = [
        attention.answer(report, components)[0],
        *attention.next_sentences(report, components),
    ]
    return [Paragraph(" ".join(sentences))]


def _predictions(report: Report) -> list[Block]:
    rows = report.rows("FROM blocks ORDER BY failures DESC, component")
    if not any(row["predicted"] or row["predicted_max"] for row in rows):
        return []
    tables = block_table(report, rows), unit_table(report), predictions.outlook_table(report)
    return [table for table in tables if table]


def _software(report: Report) -> list[Block]:
    t = report.t
    if not (model := report.row(_MODEL)):
        return []
    sentences = [growth.forecast_sentence(report, model)]
    if model["remaining"] is not None:
        remaining = predicted_count(t, model, "remaining")
        sentences.append(t("Errors still to be found: {count}.", count=remaining))
    months = report.rows(
        "FROM trial_months WHERE model = ? AND combined_reliability IS NOT NULL ORDER BY month",
        model["model"],
    )
    return [Paragraph(" ".join(sentences)), *([_combined(report, months)] if months else [])]


def _combined(report: Report, months: list[Row]) -> Table:
    """R(t) in the first month and in the last few."""
    t = report.t
    rows = [
        [
            t("{month:month}", **row),
            *(
                t("{value:share}", value=row[f"{part}_reliability"])
                for part in ("hardware", "software", "combined")
            ),
        ]
        for row in [months[0], *months[1:][-_MONTHS_SHOWN:]]
    ]
    return Table(
        t("Reliability over {mission_hours:hours}", **months[0]),
        [t("Month"), t("Hardware"), t("Software"), t("Combined")],
        rows,
        footnote=t(
            "The chance that a unit runs so long with no hardware failure, with no new software "
            "error by this model, and with neither."
        )
        + " "
        + growth.not_a_verdict(t),
    )
