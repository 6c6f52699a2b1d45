"""Nonparametric survival curves: Kaplan–Meier's, or Turnbull's where intervals overlap.

Turnbull's curve is the nonparametric maximum-likelihood estimate (NPMLE) for interval-censored
lives. For nonparametric estimation under any censoring, see Meeker and Escobar, Statistical Methods
for Reliability Data (1998), chapter 3.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.nonparametric.kaplan_meier import greenwood_bounds, kaplan_meier
from fieldrel.stats.life.sample import LifeSample

_MOST_TURNBULL_AGES = 30


@dataclass(frozen=True)
class ObservedCurve:
    """Survival just after each `time`, among the units that reached `time[0]`."""

    method: Literal["kaplan_meier", "turnbull"]
    time: Floats
    log_survival: Floats
    variance: Floats  # of `log_survival`
    at_risk: Floats

    @cached_property
    def survival(self) -> Floats:
        return np.exp(self.log_survival)

    def bounds(self, points: Ints, confidence: float) -> Floats:
        """Return the lower and upper bounds at some points: (2, points)."""
        return greenwood_bounds(self.log_survival[points], self.variance[points], confidence)

    def at(self, time: Floats) -> Floats:
        """Return the survival just after each time."""
        return self.survival[np.maximum(self.time.searchsorted(time * (1 + 1e-9), "right") - 1, 0)]

    def thinned(self, most: int) -> Ints:
        """Choose at most `most` points, densest in the tails, keeping the ends and the median."""
        if len(self.time) <= most:
            return np.arange(len(self.time))
        share = (1 - np.cos(np.linspace(0, np.pi, most // 2 - 1))) / 2
        from_start = np.geomspace(1, len(self.time) / 4, most // 4)
        ranks = [share * (len(self.time) - 1), from_start, len(self.time) - 1 - from_start]
        ranks.append(np.argmax(self.survival <= 0.5, keepdims=True))
        return np.unique(np.rint(np.concatenate(ranks)).astype(np.intp))


@np.errstate(all="ignore")
def observed_curves(sample: LifeSample) -> dict[int, ObservedCurve]:
    """Return the curves by group number.

    A group has none if it has both overlapping intervals and late entry, or no positive age.
    """
    curves = (_curve(sample.only(group)) for group in range(sample.groups))
    return {group: curve for group, curve in enumerate(curves) if curve}


def _curve(one_group: LifeSample) -> ObservedCurve | None:
    if not (one_group.last_seen > one_group.entry).any() or (
        one_group.zeros[0] and np.isnan(one_group.zero_limit[0])
    ):
        return None
    if one_group.has_common_schedule():
        return _product_limit(one_group)
    return None if one_group.entry.any() else _turnbull(one_group)


def _product_limit(one_group: LifeSample) -> ObservedCurve:
    rows = _rows_without_gap(one_group)
    time, failed, entry = one_group.last_seen[rows], one_group.failed[rows], one_group.entry[rows]
    ages, log_survival, variance, at_risk = kaplan_meier(time, failed, entry, one_group.count[rows])
    return ObservedCurve(
        "kaplan_meier",
        time=np.append(entry.min(), ages),
        log_survival=np.append(0, log_survival),
        variance=np.append(np.nan, variance),
        at_risk=np.append(np.nan, at_risk if failed.any() else np.nan),
    )


def _rows_without_gap(one_group: LifeSample) -> Mask:
    """Choose the rows of a span of ages in which some unit was always at risk.

    Under late entry the risk set can run empty, and the curve cannot be carried across such a gap.
    The span with the most failures is taken.
    """
    at_risk: Mask = one_group.last_seen > one_group.entry
    if not one_group.entry.any():
        return at_risk
    rows = np.flatnonzero(at_risk)[np.argsort(one_group.entry[at_risk])]
    exits = np.where(
        one_group.failed, one_group.last_seen, np.nextafter(one_group.last_seen, np.inf)
    )[rows]
    stretch = np.append(0, one_group.entry[rows][1:] >= np.maximum.accumulate(exits)[:-1]).cumsum()
    most_failures = np.bincount(stretch, (one_group.count * one_group.failed)[rows]).argmax()
    at_risk[rows[stretch != most_failures]] = False
    return at_risk


def _turnbull(one_group: LifeSample) -> ObservedCurve:
    """Return Turnbull's curve at the ends of the intervals with probability, without bounds."""
    # It is slow to import. Threads that began with different modules of it could deadlock.
    import lifelines

    ages = np.unique(one_group.recorded_times())
    if len(ages) > _MOST_TURNBULL_AGES:  # the intervals widen to a coarser grid
        ages = ages[np.linspace(0, len(ages) - 1, _MOST_TURNBULL_AGES).astype(int)]
    ages = np.concatenate([[0], ages, [np.inf]])
    # lifelines wants closed intervals, so it is given the first and last gap between ages in each.
    last = ages.searchsorted(one_group.upper).astype(float)
    first = np.where(one_group.exact, last, ages.searchsorted(one_group.lower, "right"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lifelines.exceptions.ConvergenceWarning)
        masses, spans = lifelines.fitters.npmle.npmle(
            first, last, weights=one_group.count, max_iter=2000
        )
    time = ages[[0, *(int(span.right) for span in spans)]]
    survival = np.clip(1 - np.append(0, masses.cumsum() / masses.sum()), 0, 1)
    known = np.isfinite(time)
    return ObservedCurve(
        "turnbull", time[known], np.log(survival[known]), *np.full((2, known.sum()), np.nan)
    )
