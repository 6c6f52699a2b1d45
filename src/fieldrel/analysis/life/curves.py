"""Curves, probability-plot points and life tables, thinned to a size that a report can draw."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fieldrel.analysis.life.results import FamilyResult, weibull_among
from fieldrel.arrays import Floats, Mask
from fieldrel.stats.life.inference.bounds import Estimate, estimate
from fieldrel.stats.life.inference.quantities import reliability
from fieldrel.stats.life.inference.selection import envelope
from fieldrel.stats.life.mle.fitting import Fit
from fieldrel.stats.life.nonparametric.life_table import life_table
from fieldrel.stats.life.nonparametric.survival_curves import ObservedCurve
from fieldrel.stats.life.sample import LifeSample

MOST_OBSERVED_POINTS = 200
FITTED_POINTS = 24
_FINE_STEPS, _PLOTTED_STEPS = np.linspace(0, 1, 200), np.linspace(0, 2, FITTED_POINTS)

Block = dict[str, Any]
"""Columns of some rows of one group, whose number is under "group"."""


def observed_blocks(curves: Mapping[int, ObservedCurve], confidence: float) -> Iterator[Block]:
    """Yield the `life_curves` rows of each group's Kaplan–Meier or Turnbull curve."""
    for group, curve in curves.items():
        kept = curve.thinned(MOST_OBSERVED_POINTS)
        lower, upper = curve.bounds(kept, confidence)
        yield {
            "group": np.full(len(kept), group),
            "curve": curve.method,
            "time": curve.time[kept],
            "survival": curve.survival[kept],
            "survival_lower": lower,
            "survival_upper": upper,
            "at_risk": curve.at_risk[kept],
            "given_age": curve.time[0],
            "interval_method": "greenwood" if curve.method == "kaplan_meier" else "",
        }


def fitted_blocks(results: list[FamilyResult], confidence: float) -> Iterator[Block]:
    """Yield the `life_curves` rows of each selected fit, with pointwise likelihood-ratio bounds."""
    selected = np.flatnonzero(np.any([result.selected for result in results], axis=0))
    if not len(selected):
        return
    sample, all_groups = results[0].fit.sample, selected.repeat(FITTED_POINTS)
    ages = np.concatenate([_plotting_ages(sample.only(group)) for group in selected.tolist()])

    def bounded(fit: Fit, of_groups: Mask) -> Estimate:
        """R at all the points, with NaN for those of other groups."""
        points, figures = of_groups[all_groups], np.full((3, len(ages)), np.nan)
        if points.any():
            quantity = reliability(fit, ages[points], all_groups[points])
            (found,) = estimate([quantity], (1 - confidence) / 2, "likelihood")
            figures[:, points] = found.value, found.lower, found.upper
        return Estimate(*figures)

    # One search gives the Weibull's bounds for its own curves and for all the envelopes.
    weibull, has_envelope = weibull_among(results), np.any([r.has_envelope for r in results], 0)
    of_weibull = bounded(weibull.fit, weibull.selected | has_envelope) if weibull else None
    for result in results:
        fit, points = result.fit, result.selected[all_groups]
        if not points.any():
            continue
        survival = of_weibull if of_weibull and result is weibull else bounded(fit, result.selected)
        if of_weibull:
            survival = envelope(survival, of_weibull, result.has_envelope[all_groups])
        groups, time = all_groups[points], ages[points]
        yield {
            "group": groups,
            "curve": "fitted",
            "family": fit.family.name,
            "time": time,
            "survival": survival.value[points],
            "survival_lower": survival.lower[points],
            "survival_upper": survival.upper[points],
            "hazard": fit.hazard(groups, time),
            "given_age": 0.0,
            "interval_method": "likelihood",
        }


def _plotting_ages(sample: LifeSample) -> Floats:
    """Return ages from before the first failure to the last record, for linear and log axes."""
    first, last = sample.upper.min(), sample.last_seen.max()
    first = max(first / 2, first - (last - first) / 2) if last > first * 1.000001 else first / 2
    # Equal steps in the sum of the two axes, each scaled to length 1.
    fine = first * (last / first) ** _FINE_STEPS
    fine[-1] = last
    return np.interp(_PLOTTED_STEPS, _FINE_STEPS + (fine - first) / (last - first), fine)


def probability_blocks(
    curves: Mapping[int, ObservedCurve], results: list[FamilyResult]
) -> Iterator[Block]:
    """Yield each group's `probability_points` rows.

    The plotting position is the midpoint of each step of the observed curve, which for a complete
    sample is Hazen's (i − ½) / n. For failures found by inspection it is the top of the step.
    """
    sample = results[0].fit.sample
    selected: dict[int, Fit] = {
        group: each.fit for each in results for group in np.flatnonzero(each.selected).tolist()
    }
    for group, curve in curves.items():
        steps = curve.thinned(MOST_OBSERVED_POINTS)[1:]
        before, after = curve.survival[steps - 1], curve.survival[steps]
        survival = after if sample.inspected[group] else (before + after) / 2
        drawn = (after < before - 1e-9) & (survival > 1e-12)
        time, survival = curve.time[steps][drawn], survival[drawn]
        fitted = np.full(len(time), np.nan)
        if fit := selected.get(group):
            fitted = 1 - fit.survival(group, time)
            if curve.time[0] > 0:  # only the fit can say how many failed before the first entry
                survival = survival * fit.survival(group, curve.time[:1])
        yield {
            "group": np.full(len(time), group),
            "time": time,
            "probability": 1 - survival,
            "fitted_probability": fitted,
        }


def life_table_blocks(curves: Mapping[int, ObservedCurve], sample: LifeSample) -> Iterator[Block]:
    """Yield the `life_table` rows of each group that has a Kaplan–Meier curve."""
    for group, curve in curves.items():
        if curve.method == "kaplan_meier":
            table = life_table(sample.only(group), curve)
            yield {"group": np.full(len(table.hazard), group), **vars(table)}
