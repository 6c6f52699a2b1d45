"""Seeded simulated lives for the benchmarks."""

from pathlib import Path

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


def write_journal(folder: Path, generator: np.random.Generator, types: int, failures: int) -> None:
    """A year's study, timed to the minute: four units and about `failures` failures a type."""
    year, start = 365 * 24 * 60, np.datetime64("2023-01-01T00:00", "ms")
    units = np.arange(4 * types)
    size = (len(units), failures + 10)
    running = np.ceil(generator.exponential(4 * year / failures, size))
    repair = np.ceil(60 * generator.lognormal(0.5, 1.2, size))
    end = (running + repair).cumsum(axis=1)
    kept = end < year
    events = {
        "unit": kept.nonzero()[0],
        "start": start + (end - repair)[kept].astype("timedelta64[m]"),
        "end": start + end[kept].astype("timedelta64[m]"),
    }
    pl.DataFrame(events).write_csv(folder / "events.csv", datetime_format="%Y-%m-%d %H:%M")
    register = {"unit": units, "type": units // 4, "in_service": "2023-01-01"}
    pl.DataFrame(register).write_csv(folder / "units.csv")
    (folder / "study.toml").write_text(
        'start = 2023-01-01\nas_of = 2024-01-01\n[[source]]\nfiles = "events.csv"\n'
        '[[source]]\nfiles = "units.csv"\n'
    )
