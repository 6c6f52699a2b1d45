"""The table of requirements, as the dashboard, the documents and the terminal all show it."""

from collections.abc import Sequence
from typing import NamedTuple

from fieldrel.messages import Writer, from_json
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Badge, Cell, Link, Table, Tone

TONES: dict[str, Tone] = {"not_met": "bad", "undecided": "doubt", "met": "good"}


class RequirementCells(NamedTuple):
    """A row of `verdicts` in words, from its `table_parts`."""

    subject: str
    required: str
    observed: str
    bound_used: str
    final: str


def cells_of(t: Writer, verdict: Row) -> RequirementCells:
    return RequirementCells(*(t.paragraph([part]) for part in from_json(verdict["table_parts"])))


def badge(t: Writer, verdict: Row) -> Badge:
    """The verdict's word. A decided verdict that is not final says so, and is drawn in outline."""
    word, tone = t.word(words.VERDICTS[verdict["verdict"]]), TONES[verdict["verdict"]]
    if verdict["final"] or verdict["verdict"] == "undecided":
        return Badge(word, tone, is_provisional=not verdict["final"])
    return Badge(t("{verdict} so far", verdict=word), tone, is_provisional=True)


def worst_first(verdicts: Sequence[Row]) -> list[Row]:
    return sorted(verdicts, key=lambda row: (list(TONES).index(row["verdict"]), row["final"]))


def requirements_table(t: Writer, verdicts: Sequence[Row], anchors: Sequence[str] = ()) -> Table:
    """Tabulate rows of `verdicts`. With `anchors`, each name links to its reasoning."""
    rows: list[list[Cell]] = []
    for number, verdict in enumerate(verdicts):
        cells, name = cells_of(t, verdict), verdict["requirement"]
        rows.append(
            [
                Link(name, f"#{anchors[number]}") if anchors else name,
                cells.required,
                cells.observed,
                cells.bound_used,
                badge(t, verdict),
                cells.final,
            ]
        )
    headers = [t("Requirement"), t("Required"), t("Observed"), t("Bound used"), t("Verdict")]
    footnote = t(
        "A verdict rests on the bound, not on the observed figure. The true figure lies on the "
        "stated side of the bound with {confidence:percent} confidence, if the records are "
        "typical.",
        confidence=verdicts[0]["confidence"] if verdicts else None,
    )
    return Table("", [*headers, t("Final")], rows, range(6), footnote)


def decision(t: Writer, verdicts: Sequence[Row]) -> tuple[str, Tone]:
    """Say in one sentence whether the requirements are met, and whether that is final."""
    if not verdicts:
        return t("No requirement is stated."), "plain"
    missed, undecided = (
        [row for row in verdicts if row["verdict"] == outcome]
        for outcome in ("not_met", "undecided")
    )
    counts = {"missed": len(missed), "undecided": len(undecided), "count": len(verdicts)}
    if any(row["final"] for row in missed):
        sentence = t("No: {missed} of {count} not met.", **counts)
    elif missed:
        sentence = t("Not so far: {missed} of {count} not met, which is not final.", **counts)
    elif undecided:
        return t("Not known yet: {undecided} of {count} undecided.", **counts), "doubt"
    elif all(row["final"] for row in verdicts):
        return t("Yes: every requirement is met, and that is final."), "good"
    else:
        return t("So far, yes: every requirement is met, but that is not final."), "doubt"
    return sentence + (" " + t("Undecided: {undecided}.", **counts) if undecided else ""), "bad"
