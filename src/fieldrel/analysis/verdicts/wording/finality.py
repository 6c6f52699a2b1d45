"""The sentences that say whether a verdict is final, and everything that it still needs."""

from collections.abc import Iterator

from fieldrel.analysis.questions.period import PERIOD_CODES
from fieldrel.analysis.verdicts.finality import Finality
from fieldrel.messages import Message, say

_MOST_NAMED = 3
_OF_PERIOD = {
    "undated_records": say("Not final: the records have no dates."),
    "unstated_window": say(
        "Not final: the study does not state both its start and its as-of date."
    ),
    "no_planned_end": say(
        "Not final: the study has no planned end, and stopping when the figures look good "
        "adds to the risk."
    ),
}


def on_finality(finality: Finality) -> Iterator[Message]:
    verdict, questions = finality.verdict, finality.open_questions
    if finality.is_final:
        if verdict.assessment.requirement.rule == "anytime":
            yield say("This verdict is final if the trial stops here.")
        else:
            yield say("This verdict is final.")
        return
    if count := sum(each.code not in PERIOD_CODES for each in questions):
        yield say("Not final: {count:open question|open questions} could change it.", count=count)
    if verdict.outcome == "undecided":
        planned_end = verdict.assessment.fleet.settings.planned_end
        if planned_end and verdict.as_of and verdict.as_of >= planned_end:
            yield say("The planned end has come without a decision.")
        return
    yield from (_OF_PERIOD[each.code] for each in questions if each.code in PERIOD_CODES)
    if finality.waits_until:
        yield say(
            "Not final before {day:date}: deciding early adds to the risk of a wrong verdict.",
            day=finality.waits_until,
        )


def question_names(finality: Finality) -> str:
    """A sentence that names the questions by their keys, which the translated reports leave out."""
    names = [each.name for each in finality.open_questions if each.code not in PERIOD_CODES]
    listed = [*names[:_MOST_NAMED], "…"] if names[_MOST_NAMED:] else names
    return f" See {'; '.join(listed)}." if names else ""


def on_stated_risk(finality: Finality) -> Iterator[Message]:
    """Say what the contradicted assumptions mean for the verdict."""
    verdict, asked = finality.verdict, finality.risk_questions
    is_contradicted = verdict.states_risk and (
        verdict.rejected_assumptions or verdict.has_adverse_trend or verdict.limitations
    )
    if asked and not any(question.is_open for question in asked):
        reasons = "; ".join(dict.fromkeys(question.reason or "" for question in asked))
        yield say("The added risk has been accepted: “{reason}”.", reason=reasons)
    elif is_contradicted and (finality.threats_to_risk or verdict.outcome == "undecided"):
        yield say("So the risk of a wrong verdict may be higher than stated.")
    elif is_contradicted:
        yield say("The verdict is the same when that is allowed for.")
