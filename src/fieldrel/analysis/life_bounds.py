"""One bound on a γ-percent life or on R(t), as a verdict needs it."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from fieldrel.analysis.life_findings import why_not_fitted
from fieldrel.analysis.life_fits import check_confidence, requests_for
from fieldrel.analysis.life_input import read_families, read_lives
from fieldrel.errors import InputError, suggest
from fieldrel.stats.life.bounds import estimate
from fieldrel.stats.life.families import EXPONENTIAL
from fieldrel.stats.life.fitting import Status, fit

Sides = Literal["one-sided", "two-sided"]


@dataclass(frozen=True)
class LifeBound:
    """None is a figure that the data do not give; `reason` then says why."""

    family: str
    status: str
    failures: int
    estimate: float | None
    lower: float | None
    upper: float | None
    confidence: float
    sides: Sides
    method: Literal["likelihood", "exact"]
    reason: str | None


def life_bound(
    data: Any,
    *,
    gamma_percent: float | None = None,
    reliability_at: float | None = None,
    confidence: float = 0.9,
    sides: Sides = "one-sided",
    family: str = "weibull",
) -> LifeBound:
    """Bound the life that `gamma_percent` outlive, or R(`reliability_at`), from all of `data`.

    One-sided, `lower` and `upper` each hold at `confidence` alone. The family is named, not
    selected: bounds after selection ignore the doubt about the family and are too narrow. With no
    failures only a constant rate gives a bound, so the family is then exponential.
    """
    check_confidence(confidence)
    if (gamma_percent is None) == (reliability_at is None):
        raise InputError("Give either gamma_percent or reliability_at.")
    if sides not in get_args(Sides):
        raise InputError(f'sides is "{sides}". {suggest(str(sides), get_args(Sides))}')
    if sides == "one-sided" and confidence <= 0.5:
        raise InputError(f"confidence is {confidence}. A one-sided bound needs more than 0.5.")
    (request,) = requests_for(
        () if gamma_percent is None else gamma_percent,
        () if reliability_at is None else reliability_at,
    ).values()
    (named,) = read_families([family])
    sample = read_lives(data, None).sample
    if not sample.groups:
        return LifeBound(
            family=family,
            status=Status.NO_FAILURES.value,
            failures=0,
            estimate=None,
            lower=None,
            upper=None,
            confidence=confidence,
            sides=sides,
            method="exact",
            reason="There are no records.",
        )

    failures = int(sample.failures[0])
    fitted = fit(named if failures else EXPONENTIAL, sample)
    tail = (1 - confidence) / (2 if sides == "two-sided" else 1)
    (bounded,) = estimate([request(fitted)], tail, "likelihood")
    value, lower, upper = (
        float(each[0]) if np.isfinite(each[0]) else None
        for each in (bounded.value, bounded.lower, bounded.upper)
    )
    open_side = "The data leave one side unbounded." if None in (lower, upper) else None
    return LifeBound(
        family=fitted.family.name,
        status=str(fitted.status[0]),
        failures=failures,
        estimate=value,
        lower=lower,
        upper=upper,
        confidence=confidence,
        sides=sides,
        method="likelihood" if failures else "exact",
        reason=open_side if fitted.ok[0] else why_not_fitted(fitted, 0, "life"),
    )
