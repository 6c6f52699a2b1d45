"""`fieldrel plan sample-size`: the failures needed to estimate a mean life to a relative error."""

from typing import Annotated

from fieldrel.errors import InputError
from fieldrel_pipelines.cli.options import Confidence, Json
from fieldrel_pipelines.cli.plan.answers import print_answer
from fieldrel_pipelines.cli.plan.options import positive_option, range_option


def sample_size(
    error: Annotated[float, positive_option("The relative error, such as 0.2.", "SHARE")],
    shape: Annotated[
        float | None, range_option("For Weibull lives: their known shape.", "NUMBER", 0.1, 50)
    ] = None,
    variation: Annotated[
        float | None,
        range_option("For normal lives: standard deviation over mean.", "SHARE", 0.001, 1),
    ] = None,
    confidence: Confidence = 0.9,
    json: Json = False,
) -> None:
    """The failures needed to estimate an MTBF or a mean life closely."""
    from fieldrel.stats.acceptance.sampling_plans import failures_needed, normal_failures_needed

    if error >= 1:
        raise InputError(f"--error: give a share below 1, such as 0.2 for 20%, not {error:g}.")
    if shape and variation:
        raise InputError("Give --shape for Weibull lives or --variation for normal ones, not both.")
    row = {"error": error, "confidence": confidence}
    if variation:
        row |= {"variation": variation}
        failures = normal_failures_needed(error, confidence, variation)
    else:
        row |= {"shape": shape} if shape else {}
        failures = failures_needed(error, confidence, shape or 1.0)
    mean = "mean life" if shape or variation else "MTBF"
    print_answer(
        row | {"failures": failures},
        "With {failures:failure|failures}, the true "
        + mean
        + " exceeds the estimate by no more than {error:percent}, at {confidence:percent} "
        "confidence.",
        json,
    )
