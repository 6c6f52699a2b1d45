"""The section on reliability block diagrams (RBD): results, block importance, cuts and paths."""

from collections.abc import Iterator
from dataclasses import replace

from fieldrel.messages import Writer, from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import SECOND, Plot
from fieldrel_dashboards.page.content import Block, Chart, Choice, Note, Section, Table
from fieldrel_dashboards.page.estimates import Estimate, model_estimate
from fieldrel_dashboards.page.reasons import reason_notes
from fieldrel_dashboards.page.report import Report, column

_MAX_BLOCKS = 12
_MAX_CUTS = 10


def section(report: Report) -> Section:
    t, systems = report.t, report.rows("FROM systems")
    blocks: list[Block] = []
    if systems:
        details = [(row["system"], _details(report, row)) for row in systems]
        blocks = [*_system_tables(report, systems)]
        blocks += [Choice(t("System"), details)] if len(details) > 1 else details[0][1]
    answer = _answer(report, systems[0]) if systems else ""
    return Section("systems", t("Systems"), blocks, answer=answer)


def _answer(report: Report, system: Row) -> str:
    t = report.t
    if system["availability"] is not None:
        first = t(
            "“{system}” has an availability of {share}, which is {down:hours} of outage in a year "
            "of running.",
            system=system["system"],
            share=model_estimate(system, "availability").point(t),
            down=8760 * (1 - system["availability"]),
        )
    elif system["reliability"] is not None:
        chance = model_estimate(system, "reliability").point(t)
        first = t(
            "“{system}” lasts its mission with a chance of {chance}.", chance=chance, **system
        )
    else:
        return f"{system['system']}. {t.paragraph(from_json(system['reason_parts']))}"
    blocks = report.rows("FROM system_blocks WHERE system = ? ORDER BY rank", system["system"])
    if len(blocks) < 2 or blocks[1]["rank"] == 1:
        return first
    return first + " " + t("Improving “{block}” would help most.", **blocks[0])


def _system_tables(report: Report, systems: list[Row]) -> Iterator[Table]:
    t = report.t

    def from_new(row: Row, name: str) -> str:
        """Write a result that starts from new. If it is not exact, give only its bounds."""
        found = model_estimate(row, name)
        if row["exact"] is False:
            return replace(found, value=None).text(t)
        return found.text(t)

    if repaired := [row for row in systems if row["crews"] != 0]:
        names = ("availability", "mtbf", "mttr")
        yield Table(
            t("What each system achieves"),
            [t("System"), t("Availability"), t("MTBF, h"), t("Mean outage, h")],
            [[row["system"], *(model_estimate(row, n).text(t) for n in names)] for row in repaired],
        )
    yield Table(
        t("Starting with every piece sound"),
        [t("System"), t("Time to first failure, h"), t("Mission, h"), t("Reliability")],
        [
            [
                row["system"],
                from_new(row, "mttf"),
                t("{mission_hours:exact}", **row),
                from_new(row, "reliability"),
            ]
            for row in systems
        ],
        footnote=t(
            "In brackets: {confidence:percent} intervals. Stated inputs are taken as exact. "
            "Unless stated otherwise, blocks fail independently and at constant rates.",
            confidence=report.confidence,
        ),
    )


def _details(report: Report, system: Row) -> list[Block]:
    t = report.t

    def rows(table: str) -> list[Row]:
        return report.rows(f"FROM {table} WHERE system = ?", system["system"])

    found: list[Block | None] = [Note(t("Structure: {structure}", **system))]
    found += [_output_note(t, system), *reason_notes(t, [system])]
    if blocks := rows("system_blocks"):
        curves = rows("system_curves")
        found += [
            _improvement_chart(t, system, blocks),
            _reliability_chart(t, system, curves) if curves else None,
            _availability_chart(t, system, curves),
            _block_table(t, blocks),
            _cut_set_table(t, system, rows("system_cuts")),
            _path_table(t, rows("system_paths")),
        ]
    return list(filter(None, found))


def _output_note(t: Writer, system: Row) -> Note | None:
    if system["effectiveness"] is None:
        return None
    last, mean = (model_estimate(system, f"{n}effectiveness").text(t) for n in ("", "mission_"))
    if system["crews"] != 0:
        return Note(t("Its mean output in the long run is {output}.", output=last))
    return Note(
        t(
            "Its mean output is {mean} over the mission, and {last} at its end.",
            mean=mean,
            last=last,
        )
    )


def _improvement_chart(t: Writer, system: Row, blocks: list[Row]) -> Chart | None:
    """Chart the share of downtime, or of failed missions, that a perfect block would remove."""
    blocks = blocks[:_MAX_BLOCKS]
    if len(blocks) < 2 or not blocks[0]["improvement"]:
        return None
    if system["crews"] == 0:
        title = t("Mission failures avoided, %")
        finding = t(
            "If “{block}” never failed, {improvement:percent} of the failed missions would go.",
            **blocks[0],
        )
    else:
        title = t("Downtime avoided, %")
        finding = t(
            "If “{block}” never failed, {improvement:percent} of the downtime would go.",
            **blocks[0],
        )
    plot = Plot(axes.linear(title), axes.names(t("Block"), [row["block"] for row in blocks]))
    plot.bars(title, [100 * row["improvement"] for row in blocks], range(len(blocks)))
    return Chart(t("Which block to improve"), finding, plot)


def _over_time(t: Writer, curves: list[Row], y_axis: axes.Axis) -> Plot:
    title = t("Hours since every piece was sound")
    return Plot(axes.logarithmic(t, title, column(curves, "hours")), y_axis)


def _reliability_chart(t: Writer, system: Row, curves: list[Row]) -> Chart:
    plot = _over_time(t, curves, axes.linear(t("Chance of no outage")))
    name = t("Estimate") if system["exact"] else t("Lower limit")
    plot.line(name, column(curves, "hours"), column(curves, "reliability"))
    plot.points(t("The mission"), [system["mission_hours"]], [system["reliability"]])
    finding = t(
        "The chance of {mission_hours:hours} with no outage is {chance}.",
        chance=model_estimate(system, "reliability").point(t)
        if system["exact"]
        else Estimate(None, system["reliability"], None, is_share=True).text(t),
        **system,
    )
    return Chart(t("Reliability over time"), finding, plot)


def _availability_chart(t: Writer, system: Row, curves: list[Row]) -> Chart | None:
    steady, shares = system["availability"], column(curves, "availability")
    if steady is None or None in shares or steady > 1 - 1e-8:
        return None
    y_axis = axes.linear(t("Availability"), around=[1, steady, *shares], is_share=True)
    plot, hours = _over_time(t, curves, y_axis), column(curves, "hours")
    plot.line(t("Estimate"), hours, shares)
    plot.line(t("In the long run"), [hours[0], hours[-1]], [steady, steady], SECOND)
    finding = t(
        "It settles at {share}, which is {down:hours} of outage in a year of running.",
        share=model_estimate(system, "availability").point(t),
        down=8760 * (1 - steady),
    )
    return Chart(t("Availability over time"), finding, plot)


def _block_table(t: Writer, blocks: list[Row]) -> Table:
    return Table(
        t("Blocks"),
        [
            t("Block"),
            t("Records of"),
            t("Needed"),
            t("Failures"),
            t("MTBF, h"),
            t("Mean outage, h"),
        ],
        [
            [
                row["block"],
                row["source"] or t("stated"),
                t("{needed} of {installed}", **row),
                t("{failures:exact}", **row),
                *(model_estimate(row, name).text(t) for name in ("mtbf", "mttr")),
            ]
            for row in blocks[:_MAX_BLOCKS]
        ],
        text_columns=(0, 1),
        footnote=t("Figures are those of one piece.")
        + _more_rows_sentence(t, "system_blocks", blocks, _MAX_BLOCKS),
    )


def _cut_set_table(t: Writer, system: Row, cuts: list[Row]) -> Table:
    chance = t("Chance in a mission") if system["crews"] == 0 else t("Share of the time")
    waits = t("Waiting for a crew makes these shares larger.") if system["crews"] else ""
    return Table(
        t("What stops it: the likeliest minimal cut sets"),
        [t("Blocks down together"), chance],
        [[row["blocks"], _probability_text(t, row["probability"])] for row in cuts[:_MAX_CUTS]],
        footnote=waits + _more_rows_sentence(t, "system_cuts", cuts, _MAX_CUTS),
    )


def _path_table(t: Writer, paths: list[Row]) -> Table | None:
    """A series has a single path, which would only repeat its structure."""
    if len(paths) < 2:
        return None
    return Table(
        t("What keeps it working: the likeliest minimal paths"),
        [t("Blocks that are enough"), t("Chance that all work")],
        [[row["blocks"], _probability_text(t, row["probability"])] for row in paths[:_MAX_CUTS]],
        footnote=_more_rows_sentence(t, "system_paths", paths, _MAX_CUTS),
    )


def _probability_text(t: Writer, chance: float) -> str:
    return t("{chance:share}", chance=chance) if chance >= 1e-9 else f"< {t.decimal(1e-9, 9)}"


def _more_rows_sentence(t: Writer, table: str, rows: list[Row], shown: int) -> str:
    return " " + t("The table `{table}` has more.", table=table) if len(rows) > shown else ""
