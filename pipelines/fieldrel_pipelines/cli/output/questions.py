"""The open questions, as `run` and `check` print them."""

from collections.abc import Sequence

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.settings_check import check_settings
from fieldrel.analysis.verdicts.tables import verdict_tables
from fieldrel.errors import InputError
from fieldrel.messages import ENGLISH
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.views.data.questions import question_cards
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.output.quality import print_notices


def print_findings(fleet: FleetData) -> None:
    """Check the settings against an unpublished ledger, and print its notices and questions."""
    notices = fleet.staging.read("notices").to_dicts()
    try:
        check_settings(fleet)
    except InputError:
        print_notices(notices)  # they may explain why a name in the settings was not found
        raise
    tables = verdict_tables(fleet)
    now = [row for row in tables["verdicts"].to_dicts() if not row["month"]]
    print_questions(tables["questions"].to_dicts(), now, notices)


def print_questions(
    questions: Sequence[Row], verdicts: Sequence[Row], notices: Sequence[Row]
) -> None:
    """Print the notices that ask nothing, and then each open question with its answers."""
    asked = {question["code"] for question in questions}
    print_notices([notice for notice in notices if notice["code"] not in asked])
    cards = question_cards(ENGLISH, questions, verdicts)
    for number, card in enumerate(cards, 1):
        terminal.line()
        terminal.line(f"Question {number}: {card.text}", "bold yellow")
        if card.consequence:
            terminal.line(card.consequence, indent=2)
        for item in card.items:
            if item.text:
                terminal.line(item.text, indent=2)
            for instruction, lines in item.answers:
                terminal.line(instruction, indent=4)
                # These are not wrapped, so that they can be copied.
                for line in lines.splitlines():
                    terminal.line(" " * 6 + line, "cyan")
    answered = sum(question["answered"] for question in questions)
    if cards:
        terminal.line()
    if questions:
        terminal.line(f"Questions: {len(questions) - answered:,} open, {answered:,} confirmed.")
