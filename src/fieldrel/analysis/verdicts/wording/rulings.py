"""The sentences on what a commission's rulings do to a verdict."""

from collections.abc import Iterator

from fieldrel.analysis.frames import finite
from fieldrel.analysis.verdicts.verdict import Verdict
from fieldrel.analysis.verdicts.wording.figures import figure
from fieldrel.messages import Message, say


def on_rulings(verdict: Verdict, unruled: Verdict) -> Iterator[Message]:
    """`unruled` is the same verdict with the failures that are not chargeable counted."""
    estimate = finite(unruled.evidence.estimate[unruled.month_no])
    if unruled.failures != verdict.failures and estimate is not None:
        yield say(
            "With the failures that were ruled not chargeable, {count:failure|failures} would "
            "give {estimate}.",
            count=unruled.failures,
            estimate=figure(verdict.assessment.requirement, estimate),
        )
    if unruled.outcome != verdict.outcome:
        yield say(
            "The rulings turn this verdict: without them it would be “{other:word}”.",
            other=unruled.outcome.replace("_", " "),
        )
