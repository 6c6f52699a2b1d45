"""The seven reliability test plans, and how many failures an estimate needs.

A plan's name is N, for the units under test; then what happens to a failed unit: U not replaced,
R replaced, M repaired; then what stops the test: T a set time, r a set number of failures, N the
failure of every unit. All estimates assume a constant failure rate.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import gammainccinv, stdtrit

from fieldrel.errors import InputError, suggest
from fieldrel.stats.intervals.mtbf import mtbf_bounds

PLANS = ("NUN", "NUT", "NUr", "NRT", "NRr", "NMT", "NMr")

_MOST_FAILURES = 10**9


@dataclass(frozen=True)
class PlanResult:
    """Rates are per hour and bounds two-sided. None is a figure that the test does not give."""

    plan: str
    failures: int
    exposure_hours: float
    termination: Literal["time", "failure"]
    rate: float
    unbiased_rate: float | None
    mtbf_hours: float | None
    mtbf_lower_hours: float
    mtbf_upper_hours: float | None
    confidence: float


def evaluate_plan(
    plan: str,
    units: int,
    failure_hours: Sequence[float],
    *,
    stop_hours: float | None = None,
    repair_hours: float = 0.0,
    confidence: float = 0.9,
) -> PlanResult:
    """Estimate the failure rate and the MTBF from a finished test, with chi-squared bounds.

    The rate is r/T, for r failures in a total time on test of T hours. Where a failure ends the
    test, the unbiased rate is (r − 1)/T.

    `failure_hours` and `stop_hours` are counted from the start of the test. `repair_hours`, for the
    M plans, is the total time that units stood under repair before the test stopped.
    """
    _check_plan(plan, units, failure_hours, stop_hours, repair_hours)
    _check_confidence(confidence, least=0)
    failures, failure_terminated = len(failure_hours), stop_hours is None
    end_hours = max(failure_hours) if stop_hours is None else stop_hours
    if plan[1] == "U":
        exposure_hours = math.fsum(failure_hours) + (units - failures) * end_hours
    else:
        exposure_hours = units * end_hours - repair_hours
    if exposure_hours <= 0:
        raise InputError("The units have no operating time. Check the failure and repair hours.")

    rate = failures / exposure_hours
    unbiased_rate: float | None = rate
    if failure_terminated:  # one failure has no unbiased estimate
        unbiased_rate = (failures - 1) / exposure_hours if failures > 1 else None
    elif plan == "NUT" or repair_hours:  # with a random exposure, r/T is only nearly unbiased
        unbiased_rate = None
    bounds = mtbf_bounds(
        exposure_hours, failures, (1 - confidence) / 2, failure_terminated=failure_terminated
    )
    return PlanResult(
        plan=plan,
        failures=failures,
        exposure_hours=exposure_hours,
        termination="failure" if failure_terminated else "time",
        rate=rate,
        unbiased_rate=unbiased_rate,
        mtbf_hours=exposure_hours / failures if failures else None,
        mtbf_lower_hours=float(bounds.lower),
        mtbf_upper_hours=float(bounds.upper) if failures else None,
        confidence=confidence,
    )


def times_for_count(
    plan: str, failures: int, stop_hours: float | None
) -> tuple[list[float], float | None]:
    """The `failure_hours` and `stop_hours` that stand for a bare count of failures.

    Where failed units are replaced or repaired, the exposure depends on the test's end alone. That
    is `stop_hours`: the set time, or the time of the last failure.
    """
    if plan in PLANS and plan[1] == "U" and failures:
        raise InputError(
            f"Plan {plan} does not replace failed units, so its operating hours depend on when "
            "each failed. Give those times in place of --failures."
        )
    if plan in PLANS and not (plan.endswith("T") or failures):
        raise InputError(f"Plan {plan} stops at a failure. With none, use N{plan[1]}T.")
    if stop_hours is None:
        raise InputError("With --failures, give the time at which the test ended as --stop-hours.")
    return [stop_hours] * failures, stop_hours if plan.endswith("T") else None


def failures_needed(relative_error: float, confidence: float = 0.9, shape: float = 1.0) -> int:
    """The fewest failures at which the one-sided upper bound of the mean is within the error.

    For Weibull lives of a known shape b, that is the least n with
    (2n / χ²(1 − confidence; 2n))^(1/b) ≤ 1 + relative_error. A constant rate has b = 1.
    """

    def error_at(failures: int) -> float:
        return float(np.expm1(np.log(failures / gammainccinv(failures, confidence)) / shape))

    return _least_count(error_at, relative_error, confidence, fewest=1)


def normal_failures_needed(relative_error: float, confidence: float, variation: float) -> int:
    """The same for normal lives whose standard deviation is `variation` times their mean.

    That is the least n with t(confidence; n − 1) · variation / √n ≤ relative_error.
    """

    def error_at(failures: int) -> float:
        return float(stdtrit(failures - 1, confidence) * variation / math.sqrt(failures))

    return _least_count(error_at, relative_error, confidence, fewest=2)


@np.errstate(over="ignore")
def _least_count(
    error_at: Callable[[int], float], relative_error: float, confidence: float, fewest: int
) -> int:
    _check_confidence(confidence, least=0.5)
    if not 0 < relative_error < math.inf:
        raise InputError(f"The relative error is {relative_error}. Give a share, such as 0.2.")
    if error_at(_MOST_FAILURES) > relative_error:
        raise InputError(
            f"A relative error of {relative_error} needs over a billion failures. Allow more error."
        )
    counts = range(fewest, _MOST_FAILURES)
    return fewest + bisect_left(counts, True, key=lambda count: error_at(count) <= relative_error)


def _check_confidence(confidence: float, least: float) -> None:
    if not least < confidence < 1:
        raise InputError(
            f"The confidence is {confidence}. Give a share above {least} and below 1, such as 0.9."
        )


def _check_plan(
    plan: str,
    units: int,
    failure_hours: Sequence[float],
    stop_hours: float | None,
    repair_hours: float,
) -> None:
    if plan not in PLANS:
        raise InputError(f'There is no plan "{plan}". {suggest(plan, PLANS)}')
    failures, stops_at_time = len(failure_hours), plan.endswith("T")
    rules = [
        (
            not (units >= 1 and units % 1 == 0),
            f"--units is {units}. Give a whole number, 1 or more.",
        ),
        (
            not all(0 <= hours < math.inf for hours in [*failure_hours, repair_hours]),
            "A failure or repair time is negative or missing. Correct it.",
        ),
        (
            stops_at_time and not (stop_hours is not None and 0 < stop_hours < math.inf),
            f"Plan {plan} stops at a set time. Give it, above 0, as --stop-hours.",
        ),
        (
            not stops_at_time and (stop_hours is not None or not failures),
            f"Plan {plan} stops at a failure. Give at least one, and no --stop-hours.",
        ),
        (
            stop_hours is not None and max(failure_hours, default=0) > stop_hours,
            f"A failure comes after the stop at {stop_hours} h. Remove it or correct the stop.",
        ),
        (
            plan[1] == "U" and failures > units,
            f"{units} units that are not replaced cannot fail {failures} times. Use R or M.",
        ),
        (
            plan == "NUN" and failures < units,
            f"Plan NUN runs until all {units} units fail, but only {failures} did. Use NUr or NUT.",
        ),
        (
            plan[1] != "M" and repair_hours > 0,
            f"Plan {plan} has no repairs. Leave out --repair-hours, or use NMT or NMr.",
        ),
    ]
    if problems := [message for broken, message in rules if broken]:
        raise InputError(*problems)
