"""The parts from the whole window: the software forecast, and predicted against observed."""

from datetime import timedelta

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.documents.content import Block, Paragraph, Part
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Table
from fieldrel_dashboards.page.estimates import predicted_count
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.components.operating_modes import block_table, unit_table
from fieldrel_dashboards.views.requirements import predictions

_MODEL = """
    FROM growth
    WHERE (group_by, origin, status) = ('fleet', 'software', 'ok') AND selected AND failures > 0
"""
_MONTHS_SHOWN = 3


def forecast_parts(report: Report) -> list[Part]:
    t = report.t
    return [
        Part("predictions", t("Predicted against observed"), _predictions(report)),
        Part("software", t("Software errors"), _software(report)),
    ]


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
    name = report.word(words.MODELS, model["model"])
    sentences = [
        t(
            "Distinct errors found so far: {found:exact}. Model: {model}.",
            found=model["failures"],
            model=name,
        )
    ]
    end = report.row("FROM growth_curves WHERE model = ? ORDER BY hours DESC", model["model"])
    if end.get("until") and end["observed"] is None and end["expected_upper"] is not None:
        sentences.append(
            t(
                "At the present usage it expects {expected_lower:exact} to {expected_upper:exact} "
                "in all by {day:date}, with {confidence:percent} confidence.",
                day=end["until"] - timedelta(days=1),
                **end,
            )
        )
    if model["remaining"] is not None:
        remaining = predicted_count(t, model, "remaining")
        sentences.append(t("Errors still to be found: {count}.", count=remaining))
    if model["gof_p"] is not None and model["gof_p"] < 0.05:
        sentences.append(t("The model fits the records poorly, so do not rely on this forecast."))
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
        ),
    )
