"""Seeded simulated lives for the benchmarks."""

import numpy as np
import polars as pl

Sample = tuple[np.ndarray, np.ndarray]
"""Times, and whether each is a failure."""


def as_frame(samples: list[Sample]) -> pl.DataFrame:
    times, failed = map(np.concatenate, zip(*samples, strict=True))
    group = np.arange(len(samples)).repeat([len(each) for each, _ in samples])
    status = np.where(failed, "failed", "censored")
    return pl.DataFrame({"group": group, "time": times, "status": status})


def censored(lives: np.ndarray, limits: np.ndarray) -> Sample:
    return np.minimum(lives, limits), lives <= limits


def ordinary_sample(generator: np.random.Generator, size: int) -> Sample:
    """Weibull lives of shape 1.5, about 36% of them censored at random."""
    return censored(1000 * generator.weibull(1.5, size), generator.uniform(0, 2500, size))


def hard_sample(generator: np.random.Generator) -> Sample:
    """2 to 10 failures, up to 99.9% censored, a third with ties, scales from 1e-6 to 1e9."""
    failures = generator.integers(2, 11)
    units = round(failures / generator.choice([1, 0.5, 0.1, 0.01, 0.001]))
    lives = np.sort(generator.weibull(10 ** generator.uniform(-0.7, 1), units))
    times = np.minimum(lives, lives[min(failures, units - 1)]) / lives[failures - 1]
    if generator.random() < 1 / 3:
        times = np.ceil(times * 8) / 8
    return times * 10 ** generator.uniform(-6, 9), np.arange(units) < failures


def study(generator: np.random.Generator, sizes: list[int]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Times between failures, a fifth censored, and repair times rounded to a quarter hour."""
    between = as_frame(
        [censored(1000 * generator.weibull(0.8, n), generator.exponential(4000, n)) for n in sizes]
    )
    repair_hours = np.round(4 * generator.lognormal(0.5, 1.2, len(between))) / 4
    return between, between.select("group", time=repair_hours)
