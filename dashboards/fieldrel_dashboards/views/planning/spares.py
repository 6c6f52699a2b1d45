"""The section on spares to stock, true availability of modules, and options for redundancy."""

from fieldrel.messages import Writer
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, OBSERVED, SECOND, Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Chart, Section, Table
from fieldrel_dashboards.page.estimates import model_estimate
from fieldrel_dashboards.page.reasons import reason_notes
from fieldrel_dashboards.page.report import Report, column

_OPTIONS = "FROM module_options WHERE module = ? ORDER BY cost, unavailability"
_MAX_CHARTED = 20
_MAX_IN_ANSWER = 4
_MAX_OPTIONS = 8
_MIN_UNAVAILABILITY = 1e-9  # smaller ones are drawn at this


def section(report: Report) -> Section:
    t, stocks, modules = report.t, report.rows("FROM spares"), report.rows("FROM modules")
    blocks: list[Block | None] = []
    if stocks:
        blocks += [_stock_chart(t, stocks), _stock_table(report, stocks)]
        blocks += reason_notes(t, stocks, "name")
    if modules:
        blocks += [_module_table(report, modules), *reason_notes(t, modules, "module")]
    for module in modules:
        if options := report.rows(_OPTIONS, module["module"]):
            blocks += [_option_chart(t, module, options), _option_table(t, module, options)]
    title, answer = t("Spares and redundancy"), _answer(t, stocks)
    return Section("spares", title, list(filter(None, blocks)), answer=answer)


def _answer(t: Writer, stocks: list[Row]) -> str:
    """List the largest stocks. With none, the section's first chart speaks for it."""
    rows = sorted((r for r in stocks if r["spares"] is not None), key=lambda row: -row["spares"])
    listed = [t("{spares:exact} of “{name}”", **row) for row in rows[:_MAX_IN_ANSWER]]
    listed += ["…"] * (len(rows) > _MAX_IN_ANSWER)
    return t("To last until resupply, stock {items}.", items=", ".join(listed)) if rows else ""


def _stock_chart(t: Writer, stocks: list[Row]) -> Chart | None:
    known = (row for row in stocks if row["spares"] is not None)
    rows = sorted(known, key=lambda row: -row["spares"])[:_MAX_CHARTED]
    if len(rows) < 2:
        return None
    x_axis, positions = axes.counts(t("Pieces"), rows[0]["spares"]), range(len(rows))
    plot = Plot(x_axis, axes.names(t("Item"), [row["name"] for row in rows]))
    plot.points(t("Spares to hold"), column(rows, "spares"), positions, SECOND)
    plot.points(t("Mean demand"), column(rows, "demand"), positions, MAIN)
    finding = t(
        "“{name}” takes the most: {spares:spare|spares}, against a mean demand of {mean}.",
        mean=model_estimate(rows[0], "demand").point(t),
        **rows[0],
    )
    return Chart(t("Stock against the demand before resupply"), finding, plot, is_wide=True)


def _stock_table(report: Report, stocks: list[Row]) -> Table:
    t = report.t
    return Table(
        t("Spares that last until resupply"),
        [
            t("Item"),
            t("Spares to hold"),
            t("Chance that they last"),
            t("Resupply, h"),
            t("Mean demand"),
        ],
        [
            [
                row["name"],
                t("{spares:exact}", **row),
                t("{cover:percent}", **row),
                t("{resupply_hours:exact}", **row),
                model_estimate(row, "demand").text(t),
            ]
            for row in stocks
        ],
        footnote=t("Every failure is taken to use one spare."),
    )


def _module_table(report: Report, modules: list[Row]) -> Table:
    t = report.t
    return Table(
        t("One module: true and apparent availability"),
        [
            t("Module"),
            t("True"),
            t("Apparent"),
            t("Hidden failures"),
            t("True, simulated"),
            t("Horizon, h"),
            t("True, from new"),
        ],
        [
            [
                row["module"],
                *(
                    model_estimate(row, name).text(t)
                    for name in ("availability", "apparent_availability")
                ),
                report.word(words.HIDDEN_BASES, row["hidden_basis"] or ""),
                t("{simulated_availability:share}", **row),
                t("{horizon_hours:exact}", **row),
                t("{horizon_availability:share}", **row),
            ]
            for row in modules
        ],
        text_columns=(0, 3),
        footnote=t(
            "A module with a hidden failure looks available in a journal, but is not. "
            "In brackets: {confidence:percent} intervals.",
            confidence=report.confidence,
        ),
    )


def _option_chart(t: Writer, module: Row, options: list[Row]) -> Chart:
    """Chart each option's yearly outage against its cost, marking the Pareto front."""

    def downtime(rows: list[Row]) -> list[float]:
        return [8760 * max(row["unavailability"], _MIN_UNAVAILABILITY) for row in rows]

    def hover_texts(rows: list[Row]) -> list[str]:
        return [t("{redundant} redundant, {spares} on the shelf", **row) for row in rows]

    plot = Plot(
        axes.linear(t("Cost of ownership")),
        axes.logarithmic(t, t("Outage, hours a year"), downtime(options)),
    )
    chosen = [row for row in options if row["selected"]]
    series = (
        (t("Dominated"), [row for row in options if not row["non_dominated"]], OBSERVED),
        (
            t("Non-dominated"),
            [r for r in options if r["non_dominated"] and not r["selected"]],
            MAIN,
        ),
        (t("Chosen"), chosen, SECOND),
    )
    for name, rows, style in series:
        if rows:
            plot.points(name, column(rows, "cost"), downtime(rows), style, hover_texts(rows))
    if chosen:
        plot.traces[-1]["marker"]["size"] = 13
        finding = t(
            "Install {installed} where {needed} must work, and stock {spares}: availability "
            "{share}, at a cost of {price}.",
            installed=chosen[0]["needed"] + chosen[0]["redundant"],
            share=model_estimate(chosen[0], "availability").text(t),
            price=model_estimate(chosen[0], "cost").point(t),
            **chosen[0],
        )
    else:
        finding = t("None of the {count} options will do.", count=len(options))
    return Chart(t("{module}: cost against outage", **module), finding, plot, is_wide=True)


def _option_table(t: Writer, module: Row, options: list[Row]) -> Table:
    """Tabulate the non-dominated options that are nearest in cost to the chosen one."""
    front = [row for row in options if row["non_dominated"] or row["selected"]]
    selected_index = next((number for number, row in enumerate(front) if row["selected"]), 0)
    first = max(min(selected_index - _MAX_OPTIONS // 2, len(front) - _MAX_OPTIONS), 0)
    return Table(
        t("{module}: options worth weighing", **module),
        [t("Redundant"), t("Spares"), t("Availability"), t("Cost of ownership"), t("Note")],
        [
            [
                t("{redundant:exact}", **row),
                t("{spares:exact}", **row),
                *(model_estimate(row, name).text(t) for name in ("availability", "cost")),
                t("Chosen") if row["selected"] else "",
            ]
            for row in front[first : first + _MAX_OPTIONS]
        ],
        text_columns=(4,),
        footnote=t(
            "Costs are for {horizon_hours:hours}. A target or a budget has to hold at the "
            "unfavourable bound.",
            **module,
        ),
    )
