"""The section on the repairs and warranty ends that fall due."""

from collections import Counter
from datetime import date

from fieldrel.messages import MISSING, N_, Writer, from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import STYLES, Plot
from fieldrel_dashboards.page.content import Badge, Block, Chart, Note, Section, Table
from fieldrel_dashboards.page.report import Report

_WORKS = {
    "overhaul": N_("Overhaul"),
    "medium_repair": N_("Medium repair"),
    "warranty_end": N_("End of warranty"),
}
_LIMITS = {"hours": N_("by operating hours"), "age": N_("by age")}
_MOST_ROWS, _MOST_NAMED, _MOST_CITED = 12, 6, 50
_CHARTED_MONTHS = 24


def section(report: Report) -> Section:
    t = report.t
    rows = report.rows(
        "FROM overhauls WHERE NOT (work = 'warranty_end' AND overdue IS TRUE) "
        "ORDER BY overdue IS TRUE DESC, overdue IS TRUE AND due IS NULL DESC, due, unit, work"
    )
    if not rows:
        return Section("overhauls", t("What is due when"), [])
    coming = [row for row in rows if row["due"] and not row["overdue"]]
    repairs = [row for row in rows if row["work"] != "warranty_end"]
    within_year = Counter(row["work"] for row in coming if row["years_left"] < 1)
    sentences = []
    if repairs:
        sentences.append(
            t(
                "Repairs overdue: {overdue:exact}. Due within a year: "
                "{overhauls:overhaul|overhauls} and {mediums:medium repair|medium repairs}.",
                overdue=sum(bool(row["overdue"]) for row in repairs),
                overhauls=within_year["overhaul"],
                mediums=within_year["medium_repair"],
            )
        )
    if len(rows) > len(repairs):
        count = within_year["warranty_end"]
        sentences.append(t("Warranties that end within a year: {count:exact}.", count=count))
    if unknown := len({row["unit"] for row in rows if row["overdue"] is None}):
        sentences.append(t("A limit cannot be checked for {count:unit|units}.", count=unknown))
    blocks: list[Block] = [*_month_chart(t, coming), *_reasons_and_completed_work(t, rows)]
    if repairs:
        blocks.append(_due_table(t, t("Repairs, soonest first"), repairs))
    if warranties := [row for row in rows if row["work"] == "warranty_end"]:
        blocks.append(_due_table(t, t("Warranties that have not ended"), warranties))
    answer = " ".join(sentences)
    return Section("overhauls", t("What is due when"), [Note(answer), *blocks], answer=answer)


def _month_chart(t: Writer, coming: list[Row]) -> list[Chart]:
    """Chart the work of each month, if there is some in more than one."""
    counts = Counter((row["work"], row["due"].replace(day=1)) for row in coming)
    first = min((12 * month.year + month.month - 1 for _, month in counts), default=0)
    numbers = range(first, first + _CHARTED_MONTHS) if counts else ()
    months = [date(number // 12, number % 12 + 1, 1) for number in numbers]
    totals = {month: sum(counts[work, month] for work in _WORKS) for month in months}
    if sum(map(bool, totals.values())) < 2:
        return []
    labels = [t("{month:short_month}", month=month) for month in months]
    plot = Plot(
        axes.categories(t("Month"), labels),
        axes.counts(t("Units"), max(totals.values())),
        layout={"barmode": "stack", "showlegend": True},
    )
    for (work, name), style in zip(_WORKS.items(), STYLES, strict=False):
        if any(values := [counts[work, month] for month in months]):
            plot.bars(t.word(name), labels, values, style)
    busiest = max(totals, key=lambda month: totals[month])
    finding = t(
        "At each unit's recent usage, the busiest month is {month:month}, with {count:exact} due.",
        month=busiest,
        count=totals[busiest],
    )
    return [Chart(t("What falls due in each month"), finding, plot, is_wide=True)]


def _reasons_and_completed_work(t: Writer, rows: list[Row]) -> list[Block]:
    """A note for each reason with its units, and a table of the sentences that cite a row."""
    units: dict[str, dict[str, None]] = {}
    cited: dict[tuple[str, str], None] = {}
    for row in rows:
        for message in from_json(row["reason_parts"]) if row["reason"] else ():
            if "row" in message.values:
                cited[row["unit"], t.paragraph([message])] = None
            else:
                units.setdefault(t.paragraph([message]), {})[row["unit"]] = None
    blocks: list[Block] = []
    for text, names in units.items():
        listed = ", ".join(list(names)[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)
        blocks.append(Note(f"{listed}: {text}", "doubt"))
    if cited:
        more = t("The table `{table}` has more.", table="overhauls") * (len(cited) > _MOST_CITED)
        cells = [list(each) for each in sorted(cited)[:_MOST_CITED]]
        title = t("Work that is taken as done, by the words of its row")
        blocks.append(Table(title, [t("Unit"), t("Note")], cells, (0, 1), more))
    return blocks


def _due_table(t: Writer, title: str, rows: list[Row]) -> Table:
    def spread(row: Row) -> str:
        earliest, latest = row["due_earliest"], row["due_latest"]
        if not earliest or earliest == latest:
            return MISSING
        if not latest:
            return t("{due_earliest:date} or later", **row)
        return t("{due_earliest:date} – {due_latest:date}", **row)

    more = t("The table `{table}` has more.", table="overhauls") if len(rows) > _MOST_ROWS else ""
    return Table(
        title,
        [
            t("Unit"),
            t("Work"),
            t("Due"),
            t("At its busiest and quietest pace"),
            t("Hours since new"),
            t("Note"),
        ],
        [
            [
                row["unit"],
                f"{t.word(_WORKS[row['work']])}, {t.word(_LIMITS[row['by']])}",
                t("{due:date}", **row),
                spread(row),
                t("{hours:number}", **row),
                Badge(t("overdue"), "bad") if row["overdue"] else "",
            ]
            for row in rows[:_MOST_ROWS]
        ],
        text_columns=(0, 1, 2, 3, 5),
        footnote=more,
    )
