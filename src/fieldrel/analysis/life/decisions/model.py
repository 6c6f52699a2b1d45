"""The life distribution that decisions rest on, or the reason why there is none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fieldrel.analysis.life.fits import fit_families
from fieldrel.analysis.life.results import FamilyResult, hazard_trends
from fieldrel.messages import Message, say
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.life.decisions.draws import (
    FEWEST_FAILURES,
    CompetingLives,
    LifeDraws,
    draw_lives,
)
from fieldrel.stats.life.decisions.weibayes import Weibayes
from fieldrel.stats.life.sample import LifeSample

_STATE_SHAPE = say("A Weibull shape that is known from elsewhere would do with one failure.")


@dataclass(frozen=True)
class LifeModel:
    """`life` is None unless the status is "ok". `reasons` say why, or else what it assumes."""

    status: str
    reasons: Sequence[Message]
    life: LifeDraws | CompetingLives | None = None
    family: str | None = None
    trends: Sequence[str] = ()  # as in `fits.hazard_trend`, for each mode
    oldest: float = np.nan  # the greatest age on record


def life_model(
    sample: LifeSample,
    confidence: float,
    shape: float | None = None,
    family: str | None = None,
    seed: int = 0,
) -> LifeModel:
    """Model one group's lives by a stated Weibull shape, by a named family, or else by the Weibull.

    Where the Weibull is rejected and the selected family is not, that takes its place.
    """
    if not sample.failures.sum():
        return LifeModel("no_failures", [say("There are no failures to go by.")])
    oldest = float(sample.last_seen.max())
    if shape:
        return _with_stated_shape(sample, shape, confidence, oldest)
    if sample.failures[0] < FEWEST_FAILURES:
        too_few = say("It takes at least {fewest:failure|failures}.", fewest=FEWEST_FAILURES)
        return LifeModel("too_few", [too_few, _STATE_SHAPE])

    weibull = used = _result(sample, "weibull", confidence)
    if family:
        used = _result(sample, family, confidence)
    elif _is_rejected(weibull):
        results = fit_families(sample, None, confidence, "wald", gof=True, extras={})
        used = next((r for r in results if r.selected[0] and not _is_rejected(r)), weibull)
    label = used.fit.family.label
    if not used.fit.ok[0]:
        reason = say("The lives give no fit of this family: {family}.", family=label)
        return LifeModel(str(used.fit.status[0]), [reason])
    if not (life := draw_lives(used.fit, 0, seed)):
        return LifeModel("too_few", [say("The lives leave the fit too uncertain."), _STATE_SHAPE])
    reasons = [] if used is weibull else [say("The distribution used: {family}.", family=label)]
    if _is_rejected(used):
        reasons.append(say("The goodness-of-fit test rejects the distribution, so this is rough."))
    trends = hazard_trends(weibull.estimates["shape"])
    return LifeModel("ok", reasons, life, used.fit.family.name, trends, oldest)


def shape_warnings(sample: LifeSample, shape: float, confidence: float) -> list[Message]:
    """Say so if the lives themselves speak against a stated shape."""
    (weibull,) = fit_families(sample, ["weibull"], confidence, "likelihood", gof=False, extras={})
    found = weibull.estimates["shape"]
    if not (shape < found.lower[0] or shape > found.upper[0]):
        return []
    return [
        say("The lives speak against it: their own is {own:number}.", own=float(found.value[0]))
    ]


def _with_stated_shape(
    sample: LifeSample, shape: float, confidence: float, oldest: float
) -> LifeModel:
    if not (evidence := Weibayes.of(sample, shape)).exposure:
        return LifeModel("no_maximum", [say("No life is known to be longer than zero.")])
    reasons = [say("The Weibull shape is taken as {shape:exact}.", shape=shape)]
    reasons += shape_warnings(sample, shape, confidence)
    trend = "rising" if shape > 1 else "falling" if shape < 1 else "constant"
    return LifeModel("ok", reasons, evidence.draws(), "weibayes", [trend], oldest)


def _result(sample: LifeSample, family: str, confidence: float) -> FamilyResult:
    return fit_families(sample, [family], confidence, "likelihood", gof=True, extras={})[0]


def _is_rejected(result: FamilyResult) -> bool:
    return bool(result.goodness and result.goodness.p_value[0] <= SIGNIFICANCE)
