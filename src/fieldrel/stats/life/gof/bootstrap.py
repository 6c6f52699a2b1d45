"""Anderson–Darling and Kolmogorov–Smirnov p-values, by a parametric bootstrap.

Tabled p-values assume known parameters and no censoring, and are far too large otherwise. Here
replicas of the data are simulated from the fit and refitted, and p = (replicas that fit worse + 1)
/ (replicas + 1).

Simulation goes in stages, and stops once it is clear on which side of 5% the p-value lies. Each
group has its own budget, so its p-value does not depend on what else is being fitted. The stopping
rule is our own, and benchmarks/calibration/life.py measures the test's level.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from fieldrel.arrays import Floats, Ints
from fieldrel.stats.life.arrays import batches
from fieldrel.stats.life.families.base import Family
from fieldrel.stats.life.gof.distances import distances
from fieldrel.stats.life.gof.resampling import CensoringDesign, TabulatedDistribution
from fieldrel.stats.life.mle.existence import may_have_maximum
from fieldrel.stats.life.mle.fitting import Fit
from fieldrel.stats.life.mle.likelihood import Likelihood
from fieldrel.stats.life.mle.newton import maximise
from fieldrel.stats.life.sample import LifeSample

# After this many replicas, go on only if the number that fit worse than the data is in the range.
# Each is one less than a multiple of 20, so that a p-value can be exactly 5%.
_STAGES = {19: range(5), 39: range(1, 6), 59: range(8), 99: range(2, 10), 199: range(0)}
_ROW_BUDGET = 6000  # simulated rows for one family and group, beyond which no stage is begun
_FEWEST_USABLE = 10
_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True)
class BootstrapResult:
    """One value for each tested group; the p-values are NaN if too few replicas could be fitted."""

    anderson_darling: Floats
    anderson_darling_p: Floats
    kolmogorov_smirnov_p: Floats
    replicas: Ints


@dataclass(frozen=True)
class _Simulation:
    """Everything that is needed to simulate replicas of one group."""

    design: CensoringDesign
    model: TabulatedDistribution
    point: Floats
    generator: np.random.Generator


def bootstrap(fit: Fit, designs: Mapping[int, CensoringDesign]) -> BootstrapResult:
    """Test the groups that are the keys of `designs`. Each must have a fit."""
    family, groups = fit.family, np.array(list(designs), dtype=np.intp)
    reference = fit.likelihood.reference[groups]
    # Taken as exact, coarsely rounded times would bias the fit and count as misfit.
    sample = fit.sample.take(groups).unrounded(np.array([each.step for each in designs.values()]))
    point, observed = _refit(family, sample, fit.point[:, groups], reference)
    models = TabulatedDistribution.tabulate(family, sample, point, reference)
    family_seed = zlib.crc32(family.name.encode())
    simulations = [
        _Simulation(design, model, start, np.random.default_rng([design.seed, family_seed]))
        for design, model, start in zip(designs.values(), models, point.T, strict=True)
    ]

    rows = np.array([len(design.count) for design in designs.values()])
    worse, usable = np.zeros((2, len(groups)), np.intp), np.zeros(len(groups), np.intp)
    # Lives that are all but equal can give a model so steep that it cannot be simulated.
    undecided, done = np.array([model.is_finite for model in models]), 0
    for stage, unclear in _STAGES.items():
        going_on = np.flatnonzero(undecided & ((rows * stage <= _ROW_BUDGET) | (stage <= 59)))
        for part in batches(rows[going_on] * (stage - done), _ROWS_AT_ONCE):
            chosen = going_on[part]
            simulated = _replicate(family, [simulations[index] for index in chosen], stage - done)
            # Rounded replicas can equal the data; they count as fitting worse.
            worse[:, chosen] += (simulated >= observed[:, chosen, None] * (1 - 1e-6)).sum(axis=-1)
            usable[chosen] += np.isfinite(simulated[0]).sum(axis=-1)
        undecided &= np.isin(worse[0], unclear) | (usable < _FEWEST_USABLE)
        done = stage

    valid = np.isfinite(observed[0]) & (usable >= _FEWEST_USABLE)
    p_values = np.where(valid, (worse + 1) / (usable + 1), np.nan)
    return BootstrapResult(observed[0] * sample.units, p_values[0], p_values[1], usable)


def _replicate(family: Family, simulations: list[_Simulation], replicas: int) -> Floats:
    """Simulate and refit replicas, and return their distances: (2, simulations, replicas).

    A replica that cannot be fitted has NaN.
    """
    drawn = [each.design.simulate(each.model, replicas, each.generator) for each in simulations]
    numbers = np.concatenate([rows[0] + index * replicas for index, rows in enumerate(drawn)])
    lower, upper, entry, count = map(np.concatenate, list(zip(*drawn, strict=True))[1:])
    sample = LifeSample.from_intervals(
        numbers, lower, upper, entry, count, len(simulations) * replicas
    )

    usable = np.flatnonzero(may_have_maximum(family, sample))
    result = np.full((2, sample.groups), np.nan)
    if len(usable):
        sample = sample.take(usable) if len(usable) < sample.groups else sample
        start = np.array([each.point for each in simulations]).T[:, usable // replicas]
        reference = np.array([each.model.reference for each in simulations])[usable // replicas]
        _, result[:, usable] = _refit(family, sample, start, reference)
    return result.reshape(2, len(simulations), replicas)


def _refit(
    family: Family, sample: LifeSample, start: Floats, reference: Floats
) -> tuple[Floats, Floats]:
    """Return the refitted points and their distances.

    The tolerance can be loose, because the optimiser takes one more Newton step after meeting it.
    """
    objective = partial(Likelihood.of(sample, reference).on_stencil, family)
    point = maximise(objective, start, tolerance=0.3, iterations=15).point
    return point, distances(family, sample, point, reference)
