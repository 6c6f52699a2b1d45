"""Pearson's χ² for grouped data and large samples, valid under censoring and late entry.

The statistic follows χ² with one degree of freedom less per parameter only if the parameters
are estimated from the cells themselves. So they are estimated again here, starting from the fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fieldrel.stats.life.arrays import Floats, Ints, Mask
from fieldrel.stats.life.fitting import Fit
from fieldrel.stats.life.sample import LifeSample
from fieldrel.stats.life.tally import Tally

_MOST_CELLS = 20
_MOST_SLICES = 300
_DIFFERENCE = 1e-5


@dataclass(frozen=True)
class PearsonResult:
    statistic: float
    degrees_of_freedom: int
    p_value: float


@dataclass(frozen=True)
class Cells:
    """One group's ages cut into thin slices, and the slices pooled into cells."""

    edges: Floats
    at_risk: Floats
    """Per slice: the units at its start if `binomial`, else their average number."""
    binomial: Mask
    cell_starts: Ints
    """The first slice of each cell."""
    observed: Floats
    multinomial: bool
    """All units were watched from new to the same age; survivors are then a cell too."""

    @classmethod
    def of(cls, one: LifeSample) -> "Cells":
        """Needs a sample with a common schedule."""
        failed, count = one.failed, one.count
        step = 0.0 if one.inspected[0] else one.rounding_step()
        closes = one.last_seen
        if step:  # a rounded time stands for half a step on either side
            on_grid = (np.rint(one.lower / step) + 0.5) * step
            closes = np.where(failed, on_grid, closes)
        bracketed = failed & (~one.exact | (step > 0))
        opens = np.where(
            one.exact & (step > 0), (np.rint(closes / (step or 1) - 0.5) - 0.5) * step, one.lower
        )
        edges = _slice_edges(one, opens, closes, step)

        failures = _per_slice(edges, closes[failed], count[failed])
        entries = Tally(one.entry, count)
        exits = Tally(np.where(failed, (opens + closes) / 2, closes), count)
        censorings = Tally(closes[~failed], count[~failed])
        average = np.diff(entries.integral(edges) - exits.integral(edges)) / np.diff(edges)
        undisturbed = (entries.inside(edges) == 0) & (censorings.inside(edges) == 0)
        binomial = undisturbed & (_per_slice(edges, closes[bracketed], count[bracketed]) > 0)
        at_start = entries.by(edges[:-1]) - censorings.by(edges[:-1]) - failures.cumsum() + failures

        cell_starts = _cell_starts(failures)
        observed = np.add.reduceat(failures, cell_starts)
        multinomial = not one.entry.any() and bool((closes[~failed] >= edges[-1]).all())
        if multinomial:
            edges, binomial = np.append(edges[cell_starts], edges[-1]), binomial[:0]
            if failed.all():
                edges = edges[:-1]
            else:
                observed = np.append(observed, count[~failed].sum())
        at_risk = np.where(binomial, at_start, np.maximum(average, 0)) if len(binomial) else average
        return cls(edges, at_risk, binomial, cell_starts, observed, multinomial)

    def moments(self, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
        """Each cell's expected count and variance, from the cumulative hazard at the edges."""
        if self.multinomial:
            expected = -self.observed.sum() * np.diff(np.exp(-cumulative_hazard), append=0)
            return expected, expected
        rise = np.diff(cumulative_hazard)
        expected = self.at_risk * np.where(self.binomial, -np.expm1(-rise), rise)
        variance = expected * np.where(self.binomial, np.maximum(np.exp(-rise), 0.05), 1)
        pooled = np.add.reduceat(np.stack([expected, variance]), self.cell_starts, axis=-1)
        return pooled[0], pooled[1]


def pearson(fit: Fit, group: int, cells: Cells) -> PearsonResult | None:
    """None if there are too few cells for the family's parameters."""
    family, point = fit.family, fit.point[:, group]
    freedom = len(cells.observed) - cells.multinomial - len(point)
    if freedom < 1:
        return None
    position = family.position(cells.edges, fit.likelihood.reference[group])
    moves = np.hstack([np.zeros((len(point), 1)), _DIFFERENCE * np.eye(len(point))])

    statistic = np.inf
    for _ in range(8):  # Fisher scoring
        points = (point[:, None] + moves)[..., None]
        hazard = -family.log_survival(family.score(points, position), points[1:])
        expected, variance = cells.moments(np.where(cells.edges > 0, hazard, 0))
        deviation = np.sqrt(np.maximum(variance[0], 1e-12))
        residual = (cells.observed - expected[0]) / deviation
        slopes = ((expected[1:] - expected[0]) / _DIFFERENCE / deviation).T
        if not np.isfinite(slopes).all() or residual @ residual >= statistic:
            break
        statistic = residual @ residual
        step = np.linalg.lstsq(slopes, residual)[0]
        if (gain := np.sum((slopes @ step) ** 2)) < 0.002 * statistic:
            statistic -= gain
            break
        point = point + step / max(1, 2 * np.abs(step).max())
    if np.isinf(statistic):
        return None
    return PearsonResult(float(statistic), freedom, float(special.chdtrc(freedom, statistic)))


def _per_slice(edges: Floats, closes: Floats, count: Floats) -> Floats:
    slices = np.maximum(edges.searchsorted(closes * (1 - 1e-9)) - 1, 0)
    return np.bincount(slices, count, minlength=len(edges) - 1).astype(float)


def _slice_edges(one: LifeSample, opens: Floats, closes: Floats, step: float) -> Floats:
    """Ages that split no failure's interval; if many, kept densest at both ends."""
    others = np.concatenate([one.entry[one.entry > 0], closes[~one.failed]])
    if step:
        others = (np.floor(others / step + 0.25) + 0.5) * step
    first = one.entry.min()
    ages = np.unique(np.concatenate([[first], opens[one.failed], closes[one.failed], others]))
    ages = ages[(ages >= first) & (ages <= closes.max() + step)]
    ages = ages[np.append(True, np.diff(ages) > 1e-8 * ages[1:])]
    if len(ages) <= _MOST_SLICES:
        return ages
    reach = np.log(len(ages)) + 1
    ranks = special.expit(np.linspace(-reach, reach, _MOST_SLICES)) * (len(ages) - 1)
    return ages[np.unique(np.rint(ranks).astype(int))]


def _cell_starts(failures: Floats) -> Ints:
    """Pool slices into cells with about equal numbers of failures, three or more on average."""
    total = failures.sum()
    cells = int(min(_MOST_CELLS, 2 * total**0.4, total // 3))
    ends = np.flatnonzero(failures)
    if len(ends) > cells:
        ends = np.unique(failures.cumsum().searchsorted(total * np.arange(1, cells + 1) / cells))
    return np.append(0, ends[:-1] + 1)
