"""The design of fixed-length and sequential test plans, and of demonstration tests.

The producer's risk α is the chance of rejecting equipment of the acceptable MTBF θ₀. The consumer's
risk β is the chance of accepting equipment of the rejectable MTBF θ₁. Hours are operating hours,
added up over all units, and χ²(p; k) is the lower-tail quantile on k degrees of freedom.
"""

import math
from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from scipy.special import betainc, gammainccinv, gammaincinv

from fieldrel.errors import InputError
from fieldrel.stats.acceptance.plan import Plan

MOST_FAILURES = 10_000
_MOST_UNITS = 10**12
_MUCH_SHORTER = 0.8  # as a share of the hours


def fixed_plan(max_hours: float, reject_at: int) -> Plan:
    """Accept at `max_hours`, unless failure number `reject_at` has come by then."""
    only_the_last = np.append(np.full(reject_at - 1, -1.0), max_hours)
    return Plan(np.full(reject_at, float(max_hours)), only_the_last)


def single_stage(
    acceptable_hours: float, rejectable_hours: float, producer_risk: float, consumer_risk: float
) -> Plan:
    """The fixed-length plan with the fewest failures that keeps both risks.

    It rejects at the least r with χ²(1 − β; 2r) / χ²(α; 2r) ≤ θ₀/θ₁, and accepts after θ₀·χ²(α;
    2r)/2 hours. The producer's risk is then exactly α, and the consumer's at most β.
    """

    def separates(failures: int) -> bool:
        least_ratio = gammainccinv(failures, consumer_risk) / gammaincinv(failures, producer_risk)
        return bool(least_ratio <= acceptable_hours / rejectable_hours)

    failures = _least(separates, MOST_FAILURES)
    if failures is None:
        raise InputError(
            f"Telling an MTBF of {acceptable_hours:g} h from {rejectable_hours:g} h at these risks "
            f"takes over {MOST_FAILURES:,} failures. Set them further apart, or allow more risk."
        )
    return fixed_plan(acceptable_hours * gammaincinv(failures, producer_risk), failures)


def much_shorter(plan: Plan, acceptable_hours: float, producer_risk: float) -> Plan | None:
    """The fixed plan with one failure fewer and the same producer's risk, if it is much shorter."""
    if (failures := plan.reject_at - 1) < 1:
        return None
    hours = acceptable_hours * gammaincinv(failures, producer_risk)
    return fixed_plan(hours, failures) if hours <= _MUCH_SHORTER * plan.max_hours else None


def sequential(
    acceptable_hours: float,
    rejectable_hours: float,
    producer_risk: float,
    consumer_risk: float,
    truncation: Plan,
) -> Plan:
    """Wald's sequential probability ratio test (SPRT), truncated where a fixed plan would end.

    After r failures in T hours the log-likelihood ratio is r·ln(θ₀/θ₁) − T·(1/θ₁ − 1/θ₀). The test
    accepts when it falls to ln(β/(1 − α)), and rejects when it reaches ln((1 − β)/α). Truncation
    changes the risks, and `Plan.operating_point` gives the true ones.
    """
    per_failure = math.log(acceptable_hours / rejectable_hours)
    per_hour = 1 / rejectable_hours - 1 / acceptable_hours
    failures = np.arange(truncation.reject_at)
    accept = (failures * per_failure + math.log((1 - producer_risk) / consumer_risk)) / per_hour
    reject = (
        (failures + 1) * per_failure - math.log((1 - consumer_risk) / producer_risk)
    ) / per_hour
    accept = np.minimum(accept, truncation.max_hours)
    reject[-1] = np.inf
    return Plan(accept, np.minimum(reject, accept))


def demonstration_hours(mtbf_hours: float, confidence: float, failures: int = 0) -> float:
    """The operating hours that show an MTBF with at most r failures: MTBF·χ²(γ; 2r + 2)/2.

    γ is the one-sided confidence. With r = 0 this is the zero-failure test.
    """
    return float(mtbf_hours * gammaincinv(failures + 1, confidence))


def demonstration_units(reliability: float, confidence: float, failures: int = 0) -> int:
    """The fewest pass-or-fail trials that show a reliability R with at most this many failures.

    This is the binomial demonstration test: at R, so few failures have a chance of 1 − confidence
    at most. With no failures it is the success run, the least n with R^n ≤ 1 − confidence.
    """

    def is_enough(survivors: int) -> bool:
        return bool(betainc(survivors, failures + 1, reliability) <= 1 - confidence)

    survivors = _least(is_enough, _MOST_UNITS)
    if survivors is None:
        raise InputError(f"A reliability of {reliability} cannot be shown by trials. Ask for less.")
    return survivors + failures


def _least(is_enough: Callable[[int], bool], most: int) -> int | None:
    """The least count from 1 to `most` that is enough, by bisection; None if there is none."""
    count = 1 + bisect_left(range(1, most + 1), True, key=is_enough)
    return count if count <= most else None
