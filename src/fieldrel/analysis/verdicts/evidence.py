"""What the records show about one indicator. Every array has one entry for each month's end."""

from dataclasses import dataclass, field

import numpy as np

from fieldrel.analysis.fleet.totals import MonthlyTotals
from fieldrel.analysis.indicators.estimates import Estimate, Estimates
from fieldrel.arrays import Floats
from fieldrel.messages import Message
from fieldrel.stats.acceptance.anytime import anytime_bounds
from fieldrel.stats.intervals.mtbf import Bounds
from fieldrel.study.requirement import RATES, Requirement

_CLUSTERING_LEVEL = 0.01


@dataclass(frozen=True)
class Evidence:
    """An indicator's estimate and one-sided bounds. NaN is a figure that the records do not give.

    Figures are in the indicator's unit: hours, or a share from 0 to 1. `bounds` are those that the
    requirement asks for, and `methods` names their method in each month.
    """

    failures: Floats
    hours: Floats
    estimate: Floats
    bounds: Bounds
    methods: list[str]
    robust: Bounds
    # The p-value of each assumption that the bounds rest on, by its code.
    assumptions: dict[str, Floats]
    # What the point rule goes by. Hours without a failure show at least that MTBF.
    point: Bounds
    totals: MonthlyTotals | None = (
        None  # None for lives, and for a system that takes no repair times
    )
    # For a system: what its model assumes in each month, and the months in which a block borrows
    # the fleet's repair times, which makes the risk approximate.
    model_assumptions: dict[int, list[Message]] = field(default_factory=dict)
    approximate_months: frozenset[int] = frozenset()
    # For lives: the binomial lower bound, which assumes no distribution.
    distribution_free_lower: Floats | None = None


def counted_evidence(requirement: Requirement, totals: MonthlyTotals, tail: float) -> Evidence:
    """The evidence from one group's totals to date. Each bound is wrong with probability `tail`.

    Reliability over a mission of t hours is exp(−t / MTBF), and so are its bounds.
    """
    estimates, indicator = Estimates(totals, tail), requirement.indicator
    is_rate = indicator in RATES
    found: Estimate = getattr(estimates, "mtbf" if is_rate else indicator)
    method: str = requirement.bounds
    bounds: Bounds = getattr(found, method)
    if requirement.rule == "anytime":
        method, bounds = "anytime", _anytime(totals, tail, is_robust=method == "robust")
    is_failure_free = is_rate & (totals.failures == 0) & (totals.hours > 0)
    point = Bounds(np.where(is_failure_free, totals.hours, found.value), found.value)

    def shown(values: Floats) -> Floats:
        mission_hours = requirement.hours
        return np.exp(-mission_hours / values.ravel()) if mission_hours else values.ravel()

    def both(pair: Bounds) -> Bounds:
        return Bounds(shown(pair.lower), shown(pair.upper))

    assumptions = {}
    if requirement.rule != "point" and (requirement.rule, method) != ("bound", "robust"):
        if indicator != "mttr":
            assumptions["alike_units"] = totals.overdispersion.p_value.ravel()
            assumptions["alike_months"] = totals.overdispersion.months_p_value.ravel()
        if not is_rate:
            repairs = totals.repairs if indicator in ("mttr", "availability") else totals.outages
            assumptions["exponential_repairs"] = repairs.exponential_p_value.ravel()
    return Evidence(
        failures=totals.failures.ravel(),
        hours=totals.hours.ravel(),
        estimate=shown(found.value),
        bounds=both(bounds),
        methods=[method] * totals.hours.size,
        robust=both(found.robust),
        assumptions=assumptions,
        point=both(point),
        totals=totals,
    )


def _anytime(totals: MonthlyTotals, tail: float, *, is_robust: bool) -> Bounds:
    """Anytime bounds for Poisson failures or, if robust, for r/Φ failures in T/Φ hours.

    Φ is used only while a test rejects alike units or months, since these bounds are wide already.
    """
    found = totals.overdispersion
    is_clustered = np.fmin(found.p_value, found.months_p_value) <= _CLUSTERING_LEVEL
    upper, lower = (np.where(is_clustered & is_robust, each, 1) for each in found.factors)
    return Bounds(
        anytime_bounds(totals.hours / lower, totals.failures / lower, tail).lower,
        anytime_bounds(totals.hours / upper, totals.failures / upper, tail).upper,
    )
