"""The final act's proposal: to accept, to extend the trial, or to rework the equipment."""

import json
import math
from collections.abc import Sequence

from fieldrel.messages import Message, Writer, say
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.documents.content import Paragraph

_MAX_NAMED_COMPONENTS = 10


def proposal(t: Writer, verdicts: Sequence[Row], rework: Sequence[Row]) -> list[Paragraph]:
    """Return the proposal, and then what each requirement that stands in the way needs."""
    missed, undecided, met = (
        [row for row in verdicts if row["verdict"] == outcome]
        for outcome in ("not_met", "undecided", "met")
    )
    changes = {row["requirement"]: row for row in rework}
    needs = [(row, _rework(row | changes[row["requirement"]])) for row in missed]
    needs += [(row, [_extension(row)]) for row in undecided]
    unsettled = [row["requirement"] for row in (*missed, *met) if not row["final"]]
    paragraphs = [
        _headline(t, bool(missed), undecided, bool(unsettled)),
        *(Paragraph(t.paragraph(parts), f"{row['requirement']}.") for row, parts in needs),
    ]
    if unsettled:
        names = "; ".join(unsettled)
        paragraphs.append(Paragraph(t("These verdicts are not final: {names}.", names=names)))
    return paragraphs


def _headline(
    t: Writer, is_missed: bool, undecided: Sequence[Row], is_unsettled: bool
) -> Paragraph:
    if is_missed:
        text = t(
            "The changes below would bring each estimate just to its limit. To show that the "
            "requirement is met takes a margin beyond that, and a new trial."
        )
        return Paragraph(text, t("Rework the equipment."))
    if undecided:
        hours, days = ([row[name] for row in undecided] for name in ("hours_needed", "likely_date"))
        lead = t("Extend the trial.")
        if all(days):
            lead = t(
                "Extend the trial by {hours:hours} of operation, to {day:date}.",
                hours=math.ceil(max(hours)),
                day=max(days),
            )
        elif all(hours):
            lead = t("Extend the trial by {hours:hours} of operation.", hours=math.ceil(max(hours)))
        text = t(
            "Each further failure makes it longer. Fix its length beforehand: every further look "
            "at the figures adds to the risk of a wrong verdict."
        )
        return Paragraph(text, lead)
    if is_unsettled:
        text = t("Every requirement is met so far. The table says what a final verdict waits for.")
        return Paragraph(text, t("Do not accept the equipment yet."))
    return Paragraph(t("Every requirement is met, and that is final."), t("Accept the equipment."))


def _extension(verdict: Row) -> Message:
    if not verdict["hours_needed"]:
        return say("It is undecided, and how many more records it needs cannot be estimated.")
    hours, day = math.ceil(verdict["hours_needed"]), verdict["likely_date"]
    if not day:
        return say("It is undecided, and needs {hours:hours} more without a failure.", hours=hours)
    return say(
        "It is undecided, and needs {hours:hours} more without a failure: until {day:date} at the "
        "present usage.",
        hours=hours,
        day=day,
    )


def _rework(row: Row) -> list[Message]:
    share = row["reduction"]
    match row["measure"]:
        case "repair_time":
            return [say("The mean repair time must fall by {share:percent}.", share=share)]
        case "downtime":
            return [say("The downtime must fall by {share:percent}.", share=share)]
        case None:
            return [say("It is not met. The records do not say how large a change it needs.")]
    sentences = [say("The failure rate must fall by {share:percent}.", share=share)]
    if row["target"] != row["at_least"]:
        sentences.append(
            say("That gives the plan's acceptable MTBF, {mtbf:hours}.", mtbf=row["target"])
        )
    components = json.loads(row["components"] or "[]")
    names, mtbf = ", ".join(components), row["mtbf_without"]
    if not 0 < len(components) <= _MAX_NAMED_COMPONENTS:
        return sentences
    if not mtbf:
        return [*sentences, say("All its failures are of: {names}.", names=names)]
    enough = say(
        "It would be enough to remove the failures of: {names} ({count:failure|failures}).",
        names=names,
        count=row["component_failures"],
    )
    return [*sentences, enough, say("Without them the MTBF would be {mtbf:hours}.", mtbf=mtbf)]
