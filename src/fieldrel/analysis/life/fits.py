"""Life distributions fitted to a frame: `fit_life`, and the `fits` rows behind it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, get_args

import numpy as np
import polars as pl

from fieldrel.analysis.life import frames as life_frames
from fieldrel.analysis.life.findings import finding_columns, finding_text, fit_findings
from fieldrel.analysis.life.input import read_families
from fieldrel.analysis.life.mode_input import read_groups
from fieldrel.analysis.life.results import FamilyResult, hazard_trends, weibull_among
from fieldrel.errors import InputError, suggest
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.life.families import FAMILIES, weibull
from fieldrel.stats.life.gof.goodness_of_fit import GoodnessOfFit, goodness_of_fit
from fieldrel.stats.life.inference import quantities
from fieldrel.stats.life.inference.bounds import (
    Estimate,
    Method,
    bounded_without_failures,
    estimate,
)
from fieldrel.stats.life.inference.selection import aicc, envelope, select
from fieldrel.stats.life.mle.fitting import Fit, Status, fit
from fieldrel.stats.life.mle.likelihood import Likelihood
from fieldrel.stats.life.sample import LifeSample

QuantityOfFit = Callable[[Fit], quantities.Quantity]


def fit_life(
    data: Any,
    *,
    by: str | None = None,
    modes: str | Sequence[str] = (),
    families: Sequence[str] | None = None,
    confidence: float = 0.9,
    intervals: Method = "likelihood",
    gof: bool = True,
    gamma_percent: float | Sequence[float] = (),
    reliability_at: float | Sequence[float] = (),
) -> pl.DataFrame:
    """Fit life distributions by maximum likelihood: one row for each group and family.

    Args:
        data: A pandas or Polars frame with `time` and, optionally, `status` (failed, censored or
            right, left, interval), `time_upper`, `count` and `entry`.
        by: A column whose values are fitted separately.
        modes: A column that names each failure's mode, or several of yes and no, one for each
            mode. Each mode is then fitted with every other life as a suspension.
        families: Names of families, such as "weibull" or "lognormal". By default all are fitted,
            but "weibull_3" and "weibull_limited" only where every other is rejected. The bounds of
            the selected one then allow for its selection. A named family keeps its own bounds.
        confidence: The level of the two-sided bounds.
        intervals: "likelihood" for likelihood-ratio bounds, or the quicker and rougher "wald".
        gof: Whether to test goodness of fit, which takes most of the time.
        gamma_percent: Surviving percentages. 95 adds `life_95`, the age that 95% outlive.
        reliability_at: Ages. 1000 adds `reliability_1000`, the share that outlives that age.

    Returns:
        Estimates with `_lower` and `_upper` bounds, in the unit of `time`. What cannot be
        estimated is null, and `status` and `finding` say why.

    Raises:
        InputError: For records or arguments that cannot be used. Rows are counted from 1.
    """
    check_confidence(confidence)
    if intervals not in get_args(Method):
        raise InputError(f'intervals is "{intervals}". {suggest(str(intervals), get_args(Method))}')
    extras = _extra_quantities(gamma_percent, reliability_at)
    read_families(families)  # a wrong name is reported before a wrong record
    lives = read_groups(data, by, [modes] if isinstance(modes, str) else modes)
    if not len(data):
        raise InputError("The frame has no rows. Give at least one life.")
    results = fit_families(lives.sample, families, confidence, intervals, gof=gof, extras=extras)
    schema = life_frames.FIT_LIFE | life_frames.with_bounds(*extras)
    return fits_frame(schema, lives.labels, results, confidence, intervals)


def check_confidence(confidence: float) -> None:
    """Raise an `InputError` unless the confidence level lies strictly between 0 and 1."""
    if not (isinstance(confidence, Real) and 0 < confidence < 1):
        raise InputError(
            f"confidence is {confidence!r}. Give a share between 0 and 1, such as 0.9."
        )


def _extra_quantities(
    gamma_percent: float | Sequence[float], reliability_at: float | Sequence[float]
) -> dict[str, QuantityOfFit]:
    """Return the γ-percent lives and reliabilities that were asked for, by column name."""

    def named(values: Any, argument: str, below: float, remedy: str) -> dict[str, float]:
        numbers = np.atleast_1d(values).tolist()
        for number in numbers:
            if not (isinstance(number, Real) and 0 < float(number) < below):
                raise InputError(f"{argument} holds {number!r}. {remedy}")
        return {f"{number:.12g}": float(number) for number in numbers}

    percents = named(gamma_percent, "gamma_percent", 100, "Give percentages between 0 and 100.")
    ages = named(reliability_at, "reliability_at", np.inf, "Give ages greater than 0.")
    return {
        f"life_{name}": partial(quantities.percent_life, surviving_percent=percent)
        for name, percent in percents.items()
    } | {
        f"reliability_{name}": partial(quantities.reliability, time=age)
        for name, age in ages.items()
    }


def fit_families(
    sample: LifeSample,
    families: Sequence[str] | None,
    confidence: float,
    intervals: Method,
    *,
    gof: bool,
    extras: Mapping[str, QuantityOfFit],
    of_lives: bool = True,
    extra_families: Collection[str] = (),
) -> list[FamilyResult]:
    """Fit the named families or the usual ones, bound and test each, and select one for each group.

    Unless families are named, the selected one's bounds are the envelope of its own and the
    Weibull's. Lives then also get the `extra_families`, and where every usual family is rejected,
    all the others.
    """
    likelihood, tail = Likelihood.of(sample), (1 - confidence) / 2
    usual = read_families(families)
    fits = [fit(family, sample, likelihood) for family in usual]
    tests: list[GoodnessOfFit | None] = [*goodness_of_fit(fits)] if gof else [None] * len(fits)
    if families is None and of_lives:
        p_values = np.array([each.p_value for each in tests if each]).reshape(-1, sample.groups)
        rejected = (p_values <= SIGNIFICANCE).any(axis=0) & ~(p_values > SIGNIFICANCE).any(axis=0)
        further = [
            fit(family, sample, likelihood, name in extra_families or np.asarray(rejected))
            for name, family in FAMILIES.items()
            if family not in usual and (name in extra_families or rejected.any())
        ]
        fits += further
        tests += goodness_of_fit(further) if gof and further else [None] * len(further)
    estimates = {each.family: _estimates(each, extras, tail, intervals) for each in fits}
    of_weibull = estimates.get(weibull.FAMILY, {})
    has_weibull = np.any([each.ok & (each.family is weibull.FAMILY) for each in fits], axis=0)
    results = []
    rivals = [
        each
        if each.family in usual or each.family.name in extra_families
        else _if_accepted(each, test)
        for each, test in zip(fits, tests, strict=True)
    ]
    selections = select(rivals, of_weibull.get("shape"))
    for each, goodness, selected in zip(fits, tests, selections, strict=True):
        found, is_widened = estimates[each.family], families is None
        has_envelope = selected & has_weibull & (is_widened and each.family is not weibull.FAMILY)
        if each.family not in usual:
            has_envelope &= ~rejected  # there the Weibull is no rival
        if has_envelope.any():
            names = [name for name in found if name not in each.family.parameters]
            found |= {name: envelope(found[name], of_weibull[name], has_envelope) for name in names}
        results.append(FamilyResult(each, found, goodness, selected, has_envelope))
    return results


def _if_accepted(each: Fit, test: GoodnessOfFit | None) -> Fit:
    """A family that nobody asked for makes a strong claim, so it is chosen only if it passes."""
    is_accepted = test.p_value > SIGNIFICANCE if test else False
    return replace(each, status=np.where(is_accepted, each.status, Status.NOT_TRIED))


def _estimates(
    each: Fit, extras: Mapping[str, QuantityOfFit], tail: float, intervals: Method
) -> dict[str, Estimate]:
    wanted = {name: quantities.parameter(each, name) for name in each.family.parameters}
    wanted |= {"mean": quantities.mean_life(each), "b10": quantities.percent_life(each, 90)}
    wanted |= {name: quantity_of(each) for name, quantity_of in extras.items()}
    return dict(zip(wanted, estimate(list(wanted.values()), tail, intervals), strict=True))


def fits_frame(
    schema: life_frames.Schema,
    labels: pl.DataFrame,
    results: list[FamilyResult],
    confidence: float,
    intervals: Method,
) -> pl.DataFrame:
    """Build the `fits` rows, group after group, with the families in their standard order."""
    sample = results[0].fit.sample
    of_weibull = weibull_among(results)
    shared = {
        **labels.to_dict(),
        "n": sample.units,
        "failures": sample.failures,
        "confidence": confidence,
        "sides": "two-sided",
        "hazard_trend": hazard_trends(of_weibull.estimates["shape"]) if of_weibull else None,
    }
    frames = []
    for result, findings in zip(
        results, fit_findings(results, labels["variable"].to_list()), strict=True
    ):
        columns = shared | _family_columns(result, intervals)
        if "finding_parts" in schema:
            columns |= finding_columns(findings)
        else:  # writing the JSON would slow `fit_life` down
            columns["finding"] = list(map(finding_text, findings))
        frames.append(life_frames.frame(schema, sample.groups, columns))
    by_group = np.arange(len(results) * sample.groups).reshape(len(results), sample.groups).T
    is_tried = np.column_stack([result.fit.status != Status.NOT_TRIED for result in results])
    return pl.concat(frames)[by_group[is_tried]]


def _family_columns(result: FamilyResult, intervals: Method) -> dict[str, Any]:
    each = result.fit
    columns: dict[str, Any] = {
        "family": each.family.name,
        "status": each.status,
        "interval_method": np.select(
            [each.ok, bounded_without_failures(each)], [intervals, "exact"], ""
        ),
        "log_likelihood": each.log_likelihood,
        "aicc": aicc(each),
        "selected": result.selected,
        "envelope": result.has_envelope,
    }
    for name, bounded in result.estimates.items():
        columns |= {
            name: bounded.value,
            f"{name}_lower": bounded.lower,
            f"{name}_upper": bounded.upper,
        }
    if goodness := result.goodness:
        columns |= {
            "gof_p": goodness.p_value,
            "gof_test": goodness.test,
            "gof_statistic": goodness.statistic,
            "gof_df": goodness.degrees_of_freedom,
            "gof_replicas": goodness.replicas,
            "ks_p": goodness.kolmogorov_smirnov_p,
        }
    return columns
