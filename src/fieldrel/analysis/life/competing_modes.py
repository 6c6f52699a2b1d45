"""The rows of `failure_modes` and `failure_mode_curves`, and the life of all modes together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fieldrel.analysis.life.decisions.model import LifeModel
from fieldrel.analysis.life.decisions.rows import Row, Rows, Style, reason_columns
from fieldrel.analysis.life.fits import fit_families
from fieldrel.analysis.life.input import GroupedLives
from fieldrel.analysis.life.mode_input import UNNAMED
from fieldrel.analysis.life.results import FamilyResult, hazard_trends
from fieldrel.arrays import Floats
from fieldrel.messages import Message, say
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.life.decisions.draws import (
    FEWEST_FAILURES,
    CompetingLives,
    LifeDraws,
    ages_spanning,
    draw_lives,
)
from fieldrel.stats.life.decisions.weibayes import Weibayes
from fieldrel.stats.life.sample import LifeSample

MODE_TABLES = ("failure_modes", "failure_mode_curves")

_CURVE_POINTS = 40
_TRENDS = {
    "rising": say("It wears out."),
    "falling": say("It fails early: its rate falls with age."),
    "constant": say("It fails at random."),
    "unclear": say("The data cannot tell whether its rate changes with age."),
}


@dataclass(frozen=True)
class CompetingModes:
    """Each mode's Weibull fit. A mode whose failures give no shape is taken at a constant rate."""

    lives: GroupedLives  # by mode
    whole: LifeSample
    style: Style

    @cached_property
    def model(self) -> LifeModel:
        """The life that the first of the modes ends."""
        failures = self.whole.failures[0]
        if not self.whole.exposure[0]:
            return LifeModel("no_maximum", [say("No life is known to be longer than zero.")])
        if failures < FEWEST_FAILURES:
            too_few = say("It takes at least {fewest:failure|failures}.", fewest=FEWEST_FAILURES)
            return LifeModel("too_few", [too_few])
        names, reasons = self.lives.group_values.to_list(), []
        if constant := [name for name, own in zip(names, self._fitted, strict=True) if not own]:
            reasons.append(
                say(
                    "Taken at a constant rate, for want of failures: {names}.",
                    names=", ".join(constant),
                )
            )
        assert self._weibull.goodness
        if rejected := self.lives.group_values.filter(
            self._weibull.goodness.p_value <= SIGNIFICANCE
        ).to_list():
            reasons.append(say("A Weibull fits poorly for: {names}.", names=", ".join(rejected)))
        if twice := int(self.lives.sample.failures.sum() - failures):
            reasons.append(
                say(
                    "Failures that have several modes count for each, which adds {count:exact} "
                    "and understates the life of all together.",
                    count=twice,
                )
            )
        oldest = float(self.whole.last_seen.max())
        life = CompetingLives(self._modes)
        return LifeModel("ok", reasons, life, "competing_modes", self._trends, oldest)

    def rows(self) -> Rows:
        model, style, names = self.model, self.style, self.lives.group_values.to_list()
        whole = {"failures": int(self.whole.failures[0]), "confidence": style.confidence}
        counts = self.lives.sample.failures
        if not model.life:
            yield "failure_modes", whole | reason_columns(model.reasons)
            for name, count in zip(names, counts, strict=True):
                yield "failure_modes", whole | {"mode": name, "failures": int(count)}
            return
        b10 = _b10(model.life, model.oldest)
        at_b10 = [mode.estimate.cumulative_hazard(b10[:1])[0, 0] for mode in self._modes]
        answer = say(
            "With all modes together, one in ten fails by {age}, most often from “{mode}”.",
            age=style.time(b10[0]),
            mode=names[int(np.argmax(at_b10))],
        )
        reasons = [answer, *self._unnamed(), *model.reasons]
        yield (
            "failure_modes",
            whole | style.bounded("b10", b10[0], b10[1:]) | reason_columns(reasons),
        )
        for number, name in enumerate(names):
            own = {"mode": name, "failures": int(counts[number]), **self._figures(number)}
            yield "failure_modes", whole | own

        ages = np.geomspace(self.whole.upper.min() / 1.5, model.oldest * 1.2, _CURVE_POINTS)
        for mode, life in zip([None, *names], [model.life, *self._modes], strict=True):
            shares = -np.expm1(-life.estimate.cumulative_hazard(ages)[0])
            for time, share in zip(ages.tolist(), shares.tolist(), strict=True):
                yield "failure_mode_curves", {"mode": mode, "time": time, "probability": share}

    def _figures(self, number: int) -> Row:
        if not self._fitted[number]:
            reason = say("Its failures are too few, or too alike, to give a shape.")
            return {"family": "exponential", **reason_columns([reason])}
        shape, b10 = (self._weibull.estimates[name] for name in ("shape", "b10"))
        return {
            "family": "weibull",
            "shape": float(shape.value[number]),
            "b10": float(b10.value[number]),
            "b10_lower": float(b10.lower[number]),
            "b10_upper": float(b10.upper[number]),
            **reason_columns([_TRENDS[self._trends[number]]]),
        }

    def _unnamed(self) -> list[Message]:
        count = self.lives.sample.failures[(self.lives.group_values == UNNAMED).to_numpy()].sum()
        if not count:
            return []
        return [
            say(
                "Failures with no mode: {count:exact}. The named modes' lives may be shorter.",
                count=int(count),
            )
        ]

    @cached_property
    def _weibull(self) -> FamilyResult:
        sample, level = self.lives.sample, self.style.confidence
        return fit_families(sample, ["weibull"], level, "likelihood", gof=True, extras={})[0]

    @cached_property
    def _trends(self) -> list[str]:
        trends = hazard_trends(self._weibull.estimates["shape"])
        return [each if own else "unclear" for each, own in zip(trends, self._fitted, strict=True)]

    @cached_property
    def _fitted(self) -> list[LifeDraws | None]:
        fit = self._weibull.fit
        is_enough = fit.ok & (fit.sample.failures >= FEWEST_FAILURES)
        return [draw_lives(fit, n, seed=n) if ok else None for n, ok in enumerate(is_enough)]

    @cached_property
    def _modes(self) -> list[LifeDraws]:
        return [
            own or Weibayes.of(self.lives.sample.only(number), 1).draws(seed=number)
            for number, own in enumerate(self._fitted)
        ]


def _b10(life: LifeDraws | CompetingLives, typical_age: float) -> Floats:
    """The age at which a tenth have failed, under the estimate and each draw."""
    ages = ages_spanning(life, typical_age, 400)
    log_hazards = np.log(np.maximum(life.cumulative_hazard(ages), 1e-300))
    target = np.log(-np.log(0.9))
    return np.exp([np.interp(target, row, np.log(ages), right=np.inf) for row in log_hazards])
