"""The rows of `weibayes`."""

import math
from collections.abc import Sequence

from fieldrel.analysis.life.decisions.model import shape_warnings
from fieldrel.analysis.life.decisions.rows import Rows, Style, reason_columns
from fieldrel.messages import Message, number_decimals, rounded, say
from fieldrel.stats.life.decisions.weibayes import Weibayes
from fieldrel.stats.life.sample import LifeSample


def weibayes_rows(
    sample: LifeSample | None, shape: float | None, style: Style, reasons: Sequence[Message] = ()
) -> Rows:
    if not shape:
        return
    if not (sample and (found := Weibayes.of(sample, shape)).exposure):
        reason = say("No life is known to be longer than zero.")
        yield "weibayes", {"status": "no_lives", "shape": shape, **reason_columns([reason])}
        return
    scale_lower = found.scale_lower(style.confidence)
    least = found.percent_life(scale_lower, 90)
    answer = say(
        "If the Weibull shape is {shape:exact}, then at {confidence:percent} confidence nine in "
        "ten outlive {age}, going by {failures:failure|failures}.",
        shape=shape,
        confidence=style.confidence,
        age=style.time(rounded(least, number_decimals(least), math.floor)),
        failures=int(found.failures),
    )
    yield (
        "weibayes",
        {
            "status": "ok" if found.failures else "no_failures",
            "failures": int(found.failures),
            "shape": shape,
            "scale": found.scale,
            "scale_lower": scale_lower,
            "b10": found.percent_life(found.scale, 90),
            "b10_lower": least,
            **reason_columns([answer, *shape_warnings(sample, shape, style.confidence), *reasons]),
        },
    )
