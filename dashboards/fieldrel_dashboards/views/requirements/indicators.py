"""The sections on the fleet's indicators: by origin, and in full for checking."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Cell, Link, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, failures_href, interval_footnote, names_origins

INDICATORS_WITH_BOUNDS = ("mtbf", "mttr", "availability", "serviceability", "utilisation")


def section(report: Report) -> Section:
    t, title = report.t, report.t("Indicators")
    if not report.fleet:
        needs = t("They need a journal of events, with `unit` and `start`.")
        return Section("indicators", title, [], needs)
    has_origins = names_origins(report.totals)
    caption = t("By origin") if has_origins else ""
    return Section(
        "indicators",
        title,
        [
            origin_table(
                report, caption, report.totals if has_origins else [report.fleet], is_linked=True
            )
        ],
        answer=t(
            "From {failures:failure|failures} of all origins in {hours:hours}.", **report.fleet
        ),
        is_open=not report.verdicts,
    )


def checking_section(report: Report) -> Section:
    t = report.t
    return Section(
        "checking",
        t("For checking"),
        [_unrounded_table(report), _assumption_table(report)] if report.fleet else [],
        answer=t("The figures in full, the textbook intervals, and what those assume."),
    )


def origin_table(report: Report, title: str, rows: list[Row], *, is_linked: bool = False) -> Table:
    """Tabulate failures, MTBF, MTTR and availability by origin. `rows[0]` is all origins.

    The MTTR leaves out waiting where the journal records it, so the mean wait stands beside it.
    """
    t = report.t
    columns = {"mtbf": report.figure_name("mtbf")}
    if rows[0]["mttr"] is not None:
        columns["mttr"] = report.figure_name("mttr")
        columns |= {"waiting": t("Mean waiting, h")} if report.has_waiting_times else {}
    if rows[0]["availability"] is not None:
        columns["availability"] = report.figure_name("availability")

    def figure(row: Row, name: str) -> str:
        if name != "waiting":
            return report.estimate(row, name).text(t)
        return t(
            "{value:number}",
            value=row["waiting_hours"] / row["failures"] if row["failures"] else None,
        )

    def failures(row: Row) -> Cell:
        count, chosen = t("{failures:exact}", **row), {"origin": row["origin"]}
        href = failures_href(**({} if row["origin"] == "all" else chosen))
        return Link(count, href) if is_linked and row["failures"] else count

    return Table(
        title,
        [t("Origin"), t("Failures"), *columns.values()],
        [
            [
                report.word(words.ORIGINS, row["origin"]),
                failures(row),
                *(figure(row, name) for name in columns),
            ]
            for row in rows
        ],
        footnote=interval_footnote(t, report.confidence),
    )


def _unrounded_table(report: Report) -> Table:
    """Tabulate the indicators with six digits or more, and with both kinds of bounds."""
    t, fleet = report.t, report.fleet

    def bounds_text(estimate: Estimate) -> str:
        if estimate.upper is None:
            return t("{lower:full} or more", lower=estimate.lower) if estimate.lower else ""
        return t("{lower:full} to {upper:full}", lower=estimate.lower, upper=estimate.upper)

    figures = [
        (report.figure_name(name), fleet, name) for name in ("hours", *INDICATORS_WITH_BOUNDS)
    ]
    figures.append((report.figure_name("calendar_availability"), fleet, "calendar_availability"))
    figures += [
        (f"{report.figure_name('mtbf')}: {report.word(words.ORIGINS, row['origin'])}", row, "mtbf")
        for row in report.totals[1:]
        if names_origins(report.totals)
    ]
    level = {"confidence": report.confidence}
    return Table(
        t("Figures in full, for checking"),
        [
            "",
            t("Estimate"),
            t("Classical {confidence:percent} interval", **level),
            t("Robust {confidence:percent} interval", **level),
        ],
        [
            [
                label,
                t("{value:full}", value=row[name]),
                *(bounds_text(Estimate.of(row, name, robust=robust)) for robust in (False, True)),
            ]
            for label, row, name in figures
            if row[name] is not None or name == "mtbf"
        ],
        footnote=t(
            "Availability, serviceability and utilisation set operating hours against downtime; "
            "calendar availability uses time in service. Hours come from: {source}.",
            source=report.hours_source(fleet),
        ),
    )


def _assumption_table(report: Report) -> Table:
    t = report.t
    return Table(
        t("What the classical intervals assume"),
        [t("Assumption"), t("The records"), t("Test")],
        [
            [
                report.word(words.ASSUMPTIONS, row["assumption"]),
                report.word(words.ASSUMPTION_FINDINGS, row["finding"]),
                t("{p_value:p}", **row),
            ]
            for row in report.rows("FROM assumptions WHERE group_by = 'fleet' AND origin = 'all'")
        ],
        text_columns=(0, 1),
        footnote=t(
            "The classical intervals are the textbook ones. The robust ones are widened where the "
            "records contradict these assumptions. They are the ones that the rest of this report "
            "gives for these figures."
        ),
    )
