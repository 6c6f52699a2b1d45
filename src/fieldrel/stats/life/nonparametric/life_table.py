"""The life table: survival, density and hazard for each interval of age."""

from dataclasses import dataclass

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.stats.life.cumulative_count import cumulative_counts
from fieldrel.stats.life.nonparametric.survival_curves import ObservedCurve
from fieldrel.stats.life.sample import LifeSample

_MOST_INTERVALS = 20


@dataclass(frozen=True)
class LifeTable:
    """One value for each interval (`time_from`, `time_to`]."""

    time_from: Floats
    time_to: Floats
    at_risk: Floats
    """The units under observation at the start."""
    failures: Floats
    censored: Floats
    survival: Floats
    """The Kaplan–Meier estimate at the end."""
    density: Floats
    """The fall in survival per unit of time."""
    hazard: Floats
    """Failures per unit of time at risk. A failure within an interval counts at its middle."""


@np.errstate(all="ignore")
def life_table(sample: LifeSample, curve: ObservedCurve) -> LifeTable:
    """Return the life table of a sample of one group, over the ages of its Kaplan–Meier curve."""
    edges = _edges(sample, curve)
    entries, failures, censorings = cumulative_counts(sample)
    exposure = entries.integral(edges) - failures.integral(edges) - censorings.integral(edges)
    failed_by, censored_by, survival = failures.by(edges), censorings.by(edges), curve.at(edges)
    totals = np.array([failed_by, censored_by, edges, exposure])
    failed_within, censored_within, width, exposed = totals[:, 1:] - totals[:, :-1]
    return LifeTable(
        time_from=edges[:-1],
        time_to=edges[1:],
        at_risk=(entries.by(edges) - failed_by - censored_by)[:-1],
        failures=failed_within,
        censored=censored_within,
        survival=survival[1:],
        density=(survival[:-1] - survival[1:]) / width,
        hazard=failed_within / exposed,
    )


def _edges(sample: LifeSample, curve: ObservedCurve) -> Floats:
    """Return the inspection ages if there are any, or else equal intervals by Sturges' rule."""
    start, end = curve.time[0], curve.time[-1]
    if sample.inspected[0]:
        ages = np.unique(np.append(sample.recorded_times(), start))
        ages = ages[(ages >= start) & (ages <= end)]
        return ages[np.linspace(0, len(ages) - 1, min(len(ages), _MOST_INTERVALS + 1)).astype(int)]
    intervals = min(_MOST_INTERVALS, 1 + int(np.ceil(np.log2(max(sample.failures[0], 1)))))
    if step := sample.rounding_step:  # whole steps, or some intervals would hold one value more
        width = step * max(1, np.ceil((end - start) / step / intervals - 1e-6))
        inner = start + width * np.arange(np.ceil((end - start) / width - 1e-6))
        return np.append(inner, end)
    return np.linspace(start, end, intervals + 1)
