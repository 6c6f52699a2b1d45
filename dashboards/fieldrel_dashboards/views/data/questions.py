"""The section on questions: the open ones with the lines that answer them, then the confirmed."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby

from fieldrel.messages import Writer, from_json
from fieldrel.quality.answers import RECORDS_CHECKED, RISK_ACCEPTED, Answer, confirmation
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.content import (
    Block,
    Note,
    QuestionCard,
    QuestionItem,
    Section,
    Table,
)
from fieldrel_dashboards.page.report import Report

_MAX_ITEMS = 12
_MAX_ANSWERED = 50


def section(report: Report) -> Section:
    t = report.t
    blocks: list[Block] = [*question_cards(t, report.questions, report.verdicts)]
    if blocks:
        sentence = t(
            "Correct the records, or paste one of the answers into study.toml and run again. "
            "A line replaces any that sets the same key."
        )
        blocks.insert(0, Note(sentence))
    if answered := [row for row in report.questions if row["answered"]]:
        rows = [[question_text(t, row), row["reason"]] for row in answered[:_MAX_ANSWERED]]
        rest = t("The rest are in the warehouse's table `{table}`.", table="questions")
        footnote = rest if answered[_MAX_ANSWERED:] else ""
        blocks.append(Table(t("Confirmed"), [t("Question"), t("Answer")], rows, (0, 1), footnote))
    asked = len(report.questions) - len(answered)
    answer = t("Open: {asked}. Confirmed: {answered}.", asked=asked, answered=len(answered))
    return Section("questions", t("Questions"), blocks, answer=answer)


def question_cards(
    t: Writer, questions: Sequence[Row], verdicts: Sequence[Row]
) -> list[QuestionCard]:
    """One card for each kind of open question. `verdicts` are those as of now."""
    cards = []
    for _, group in groupby((row for row in questions if not row["answered"]), lambda r: r["code"]):
        rows = list(group)
        held = held_requirements(rows, verdicts)
        sentences = (
            [t("Verdicts that wait for its answer: {names}.", names="; ".join(held))]
            if held
            else []
        )
        if verdicts and not held:
            sentences.append(t("It holds none of today's verdicts."))
        if rows[_MAX_ITEMS:]:
            sentences.append(
                t("The rest are in the warehouse's table `{table}`.", table="questions")
            )
        items = [
            QuestionItem(t.paragraph(from_json(row["question_parts"])[1:]), list(_answers(t, row)))
            for row in rows[:_MAX_ITEMS]
        ]
        text = t.paragraph(from_json(rows[0]["question_parts"])[:1])
        cards.append(QuestionCard(text, " ".join(sentences), "bad" if held else "doubt", items))
    return cards


def question_text(t: Writer, question: Row) -> str:
    """The whole question for a table's cell, which shows no code."""
    return t.paragraph(from_json(question["question_parts"])).replace("`", "")


def held_requirements(questions: Sequence[Row], verdicts: Sequence[Row]) -> list[str]:
    """The requirements whose verdicts any of the questions holds."""
    keys = {question["key"] for question in questions}
    return [row["requirement"] for row in verdicts if keys & {*json.loads(row["question_keys"])}]


def _answers(t: Writer, question: Row) -> Iterator[tuple[str, str]]:
    """Each answer's instruction and lines."""
    for answer in (Answer(**each) for each in json.loads(question["answers"])):
        lines = answer.lines
        if answer == confirmation(question["key"], RECORDS_CHECKED):
            instruction = t("If it is right as read, add at the end, with your own reason:")
            lines = confirmation(question["key"], t.word(RECORDS_CHECKED)).lines
        elif answer == confirmation(question["key"], RISK_ACCEPTED):
            instruction = t("To accept the added risk, add at the end, with your own reason:")
            lines = confirmation(question["key"], t.word(RISK_ACCEPTED)).lines
        elif answer.section == "top":
            instruction = t("At the top of study.toml:")
        elif answer.section == "end":
            instruction = t("At the end of study.toml:")
        elif answer.name:
            table = f"[[{answer.section}]]"
            instruction = t("In the {table} of “{name}”:", table=table, name=answer.name)
        else:
            instruction = t("In the [[source]] that holds those rows:")
        yield instruction, lines
