"""The monthly summary: a first page to decide on and sign, and then the evidence."""

import math
from collections.abc import Sequence
from dataclasses import replace

from fieldrel_dashboards.documents import drawings
from fieldrel_dashboards.documents.content import BlankLines, Block, Document, Paragraph, Part
from fieldrel_dashboards.documents.parts import events, indicators, signing
from fieldrel_dashboards.documents.parts.changes import changes_part
from fieldrel_dashboards.documents.parts.forecasts import forecast_parts
from fieldrel_dashboards.documents.parts.inputs import inputs_part
from fieldrel_dashboards.documents.parts.methods import methods_part
from fieldrel_dashboards.documents.parts.questions import questions_of, questions_part
from fieldrel_dashboards.documents.parts.requirements import reasons_part, verdicts_part
from fieldrel_dashboards.documents.parts.rulings import rulings_part, rulings_sentence
from fieldrel_dashboards.documents.period import Month
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Note, Table
from fieldrel_dashboards.page.report import Report, source_location

_CONCLUSION_LINES = 3


def monthly_summary(report: Report, month: Month, status: Sequence[Note] = ()) -> Document:
    t, settings = report.t, signing.report_settings(report)
    signers = signing.signatures(report, [(t("Prepared by"), settings.prepared_by or "")])
    first_page = [
        verdicts_part(report, month),
        Part("figures", t("Main figures"), _main_figures(report, month)),
        Part("conclusion", t("Conclusion and decision"), [BlankLines(_CONCLUSION_LINES), signers]),
    ]
    evidence = [
        changes_part(report, month),
        Part("by-month", t("The requirements, month by month"), _by_month(report, month)),
        reasons_part(report, month),
        rulings_part(report, month),
        questions_part(report, month),
        Part("indicators", t("Indicators"), _indicators(report, month)),
        Part("components", t("Weakest components"), _weakest_components(report, month)),
        *_forecasts(report, month),
        Part("failures", t("The month's failures"), [_failure_list(report, month)]),
        methods_part(report, month),
        inputs_part(report),
    ]
    second_page, *rest = (part for part in evidence if part.blocks)
    return Document(
        settings.organisation or "",
        signing.numbered(report, t("Monthly reliability summary"), month.month),
        t("{name}: {month:month}", name=report.meta["name"], month=month.month),
        t(
            "The month: {first:date} to {last:date}. To date: {start:date} to {last:date}. "
            "Both days are included.",
            first=month.first_day,
            last=month.last_day,
            start=report.window.start,
        ),
        [*first_page, replace(second_page, starts_page=True), *rest],
        status,
    )


def more_failures_sentence(report: Report, month: Month) -> str:
    return report.t(
        "Only the first {count:exact} are listed. An issued summary lists more, and the "
        "warehouse's table `events` has them all.",
        count=len(month.failures),
    )


def _figures_table(report: Report, month: Month, names: Sequence[str]) -> Table:
    spans = {report.t("The month"): month.in_month[0], report.t("To date"): month.to_date[0]}
    return indicators.figures_table(report, spans, names)


def _main_figures(report: Report, month: Month) -> list[Block]:
    """The figures for all origins, and whatever else could sway the decision."""
    t = report.t
    if not month.to_date:
        return []
    sentences = _on_components(report, month)
    if month.rulings:
        sentences.append(rulings_sentence(report, month))
    if questions := questions_of(report, month):
        confirmed = sum(row["answered"] for row in questions)
        sentences.append(
            t(
                "Questions about the records: {open} open, {confirmed} confirmed.",
                open=len(questions) - confirmed,
                confirmed=confirmed,
            )
        )
    table = _figures_table(report, month, (*indicators.COUNTS, "mtbf", "mttr", "availability"))
    table = replace(table, headers=[t("Whole fleet, all origins"), *table.headers[1:]])
    return [table, *([Paragraph(" ".join(sentences))] if sentences else [])]


def _on_components(report: Report, month: Month) -> list[str]:
    """The component with the most failures and, if fewer units carry it, one with a lower MTBF."""
    t, named = report.t, [row for row in month.weakest if row["group_value"] != "unknown"]
    if not named:
        return []
    most, weakest = named[0], min(named, key=lambda row: row["mtbf"] or math.inf)
    sentences = [
        t(
            "The component with the most failures to date is “{name}”: {count:exact} of "
            "{all:exact}.",
            name=most["group_value"],
            count=most["failures"],
            all=month.to_date[0]["failures"],
        )
    ]
    if weakest is not most and most["mtbf"]:
        sentences.append(t("But “{group_value}” fails more often per operating hour.", **weakest))
    return sentences


def _by_month(report: Report, month: Month) -> list[Block]:
    t = report.t
    charts = [
        chart
        for name in (row["requirement"] for row in month.verdicts)
        if (
            chart := drawings.by_month(
                t, name, [v for v in month.past_verdicts if v["requirement"] == name]
            )
        )
    ]
    if not charts:
        return []
    key = t(
        "Dots: the estimate from the records up to each month's end. Bars: from the lower to the "
        "upper bound, each one-sided at {confidence:percent}, and cut at the chart's edge. Dashed "
        "line: the limit. Times are in hours.",
        confidence=report.confidence,
    )
    return [Paragraph(key), *charts]


def _indicators(report: Report, month: Month) -> list[Block]:
    t = report.t
    if not month.to_date:
        return []
    table = _figures_table(report, month, indicators.ALL_FIGURES)
    month_failures = {row["origin"]: row["failures"] for row in month.in_month}
    rows = [*table.rows]
    rows[3:3] = [
        [
            f"\u2003{report.word(words.ORIGINS, row['origin'])}",
            t.decimal(month_failures.get(row["origin"], 0), 0),
            t.decimal(row["failures"], 0),
        ]
        for row in month.to_date[1:]
    ]
    if len(month.to_date) < 3:
        return [replace(table, rows=rows)]
    by_origin = indicators.by_origin(report, month, t("To date, by origin"))
    return [replace(table, rows=rows, footnote=""), *by_origin]


def _weakest_components(report: Report, month: Month) -> list[Block]:
    t = report.t
    if all(row["group_value"] == "unknown" for row in month.weakest):
        return []
    counts = [
        (report.group_name(row["group_value"]), row["failures"], row["month_failures"])
        for row in month.weakest
    ]
    rows = [
        [name, t.decimal(recent, 0), t.decimal(count, 0), report.estimate(row, "mtbf").text(t)]
        for (name, count, recent), row in zip(counts, month.weakest, strict=True)
    ]
    headers = [t("Component"), t("Failures in the month"), t("Failures to date"), t("MTBF, h")]
    chart = drawings.bars(t, t("Failures to date, with the month's in dark"), counts)
    return [chart, Table("", headers, rows)]


def _forecasts(report: Report, month: Month) -> list[Part]:
    """They rest on the whole window, so an earlier month would show what was not known then."""
    if not report.window.days or month.month != report.window.complete_months[-1]:
        return []
    last_day = report.window.days[1]
    is_later = last_day > month.last_day
    basis = Paragraph(report.t("From the records up to {day:date}.", day=last_day))
    return [
        replace(
            part, blocks=[basis, *part.blocks] if is_later else part.blocks, is_about_period=False
        )
        for part in forecast_parts(report)
        if part.blocks
    ]


def _failure_list(report: Report, month: Month) -> Block:
    t = report.t
    if not month.failures:
        return Note(t("No failure is on record for the month."))
    lengths = events.downtime_columns(report)
    # One file is named once, under the table, which leaves room for the descriptions.
    file, *other_files = {(row["source_file"], row["source_sheet"]) for row in month.failures}
    rows = [
        [
            events.when(t, row),
            row["unit"],
            report.word(words.ORIGINS, row["origin"]),
            events.described(t, row),
            *(t("{hours:number}", hours=row[name]) for name in lengths),
            source_location(t, row) if other_files else str(row["source_row"] or ""),
        ]
        for row in month.failures
    ]
    footnotes = [more_failures_sentence(report, month)] if month.has_more_failures else []
    headers = [t("Start"), t("Unit"), t("Origin"), t("What failed"), *lengths.values()]
    if other_files:
        return Table(
            "", [*headers, t("Where")], rows, (0, 1, 2, 3, len(headers)), " ".join(footnotes)
        )
    footnotes.append(t("The rows are those of {file}.", file=", ".join(filter(None, file))))
    return Table("", [*headers, t("Row")], rows, range(4), " ".join(footnotes))
