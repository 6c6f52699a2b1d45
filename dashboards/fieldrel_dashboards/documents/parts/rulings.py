"""The part on failures that were ruled not chargeable: each with its reason, and their effect."""

from fieldrel_dashboards.documents.content import Block, Paragraph, Part
from fieldrel_dashboards.documents.parts import events
from fieldrel_dashboards.documents.period import Period
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Table
from fieldrel_dashboards.page.report import Report, source_location
from fieldrel_dashboards.views.requirements.rulings import effects_table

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
        if effects := [row for row in period.ruling_effects if row["indicator"] in _COMPARED]:
            blocks.append(effects_table(report, t("Their effect"), effects))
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
