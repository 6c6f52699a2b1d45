"""Likelihood-ratio confidence limits, from the profile likelihood.

A limit lies where the profile log-likelihood is z² / 2 below its maximum, z being the normal
quantile. Each limit is approached from the estimate outwards. The square root of twice the drop is
nearly linear in the distance, so the secant method needs about four points. A limit is returned
only if the profile was evaluated there and had the right value. The search is our own, and
tests/stats/life/test_estimates.py checks it against profiles computed with SciPy.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldrel.arrays import Floats, Ints
from fieldrel.stats.life.arrays import offsets_of
from fieldrel.stats.life.inference.quantities import Quantity
from fieldrel.stats.life.mle.newton import Optimum, maximise

_MOST_ITERATIONS = 60
_TOLERANCE = 2e-5  # in standard errors; one more secant step follows
_GROWTH = 3.0
_LONGEST_MOVE = 4.0  # of a free coordinate, from one point to the next
_DIFFERENCE = 1e-6
_MOST_INTERCEPT_GRADIENT = 10.0  # per unit of a free coordinate


@dataclass(frozen=True)
class Linearisation:
    """A quantity's first-order expansion at the MLE, for the `cases` that have a fit."""

    quantity: Quantity
    cases: Ints
    transformed: Floats
    standard_error: Floats
    """The standard error of `transformed`."""
    point_gradient: Floats
    """The move of the constrained maximum per unit of `transformed`: (coordinates, cases)."""


class _Paths:
    """The searches for the lower and upper limit of every case of every quantity, in one list."""

    def __init__(self, linearisations: Sequence[Linearisation]) -> None:
        self.fit = linearisations[0].quantity.fit
        self.linearisations = linearisations
        self.offsets = offsets_of(np.array([2 * len(each.cases) for each in linearisations]))

        def both_sides(parts: Sequence[np.ndarray]) -> np.ndarray:
            return np.concatenate(parts, axis=-1).repeat(2, axis=-1)

        def free(linearisation: Linearisation, coordinates: Floats) -> Floats:
            return np.delete(coordinates, linearisation.quantity.constrained_coordinate, axis=0)

        groups = [each.quantity.groups[each.cases] for each in linearisations]
        self.cases = both_sides([each.cases for each in linearisations])
        self.groups = both_sides(groups)
        self.direction = np.tile([-1.0, 1.0], len(self.cases) // 2)
        self.origin = both_sides([each.transformed for each in linearisations])
        self.standard_error = both_sides([each.standard_error for each in linearisations])
        self.point_speed = both_sides(
            [np.abs(each.point_gradient).max(axis=0) for each in linearisations]
        )
        self.point_gradient = (
            both_sides([free(each, each.point_gradient) for each in linearisations])
            * self.direction
        )
        self.free = both_sides(
            [
                free(each, self.fit.point[:, at])
                for each, at in zip(linearisations, groups, strict=True)
            ]
        )

    def profile(self, paths: Ints, distance: Floats, start: Floats) -> Optimum:
        """Maximise over the free coordinates, with each quantity `distance` from its estimate."""
        transformed = self.origin[paths] + self.direction[paths] * distance

        def constrain(free: Floats, problems: Ints) -> Floats:
            chosen = paths[problems]
            cuts = np.searchsorted(chosen, self.offsets)
            points = [
                each.quantity.constrain(
                    transformed[problems[a:b]], free[..., a:b], self.cases[chosen[a:b]]
                )
                for each, a, b in zip(self.linearisations, cuts[:-1], cuts[1:], strict=True)
                if b > a
            ]
            return np.concatenate(points, axis=-1)

        # Far from the data, a small change of shape moves the constrained intercept a long way.
        # The optimiser needs coordinates of order 1, so it works in correspondingly smaller units.
        unit = np.ones(len(paths))
        if len(start):
            perturbed = constrain(
                start[:, None] + np.array([[0], [_DIFFERENCE]]), np.arange(len(paths))
            )
            unit /= np.fmax(
                np.abs(perturbed[0, 1] - perturbed[0, 0])
                / (_DIFFERENCE * _MOST_INTERCEPT_GRADIENT),
                1,
            )

        def objective(steps: Floats, problems: Ints) -> Floats:
            points = constrain(steps * unit[problems], problems)
            groups = self.groups[paths[problems]]
            return self.fit.likelihood.on_stencil(self.fit.family, points, groups)

        optimum = maximise(objective, start / unit, tolerance=1e-6, iterations=25)
        return replace(optimum, point=optimum.point * unit)


def profile_limits(linearisations: Sequence[Linearisation], normal_quantile: float) -> list[Floats]:
    """Return each quantity's lower and upper limits, (2, cases), on its transformed scale.

    A limit is infinite if the data leave that side open, and NaN if the search failed.
    """
    paths = _Paths(linearisations)
    kernel_maximum = paths.fit.kernel_maximum[paths.groups]
    found = np.full(len(kernel_maximum), np.nan)
    # The farthest distance known to be inside the limit, and the nearest known to be outside.
    inside, outside = np.zeros_like(found), np.full_like(found, np.inf)
    last, last_root = np.zeros_like(found), np.zeros_like(found)
    free, point_gradient = paths.free.copy(), paths.point_gradient.copy()
    distance = np.minimum(normal_quantile * paths.standard_error, 2 / paths.point_speed)
    active = np.flatnonzero(distance > 0)

    for _ in range(_MOST_ITERATIONS):
        if not len(active):
            break
        here = distance[active]
        guess = free[:, active] + point_gradient[:, active] * (here - inside[active])
        optimum = paths.profile(active, here, guess)
        root = np.sqrt(2 * np.maximum(kernel_maximum[active] - optimum.value, 0))
        within = root < normal_quantile
        # A search that stops too low without converging is repeated nearer the estimate.
        trusted = within | optimum.converged

        secant = here + (normal_quantile - root) * (here - last[active]) / (
            root - last_root[active]
        )
        converged = optimum.converged & (np.abs(root - normal_quantile) < _TOLERANCE)
        # Far out, a profile that would need e^300 times the distance to get there never will.
        rise = np.abs(root - last_root[active]) / np.abs(np.log(here / last[active]))
        is_flat = (300 * rise < normal_quantile - root) & (here * paths.point_speed[active] > 3)
        open_ended = within & np.isinf(outside[active]) & is_flat & (last[active] > 0)
        refined = np.where(np.abs(secant - here) < 1e-3 * here, secant, here)
        found[active[converged]] = refined[converged]
        found[active[open_ended & ~converged]] = np.inf

        seen, entered = active[trusted], active[within]
        moved = (optimum.point - free[:, active]) / (here - inside[active])
        point_gradient[:, seen] = moved[:, trusted]
        last[seen], last_root[seen] = here[trusted], root[trusted]
        free[:, entered], inside[entered] = optimum.point[:, within], here[within]
        outside[active[trusted & ~within]] = here[trusted & ~within]

        near, far = inside[active], outside[active]
        usable = trusted & (secant > near) & (secant < far)
        fallback = np.where(trusted, (near + far) / 2, near + (here - near) / 4)
        safe = near + _LONGEST_MOVE / np.abs(point_gradient[:, active]).max(axis=0, initial=0)
        farthest = np.minimum(safe, _GROWTH * here)
        distance[active] = np.minimum(np.where(usable, secant, fallback), farthest)
        active = active[~converged & ~open_ended & (distance[active] > near * (1 + 1e-10))]

    limits = paths.origin + paths.direction * found
    return [part.reshape(-1, 2).T for part in np.split(limits, paths.offsets[1:-1])]
