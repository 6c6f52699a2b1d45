"""`fieldrel plan evaluate`: the estimates from a test run to a standard plan, such as NUT."""

from dataclasses import asdict
from typing import Annotated

import typer

from fieldrel.errors import InputError
from fieldrel_pipelines.cli.options import Confidence, Json
from fieldrel_pipelines.cli.plan.answers import print_answer
from fieldrel_pipelines.cli.plan.options import positive_option


def evaluate(
    plan: Annotated[
        str,
        typer.Argument(
            help="NUN, NUT, NUr, NRT, NRr, NMT or NMr. Failed units are U not replaced, R replaced "
            "or M repaired; the test stops at T a set time, r a set failure or N the last unit's."
        ),
    ],
    units: Annotated[int, typer.Option(metavar="N", help="The units on test.")],
    failure_hours: Annotated[
        list[float] | None,
        typer.Argument(metavar="[HOURS]...", help="When each failure came, on the test's clock."),
    ] = None,
    failures: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=10**6, help="For an R or M plan: a count in place of the times."
        ),
    ] = None,
    stop_hours: Annotated[
        float | None, positive_option("When a T plan stopped or, with --failures, any plan.")
    ] = None,
    repair_hours: Annotated[
        float, typer.Option(metavar="HOURS", help="Lost to repair, in all.")
    ] = 0,
    confidence: Confidence = 0.9,
    json: Json = False,
) -> None:
    """The failure rate and MTBF from a finished test."""
    from fieldrel.stats.acceptance.sampling_plans import evaluate_plan, times_for_count

    if failures is not None:
        if failure_hours:
            raise InputError("Give the failures' times or --failures, not both.")
        failure_hours, stop_hours = times_for_count(plan, failures, stop_hours)
    result = evaluate_plan(
        plan,
        units,
        failure_hours or [],
        stop_hours=stop_hours,
        repair_hours=repair_hours,
        confidence=confidence,
    )
    sentence = "{failures:failure|failures} in {exposure_hours:full} operating hours, "
    sentence += "{termination}-terminated. "
    if result.failures:
        sentence += (
            "MTBF {mtbf_hours:full} h, from {mtbf_lower_hours:full} to {mtbf_upper_hours:full} h "
            "at {confidence:percent} confidence. Failure rate {rate:full} per hour"
        )
        is_biased = result.unbiased_rate not in (None, result.rate)
        sentence += "; without bias, {unbiased_rate:full}." if is_biased else "."
    else:
        sentence += (
            "That gives no estimate. The MTBF's two-sided {confidence:percent} interval starts at "
            "{mtbf_lower_hours:full} h and has no upper end."
        )
    print_answer(asdict(result), sentence, json)
