"""How far each group's product-limit curve lies from its fitted distribution."""

import numpy as np

from fieldrel.stats.life.arrays import (
    Floats,
    cumsum_runs,
    order_within_groups,
    reduce_runs,
    sum_runs,
)
from fieldrel.stats.life.family import Family
from fieldrel.stats.life.sample import LifeSample

_NEVER_ZERO = 1e-300


def distances(
    family: Family, sample: LifeSample, point: Floats, reference: Floats, step: Floats
) -> Floats:
    """Anderson–Darling and Kolmogorov–Smirnov distances, (2, groups). Every group has a failure.

    Both cover only the ages at which units were watched; for a complete sample they are the usual
    statistics divided by n and by √n. Where times are rounded to `step`, the curves are compared
    at the edges of each step, so that ties do not count as misfit.
    """

    def model_hazard(group: np.ndarray, time: Floats) -> Floats:
        at = point[:, group]
        score = family.score(at, family.position(time, reference[group]))
        return -family.log_survival(score, at[1:])

    # The curve has a knot at each failure, and a last one where watching ended.
    is_last = np.zeros(len(sample.group), dtype=bool)
    is_last[sample.offsets[1:] - 1] = True
    knots = np.flatnonzero(sample.failed | is_last)
    group, failed = sample.group[knots], sample.failed[knots]
    sizes = np.bincount(group, minlength=sample.groups)
    first, last = sizes.cumsum() - sizes, sizes.cumsum() - 1

    share_failing = np.where(failed, sample.count[knots] / _at_risk(sample)[knots], 0)
    after = -np.expm1(cumsum_runs(np.maximum(np.log1p(-share_failing), -50), sizes))
    before = np.roll(after, 1)
    before[first] = 0

    time, half = sample.lower[knots], np.where(failed, step[group] / 2, 0)
    is_zero = failed & ~sample.exact[knots]
    closes = model_hazard(group, np.where(is_zero & (half == 0), sample.upper[knots], time + half))
    opens = np.where(is_zero, 0, closes)
    if (rounded := (half > 0) & ~is_zero).any():
        opens[rounded] = model_hazard(group[rounded], (time - half)[rounded])
    first_entry = reduce_runs(np.minimum, sample.entry, sample.sizes)
    if first_entry.any():
        unseen = np.where(first_entry > 0, model_hazard(np.arange(sample.groups), first_entry), 0)
        opens, closes = opens - unseen[group], closes - unseen[group]
    opens, closes = np.maximum(opens, _NEVER_ZERO), np.maximum(closes, _NEVER_ZERO)
    model_before, model_after = -np.expm1(-opens), -np.expm1(-closes)

    def previous(values: Floats) -> Floats:
        shifted = np.roll(values, 1)
        shifted[first] = _NEVER_ZERO
        return shifted

    # ∫ (observed − F)² / (F (1 − F)) dF: exact between knots, by the trapezoid within a step.
    between = (
        before**2 * np.log(model_before / previous(model_after))
        + (1 - before) ** 2 * (opens - previous(closes))
        - (model_before - previous(model_after))
    )
    gap_before, gap_after = before - model_before, after - model_after
    middle = (model_before + model_after) / 2
    width = np.tanh((closes - opens) / 2) * 2 / middle
    within = (gap_before**2 + gap_after**2) / 2 * width
    beyond = np.where(failed[last], -np.log(model_after[last]) - np.exp(-closes[last]), 0)
    anderson_darling = sum_runs(between + within, sizes) + beyond * (after[last] > 1 - 1e-12)
    widest = np.maximum(np.abs(gap_before), np.abs(gap_after))
    return np.stack([anderson_darling, reduce_runs(np.maximum, widest, sizes)])


def _at_risk(sample: LifeSample) -> Floats:
    """For each row: the units of this and later rows of its group that had already entered."""
    remaining = sample.units[sample.group] - cumsum_runs(sample.count, sample.sizes) + sample.count
    late = np.flatnonzero(sample.entry > 0)
    if not len(late):
        return remaining
    rows = len(sample.group)
    group = np.concatenate([sample.group, sample.group[late]])
    times = np.concatenate([sample.lower, np.nextafter(sample.entry[late], np.inf)])
    order = order_within_groups(group, times)
    entering = np.concatenate([np.zeros(rows), sample.count[late]])
    entered = np.empty(len(order))
    entered[order] = cumsum_runs(entering[order], np.bincount(group))
    return (
        remaining - sample.total(sample.count * (sample.entry > 0))[sample.group] + entered[:rows]
    )
