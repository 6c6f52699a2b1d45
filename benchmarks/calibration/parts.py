"""The coverage of the failure forecasts and of the replacement age, on simulated parts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from calibration.cell import Cell
from fieldrel.stats.life.decisions.draws import (
    FEWEST_FAILURES,
    LifeDraws,
    draw_lives,
    percentile_bounds,
)
from fieldrel.stats.life.decisions.forecast import InService, PlannedAges, Renewals, first_failures
from fieldrel.stats.life.decisions.replacement import AgeReplacement
from fieldrel.stats.life.families import weibull
from fieldrel.stats.life.mle.fitting import fit
from fieldrel.stats.life.sample import Censoring, LifeSample

SCALE = 3000
TAIL = 0.05
LEAST_COVERAGE = 0.86
COSTS = 100, 1000
# Each run simulates thousands of futures, so these cells take a share of the runs.
SHARE_OF_RUNS = 0.2


@dataclass(frozen=True)
class Fleet:
    """Units that were new within the first half of `months`, and run 100 to 300 h a month."""

    name: str
    shape: float
    units: int
    months: int
    ahead: int
    is_renewed: bool = True
    planned_age: float = np.inf

    def history(self, generator: np.random.Generator) -> tuple[np.ndarray, ...]:
        """The lives so far and how each ended, each unit's usage, and the failures to come."""
        usage = generator.uniform(100, 300, self.units)
        run = usage * self.months * generator.uniform(0.5, 1, self.units)
        lives = SCALE * generator.weibull(self.shape, (self.units, 30 if self.is_renewed else 1))
        failed, lives = lives < self.planned_age, np.minimum(lives, self.planned_age)
        ends = lives.cumsum(axis=1)
        starts, now = ends - lives, run[:, None]
        to_come = (failed & (ends > now) & (ends <= now + self.ahead * usage[:, None])).sum()
        kind = np.where(ends > now, "running", np.where(failed, "failed", "planned"))
        seen, unit = starts < now, np.indices(lives.shape)[0]
        return (np.minimum(ends, now) - starts)[seen], kind[seen], usage[unit[seen]], to_come


FLEETS = [
    Fleet("shape 3, 120 parts, 3 months ahead", 3, 120, 18, 3),
    Fleet("shape 3, 120 parts, 12 months ahead", 3, 120, 18, 12),
    Fleet("shape 3, 100 young parts with about 7 failures, 12 months ahead", 3, 100, 8, 12),
    Fleet("shape 3, 100 parts replaced at 1,000 h, 12 months ahead", 3, 100, 24, 12, True, 1000),
    Fleet("shape 0.7, 50 parts, 12 months ahead", 0.7, 50, 12, 12),
    Fleet(
        "shape 2, 1,700 units not replaced, about 8 failures, 2 months ahead",
        2,
        1700,
        1.3,
        2,
        False,
    ),
    Fleet("shape 1.5, 500 units not replaced, 6 months ahead", 1.5, 500, 12, 6, False),
]


def cells(runs: int, seed: int) -> Iterator[Cell]:
    for number, fleet in enumerate(FLEETS):
        yield from fleet_cells(fleet, max(round(runs * SHARE_OF_RUNS), 1), [seed, number])


def fleet_cells(fleet: Fleet, runs: int, seed: list[int]) -> Iterator[Cell]:
    """Runs with too few failures for a forecast are not counted."""
    generator = np.random.default_rng(seed)
    histories = [fleet.history(generator) for _ in range(runs)]
    times, kinds, *_ = zip(*histories, strict=True)
    sample = LifeSample.from_records(
        np.concatenate(times),
        np.where(np.concatenate(kinds) == "failed", Censoring.NONE, Censoring.RIGHT),
        group=np.arange(runs).repeat(list(map(len, times))),
    )
    fitted = fit(weibull.FAMILY, sample)
    truth = LifeDraws(weibull.FAMILY, np.array([[0] * 2, [-np.log(fleet.shape)] * 2]), SCALE)
    true_age = AgeReplacement(truth, SCALE, *COSTS).best_ages()[0]
    covered, exceeded, age_covered = [], [], []
    for run in np.flatnonzero(fitted.ok & (sample.failures >= FEWEST_FAILURES)).tolist():
        if not (life := draw_lives(fitted, run)):
            continue
        *history, to_come = histories[run]
        lower, upper = percentile_bounds(_outcomes(fleet, life, *history), TAIL)
        covered.append(lower <= to_come <= upper)
        exceeded.append(to_come > upper)
        if fleet.is_renewed and fleet.shape > 1:
            ages = AgeReplacement(life, life.reference, *COSTS).best_ages()
            lower, upper = percentile_bounds(ages[1:], TAIL)
            age_covered.append(lower <= true_age <= upper)
    for study, found, low, high in (
        ("90% forecast interval covers", covered, LEAST_COVERAGE, None),
        ("More fail than its upper end", exceeded, None, 2 * TAIL),
        ("90% bounds on the best replacement age cover", age_covered, LEAST_COVERAGE, None),
    ):
        if found:
            yield Cell(study, fleet.name, float(np.mean(found)), len(found), low, high)


def _outcomes(
    fleet: Fleet, life: LifeDraws, time: np.ndarray, kind: np.ndarray, usage: np.ndarray
) -> np.ndarray:
    running, ones, ahead = kind == "running", np.ones(len(time)), np.array([fleet.ahead])
    parts = InService(time[running], usage[running], ones[running])
    if not fleet.is_renewed:
        return first_failures(life, parts, ahead)[1][:, 0]
    planned = PlannedAges.of(0 * ones, time, ones, kind == "planned")
    return Renewals(life, parts, planned, ahead).outcomes().failures[:, 0]
