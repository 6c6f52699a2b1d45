"""The section on the order of subsystem checks, and on restoration and service times."""

from dataclasses import replace

from fieldrel.messages import MISSING, Writer
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, SECOND, Plot
from fieldrel_dashboards.page.content import Badge, Block, Chart, Section, Table
from fieldrel_dashboards.page.estimates import model_estimate
from fieldrel_dashboards.page.reasons import reason_notes
from fieldrel_dashboards.page.report import Report, interval_label
from fieldrel_dashboards.views.planning.minutes import in_minutes

_TIMES = ("cumulative", "service", "service_with_fault")


def section(report: Report) -> Section:
    t = report.t
    checks, tasks = report.rows("FROM check_order ORDER BY rank"), report.rows("FROM restoration")
    blocks: list[Block] = []
    if checks and checks[0]["rank"]:
        blocks += [_coverage_chart(t, checks), _order_table(report, checks)]
    blocks += reason_notes(t, checks[:1])
    if tasks:
        blocks.append(_time_table(t, tasks))
    if with_targets := [row for row in tasks if row["availability"] or row["required_mtbf"]]:
        blocks.append(_target_table(t, with_targets))
    blocks += reason_notes(t, tasks, "task")
    section = Section("maintenance", t("Checks and restoration"), blocks)
    first = section.finding if checks else ""
    return replace(section, answer=f"{first} {_task_answer(t, tasks)}".strip())


def _task_answer(t: Writer, tasks: list[Row]) -> str:
    if late := [row["task"] for row in tasks if row["within_limit"] is False]:
        return t("These tasks take longer than their limit: {names}.", names=", ".join(late))
    if any(row["within_limit"] for row in tasks) and all(row["mean_hours"] for row in tasks):
        return t("No task takes longer than its limit, on average.")
    if not (timed := [row for row in tasks if row["mean_hours"]]):
        return ""
    minutes = 60 * timed[0]["mean_hours"]
    return t("“{task}” takes {minutes:number} min on average.", minutes=minutes, **timed[0])


def _minutes(t: Writer, hours: float | None) -> str:
    return t("{minutes:number}", minutes=hours and 60 * hours)


def _coverage_chart(t: Writer, checks: list[Row]) -> Chart:
    """Chart the share of failures that the checks cover against the time spent on them."""

    def shares(name: str) -> list[float | None]:
        return [0, *(row[name] and 100 * row[name] for row in checks)]

    minutes = [0, *(60 * row["cumulative_hours"] for row in checks)]
    plot = Plot(axes.linear(t("Time spent checking, min")), axes.linear(t("Covered, %")))
    lowers, uppers = shares("failure_coverage_lower"), shares("failure_coverage_upper")
    if lowers != uppers:
        plot.band(interval_label(t, checks[0]["confidence"]), minutes, lowers, uppers)
    covered = shares("failure_coverage")
    plot.line(t("Failures"), minutes, covered)
    if checks[0]["element_coverage"]:
        plot.line(t("Elements"), minutes, shares("element_coverage"), SECOND)
    plot.points(t("Checks"), minutes[1:], covered[1:], MAIN, [row["subsystem"] for row in checks])
    count = sum(bool(row["selected"]) for row in checks)
    if 0 < count < len(checks):
        finding = t(
            "Start with “{first}” and stop after {count:check|checks}: {minutes:number} min cover "
            "{share:percent} of the failures.",
            first=checks[0]["subsystem"],
            count=count,
            minutes=minutes[count],
            share=checks[count - 1]["failure_coverage"],
        )
    else:
        finding = t(
            "Start with “{subsystem}”: it covers {failure_coverage:percent} of the failures in "
            "{minutes:number} min.",
            minutes=minutes[1],
            **checks[0],
        )
    return Chart(t("What the checks cover, in order"), finding, plot, is_wide=True)


def _order_table(report: Report, checks: list[Row]) -> Table:
    t = report.t

    def rank(row: Row) -> str:
        lower, upper = row["rank_lower"], row["rank_upper"]
        return str(row["rank"]) + (f" ({lower}–{upper})" if lower != upper else "")

    return Table(
        t("The order of checks"),
        [
            t("Subsystem"),
            t("Rank"),
            t("Score"),
            t("Failures covered"),
            t("Time so far, min"),
            t("With rework, min"),
            t("With one fault, min"),
            t("Note"),
        ],
        [
            [
                row["subsystem"],
                rank(row),
                t("{score:percent}", **row),
                t("{failure_coverage:percent}", **row),
                *(_minutes(t, row[f"{name}_hours"]) for name in _TIMES),
                t("after the stop") if row["selected"] is False else "",
            ]
            for row in checks
        ],
        text_columns=(0, 7),
        footnote=t(
            "Shares are of the listed subsystems' failures. In brackets: the ranks that the "
            "records allow, at {confidence:percent}.",
            confidence=report.confidence,
        ),
    )


def _task_name(t: Writer, task: Row) -> str:
    """The task, with what its strategy or its many defects take to be quickest."""
    if task["blocks"]:
        return t("{task} (split into {blocks:block|blocks})", **task)
    if task["inspected_defects"] is not None:
        return t("{task} (defects to find by inspection: {inspected_defects})", **task)
    return str(task["task"])


def _time_table(t: Writer, tasks: list[Row]) -> Table:
    outcomes: dict[bool | None, str | Badge] = {
        True: Badge(t("within the limit"), "good"),
        False: Badge(t("over the limit"), "bad"),
        None: "",
    }
    return Table(
        t("Predicted time of each task"),
        [t("Task"), t("With rework, min"), t("Limit, min"), t("Nominal, min"), t("Note")],
        [
            [
                _task_name(t, row),
                in_minutes(row, "mean_hours").text(t),
                *(_minutes(t, row[f"{name}_hours"]) for name in ("at_most", "nominal")),
                outcomes[row["within_limit"]],
            ]
            for row in tasks
        ],
        text_columns=(0, 4),
        footnote=t("A stage is repeated until no reading, instrument or method goes wrong."),
    )


def _target_table(t: Writer, tasks: list[Row]) -> Table:
    """Tabulate each task's availability, and the MTBF or check time that its target needs."""

    def longest_check(row: Row) -> str:
        is_known = row["longest_check_hours"] is not None
        return in_minutes(row, "longest_check_hours").text(t) if is_known else MISSING

    return Table(
        t("Availability with these tasks, and what a target needs"),
        [
            t("Task"),
            t("Availability"),
            t("Target"),
            t("MTBF, h"),
            t("MTBF needed, h"),
            t("Or each check within, min"),
        ],
        [
            [
                row["task"],
                model_estimate(row, "availability").text(t),
                t("{target_availability:exact}", **row),
                model_estimate(row, "mtbf").text(t),
                t("{required_mtbf:number}", **row),
                longest_check(row),
            ]
            for row in tasks
        ],
    )
