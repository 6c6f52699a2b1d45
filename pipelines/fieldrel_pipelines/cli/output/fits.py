"""Printing fitted life distributions."""

from fieldrel.messages import ENGLISH as t
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.output.figures import bounded, number

_PARAMETERS = ("shape", "scale", "location", "scale_2", "weight")


def print_fits(rows: list[Row]) -> None:
    """Print one group's rows of `fits` as a table, followed by the findings."""
    first = rows[0]
    extras = [n for n in first if n.startswith(("life_", "reliability_")) and f"{n}_lower" in first]
    group = "" if first["group_by"] == "fleet" else f"{first['group_by']} {first['group_value']}: "
    terminal.line()
    terminal.line(
        group
        + t(
            "{n:life|lives}, {failures:exact} failed; {confidence:percent} bounds; * selected",
            **first,
        ),
        "bold",
    )

    def parameters(row: Row) -> str:
        found = (f"{name} {number(row[name], 6)}" for name in _PARAMETERS if row[name] is not None)
        return ", ".join(found) or row["status"]

    terminal.table(
        ["Family", "Parameters", "AICc", "Fit p", "Mean", "B10", *extras],
        (
            [
                row["family"] + " *" * bool(row["selected"]),
                parameters(row),
                number(row["aicc"], 6),
                number(row["gof_p"], 2),
                *(_figure(row, name) for name in ("mean", "b10", *extras)),
            ]
            for row in rows
        ),
        left=(0, 1),
    )
    for row in rows:
        if row["selected"] or row["status"] != "ok":
            terminal.line(f"{row['family']}: {row['finding']}")


def _figure(row: Row, name: str) -> str:
    """An estimate with its bounds, less a negative time or one that could be almost anything."""
    if name.startswith("reliability_"):
        return bounded(row, name)
    time = Estimate.of(row, name).as_time()
    if time.says_nothing:
        return "too uncertain to state"
    if time.lower is None and time.upper is not None:
        return f"{number(time.value)} ({number(time.upper)} or less)"
    return bounded({"t": time.value, "t_lower": time.lower, "t_upper": time.upper}, "t")


def print_life_table(rows: list[Row], by: str | None) -> None:
    """Print one group's rows of `life_table`."""
    terminal.line()
    terminal.line("Life table" + (f" of {by} {rows[0]['group_value']}" if by else ""), "bold")
    columns = {
        "From": "time_from",
        "To": "time_to",
        "At risk": "at_risk",
        "Failed": "failures",
        "Withdrawn": "censored",
        "Reliability at the end": "survival",
        "Density": "density",
        "Failure rate": "hazard",
    }
    cells = ([number(row[name]) for name in columns.values()] for row in rows)
    terminal.table(list(columns), cells, left=())
