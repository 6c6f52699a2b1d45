"""The coverage of the life intervals and the level of the life tests, on simulated lives."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import polars as pl
from scipy import stats

from calibration.cell import Cell
from fieldrel import fit_life
from fieldrel.stats.life.nonparametric import permutation
from fieldrel.stats.life.nonparametric.log_rank import PERMUTED_AGES, event_table
from fieldrel.stats.life.sample import Censoring, LifeSample

COVERAGE_BAND = (0.87, 0.93)
REJECTION_BAND = (0.03, 0.07)
FEWEST_FAILURES = 20  # expected; below this no coverage is promised
# With 20 failures the coverage is about 88%, and telling that from 87% takes more runs.
COVERAGE_REPEATS = 5


class TwoPopulations:
    """Exponential lives: 40% of the units with mean 1, the rest with mean 30."""

    def ppf(self, share: np.ndarray) -> np.ndarray:
        ages = np.append(0, np.geomspace(1e-6, 600, 20_000))
        return np.interp(share, -0.4 * np.expm1(-ages) - 0.6 * np.expm1(-ages / 30), ages)


TRUTHS: dict[str, Any] = {
    "exponential": stats.expon(),
    "rayleigh": stats.rayleigh(),
    "weibull": stats.weibull_min(1.5),
    "gamma": stats.gamma(0.6),
    "lognormal": stats.lognorm(1.2, scale=1.65),
    "normal": stats.norm(10, 1.5),
    "dn": stats.invgauss(0.5),
    "exponential_mixture": TwoPopulations(),
}
TESTS = {"anderson_darling": "Anderson–Darling", "pearson": "Pearson χ²"}


@dataclass(frozen=True)
class Trial:
    """A simulated life test of `units` whose lives follow `family`."""

    family: str
    units: int
    censored: float = 0.0
    stop: Literal["at one age", "at random", "at a failure"] = "at one age"
    records: Literal["exact", "rounded", "inspected", "entering late"] = "exact"

    def __str__(self) -> str:
        censoring = f"{self.censored:.0%} censored {self.stop}" if self.censored else "complete"
        records = "" if self.records == "exact" else f", {self.records}"
        return f"{self.family}, {self.units:,} units, {censoring}{records}"

    def simulate(self, runs: int, generator: np.random.Generator) -> pl.DataFrame:
        """A life table with one group for each run."""
        truth, size = TRUTHS[self.family], (runs, self.units)
        # Ages are drawn as the share of the population that has failed by them.
        entry = generator.uniform(0, 0.5 * (self.records == "entering late"), size)
        life = generator.random(size)
        limit = self._limits(life, generator)
        failed = life <= limit
        time = truth.ppf(entry + (1 - entry) * np.minimum(life, limit))
        columns: dict[str, Any] = {
            "group": np.indices(size)[0],
            "time": time,
            "status": np.where(failed, "failed", "censored"),
            "entry": np.where(entry > 0, truth.ppf(entry), 0),
        }
        if self.records == "rounded":
            columns["time"] = np.where(failed, np.round(time), time)
        if self.records == "inspected":
            visits = np.linspace(0, truth.ppf(1 - self.censored), 9)
            found = visits.searchsorted(time).clip(max=8)
            columns["time"] = np.where(failed, visits[found - 1], visits[-1])
            columns["time_upper"] = np.where(failed, visits[found], np.nan)
            columns["status"] = np.where(failed, "interval", "censored")
        return pl.DataFrame({name: column.ravel() for name, column in columns.items()})

    def _limits(self, life: np.ndarray, generator: np.random.Generator) -> np.ndarray | float:
        if self.stop == "at random":  # proportional hazards of censoring and of failure
            return 1 - generator.random(life.shape) ** (1 / self.censored - 1)
        if self.stop == "at a failure":
            return np.sort(life)[:, [round(self.units * (1 - self.censored)) - 1]]
        return 1 - self.censored


COVERAGE_TRIALS = [
    Trial("weibull", 5),
    Trial("weibull", 20),
    Trial("weibull", 100),
    *(
        Trial("weibull", units, censored, stop)
        for units, censored in [(40, 0.5), (200, 0.9)]
        for stop in ("at a failure", "at one age", "at random")
    ),
]
REJECTION_TRIALS = [
    *(Trial(family, 30) for family in TRUTHS),
    *(Trial(family, 60, 0.5, "at random") for family in TRUTHS),
    Trial("weibull", 8),
    Trial("weibull", 40, 0.5),
    Trial("weibull", 40, 0.5, "at a failure"),
    Trial("weibull", 200, 0.9),
    Trial("weibull", 200, 0.9, "at a failure"),
    Trial("weibull", 200, 0.9, "at random"),
    Trial("weibull", 40, 0.3, "at random", "entering late"),
    Trial("lognormal", 40, records="rounded"),
    Trial("exponential", 150),
    Trial("weibull", 150),
    Trial("gamma", 150),
    Trial("weibull", 400, 0.5, "at random"),
    Trial("weibull", 1500, 0.9),
    Trial("weibull", 300, 0.3, "at random", "entering late"),
    Trial("lognormal", 300, records="rounded"),
    Trial("weibull", 100, 0.5, records="inspected"),
]
# The units in each group, and each group's mean follow-up time, in mean lives.
COMPARISONS = {
    "10 groups of 5, complete": (5, np.full(10, np.inf)),
    "6 groups of 20, from 5% to 83% censored": (20, np.geomspace(20, 0.2, 6)),
}


def cells(runs: int, seed: int) -> Iterator[Cell]:
    """Yield every measurement of the study."""
    generator = np.random.default_rng(seed)
    for trial in COVERAGE_TRIALS:
        yield from coverage_cells(trial, COVERAGE_REPEATS * runs, generator)
    for trial in REJECTION_TRIALS:
        yield from rejection_cells(trial, runs, generator)
    for case, (units, follow_up) in COMPARISONS.items():
        p_values = np.array([_compare(units, follow_up, generator) for _ in range(runs)])
        study = "5% log-rank permutation test finds a difference where there is none"
        yield Cell(study, case, float(np.mean(p_values <= 0.05)), runs, *REJECTION_BAND)


def coverage_cells(trial: Trial, runs: int, generator: np.random.Generator) -> Iterator[Cell]:
    """Measure how often the bounds on the shape and B10 cover. A run without bounds is a miss."""
    truth, data = TRUTHS[trial.family], trial.simulate(runs, generator)
    fits = fit_life(data, by="group", families=[trial.family], gof=False)
    promised = round(trial.units * (1 - trial.censored)) >= FEWEST_FAILURES
    band = COVERAGE_BAND if promised else (None, None)
    for name, value in [("shape", truth.args[0]), ("B10", truth.ppf(0.1))]:
        lower, upper = fits[f"{name.lower()}_lower"], fits[f"{name.lower()}_upper"]
        covered = ((lower < value) & (upper > value)).sum()
        study = f"90% likelihood-ratio interval covers the {name}"
        yield Cell(study, str(trial), covered / len(fits), len(fits), *band)


def rejection_cells(trial: Trial, runs: int, generator: np.random.Generator) -> Iterator[Cell]:
    """Measure how often the true family is rejected by the test that the trial usually gets.

    Runs that got another test, or none, are replaced by further runs.
    """

    def tested(runs: int) -> pl.DataFrame:
        data = trial.simulate(runs, generator)
        return fit_life(data, by="group", families=[trial.family], intervals="wald")

    fits = tested(runs)
    test = fits["gof_test"].drop_nulls().mode().sort()[0]
    while len(fits := fits.filter(gof_test=test)) < runs:
        fits = pl.concat([fits, tested(runs - len(fits))])
    for name, column in [(TESTS[test], "gof_p"), ("Kolmogorov–Smirnov", "ks_p")]:
        if len(p_values := fits[column].drop_nulls()):
            rejected = (p_values <= 0.05).sum() / len(p_values)
            study = f"5% {name} test rejects the true family"
            yield Cell(study, str(trial), rejected, len(p_values), *REJECTION_BAND)


def _compare(units: int, follow_up: np.ndarray, generator: np.random.Generator) -> float:
    """Return the permutation p-value of `log_rank`, however many the failures are."""
    group = np.arange(len(follow_up)).repeat(units)
    life, limit = generator.exponential(size=len(group)), generator.exponential(follow_up[group])
    censoring = np.where(life <= limit, Censoring.NONE, Censoring.RIGHT)
    sample = LifeSample.from_records(np.minimum(life, limit), censoring, group=group)
    (statistic,) = permutation.statistics(event_table(sample, len(group))[None])
    return permutation.permutation_p(statistic, event_table(sample, PERMUTED_AGES))
