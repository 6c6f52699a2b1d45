"""The section on failures that were ruled not chargeable, and on what the rulings change."""

from fieldrel.messages import Writer
from fieldrel.warehouse.reader import Row, Warehouse
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Note, Section, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, interval_footnote, source_location

_MAX_LISTED = 500
_EFFECTS = "FROM ruling_effects WHERE span = 'total'"
_SHARES = ("availability", "serviceability", "utilisation")


def section(report: Report) -> Section:
    t, sentences = report.t, ruling_sentences(report, report.t)
    is_turned = bool(_turned(report))
    blocks: list[Block] = []
    if sentences:
        blocks += [
            Note(" ".join(sentences), "doubt" if is_turned else "plain"),
            effects_table(
                report, "", report.rows(_EFFECTS), interval_footnote(t, report.confidence)
            ),
        ]
        blocks += [_verdicts_table(report)] if report.verdicts else []
        blocks.append(_rulings_table(report))
        explanation = t("Their downtime counts neither as operation nor as repair.")
        blocks.append(Note(explanation))
    return Section("rulings", t("Rulings"), blocks, is_open=is_turned)


def ruled_count(published: Warehouse) -> int:
    ruled = published.row("SELECT sum(count) AS count FROM events WHERE NOT chargeable")
    return int(ruled["count"] or 0)


def ruling_sentences(published: Warehouse, t: Writer) -> list[str]:
    """Say how many failures are left out and what that changes. With none, say nothing."""
    if not (count := ruled_count(published)):
        return []
    sentences = [t("Ruled not chargeable, and left out: {count:failure|failures}.", count=count)]
    mtbf = published.row("FROM ruling_effects WHERE span = 'total' AND indicator = 'mtbf'")
    if mtbf.get("estimate") and mtbf["unruled"]:
        sentences.append(
            t("The MTBF is {estimate:hours}, and would be {unruled:hours} with them.", **mtbf)
        )
    if turned := _turned(published):
        names = "; ".join(row["requirement"] for row in turned)
        sentences.append(t("The rulings turn these verdicts: {names}.", names=names))
    return sentences


def _turned(published: Warehouse) -> list[Row]:
    return published.rows("FROM verdicts WHERE month IS NULL AND unruled_verdict != verdict")


def effects_table(report: Report, title: str, effects: list[Row], footnote: str = "") -> Table:
    """Tabulate rows of `ruling_effects`: each figure without the ruled failures, and with them."""
    t = report.t

    def figure(row: Row, name: str) -> str:
        if row["indicator"] in ("failures", "hours"):
            return t.decimal(row[name], 0)
        bounded = (row[name], row[f"{name}_lower"], row[f"{name}_upper"])
        found = Estimate(*bounded, is_share=row["indicator"] in _SHARES, is_observed=True)
        return report.as_judged(row["indicator"], found).text(t)

    return Table(
        title,
        [t("Whole fleet"), t("As ruled"), t("With every failure counted")],
        [
            [report.figure_name(row["indicator"]), figure(row, "estimate"), figure(row, "unruled")]
            for row in effects
            if row["unruled"] is not None
        ],
        footnote=footnote,
    )


def _verdicts_table(report: Report) -> Table:
    t = report.t
    rows = [
        [
            row["requirement"],
            *(report.word(words.VERDICTS, row[name]) for name in ("verdict", "unruled_verdict")),
        ]
        for row in report.verdicts
    ]
    headers = [t("Requirement"), t("As ruled"), t("With every failure counted")]
    return Table("", headers, rows, range(3))


def _rulings_table(report: Report) -> Table:
    t = report.t
    rows = report.rows(f"""
        SELECT unit, start::DATE AS day, component, ruling, source_file, source_sheet, source_row,
               count(*) OVER () AS total
        FROM events WHERE NOT chargeable
        ORDER BY start DESC, source_file, source_sheet, source_row LIMIT {_MAX_LISTED}
    """)
    return Table(
        t("Failures that are not chargeable"),
        [t("Start"), t("Unit"), t("Component"), t("Reason for the ruling"), t("Where")],
        [
            [
                t("{day:date}", **row),
                row["unit"],
                row["component"] or "",
                row["ruling"] or t("not stated"),
                source_location(t, row),
            ]
            for row in rows
        ],
        range(5),
        footnote=rest_in_events(t, len(rows), rows[0]["total"]),
    )


def rest_in_events(t: Writer, listed: int, total: int) -> str:
    """A footnote for a list of events that was cut short."""
    if total <= listed:
        return ""
    return t(
        "These are the latest {listed:exact} of {total:exact} rows in the table `events`.",
        listed=listed,
        total=total,
    )
