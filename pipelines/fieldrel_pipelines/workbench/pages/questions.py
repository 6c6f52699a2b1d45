"""Step 4: the open questions, each with its likely answers as buttons."""

import hashlib
import json
import tomllib
from dataclasses import dataclass
from itertools import groupby

from starlette.responses import Response

from fieldrel.analysis.questions.confirmations import Confirmations
from fieldrel.analysis.questions.question import UNCONFIRMABLE
from fieldrel.analysis.questions.records import record_questions
from fieldrel.messages import Writer, from_json, say
from fieldrel.quality.answers import RISK_ACCEPTED, Answer, confirmation
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.views.data.questions import held_requirements, question_text
from fieldrel_pipelines.workbench.editing import sources
from fieldrel_pipelines.workbench.editing.sources import Table, as_list
from fieldrel_pipelines.workbench.feedback import Refusal
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.reading.sheet_list import ListedSheet
from fieldrel_pipelines.workbench.render import render
from fieldrel_pipelines.workbench.visit import Visit
from fieldrel_pipelines.workbench.wording.answers import answer_text, without_settings

_MOST_OF_A_KIND = 20
# These are answered in the form of the period, where the user states the real days.
_OF_THE_PERIOD = ("unstated_window", "no_planned_end")
_OF_THE_FLEET = ("fleet_size", "duty")


@dataclass(frozen=True)
class Item:
    """One open question. `answers` maps each answer's digest to its sentence."""

    key: str
    text: str
    answers: dict[str, str]
    sheets: list[ListedSheet]
    can_be_confirmed: bool
    is_a_risk: bool


@dataclass(frozen=True)
class Kind:
    """The open questions of one code."""

    code: str
    text: str
    in_settings: str  # what it says of study.toml
    held: list[str]
    items: list[Item]
    more: int
    is_in_form: bool


def show(visit: Visit) -> Response:
    t, inspection = visit.t, visit.inspection
    rows, sheets = _questions(inspection), _sheets_by_key(inspection)
    verdicts = inspection.verdict_tables.get("verdicts")
    now = [row for row in (verdicts.to_dicts() if verdicts is not None else []) if not row["month"]]
    kinds = []
    for code, group in groupby((row for row in rows if not row["answered"]), lambda r: r["code"]):
        own = list({row["key"]: row for row in group}.values())
        text, in_settings = without_settings(t.paragraph(from_json(own[0]["question_parts"])[:1]))
        if code in _OF_THE_PERIOD:
            text, in_settings = _period_text(t, code), ""
        items = [_item(t, row, sheets.get(row["key"], [])) for row in own[:_MOST_OF_A_KIND]]
        is_in_form = code in _OF_THE_PERIOD or any(f"`{k}`" in in_settings for k in _OF_THE_FLEET)
        held = held_requirements(own, now)
        kinds.append(Kind(code, text, in_settings, held, items, len(own) - len(items), is_in_form))
    confirmed = {
        row["key"]: (without_settings(question_text(t, row))[0], row["reason"])
        for row in rows
        if row["answered"]
    }
    return render(
        visit,
        "questions",
        inspection.problems,
        inspection=inspection,
        kinds=kinds,
        confirmed=confirmed,
    )


def answer(visit: Visit) -> str:
    inspection, row = visit.inspection, _asked(visit)
    if not (chosen := {_digest(each): each for each in _answers(row)}.get(visit.text("answer"))):
        raise _gone()
    changes = tomllib.loads(chosen.lines)
    with visit.editing() as settings:
        if chosen.section == "source":
            sheets = _sheets_by_key(inspection).get(row["key"], [])
            for source in _sources(settings, inspection, chosen, sheets, changes):
                _state_in_source(source, changes)
        elif chosen.section == "requirement":
            named = (each for each in settings["requirement"] if each["name"] == chosen.name)
            sources.merge(next(named), changes)
        elif chosen.section == "end":
            for name, tables in changes.items():
                settings.setdefault(name, []).extend(tables)
        else:
            sources.merge(settings, changes)
    visit.tell(say("Saved: {answer}.", answer=answer_text(visit.t, chosen.lines)))
    return "/questions"


def confirm(visit: Visit) -> str:
    row = _asked(visit)
    if not (reason := visit.text(field := visit.text("field"))):
        raise Refusal(
            {field: [say("Say what you checked. The summary shows it to whoever signs.")]}
        )
    with visit.editing() as settings:
        settings.setdefault("confirm", []).append({"key": row["key"], "reason": reason})
    visit.tell(say("Confirmed: {reason}", reason=reason))
    return "/questions"


def withdraw(visit: Visit) -> str:
    key = _key(visit).removeprefix("unused_confirmation/")
    with visit.editing() as settings:
        settings["confirm"] = [each for each in settings.get("confirm", []) if each["key"] != key]
    visit.tell(say("The confirmation was withdrawn."))
    return "/questions"


def _questions(inspection: Inspection) -> list[Row]:
    return inspection.verdict_tables["questions"].to_dicts() if inspection.verdict_tables else []


def _key(visit: Visit) -> str:
    """A key is sent as JSON, since a browser would change a line break in it."""
    try:
        return str(json.loads(visit.text("key")))
    except ValueError:
        raise _gone() from None


def _asked(visit: Visit) -> Row:
    """A key covers the content of its rows, so one that is still open is the one that was shown."""
    key = _key(visit)
    for row in _questions(visit.inspection):
        if row["key"] == key and not row["answered"]:
            return row
    raise _gone()


def _gone() -> Refusal:
    return Refusal(say("Nothing was saved, because that question has changed or is gone."))


def _answers(row: Row) -> list[Answer]:
    """Those that are settings. Whether to read a sheet is chosen on that sheet's own page."""
    offered = (Answer(**each) for each in json.loads(row["answers"]))
    return [
        each
        for each in offered
        if not each.lines.startswith(("[[confirm]]", "sheet ="))
        and row["code"] not in _OF_THE_PERIOD
    ]


def _digest(answer: Answer) -> str:
    return hashlib.sha256(answer.lines.encode()).hexdigest()[:12]


def _item(t: Writer, row: Row, sheets: list[ListedSheet]) -> Item:
    offered = [Answer(**each) for each in json.loads(row["answers"])]
    details = [t.paragraph([part]) for part in from_json(row["question_parts"])[1:]]
    return Item(
        row["key"],
        " ".join(details),
        {_digest(each): answer_text(t, each.lines) for each in _answers(row)},
        list({sheet.address: sheet for sheet in sheets}.values())[:3],
        row["code"] not in UNCONFIRMABLE,
        confirmation(row["key"], RISK_ACCEPTED) in offered,
    )


def _period_text(t: Writer, code: str) -> str:
    if code == "unstated_window":
        return t(
            "The first and the last day are not both stated, so they are taken from the records."
        )
    return t(
        "The trial's planned last day is not stated. Stopping when the figures look good adds to "
        "the risk."
    )


def _sheets_by_key(inspection: Inspection) -> dict[str, list[ListedSheet]]:
    """The sheets that each question on the records is about."""
    if not (inspection.verdict_tables and (fleet := inspection.fleet)):
        return {}
    found: dict[str, list[ListedSheet]] = {}
    for question in record_questions(fleet, Confirmations(fleet.settings.confirm)):
        places = set(question.occurrences.select("source_file", "source_sheet", "source").rows())
        found.setdefault(question.key, []).extend(
            sheet
            for sheet in inspection.sheets
            if any(
                (file, name) == (sheet.file, sheet.name) and sheet.source in (source, None)
                for file, name, source in places
            )
        )
    return found


def _sources(
    settings: Table,
    inspection: Inspection,
    chosen: Answer,
    sheets: list[ListedSheet],
    changes: Table,
) -> list[Table]:
    """The sources that take the answer. A name means the same in every sheet, whereas a column or
    a unit of time belongs to the sheets that were asked about."""
    assert inspection.study
    every = settings["source"]
    if {"unit", "component"} & changes.get("values", {}).keys():
        return list(every)
    read = {sheet.source: sheet for sheet in sheets if sheet.source is not None}
    if read and "complete_until" not in changes:
        last_first = (read[number] for number in sorted(read, reverse=True))
        return [sources.source_for(settings, sheet, inspection.sheets) for sheet in last_first]
    names = (chosen.name or "").split("; ")
    stated = inspection.study.settings.source
    numbers = read or [n for n, each in enumerate(stated) if ", ".join(each.names) in names]
    if not numbers:
        raise Refusal(say("It is not clear which file this is about. Answer it in study.toml."))
    return [every[number] for number in numbers]


def _state_in_source(source: Table, changes: Table) -> None:
    """A column that is named for one role gives up any other."""
    for role, headers in changes.get("columns", {}).items():
        sources.put(source, ["fixed", role], None)
        for other, named in list(source.get("columns", {}).items()):
            if other != role and as_list(named) == as_list(headers):
                sources.put(source, ["columns", other], None)
    for role in changes.get("fixed", {}):
        sources.put(source, ["columns", role], None)
    sources.merge(source, changes)
