"""The sections on requirements: each one's reasoning, and its course over the trial."""

import math
from collections.abc import Callable

from fieldrel.messages import Writer, from_json, rounded_clear_of
from fieldrel.study.requirement import SHARES
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, OBSERVED, SECOND, STYLES, THIRD, Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Chart, Gauge, Mark, Section, VerdictCard
from fieldrel_dashboards.page.report import Report, column
from fieldrel_dashboards.page.requirements import badge, cells_of

_OUTCOMES = ("Met:", "Not met:", "Undecided:")
_GAUGE_MARGIN = 4
_FEWEST_CHARTED_MONTHS = 3


def anchor(report: Report, verdict: Row) -> str:
    """The id of the section with a current verdict's reasoning."""
    return f"requirement-{report.verdicts.index(verdict) + 1}"


def section(report: Report, verdict: Row) -> Section:
    chart = _plan_path_chart(report, verdict) or _history_chart(report, verdict)
    return Section(
        anchor(report, verdict),
        verdict["requirement"],
        list(filter(None, (card(report, verdict), chart))),
        answer=_grounds(report.t, verdict),
    )


def _grounds(t: Writer, verdict: Row) -> str:
    """The one of a verdict's sentences that gives its outcome and the grounds for it."""
    parts = from_json(verdict["reason_parts"])
    return t.paragraph([part for part in parts if part.text.startswith(_OUTCOMES)][:1] or parts)


def card(report: Report, verdict: Row) -> VerdictCard:
    t = report.t
    sentences = [t.paragraph([part]) for part in from_json(verdict["reason_parts"])]
    return VerdictCard(verdict["requirement"], badge(t, verdict), sentences, _gauge(t, verdict))


def _limit(verdict: Row) -> float:
    return float(verdict["at_least"] or verdict["at_most"])


def _gauge(t: Writer, verdict: Row) -> Gauge | None:
    """Scale the bounds and the limit to 0–100. A test plan does not use bounds, so it has none."""
    lower, estimate, upper = (verdict[name] for name in ("lower", "estimate", "upper"))
    if (lower is None and upper is None) or verdict["rule"] in ("fixed", "sequential"):
        return None
    limit, cells, is_share = _limit(verdict), cells_of(t, verdict), verdict["indicator"] in SHARES
    known = [value for value in (lower, estimate, upper, limit) if value is not None]
    smallest, spread = min(known), max(known) - min(known) or 1
    width = 100 - 2 * _GAUGE_MARGIN - (25 if upper is None else 0)

    def mark(value: float, label: str) -> Mark:
        return Mark(round(_GAUGE_MARGIN + width * (value - smallest) / spread, 1), label)

    def bound(value: float, toward: Callable[[float], float]) -> str:
        shown = rounded_clear_of(limit, value, is_share, toward)
        return (
            t("{value:exact}", value=shown) if is_share else t("{value:exact}\u00a0h", value=shown)
        )

    return Gauge(
        Mark(0)
        if lower is None
        else mark(lower, t("at least {bound}", bound=bound(lower, math.floor))),
        None if estimate is None else mark(estimate, t("observed: {observed}", **cells._asdict())),
        Mark(100)
        if upper is None
        else mark(upper, t("at most {bound}", bound=bound(upper, math.ceil))),
        mark(limit, t("required: {required}", **cells._asdict())),
        bool(verdict["at_least"]),
    )


def _history_chart(report: Report, now: Row) -> Chart | None:
    """Chart the estimate and its bounds at the end of each month, against the limit."""
    t = report.t
    rows = report.rows(
        "FROM verdicts WHERE requirement = ? AND month IS NOT NULL ORDER BY month",
        now["requirement"],
    )
    if len(rows) < _FEWEST_CHARTED_MONTHS or all(
        row["lower"] is None and row["upper"] is None for row in rows
    ):
        return None
    months = [t("{month:short_month}", **row) for row in rows]
    recent = rows[len(rows) // 2 :]
    around = [_limit(now), *column(rows, "estimate"), *column(recent, "lower"), rows[-1]["upper"]]
    title = report.figure_name(now["indicator"])
    plot = Plot(
        axes.categories(t("Records up to the end of"), months),
        axes.linear(title, around=around, is_share=now["indicator"] in SHARES),
    )
    bounds = t("Lower and upper bound, {confidence:percent} each", **now)
    plot.band(bounds, months, column(rows, "lower"), column(rows, "upper"))
    plot.line(t("Estimate"), months, column(rows, "estimate"))
    plot.line(t("Required"), months, [_limit(now)] * len(rows), SECOND)
    outcomes = [row["verdict"] for row in rows]
    since = next((i for i in range(len(rows) - 1, 0, -1) if outcomes[i] != outcomes[i - 1]), 0)
    values = {"verdict": report.word(words.VERDICTS, outcomes[-1]), "month": rows[since]["month"]}
    finding = (
        t("At month ends, the verdict has been “{verdict}” since {month:short_month}.", **values)
        if since
        else t("At every month's end the verdict was “{verdict}”.", **values)
    )
    return Chart(t("{name}: month by month", name=now["requirement"]), finding, plot)


def _plan_path_chart(report: Report, verdict: Row) -> Chart | None:
    """Chart failures against hours, between a fixed or sequential (SPRT) plan's boundaries."""
    t = report.t
    corners = report.rows("FROM plan_paths WHERE requirement = ?", verdict["requirement"])
    if not corners:
        return None
    lines = {
        "reject": (t("Reject on or above"), SECOND),
        "accept": (t("Accept on or below"), THIRD),
        "with_unattributed": (t("With unattributed failures"), STYLES[3]),
        "observed": (t("Observed"), MAIN),
    }
    most_failures = max(row["failures"] for row in corners)
    plot = Plot(axes.linear(t("Operating hours")), axes.counts(t("Failures"), most_failures))
    for line, (name, style) in lines.items():
        points = [(row["hours"], row["failures"]) for row in corners if row["line"] == line]
        if line == "reject":
            # A count rejects up to its hours, so each step comes before its corner.
            starts = [0.0, *(until for until, _ in points)]
            points = [*zip(starts, (count for _, count in points), strict=False), *points[-1:]]
        if points:
            hours, failures = zip(*points, strict=True)
            plot.line(name, hours, failures, style, stepped=True)
    end = [row for row in corners if row["line"] == "observed"][-1]
    plot.points(t("Latest point"), [end["hours"]], [end["failures"]], OBSERVED)
    finding = t(
        "The path ends at {hours:hours} with {failures:failure|failures}: {verdict}.",
        verdict=report.word(words.VERDICTS, verdict["verdict"]),
        **end,
    )
    return Chart(t("{name}: the path through the plan", name=verdict["requirement"]), finding, plot)
