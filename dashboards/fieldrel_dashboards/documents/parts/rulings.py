"""The part on failures that were ruled not chargeable: each with its reason, and their effect."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.documents.content import Block, Paragraph, Part
from fieldrel_dashboards.documents.parts import events
from fieldrel_dashboards.documents.period import Period
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Table
from fieldrel_dashboards.page.report import Report, source_location

_COMPARED = ("failures", "mtbf", "mttr", "availability")


def rulings_part(report: Report, period: Period) -> Part:
    t = report.t
    blocks: list[Block] = []
    if period.rulings:
        rows = [
            [
                events.when(t, row),
                row["unit"],
                events.what(row),
                events.ruling(t, row),
                source_location(t, row),
            ]
            for row in period.rulings
        ]
        headers = [t("Start"), t("Unit"), t("What failed"), t("Ruling"), t("Where")]
        blocks = [Paragraph(rulings_sentence(report, period)), Table("", headers, rows, range(5))]
        blocks += [_effects(report, period.ruling_effects)] if period.ruling_effects else []
    return Part("rulings", t("Rulings"), blocks)


def rulings_sentence(report: Report, period: Period) -> str:
    """Count the ruled failures, and name the verdicts that the rulings turn."""
    t, count = report.t, sum(row["count"] for row in period.rulings)
    sentences = [t("Failures ruled not chargeable, and left out: {count:exact}.", count=count)]
    sentences += [
        t(
            "With them counted, “{requirement}” would be “{verdict}”.",
            requirement=row["requirement"],
            verdict=report.word(words.VERDICTS, row["unruled_verdict"]),
        )
        for row in period.verdicts
        if row["unruled_verdict"] not in (None, row["verdict"])
    ]
    if period.verdicts and len(sentences) == 1:
        sentences.append(t("Counting them would change no verdict."))
    return " ".join(sentences)


def _effects(report: Report, effects: list[Row]) -> Table:
    t = report.t

    def shown(row: Row, name: str) -> str:
        if row["indicator"] == "failures":
            return t.decimal(row[name], 0)
        # Under the names that `indicators` uses, so that it is written as it is there.
        ends = {"": "", "_robust_lower": "_lower", "_robust_upper": "_upper"}
        figure = {row["indicator"] + there: row[name + here] for there, here in ends.items()}
        return report.estimate(figure, row["indicator"]).text(t)

    rows = [
        [report.figure_name(row["indicator"]), shown(row, "estimate"), shown(row, "unruled")]
        for row in effects
        if row["indicator"] in _COMPARED and row["unruled"] is not None
    ]
    return Table(t("Their effect"), ["", t("As reported"), t("With them counted")], rows)
