"""The coverage of the selected family's bounds, on simulated Weibull lives."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import polars as pl

from calibration.cell import Cell
from fieldrel import fit_life

LEAST_COVERAGE = 0.85


def cells(runs: int, seed: int) -> Iterator[Cell]:
    """A run without bounds is a miss."""
    random = np.random.default_rng(seed)
    for units, shape in product((8, 20, 100), (0.7, 1, 1.4, 2, 3)):
        ages, b10 = random.weibull(shape, runs * units), (-np.log(0.9)) ** (1 / shape)
        data = pl.DataFrame({"group": np.arange(runs).repeat(units), "time": ages})
        fits = fit_life(data, by="group", gof=False).filter("selected")
        covered = ((fits["b10_lower"] < b10) & (fits["b10_upper"] > b10)).sum()
        case = f"The selected 90% B10 interval covers, of {units} lives"
        yield Cell(f"Weibull shape {shape}", case, covered / runs, runs, LEAST_COVERAGE, None)
