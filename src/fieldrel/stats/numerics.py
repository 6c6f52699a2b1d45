"""Roots, maxima and integrals in one variable.

SciPy has all three, but importing them takes as long as a small study's trends and growth.
tests/stats/test_numerics.py checks these against SciPy's.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fieldrel.arrays import Floats

_MOST_STEPS = 200
_LAST_STEP = 1e-4
_GOLDEN_SHARE = (np.sqrt(5) - 1) / 2


@np.errstate(all="ignore")
def find_roots(
    function: Callable[[Floats], Floats], low: ArrayLike, high: ArrayLike, tolerance: float = 1e-12
) -> Floats:
    """The root in each bracket, or NaN where the function has the same sign at both ends.

    The function takes a value for every bracket at once. This is Chandrupatla's method: inverse
    quadratic interpolation where the last three points allow it, and otherwise bisection.
    """
    # The root lies between the newest point and the other. The third has just been dropped.
    new, other = np.broadcast_arrays(np.asarray(low, dtype=float), np.asarray(high, dtype=float))
    at_new, at_other = function(new), function(other)
    is_open = np.sign(at_new) * np.sign(at_other) <= 0
    roots, share = np.full(new.shape, np.nan), np.full(new.shape, 0.5)
    for _ in range(_MOST_STEPS):
        best = np.where(np.abs(at_new) < np.abs(at_other), new, other)
        least_share = (tolerance + 4e-16 * np.abs(best)) / np.abs(other - new)
        is_found = is_open & ((least_share > 0.5) | (at_new == 0) | (at_other == 0))
        roots = np.where(is_found, best, roots)
        if not (is_open := is_open & ~is_found & ~np.isnan(at_new)).any():
            break
        share = np.where(is_open, np.minimum(np.maximum(share, least_share), 1 - least_share), 0)
        point = new + share * (other - new)
        value = function(point)
        points, values = np.array([new, other]), np.array([at_new, at_other])
        crossed = np.sign(value) != np.sign(at_new)
        third, other = np.where(crossed, points[::-1], points)
        at_third, at_other = np.where(crossed, values[::-1], values)
        new, at_new = point, value

        along, rise = (new - other) / (third - other), (at_new - at_other) / (at_third - at_other)
        by_other = at_new / (at_other - at_new) * at_third / (at_other - at_third)
        by_third = at_new / (at_third - at_new) * at_other / (at_third - at_other)
        is_monotone = (rise**2 < along) & ((1 - rise) ** 2 < 1 - along)
        share = np.where(is_monotone, by_other + (third - new) / (other - new) * by_third, 0.5)
    return roots


def find_maximum(
    function: Callable[[float], float], low: float, high: float
) -> tuple[float, float]:
    """The place and value of a maximum between two ends.

    Golden-section search comes within 1e-4 of it, and a parabola within about 1e-9 of a smooth one.
    """
    best = low + _GOLDEN_SHARE * (high - low)
    at_best = function(best)
    while abs(high - low) > _LAST_STEP:
        # `best` is always the inner point nearer to `high`, so the ends may change places.
        point = high + _GOLDEN_SHARE * (low - high)
        if (value := function(point)) > at_best:
            high, best, at_best = best, point, value
        else:
            low, high = high, point
    before, after = (at_best - function(best + step) for step in (-_LAST_STEP, _LAST_STEP))
    if before > 0 and after > 0:
        best += _LAST_STEP * (before - after) / (2 * (before + after))
    return best, function(best)


def running_integral(values: Floats, points: Floats) -> Floats:
    """The integral from the first point to each, along the last axis, by the trapezoid rule."""
    areas = np.diff(points) * (values[..., 1:] + values[..., :-1]) / 2
    return np.cumulative_sum(areas, axis=-1, include_initial=True)
