"""The table of requirements, with each verdict's reasoning beneath."""

from collections.abc import Sequence

from fieldrel.messages import ENGLISH as t
from fieldrel.study.study import Study
from fieldrel.warehouse.reader import Row, open_warehouse
from fieldrel_dashboards.documents.proposal import proposal
from fieldrel_dashboards.page.requirements import badge, decision, requirements_table
from fieldrel_pipelines.cli.output import terminal

_COLOURS = {"good": "green", "bad": "red", "doubt": "yellow", "plain": ""}


def print_requirements(verdicts: Sequence[Row], *, with_reasons: bool = True) -> None:
    """Print rows of `verdicts`. With none, print nothing."""
    if not verdicts:
        return
    table, (sentence, tone) = requirements_table(t, verdicts), decision(t, verdicts)
    terminal.line()
    terminal.line(f"Are the requirements met? {sentence}", f"bold {_COLOURS[tone]}")
    terminal.line()
    rows = ([cell if isinstance(cell, str) else cell.text for cell in row] for row in table.rows)
    terminal.table(table.headers, rows, left=table.text_columns)
    terminal.line(table.footnote)
    for row in verdicts if with_reasons else ():
        outcome = badge(t, row)
        terminal.line()
        terminal.line(f"{row['requirement']}: {outcome.text}", f"bold {_COLOURS[outcome.tone]}")
        terminal.line(row["reason"], indent=2)
    terminal.line()


def print_proposal(study: Study, verdicts: Sequence[Row]) -> None:
    """Print what the final act proposes."""
    with open_warehouse(study.warehouse) as published:
        headline, *needs = proposal(t, verdicts, published.rows("FROM rework"))
    terminal.line(f"Proposal: {headline.lead}", "bold")
    for text in (headline.text, *(f"{each.lead} {each.text}".strip() for each in needs)):
        terminal.line(text, indent=2)
    terminal.line()
