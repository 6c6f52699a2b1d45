"""Pearson's chi-squared (χ²) test for grouped data and large samples.

Ages are cut into thin slices, and the slices are pooled into cells with equal expected failures.
The statistic is Σ (observed − expected)² / variance over the cells. It follows χ² with one degree
of freedom less for each parameter only if the parameters are estimated from the cells themselves,
so they are estimated again here, starting from the fit.

Under censoring or late entry, the expected failures are conditional on the units at risk. The
choice of cells is our own, and benchmarks/calibration/life.py measures the test's level.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.cumulative_count import CumulativeCount, cumulative_counts
from fieldrel.stats.life.mle.fitting import Fit
from fieldrel.stats.life.sample import LifeSample

_MOST_CELLS = 20
_KNOTS, _SLICES = 21, 300
_DIFFERENCE = 1e-5


@dataclass(frozen=True)
class PearsonResult:
    """The test of one family's fit to one group."""

    statistic: float
    degrees_of_freedom: int
    p_value: float


@dataclass(frozen=True)
class AgeSlices:
    """The failures and the units at risk of one group, between `edges` of age."""

    edges: Floats
    failures: Floats
    at_risk: Floats
    """The units at the start of a slice if `binomial`, else their average number in it."""
    binomial: Mask
    """Failures are known only to the slice, and no unit enters or is withdrawn within it."""
    survivors: float | None
    """If all units were observed from new to the last edge, the number that outlived it."""

    @classmethod
    def of(cls, sample: LifeSample) -> "AgeSlices":
        """Slice a sample of one group, for which `has_common_schedule` must hold."""
        step = 0.0 if sample.inspected[0] else sample.rounding_step
        if step:
            sample = sample.unrounded(np.array([step]))
        failed, count = sample.failed, sample.count
        edges = _edges(sample, step)
        bracketed = failed & ~sample.exact
        entries, failures, censorings = cumulative_counts(sample)

        exposure = entries.integral(edges) - failures.integral(edges) - censorings.integral(edges)
        average = np.maximum(np.diff(exposure), 0) / np.diff(edges)
        at_start = (entries.by(edges) - failures.by(edges) - censorings.by(edges))[:-1]
        middles = (sample.lower[bracketed] + sample.upper[bracketed]) / 2
        coarse = np.diff(CumulativeCount(middles, count[bracketed]).by(edges)) > 0
        binomial = coarse & (entries.inside(edges) == 0) & (censorings.inside(edges) == 0)
        together = not sample.entry.any() and (sample.lower[~failed] >= edges[-1]).all()
        return cls(
            edges=edges,
            failures=np.diff(failures.by(edges)),
            at_risk=np.where(binomial, at_start, average),
            binomial=binomial,
            survivors=float(count[~failed].sum()) if together else None,
        )

    def moments(self, cumulative_hazard: Floats) -> Floats:
        """Return each slice's expected failures and their variance, given H(t) at the edges."""
        if self.survivors is None:  # given the units at risk
            rise = np.diff(cumulative_hazard)
            expected = self.at_risk * np.where(self.binomial, -np.expm1(-rise), rise)
            surviving = np.where(self.binomial, np.maximum(np.exp(-rise), 0.05), 1)
            return np.stack([expected, expected * surviving])
        # The classical form: given the units at the start, with one more slice for the survivors.
        units = self.failures.sum() + self.survivors
        expected = -units * np.diff(np.exp(-cumulative_hazard), append=0)
        return np.stack([expected, expected])


def pearson(fit: Fit, group: int, slices: AgeSlices) -> PearsonResult | None:
    """Test one group's fit, or return None if there are too few cells for its parameters."""
    family, point = fit.family, fit.point[:, group]
    position = family.position(slices.edges, fit.likelihood.reference[group])
    moves = np.hstack([np.zeros((len(point), 1)), _DIFFERENCE * np.eye(len(point))])

    def moments_around(point: Floats) -> Floats:
        points = (point[:, None] + moves)[..., None]
        hazard = -family.log_survival(family.score(points, position), points[1:])
        return slices.moments(np.where(slices.edges > 0, hazard, 0))

    moments = moments_around(point)
    starts, counts = _cells(slices, moments[0, 0]), slices.failures
    if slices.survivors is not None:
        counts = np.append(counts, slices.survivors)
    observed = np.add.reduceat(counts, starts)
    degrees_of_freedom = len(starts) - len(point) - (slices.survivors is not None)

    statistic = np.inf
    for _ in range(8):  # Fisher scoring
        expected, variance = np.add.reduceat(moments, starts, axis=-1)
        deviation = np.sqrt(np.maximum(variance[0], 1e-12))
        residual = (observed - expected[0]) / deviation
        jacobian = ((expected[1:] - expected[0]) / _DIFFERENCE / deviation).T
        if not np.isfinite(jacobian).all() or residual @ residual >= statistic:
            break
        statistic = residual @ residual
        step = np.linalg.lstsq(jacobian, residual)[0]
        if (gain := np.sum((jacobian @ step) ** 2)) < 0.002 * statistic:
            statistic -= gain
            break
        point = point + step / max(1, 2 * np.abs(step).max())
        moments = moments_around(point)
    if degrees_of_freedom < 1 or np.isinf(statistic):
        return None
    return PearsonResult(
        float(statistic), degrees_of_freedom, float(special.chdtrc(degrees_of_freedom, statistic))
    )


def _edges(sample: LifeSample, step: float) -> Floats:
    """Return ages that split no failure's interval, and are densest at both ends.

    Edges placed on the failure times themselves would make the test reject twice too often.
    """
    first, ages = sample.entry.min(), sample.last_seen[sample.last_seen > sample.entry]
    ages.sort(kind="stable")  # they are nearly in order
    logit_range = np.log(len(ages)) + 1
    ranks = np.rint(special.expit(np.linspace(-logit_range, logit_range, _KNOTS)) * (len(ages) - 1))
    knots = np.log(ages[ranks.astype(int)])
    inner = np.exp(np.interp(np.linspace(0, 1, _SLICES), np.linspace(0, 1, _KNOTS), knots))
    if step:
        inner = (np.floor(inner / step + 1e-6) + 0.5) * step
    elif sample.inspected[0]:
        inner = np.unique(sample.recorded_times())
    elif sample.zeros[0]:
        inner = np.append(inner, sample.zero_limit)
    inner = np.unique(inner[(inner > first) & (inner < ages[-1] * (1 - 1e-8))])
    edges = np.concatenate([[first], inner, ages[-1:]])
    return edges[np.append(True, np.diff(edges) > 1e-8 * edges[1:])]


def _cells(slices: AgeSlices, expected: Floats) -> Ints:
    """Return the first slice of each cell. Cells expect about equal failures, three or more."""
    failures, last = slices.failures.sum(), len(slices.failures)
    cells = int(min(_MOST_CELLS, 2 * failures**0.4, failures // 3))
    starts = np.arange(last)
    if last > cells or expected[:last].min() < 1:
        before = np.append(0, expected[:last].cumsum())
        targets = before[-1] * np.arange(cells) / cells
        nearest = np.unique(np.abs(before[:, None] - targets).argmin(axis=0))
        starts = nearest[before[nearest] < before[-1] - min(1, before[-1] / 2)]
    if slices.survivors and expected[last] >= 1:
        return np.append(starts, last)
    return starts
