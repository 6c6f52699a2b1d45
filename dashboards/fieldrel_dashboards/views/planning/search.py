"""The section on fault searches: the card for the technician, and how the rules compare."""

from fieldrel.messages import N_, Writer, from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, Plot
from fieldrel_dashboards.page.content import Block, Card, Chart, Choice, Note, Section, Table
from fieldrel_dashboards.page.reasons import reason_notes
from fieldrel_dashboards.page.report import Report, interval_label
from fieldrel_dashboards.views.planning.minutes import in_minutes

_RULES = {
    "best": N_("Quickest order"),
    "tracing": N_("From output to input"),
    "half_split": N_("By halves"),
    "time_probability": N_("Likeliest per minute first"),
    "cost_per_detection": N_("Least time per detection"),
}


def section(report: Report) -> Section:
    t, searches = report.t, report.rows("FROM searches")
    details = [(row["search"], _details(report, row)) for row in searches]
    blocks: list[Block] = [Choice(t("Fault search"), details)] if len(details) > 1 else []
    if len(details) == 1:
        blocks = details[0][1]
    answer = _answer(report, searches[0]) if searches else ""
    return Section("fault-search", t("Fault search"), blocks, answer=answer)


def _rows(report: Report, table: str, search: Row) -> list[Row]:
    return report.rows(f"FROM {table} WHERE search = ?", search["search"])


def _answer(report: Report, search: Row) -> str:
    t = report.t
    if not (steps := _rows(report, "search_steps", search)):
        return t.paragraph(from_json(search["reason_parts"]))
    return t(
        "To find a fault in “{search}”, start with “{first}” and follow the card: it takes "
        "{minutes:number} min on average.",
        search=search["search"],
        first=steps[0]["check_name"],
        minutes=60 * search["mean_hours"],
    )


def _details(report: Report, search: Row) -> list[Block]:
    t = report.t
    if not (steps := _rows(report, "search_steps", search)):
        return [*reason_notes(t, [search])]
    rules = _rows(report, "search_rules", search)
    coverage = t(
        "The checks see {failure_coverage:percent} of these blocks' failures. A search takes "
        "{mean_checks:number} checks on average, and {most_checks:number} at most.",
        **search,
    )
    return [
        _card(report, search, steps),
        _rule_chart(report, search, rules),
        Note(coverage),
        *reason_notes(t, [search]),
    ]


def _card(report: Report, search: Row, steps: list[Row]) -> Card:
    t = report.t

    def outcome(step: Row, result: str) -> str:
        if onward := step[f"{result}_step"]:
            return t("Go to step {step}", step=onward)
        return t("Fault in: {names}", names=step[f"{result}_blocks"])

    table = Table(
        t("Fault search card: {search}", **search),
        [t("Step"), t("What to check"), t("Time, min"), t("If it is normal"), t("If it is not")],
        [
            [
                str(step["step"]),
                step["check_name"],
                t("{minutes:number}", minutes=60 * step["check_hours"]),
                outcome(step, "passed"),
                outcome(step, "failed"),
            ]
            for step in steps
        ],
        text_columns=(0, 1, 3, 4),
        footnote=t(
            "Start at step 1. A block is checked at its output. The card takes one block to be "
            "faulty and infers the last suspect, so test the equipment after the repair. If it "
            "still fails, start again."
        ),
    )
    return Card(table, report.settings["name"], t("Print the card"))


def _rule_chart(report: Report, search: Row, rules: list[Row]) -> Chart:
    t, title = report.t, report.t("Mean time to find the fault, min")
    names, times = (
        [t.word(_RULES[r["rule"]]) for r in rules],
        [in_minutes(r, "mean_hours") for r in rules],
    )
    plot = Plot(axes.linear(title), axes.names(t("Order of checks"), names))
    if times[0].lower is not None:
        lowers, uppers = [each.lower for each in times], [each.upper for each in times]
        plot.intervals(interval_label(t, report.confidence), lowers, uppers)
    plot.points(t("Estimate"), [each.value for each in times], range(len(rules)), MAIN)
    return Chart(t("How the orders of checks compare"), _comparison(t, search, rules), plot)


def _comparison(t: Writer, search: Row, rules: list[Row]) -> str:
    means = {row["rule"]: 60 * row["mean_hours"] for row in rules}
    if search["rule"] != "best":
        return t(
            "The card's order takes {own:number} min, and the quickest found takes "
            "{best:number} min.",
            own=means[search["rule"]],
            best=means["best"],
        )
    return t(
        "The card's order takes {best:number} min, and tracing from the output to the input takes "
        "{tracing:number} min.",
        **means,
    )
