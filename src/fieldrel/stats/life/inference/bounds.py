"""Estimates with likelihood-ratio or Wald (Fisher-matrix) confidence bounds.

A Wald bound is the transformed estimate ± z standard errors, where z is the normal quantile.
`profile_likelihood` finds the likelihood-ratio bounds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from fieldrel.arrays import Floats, Ints, Mask
from fieldrel.stats.life.families.base import HazardShape
from fieldrel.stats.life.inference.profile_likelihood import Linearisation, profile_limits
from fieldrel.stats.life.inference.quantities import Quantity, parameter
from fieldrel.stats.life.mle.fitting import Fit

Method = Literal["likelihood", "wald"]

_DIFFERENCE = 1e-5


@dataclass(frozen=True)
class Estimate:
    """A quantity and its bounds, for each case. A side that the data leave open is 0, 1 or ±inf."""

    value: Floats
    lower: Floats
    upper: Floats


@np.errstate(all="ignore")
def estimate(quantities: Sequence[Quantity], tail: float, method: Method) -> list[Estimate]:
    """Estimate quantities of one fit, leaving probability `tail` (below ½) outside each bound."""
    normal_quantile = -float(special.ndtri(tail))
    linearisations = [_linearise(quantity) for quantity in quantities]
    if method == "wald":
        limits = [
            each.transformed
            + np.array([[-normal_quantile], [normal_quantile]]) * each.standard_error
            for each in linearisations
        ]
    elif len(quantities[0].fit.family.parameters) == 1:
        limits = _limits_from_the_scale(linearisations, normal_quantile)
    else:
        limits = profile_limits(linearisations, normal_quantile)

    estimates = []
    for linearisation, limit in zip(linearisations, limits, strict=True):
        quantity = linearisation.quantity
        transformed_values = np.full((3, len(quantity.groups)), np.nan)
        transformed_values[:, linearisation.cases] = np.vstack([linearisation.transformed, limit])
        transformed_values[
            1:, quantity.fit.lead_over_other_maxima[quantity.groups] <= normal_quantile**2 / 2
        ] = np.nan
        _bound_failure_free(quantity, tail, transformed_values)
        value, first, second = quantity.back_transform(transformed_values)
        lower, upper = (second, first) if quantity.is_decreasing else (first, second)
        estimates.append(Estimate(value, lower, upper))
    return estimates


def _limits_from_the_scale(
    linearisations: Sequence[Linearisation], normal_quantile: float
) -> list[Floats]:
    """With one parameter, every quantity has its limits at that parameter's, so one search does."""
    fit = linearisations[0].quantity.fit
    scale = _linearise(parameter(fit, fit.family.parameters[0]))
    (ages,) = profile_limits([scale], normal_quantile)
    ends = np.full((1, 2, fit.sample.groups), np.nan)  # the greater intercept first
    ends[..., scale.cases] = scale.quantity.constrain(ages, np.empty((0, *ages.shape)), scale.cases)
    limits = []
    for each in linearisations:
        values = each.quantity.transformed(ends[..., each.quantity.groups[each.cases]], each.cases)
        limits.append(np.where(each.point_gradient[0] > 0, values[::-1], values))
    return limits


def bounded_without_failures(fit: Fit) -> Mask:
    """Mark the groups that have a lower bound but no failures. That needs a constant rate."""
    sample = fit.sample
    is_constant = fit.family.hazard_shape is HazardShape.CONSTANT
    return np.asarray(is_constant & (sample.failures == 0) & (sample.exposure > 0))


def _bound_failure_free(quantity: Quantity, tail: float, transformed_values: Floats) -> None:
    """Fill in the exact bound for groups without failures: rate = −log(tail) / exposure."""
    fit = quantity.fit
    cases = np.flatnonzero(bounded_without_failures(fit)[quantity.groups])
    if len(cases):
        groups = quantity.groups[cases]
        rate = -np.log(tail) * fit.likelihood.reference[groups] / fit.sample.exposure[groups]
        worst = quantity.transformed(np.log(rate)[None], cases)
        transformed_values[2 if quantity.is_decreasing else 1, cases] = worst


def _linearise(quantity: Quantity) -> Linearisation:
    """Apply the delta method, variance = gᵀ I⁻¹ g, to the cases whose group has a fit.

    Here g is the gradient of the transformed quantity, and I is the observed information.
    """
    cases: Ints = np.flatnonzero(quantity.fit.ok[quantity.groups])
    groups = quantity.groups[cases]
    point = quantity.fit.point[:, groups]
    axes = _DIFFERENCE * np.eye(len(point))
    moves = np.hstack([np.zeros((len(point), 1)), axes, -axes])
    transformed_values = quantity.transformed(point[:, None] + moves[..., None], cases)
    forward, backward = np.split(transformed_values[1:], 2)
    gradient = (forward - backward) / (2 * _DIFFERENCE)
    covariance_gradient = np.linalg.solve(
        quantity.fit.information[..., groups].T, gradient.T[..., None]
    )[..., 0].T
    variance = (gradient * covariance_gradient).sum(axis=0)
    return Linearisation(
        quantity, cases, transformed_values[0], np.sqrt(variance), covariance_gradient / variance
    )
