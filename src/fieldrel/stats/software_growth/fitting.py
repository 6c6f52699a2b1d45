"""Maximum-likelihood fits of the NHPP growth models, with their bounds and forecasts.

For n errors by time T, the likelihood is greatest at a = n / shape(T, b), whatever b is. So only b
is searched for, on the profile likelihood.

The bounds are likelihood-ratio bounds in b, combined with exact Poisson bounds on the count: of the
squared normal quantile, the count gets whatever the deviance of b leaves. That combination is our
own, and the calibration study checks its coverage.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.special import gammainccinv, gammaincinv, ndtr, ndtri

from fieldrel.arrays import Floats
from fieldrel.stats.intervals.mtbf import Bounds, ratio
from fieldrel.stats.intervals.prediction import count_bounds
from fieldrel.stats.numerics import find_maximum, find_roots
from fieldrel.stats.recurrence.crow_amsaa import LEAST_FAILURES
from fieldrel.stats.software_growth.models import Model, Values
from fieldrel.stats.software_growth.records import Errors

Status = Literal["ok", "no_failures", "too_few", "no_growth", "no_maximum"]

# An MTBF longer than this many times the whole record comes from a formula's tail, not from data.
MAX_MTBF_MULTIPLE = 10_000

_GRID_POINTS = 41
_LEAST_GAIN = 1e-9
_LARGEST_LOG = 500
_AIC_MARGIN = 2


@dataclass(frozen=True)
class GrowthFit:
    """One model fitted to one record of errors. Unless the status is "ok", figures are NaN."""

    model: Model
    errors: Errors
    status: Status
    b: float = np.nan
    log_likelihood: float = np.nan
    # Every b within the likelihood-ratio bounds, in a column, each with the tail that it leaves for
    # the bounds on the count. A bound on any figure is its extreme over these.
    b_within_bounds: Floats = field(default_factory=lambda: np.full((1, 1), np.nan))
    tails: Floats = field(default_factory=lambda: np.full((1, 1), np.nan))
    may_not_grow: bool = False  # the bounds reach the end of the model's range

    @property
    def a(self) -> float:
        if self.status != "ok":
            return np.nan
        return float(
            self.errors.total / np.exp(self.model.log_increment(self.b, 0.0, self.errors.end))
        )

    @property
    def aic(self) -> float:
        return 2 * self.model.parameters - 2 * self.log_likelihood

    def expected(self, start: Values, until: Values) -> Floats:
        """The expected number of new errors between two times."""
        return self.errors.total * self._multiple(self.b, start, until)

    def predicted_bounds(self, start: Values, until: Values) -> Bounds:
        """A prediction interval for the new errors between two times after the record's end."""
        multiples = self._multiple(self.b_within_bounds, start, until)
        each = count_bounds(self.errors.total, multiples, self.tails)
        is_unbounded = np.isinf(until) & self.may_not_grow
        return Bounds(
            each.lower.min(axis=0), np.where(is_unbounded, np.nan, each.upper.max(axis=0))
        )

    @property
    def mtbf(self) -> float:
        """The instantaneous MTBF at the record's end; NaN beyond 10,000 times its length."""
        mtbf = float(self._equivalent_hours(self.b) / (self.errors.total or np.nan))
        return mtbf if mtbf <= MAX_MTBF_MULTIPLE * self.errors.end else np.nan

    @property
    def mtbf_bounds(self) -> Bounds:
        """Bounds on the instantaneous MTBF. For the constant rate they are the chi-squared ones."""
        hours, total = self._equivalent_hours(self.b_within_bounds), self.errors.total
        lower = ratio(hours, gammainccinv(total + 1, self.tails)).min()
        upper, longest = (
            ratio(hours, gammaincinv(total, self.tails)).max(),
            MAX_MTBF_MULTIPLE * self.errors.end,
        )
        return Bounds(np.minimum(lower, longest), np.where(upper <= longest, upper, np.nan))

    def _multiple(self, b: Values, start: Values, until: Values) -> Floats:
        """The errors expected between two times, over those expected in the record."""
        with np.errstate(divide="ignore", invalid="ignore"):
            rise = self.model.log_increment(b, start, until)
            multiple = np.exp(rise - self.model.log_increment(b, 0.0, self.errors.end))
        return np.where(np.equal(start, until) & (self.status == "ok"), 0, multiple)

    def _equivalent_hours(self, b: Values) -> Floats:
        """How long the record's errors would have taken at the current rate."""
        end = self.errors.end
        log_hours = self.model.log_increment(b, 0.0, end) - self.model.log_rate(b, end)
        return np.exp(np.minimum(log_hours, _LARGEST_LOG))


def fit_growth(model: Model, errors: Errors, tail: float) -> GrowthFit:
    """Fit a model by maximum likelihood. Each bound is wrong with probability `tail`.

    The status is "no_growth" if the likelihood is greatest at the end of b's range with least
    growth, and "no_maximum" if it is greatest at the other end.
    """
    total = errors.total

    def log_likelihood(log_b: float) -> float:
        b = np.exp(log_b)
        log_a = np.log(total) - model.log_increment(b, 0.0, errors.end)
        return float(errors.log_likelihood_of_shape(model, b) + total * (log_a - 1))

    if not model.b_range:
        status: Status = "ok" if total else "no_failures"
        value = log_likelihood(0) if total else np.nan
        return GrowthFit(model, errors, status, np.nan, value, tails=np.array([[tail]]))
    if total < LEAST_FAILURES or errors.periods < 2:
        return GrowthFit(model, errors, "too_few" if total else "no_failures")

    limits = np.log(model.b_range) - model.b_is_rate * np.log(errors.end)
    grid = np.linspace(limits[0], limits[1], _GRID_POINTS)
    values = np.array([log_likelihood(log_b) for log_b in grid])
    around = np.sort(grid.take(values.argmax() + np.array([-1, 1]), mode="clip"))
    optimum, best = find_maximum(log_likelihood, *around)
    if best < values[[0, -1]].max() + _LEAST_GAIN:
        return GrowthFit(model, errors, "no_growth" if values[0] > values[-1] else "no_maximum")

    def slack(log_b: Floats) -> Floats:
        """What is left of the squared normal quantile once b has taken its part."""
        drops = best - np.array([log_likelihood(each) for each in log_b])
        return np.asarray(ndtri(tail) ** 2 - 2 * drops)

    ends = np.where(slack(limits) < 0, find_roots(slack, optimum, limits), limits)
    # Points crowd towards the ends, where the slack changes fastest.
    outward = np.sin(np.linspace(0, np.pi / 2, _GRID_POINTS // 2))
    likely = np.concatenate([optimum + outward * (end - optimum) for end in ends])
    tails = ndtr(-np.sqrt(np.maximum(slack(likely), 0)))
    return GrowthFit(
        model,
        errors,
        status="ok",
        b=float(np.exp(optimum)),
        log_likelihood=best,
        b_within_bounds=np.exp(likely)[:, None],
        tails=tails[:, None],
        may_not_grow=ends[0] == limits[0],
    )


def select(fits: Sequence[GrowthFit]) -> GrowthFit | None:
    """Choose the fit with the lowest AIC, or one with fewer parameters that is within 2 of it."""
    fitted = [fit for fit in fits if fit.status == "ok"]
    near = [fit for fit in fitted if fit.aic <= min(each.aic for each in fitted) + _AIC_MARGIN]
    return min(near, key=lambda fit: (fit.model.parameters, fit.aic), default=None)
