"""The section on what to buy for a system: each combination's price against what it gives."""

from fieldrel.messages import Writer, from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, SECOND, Plot
from fieldrel_dashboards.page.content import Badge, Block, Chart, Choice, Section, Table
from fieldrel_dashboards.page.estimates import model_estimate
from fieldrel_dashboards.page.reasons import reason_notes
from fieldrel_dashboards.page.report import Report, column

_MOST_ROWS = 12
_YEAR_HOURS = 8760


def section(report: Report) -> Section:
    t, rows = report.t, report.rows("FROM improvements")
    by_system: dict[str, list[Row]] = {}
    for row in rows:
        by_system.setdefault(row["system"], []).append(row)
    details = [(name, _details(report, own)) for name, own in by_system.items()]
    blocks: list[Block] = [Choice(t("System"), details)] if len(details) > 1 else []
    if len(details) == 1:
        blocks = details[0][1]
    answer = _answer(t, by_system[rows[0]["system"]]) if rows else ""
    return Section("improvements", t("What to buy"), blocks, answer=answer)


def _answer(t: Writer, rows: list[Row]) -> str:
    chosen = next((row for row in rows if row["selected"] and row["options"]), None)
    if not chosen:
        why = from_json(rows[0]["reason_parts"])[: 2 if rows[0]["exact"] is False else 1]
        return f"{rows[0]['system']}. {t.paragraph(why)}"
    sentences = [t("For “{system}”, buy: {options}. That costs {cost:number}.", **chosen)]
    if (
        chosen["chance_it_pays"] is not None
        and chosen["net_saving_lower"] != chosen["net_saving_upper"]
    ):
        sentences.append(t("The chance that it pays is {chance}.", chance=_chance(t, chosen)))
    return " ".join(sentences)


def _chance(t: Writer, row: Row) -> str:
    """A share of 2,000 draws supports whole percentages, and never certainty."""
    chance = row["chance_it_pays"]
    if chance is None or 0.01 <= chance <= 0.99:
        return t("{chance:percent}", chance=chance and round(chance, 2))
    return t("over 99%") if chance > 0.99 else t("under 1%")


def _details(report: Report, rows: list[Row]) -> list[Block]:
    t = report.t
    found: list[Block] = []
    if len(rows) > 1:
        found += [_front_chart(report, rows), _option_table(report, rows)]
    needed = report.rows(
        "FROM system_blocks WHERE system = ? AND required_mtbf IS NOT NULL", rows[0]["system"]
    )
    if needed:
        found.append(_needed_table(t, needed))
    return [*found, *reason_notes(t, rows[:1])]


def _is_for_mission(report: Report, rows: list[Row]) -> bool:
    """Whether it is the reliability that is bought, and not the availability."""
    stated = next(s for s in report.settings["improvement"] if s["system"] == rows[0]["system"])
    return bool(stated["target_reliability"]) or rows[0]["availability"] is None


def _front_chart(report: Report, rows: list[Row]) -> Chart:
    t = report.t
    is_mission = _is_for_mission(report, rows)

    def loss(row: Row) -> float:
        return float(
            100 * (1 - row["reliability"])
            if is_mission
            else _YEAR_HOURS * (1 - row["availability"])
        )

    plot = Plot(
        axes.linear(t("Price")),
        axes.linear(t("Failed missions, %") if is_mission else t("Outage in a year of running, h")),
    )
    front, chosen = ([row for row in rows if row[key]] for key in ("non_dominated", "selected"))
    plot.line(
        t("Best at each price"), column(front, "cost"), [loss(r) for r in front], stepped=True
    )
    others = [row for row in rows if not row["selected"]]
    for name, own, style in ((t("Combinations"), others, MAIN), (t("To buy"), chosen, SECOND)):
        if own:
            labels = [row["options"] or t("Nothing") for row in own]
            plot.points(name, column(own, "cost"), [loss(row) for row in own], style, labels)
    after = chosen[0] if chosen and chosen[0]["options"] else front[-1]
    values = {"cost": after["cost"], "before": loss(rows[0]), "after": loss(after)}
    finding = (
        t(
            "Spending {cost:number} takes the failed missions from {before:number}% to "
            "{after:number}%.",
            **values,
        )
        if is_mission
        else t(
            "Spending {cost:number} takes the yearly outage from {before:hours} to {after:hours}.",
            **values,
        )
    )
    return Chart(t("What the money buys"), finding, plot, is_wide=True)


def _option_table(report: Report, rows: list[Row]) -> Table:
    t = report.t
    ranked = sorted(
        rows, key=lambda r: (not r["selected"], bool(r["options"]), not r["non_dominated"])
    )
    shown = sorted(ranked[:_MOST_ROWS], key=lambda row: float(row["cost"]))
    gain = "reliability" if _is_for_mission(report, rows) else "availability"
    figures = {
        gain: t("Reliability") if gain == "reliability" else t("Availability"),
        "net_saving": t("Net saving"),
        "payback_hours": t("Payback, h"),
    }
    figures = {name: title for name, title in figures.items() if any(column(shown, name))}
    is_uncertain = any(row["net_saving_lower"] != row["net_saving_upper"] for row in shown)

    def figure(row: Row, name: str) -> str:
        if name == "payback_hours" and row["options"] and row[name] is None:
            return t("never")
        found = model_estimate(row, name)
        return found.text(t) if name == "net_saving" else found.point(t)

    def note(row: Row) -> str | Badge:
        if row["selected"]:
            return Badge(t("chosen"), "good")
        return "" if row["non_dominated"] else t("another is better")

    more = (
        t("The table `{table}` has more.", table="improvements") if len(rows) > len(shown) else ""
    )
    return Table(
        t("The combinations"),
        [
            t("Options"),
            t("Price"),
            *figures.values(),
            *[t("Chance that it pays")] * is_uncertain,
            t("Note"),
        ],
        [
            [
                row["options"] or t("Nothing"),
                t("{cost:number}", **row),
                *(figure(row, name) for name in figures),
                *[_chance(t, row)] * is_uncertain,
                note(row),
            ]
            for row in shown
        ],
        text_columns=(0, 2 + len(figures) + is_uncertain),
        footnote=t(
            "In brackets: {confidence:percent} intervals. The options' own figures are taken as "
            "exact, and nothing is discounted.",
            confidence=report.confidence,
        )
        + f" {more}",
    )


def _needed_table(t: Writer, blocks: list[Row]) -> Table:
    return Table(
        t("The MTBF that each block needs for the target"),
        [t("Block"), t("MTBF, h"), t("MTBF needed, h")],
        [
            [row["block"], model_estimate(row, "mtbf").text(t), t("{required_mtbf:number}", **row)]
            for row in blocks
        ],
        footnote=t("Every block changes by the same factor, and no option is bought."),
    )
