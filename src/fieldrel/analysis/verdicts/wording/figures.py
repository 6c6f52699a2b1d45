"""How a verdict's sentences show a figure."""

import math
from collections.abc import Callable

from fieldrel.analysis.frames import finite
from fieldrel.messages import Message, rounded_clear_of, say
from fieldrel.study.requirement import SHARES, Requirement


def figure(
    requirement: Requirement, value: float, toward: Callable[[float], float] | None = round
) -> Message:
    """Show an indicator's value, rounded but never so far as to reach or cross the limit."""
    is_share, shown = requirement.indicator in SHARES, float(value)
    if toward and math.isfinite(value):
        shown = rounded_clear_of(requirement.limit, shown, is_share, toward)
    if is_share:
        return say("{value:exact}", value=finite(shown))
    return say("{value:exact}\u00a0h", value=finite(shown))
