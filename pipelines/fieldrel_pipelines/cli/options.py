"""Options that several commands take."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from fieldrel.errors import InputError

EXIT_ROWS_REJECTED = 3  # the exit status that --strict asks for


def _check_confidence(value: float) -> float:
    if not 0.5 <= value < 1:
        raise typer.BadParameter("give a share from 0.5 to below 1, such as 0.9.")
    return value


def check_positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < 1e15:
        raise typer.BadParameter("give a number above 0.")
    return value


def check_range(least: float, most: float) -> Callable[[float | None], float | None]:
    """An option's callback. Typer's own `min` and `max` would let NaN pass."""

    def check(value: float | None) -> float | None:
        if value is not None and not least <= value <= most:
            raise typer.BadParameter(f"give a number from {least:g} to {most:g}.")
        return value

    return check


def check_plot(path: Path | None) -> None:
    if path and path.suffix.lower() != ".html":
        raise InputError(f"--plot {path}: give a name that ends in .html.")
    if path and not path.parent.is_dir():
        raise InputError(f"--plot {path}: there is no folder {path.parent}. Create it first.")


StudyPath = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A folder with study.toml, or one journal file.")
]
StudyFolder = Annotated[
    Path, typer.Argument(metavar="STUDY", file_okay=False, help="A folder with study.toml.")
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The results' folder. [default: STUDY/out]"),
]
AsOf = Annotated[
    datetime | None,
    typer.Option("--as-of", formats=["%Y-%m-%d"], metavar="DATE", help="The first day left out."),
]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with 3 if any row is rejected.")]
Json = Annotated[bool, typer.Option("--json", help="Print only a JSON array of rows.")]
Confidence = Annotated[
    float, typer.Option(callback=_check_confidence, help="The confidence level.")
]
File = Annotated[Path, typer.Argument(metavar="FILE", help="CSV, a workbook, JSON or Parquet.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
Decimal = Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark, if in doubt.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The encoding, if in doubt.")]
