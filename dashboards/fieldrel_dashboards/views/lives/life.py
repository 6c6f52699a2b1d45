"""Distributions of lives, times between failures and repair times, group by group."""

from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import Plot
from fieldrel_dashboards.page.content import Block, Chart, Choice, Section
from fieldrel_dashboards.page.report import FEWEST_CHARTED_FAILURES, Report
from fieldrel_dashboards.views.lives.distribution import Distribution

_MOST_GROUPS = 12
_GROUP = "variable = ? AND group_by = ? AND group_value = ?"
_REPAIR_LIMITS_HOURS = (0.25, 0.5, 1, 2, 4, 8, 24, 72, 168, 720)


def life_section(report: Report) -> Section:
    t, groups = report.t, _distributions(report, "life", 1)
    needs = t("They need a `life` table, or `repairable = false`.")
    blocks, has_modes = _blocks(report, groups), bool(report.row("FROM failure_modes"))
    return Section("life", t("Lives of units"), blocks, needs, _headline(groups), not has_modes)


def between_failures_section(report: Report) -> Section:
    t, groups = report.t, _distributions(report, "between_failures", FEWEST_CHARTED_FAILURES)
    needs = t(
        "They need {fewest} dated failures or more, of units that are repaired and fail again.",
        fewest=FEWEST_CHARTED_FAILURES,
    )
    title = t("Times between failures")
    return Section("between-failures", title, _blocks(report, groups), needs, _headline(groups))


def repair_section(report: Report) -> Section:
    t, groups = report.t, _distributions(report, "repair", FEWEST_CHARTED_FAILURES)
    blocks = [*_repair_histogram(report), *_blocks(report, groups)]
    needs = t(
        "They need {fewest} failures or more, with an `end` or `downtime_hours` column.",
        fewest=FEWEST_CHARTED_FAILURES,
    )
    return Section("repairs", t("Repair times"), blocks, needs)


def _distributions(report: Report, variable: str, fewest_failures: int) -> dict[str, Distribution]:
    """Return the distributions of the fleet and of the groups with the most failures, by label."""
    groups = report.rows(
        "SELECT group_by, group_value FROM fits WHERE variable = ? "
        "AND (failures >= ? OR (group_by, variable) = ('fleet', 'life')) "
        "GROUP BY group_by, group_value, failures "
        "ORDER BY group_by <> 'fleet', failures DESC, group_by, group_value LIMIT ?",
        variable,
        fewest_failures,
        _MOST_GROUPS + 1,
    )
    found = {}
    for group in sorted(groups, key=lambda row: (row["group_by"] != "fleet", row["group_by"])):
        tables = (
            report.rows(f"FROM {table} WHERE {_GROUP}", variable, *group.values())
            for table in ("fits", "life_curves", "probability_points", "life_table")
        )
        found[report.group_label(group)] = Distribution(report.t, variable, *tables)
    return found


def _blocks(report: Report, groups: dict[str, Distribution]) -> list[Block]:
    options = [(label, distribution.blocks()) for label, distribution in groups.items()]
    if len(options) > 1:
        return [Choice(report.t("Group"), options)]
    return [block for _, blocks in options for block in blocks]


def _headline(groups: dict[str, Distribution]) -> str:
    """Say what the first group's times show. That group is the fleet, if it has a fit."""
    for label, distribution in groups.items():
        return f"{label}. {headline}" if (headline := distribution.headline()) else ""
    return ""


def _repair_histogram(report: Report) -> list[Chart]:
    """Draw the completed repairs by duration, or nothing if they are few or all alike."""
    t, done = report.t, "FROM outages WHERE counted AND repair = 'complete' AND NOT averaged"
    summary = report.row(
        "SELECT count(*) AS repairs, max(repair_hours) AS most, "
        "quantile_disc(repair_hours, 0.5) AS median, "
        f"quantile_disc(repair_hours, 0.9) AS slow {done}"
    )
    if summary["repairs"] < FEWEST_CHARTED_FAILURES:
        return []
    passed = " + ".join(f"(repair_hours > {limit})::INT" for limit in _REPAIR_LIMITS_HOURS)
    found = report.rows(f"SELECT {passed} AS bin, count(*) AS repairs {done} GROUP BY bin")
    counts = {row["bin"]: row["repairs"] for row in found}
    if len(counts) < 2:
        return []
    edges = [t.decimal(limit, 2) for limit in (0, *_REPAIR_LIMITS_HOURS)]
    names = [*map("{}–{}".format, edges, edges[1:]), f"{edges[-1]}+"]
    bins = range(min(counts), max(counts) + 1)
    labels = [names[number] for number in bins]
    title = (
        t("Repair time, h") if report.has_waiting_times else t("Repair time including waiting, h")
    )
    plot = Plot(
        axes.categories(title, labels) | {"dtick": 1},
        axes.counts(t("Repairs"), max(counts.values())),
    )
    plot.bars(t("Repairs"), labels, [counts.get(number, 0) for number in bins])
    finding = t(
        "Half the repairs took at most {median:hours}, and nine in ten at most {slow:hours}; "
        "the longest took {most:hours}.",
        **summary,
    )
    return [Chart(t("Completed repairs: {repairs:exact}", **summary), finding, plot, is_wide=True)]
