"""The Newton–Raphson method with a trust radius, for many small maximisation problems at once.

Derivatives are central differences, so a family needs none of its own. Each problem takes its own
steps and stops by itself, so its answer does not depend on the others in the batch.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from fieldrel.arrays import Floats, Ints, Mask

Objective = Callable[[Floats, Ints], Floats]
"""Values (trials, problems) at points (coordinates, trials, problems) of the numbered problems."""

_DIFFERENCE = 2e-4
_FIRST_TRUST_RADIUS = 2.0
_LEAST_PIVOT = 1e-8


@dataclass(frozen=True)
class Optimum:
    """The point at which each search ended. The last axis of each array runs over the problems."""

    point: Floats
    value: Floats
    information: Floats
    """The negated Hessian: (coordinates, coordinates, problems)."""
    converged: Mask
    """Whether no step can gain any more, as at a maximum or on a plateau."""

    def take(self, problems: Ints) -> "Optimum":
        return Optimum(*(field[..., problems] for field in vars(self).values()))


def maximise(objective: Objective, start: Floats, tolerance: float, iterations: int) -> Optimum:
    """Maximise from `start` (coordinates, problems) until a step would gain under `tolerance`."""
    coordinates, problems = start.shape
    point, step = start.copy(), np.zeros_like(start)
    value, trust_radius = np.full(problems, -np.inf), np.full(problems, _FIRST_TRUST_RADIUS)
    information = np.full((coordinates, coordinates, problems), np.nan)
    converged = np.zeros(problems, dtype=bool)
    active = np.arange(problems)
    for _ in range(iterations):
        if not len(active):
            break
        # Unlike an index, `take` and `compress` keep the problems last in memory, which is quicker.
        trial = point.take(active, axis=1) + step.take(active, axis=1)
        stencil_values = objective(trial[:, None] + _stencil(coordinates), active)
        rounding = 1e-13 * np.abs(stencil_values[0])
        better = np.isfinite(stencil_values).all(axis=0) & (
            stencil_values[0] >= value[active] - rounding
        )

        if len(overshot := active[~better]):
            step[:, overshot] /= 4
            trust_radius[overshot] = np.abs(step[:, overshot]).max(axis=0, initial=0)

        moved = active[better]
        point[:, moved], value[moved] = trial[:, better], stencil_values[0, better]
        gradient, curvature = _derivatives(stencil_values.compress(better, axis=1), coordinates)
        information[..., moved] = curvature
        newton, concave = _ascent_step(gradient, curvature)
        length = np.abs(newton).max(axis=0, initial=0)
        step[:, moved] = newton * np.minimum(1, trust_radius[moved] / np.maximum(length, 1e-300))
        trust_radius[moved] *= np.where(length > trust_radius[moved], 2, 1)

        gain = (gradient * newton).sum(axis=0) / 2
        at_maximum = concave & (gain < tolerance + rounding[better] / 100) & (length < 1.5)
        is_flat = np.abs(gradient).max(axis=0, initial=0) < 1e-8 + 100 * rounding[better]
        converged[moved] = at_maximum | is_flat
        # A shorter last step is only the error of the differences: an exact start stays exact.
        takes_last_step = at_maximum & (length > _DIFFERENCE**2)
        point[:, moved[takes_last_step]] += newton[:, takes_last_step]
        value[moved[takes_last_step]] += gain[takes_last_step]
        active = active[~converged[active] & (trust_radius[active] > 1e-9)]
    return Optimum(point, value, information, converged)


@cache
def _stencil(coordinates: int) -> Floats:
    """Return the finite-difference offsets: zero, then ± each axis and each diagonal."""
    axes = list(np.eye(coordinates))
    moves = axes + [first + second for first, second in combinations(axes, 2)]
    trials = [np.zeros(coordinates), *moves, *(-move for move in moves)]
    return _DIFFERENCE * np.stack(trials, axis=1)[..., None]


def _derivatives(stencil_values: Floats, coordinates: int) -> tuple[Floats, Floats]:
    """Return the gradient and the negated Hessian, from the values on the stencil."""
    moves = len(stencil_values) // 2
    forward, backward = stencil_values[1 : 1 + moves], stencil_values[1 + moves :]
    gradient = (forward - backward)[:coordinates] / (2 * _DIFFERENCE)
    curvatures = (2 * stencil_values[0] - forward - backward) / _DIFFERENCE**2
    information = np.empty((coordinates, *gradient.shape))
    for axis in range(coordinates):
        information[axis, axis] = curvatures[axis]
    for move, (row, column) in enumerate(combinations(range(coordinates), 2), coordinates):
        information[row, column] = information[column, row] = (
            curvatures[move] - curvatures[row] - curvatures[column]
        ) / 2
    return gradient, information


def _ascent_step(gradient: Floats, information: Floats) -> tuple[Floats, Mask]:
    """Solve for Newton's step by Gaussian elimination, and say where the function is concave.

    Each pivot is made positive, so that the step increases the objective even at a saddle point.
    """
    step, information = gradient.copy(), information.copy()
    concave = np.ones(gradient.shape[1], dtype=bool)
    for row in range(len(step)):
        concave &= information[row, row] > 0
        information[row, row] = np.maximum(np.abs(information[row, row]), _LEAST_PIVOT)
        for later in range(row + 1, len(step)):
            factor = information[later, row] / information[row, row]
            information[later, row:] -= factor * information[row, row:]
            step[later] -= factor * step[row]
    for row in reversed(range(len(step))):
        step[row] -= (information[row, row + 1 :] * step[row + 1 :]).sum(axis=0)
        step[row] /= information[row, row]
    return step, concave
