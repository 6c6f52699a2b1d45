"""Anderson–Darling and Kolmogorov–Smirnov p-values by a parametric bootstrap that refits.

Tabled p-values assume known parameters and no censoring, and are far too large otherwise.

Simulation goes in stages and stops as soon as it is clear on which side of 5% the p-value lies.
The budget is per group, so a p-value does not depend on what else is being fitted.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fieldrel.stats.life.arrays import Floats, Ints, batches
from fieldrel.stats.life.distances import distances
from fieldrel.stats.life.existence import may_have_maximum
from fieldrel.stats.life.fitting import Fit
from fieldrel.stats.life.likelihood import Likelihood
from fieldrel.stats.life.replicas import Design, LifeModel
from fieldrel.stats.life.sample import LifeSample
from fieldrel.stats.life.solver import maximise

# Replicas so far: stop if fewer than the first number, or at least the second, fit worse.
_STAGES = {19: (0, 5), 49: (0, 7), 99: (1, 10), 199: (0, 0)}
_FEWEST_USABLE = 10
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class BootstrapResult:
    """One value for each tested group."""

    anderson_darling: Floats
    anderson_darling_p: Floats
    kolmogorov_smirnov_p: Floats
    replicas: Ints


def bootstrap(fit: Fit, designs: Mapping[int, Design]) -> BootstrapResult:
    """Test the groups that are the keys of `designs`. Each must have a fit."""
    groups = np.array(list(designs), dtype=np.intp)
    step = np.array([design.step for design in designs.values()])
    rows = np.array([len(design.count) for design in designs.values()])
    reference = fit.likelihood.reference[groups]
    observed = distances(fit.family, fit.sample.take(groups), fit.point[:, groups], reference, step)
    family_seed = zlib.crc32(fit.family.name.encode())
    studies = [
        _Study(group, design, model, np.random.default_rng([design.seed, family_seed]))
        for (group, design), model in zip(
            designs.items(), LifeModel.tabulate(fit, groups), strict=True
        )
    ]

    simulated = np.full((2, len(groups), max(_STAGES)), np.nan)
    undecided, done = np.arange(len(groups)), 0
    for stage, (fewest, most) in _STAGES.items():
        for part in batches(rows[undecided] * (stage - done), _ROWS_AT_ONCE):
            chosen = [studies[index] for index in undecided[part]]
            simulated[:, undecided[part], done:stage] = _replicate(fit, chosen, stage - done)
        done = stage
        worse = (simulated[0, undecided] >= observed[0, undecided, None]).sum(axis=1)
        usable = np.isfinite(simulated[0, undecided]).sum(axis=1)
        undecided = undecided[(worse >= fewest) & (worse < most) | (usable < _FEWEST_USABLE)]

    replicas = np.isfinite(simulated[0]).sum(axis=1)
    p_values = ((simulated >= observed[..., None]).sum(axis=-1) + 1) / (replicas + 1)
    p_values[:, ~np.isfinite(observed[0]) | (replicas < _FEWEST_USABLE)] = np.nan
    return BootstrapResult(observed[0] * fit.sample.units[groups], *p_values, replicas)


@dataclass(frozen=True)
class _Study:
    group: int
    design: Design
    model: LifeModel
    generator: np.random.Generator


def _replicate(fit: Fit, studies: list[_Study], replicas: int) -> Floats:
    """Distances (2, studies, replicas) of refitted replicas; NaN for one that has no fit."""
    family = fit.family
    drawn = [each.design.simulate(each.model, replicas, each.generator) for each in studies]
    numbers = np.concatenate([rows[0] + index * replicas for index, rows in enumerate(drawn)])
    lower, upper, entry, count = (
        np.concatenate(column) for column in list(zip(*drawn, strict=True))[1:]
    )
    sample = LifeSample.from_intervals(numbers, lower, upper, entry, count, len(studies) * replicas)

    usable = np.flatnonzero(may_have_maximum(family, sample))
    result = np.full((2, sample.groups), np.nan)
    if len(usable) < sample.groups:
        sample = sample.take(usable)
    parents = np.array([each.group for each in studies])[usable // replicas]
    step = np.array([each.design.step for each in studies])[usable // replicas]
    likelihood = Likelihood.of(sample, fit.likelihood.reference[parents])
    summit = maximise(
        lambda points, groups: likelihood(family, points, groups),
        fit.point[:, parents],
        tolerance=0.02,
        iterations=15,
    )
    result[:, usable] = distances(family, sample, summit.point, likelihood.reference, step)
    return result.reshape(2, len(studies), replicas)
