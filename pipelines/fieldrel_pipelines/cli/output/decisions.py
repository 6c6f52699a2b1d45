"""Printing competing modes, and the decisions from a life."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from fieldrel.warehouse.reader import Row
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.output.figures import bounded, number

TITLES = {
    "replacement_ages": "When to replace",
    "failure_forecasts": "How many will fail",
    "burn_in": "How long to burn in",
    "weibayes": "Life with the stated shape",
}
_FIGURES = {
    "replacement_ages": {"cost": "Cost per unit of time", "cost_without": "Running to failure"},
    "burn_in": {"cost": "Cost per unit", "cost_without": "With no burn-in"},
    "weibayes": {"scale": "Scale", "scale_lower": "Its lower bound", "b10": "B10"},
}


def print_modes(rows: Sequence[Row]) -> None:
    """Print the rows of `failure_modes`, of which the first is for all modes together."""
    whole, *modes = rows
    terminal.line()
    terminal.line("Competing modes", "bold")
    terminal.table(
        ["Mode", "Failures", "Shape", "B10", ""],
        (
            [
                row["mode"] or "all together",
                f"{row['failures']:,}",
                number(row["shape"]),
                bounded(row, "b10"),
                row["reason"] or "" if row["mode"] else "",
            ]
            for row in (*modes, whole)
        ),
        left=(0, 4),
    )
    terminal.line(whole["reason"])


def print_decisions(tables: Mapping[str, Sequence[Row]]) -> None:
    """Print each group's answers. A forecast's is in its last row."""
    for name, title in TITLES.items():
        if tables[name]:
            terminal.line()
            terminal.line(title, "bold")
        for _, rows in groupby(tables[name], lambda row: row["group_value"]):
            *_, row = rows
            group = (
                "" if row["group_by"] == "fleet" else f"{row['group_by']} {row['group_value']}: "
            )
            figures = (
                f"{label}: {number(row[column], 6)}."
                for column, label in _FIGURES.get(name, {}).items()
                if row[column] is not None
            )
            terminal.line(group + " ".join([row["reason"], *figures]))
