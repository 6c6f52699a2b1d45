"""Options that several `plan` commands take."""

from typing import Annotated, Any

import typer

from fieldrel_pipelines.cli.options import check_positive, check_range


def positive_option(text: str, metavar: str = "HOURS") -> Any:
    """An option that takes a number above zero, with this help text."""
    return typer.Option(metavar=metavar, callback=check_positive, help=text)


def range_option(text: str, metavar: str, least: float, most: float) -> Any:
    """An option that takes a number within these limits."""
    return typer.Option(metavar=metavar, callback=check_range(least, most), help=text)


def _check_duty(value: float) -> float:
    if not 1e-6 <= value <= 1:
        raise typer.BadParameter("give a share above 0 and up to 1, such as 0.5.")
    return value


Units = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, max=10**9, help="The units on trial, to give the length in months."
    ),
]
Duty = Annotated[
    float,
    typer.Option(
        metavar="SHARE", callback=_check_duty, help="The share of the time that they run."
    ),
]
Failures = Annotated[int, typer.Option(metavar="N", min=0, max=10**6, help="The failures allowed.")]
