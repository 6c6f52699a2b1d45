"""The log-likelihood of censored and left-truncated lives, for many groups and points at once.

With density f, distribution function F and reliability R, each unit adds

    log f(t)             if it failed at t
    log R(t)             if it is right-censored at t
    log F(t)             if it is left-censored at t
    log(R(a) − R(b))     if it failed between a and b

and log R(entry) is subtracted if it entered late. For the method, see the NIST/SEMATECH e-Handbook
of Statistical Methods, section 8.4.1.2.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.arrays import offsets_of, order_within_groups, sum_runs
from fieldrel.stats.life.families.base import Family, WithDerivatives
from fieldrel.stats.life.mle.quadrature import condense
from fieldrel.stats.life.sample import LifeSample

_VALUES_IN_CACHE = 25_000
# Over a narrower range of scores the density is integrated: a difference would be all rounding.
_NARROW = 1e-3
_GAUSS_NODES = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


@dataclass(frozen=True)
class Terms:
    """The likelihood's terms for one kind of record, stored group after group."""

    ratio: Floats
    """Time over the group's reference time: one row, or two for the ends of intervals."""
    weight: Floats
    sizes: Ints

    @cached_property
    def log_ratio(self) -> Floats:
        return np.log(self.ratio)

    @cached_property
    def _log_positions(self) -> Floats:
        """The position of each term and, for an interval, its width in a second row."""
        return np.vstack([self.log_ratio[0], np.log(self.ratio[1:] / self.ratio[0])])

    @cached_property
    def _linear_positions(self) -> Floats:
        return np.vstack([self.ratio[0] - 1, self.ratio[1:] - self.ratio[0]])

    @cached_property
    def offsets(self) -> Ints:
        return offsets_of(self.sizes)

    @cached_property
    def totals(self) -> Floats:
        return sum_runs(self.weight, self.sizes)

    def add_up(
        self,
        term: Callable[..., Floats],
        family: Family,
        points: Floats,
        groups: Ints,
        values_a_point: int = 1,
    ) -> Floats:
        """Return the weighted sum of `term(score, [width,] shape)` over each group's rows.

        Problems of similar size are padded into a rectangle. Whatever a family derives from the
        shape alone is then computed once for each problem, and not for each row.
        """
        result = np.zeros((values_a_point * points.shape[1], len(groups)))
        sizes = self.sizes[groups]
        positions = self._log_positions if family.logarithmic else self._linear_positions
        for problems in _of_like_size(sizes, _VALUES_IN_CACHE // points.shape[1]):
            size, places = sizes[problems], np.arange(sizes[problems[0]])
            starts, at = self.offsets[groups[problems]], points.take(problems, axis=-1)
            # NumPy is quick only along a long last axis.
            if len(problems) > len(places):
                places, at, axes = places[:, None], at[:, :, None], "trp,rp->tp"
            else:
                size, starts, at, axes = size[:, None], starts[:, None], at[..., None], "tpr,pr->tp"
            rows = starts + np.minimum(places, size - 1)
            per_position = 1 / family.spread(at[1:])
            first, *others = (each.take(rows) for each in positions)
            values = term(
                at[0] + per_position * first, *(per_position * width for width in others), at[1:]
            )
            result[:, problems] = np.einsum(axes, values, self.weight.take(rows) * (places < size))
        return result


_Sum = Callable[[Terms], Floats]


def _of_like_size(sizes: Ints, limit: int) -> Iterator[Ints]:
    """Yield the non-empty items, largest first, in batches of about `limit` values when padded."""
    left = (-sizes).argsort(kind="stable")[: np.count_nonzero(sizes)]
    while len(left):
        taken = max(1, limit // sizes[left[0]])
        yield left[:taken]
        left = left[taken:]


@dataclass(frozen=True)
class Likelihood:
    """A sample, arranged for evaluating any family's log-likelihood."""

    reference: Floats
    """Per group: the time at which the position is zero."""
    exact: Terms
    survived: Terms
    entered: Terms
    left: Terms
    interval: Terms

    @classmethod
    def of(cls, sample: LifeSample, reference: Floats | None = None) -> "Likelihood":
        """Sort a sample's rows by kind. `reference` defaults to a typical failure time."""
        lower, upper, count = sample.lower, sample.upper, sample.count
        scale = _typical_failure_time(sample) if reference is None else reference

        def terms(rows: Mask | Ints, *times: Floats) -> Terms:
            group = sample.group[rows]
            sizes = np.diff(np.searchsorted(group, np.arange(sample.groups + 1)))
            if len(times) == 1:
                time, weight, sizes = condense(times[0][rows], count[rows], sizes)
                return Terms(time[None] / scale.repeat(sizes), weight, sizes)
            return Terms(
                np.stack([time[rows] for time in times]) / scale[group], count[rows], sizes
            )

        def by(time: Floats, chosen: Mask) -> Ints:
            rows = np.flatnonzero(chosen)
            return rows[order_within_groups(sample.group[rows], time[rows])]

        bracketed = sample.failed & ~sample.exact
        return cls(
            reference=scale,
            exact=terms(np.flatnonzero(sample.exact), lower),
            survived=terms(np.flatnonzero(~sample.failed & (lower > 0)), lower),
            entered=terms(by(sample.entry, sample.entry > 0), sample.entry),
            left=terms(by(upper, bracketed & (lower == 0)), upper),
            interval=terms(bracketed & (lower > 0), lower, upper),
        )

    def __call__(self, family: Family, points: Floats, groups: Ints) -> Floats:
        """Return the log-likelihood less `constant`, or −inf at an impossible point.

        `points` is (coordinates, trials, problems), and `groups` has each problem's group. The
        result is (trials, problems).
        """
        density, survival = (
            partial(Terms.add_up, term=term, family=family, points=points, groups=groups)
            for term in (family.log_density, family.log_survival)
        )
        return self._total(family, points, groups, density, survival)

    def on_stencil(self, family: Family, points: Floats, groups: Ints) -> Floats:
        """The same for trials that are a small step from the first, as `maximise` has them.

        A family that has derivatives is evaluated at the first trial alone.
        """
        if not isinstance(family, WithDerivatives):
            return self(family, points, groups)
        steps = family.taylor_steps(points)

        def expanded(terms: Terms, *, has_failed: bool) -> Floats:
            term = partial(family.taylor_terms, has_failed=has_failed)
            sums = terms.add_up(term, family, points[:, :1], groups, 1 + len(steps))
            return np.asarray(sums[0] + np.einsum("kp,ktp->tp", sums[1:], steps))

        density, survival = (partial(expanded, has_failed=each) for each in (True, False))
        return self._total(family, points, groups, density, survival)

    def _total(
        self, family: Family, points: Floats, groups: Ints, density: _Sum, survival: _Sum
    ) -> Floats:
        total = np.zeros(points.shape[1:])
        total -= self.exact.totals[groups] * np.log(family.spread(points[1:]))
        if len(self.exact.weight):
            total += density(self.exact)
        if len(self.survived.weight):
            total += survival(self.survived)
        if len(self.entered.weight):
            total -= survival(self.entered)
        if len(self.left.weight):
            total += self.left.add_up(family.log_failure, family, points, groups)
        if len(self.interval.weight):
            within = partial(_log_probability_within, family)
            total += self.interval.add_up(within, family, points, groups)
        return np.where(np.isfinite(total), total, -np.inf)

    def constant(self, family: Family) -> Floats:
        """Return each group's part of the log-likelihood that does not depend on the parameters."""
        constant = -self.exact.totals * np.log(self.reference)
        if family.logarithmic:
            constant -= sum_runs(self.exact.weight * self.exact.log_ratio[0], self.exact.sizes)
        return constant


def _log_probability_within(family: Family, start: Floats, width: Floats, shape: Floats) -> Floats:
    """Return the log of the probability that the score lies between `start` and `start + width`."""
    end = start + width
    larger, smaller = family.log_survival(start, shape), family.log_survival(end, shape)
    if (early := smaller > -1e-200).any():
        larger = np.where(early, family.log_failure(end, shape), larger)
        smaller = np.where(early, family.log_failure(start, shape), smaller)
    probability = larger + np.log(-np.expm1(smaller - larger))
    if (narrow := width < _NARROW).any():
        first, second = (family.log_density(start + node * width, shape) for node in _GAUSS_NODES)
        return np.where(narrow, np.logaddexp(first, second) + np.log(width / 2), probability)
    return probability


def _typical_failure_time(sample: LifeSample) -> Floats:
    """The geometric mean of the failure times, or of the middles of their intervals."""
    rows = np.flatnonzero(sample.failed)
    logs = sample.count[rows] * np.log((sample.lower[rows] + sample.upper[rows]) / 2)
    sizes = np.diff(np.searchsorted(rows, sample.offsets))
    return np.exp(sum_runs(logs, sizes) / np.maximum(sample.failures, 1))
