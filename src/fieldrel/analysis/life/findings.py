"""The messages that explain each life fit and each comparison of groups."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np

from fieldrel.analysis.life.results import FamilyResult, hazard_trends, weibull_among
from fieldrel.arrays import Mask
from fieldrel.messages import Message, interval_decimals, rounded, say, to_json
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.life.families import weibull_limited
from fieldrel.stats.life.families.base import HazardShape, WeibullExtension
from fieldrel.stats.life.gof.goodness_of_fit import FEWEST_FAILURES
from fieldrel.stats.life.mle.existence import one_age_explains_all
from fieldrel.stats.life.mle.fitting import Fit, Status
from fieldrel.stats.life.nonparametric.log_rank import FEWEST_UNITS, LogRank

Variable = Literal["life", "part_life", "between_failures", "repair"]
Finding = list[Message]

_EVENTS = {
    "life": say("failures"),
    "part_life": say("failures"),
    "between_failures": say("failures"),
    "repair": say("finished repairs"),
}
_TIMES = {
    "life": say("lives"),
    "part_life": say("lives"),
    "between_failures": say("times between failures"),
    "repair": say("repair times"),
}
# Any other quantity, such as `b10`, is called by its column's name in every language.
_QUANTITIES = {
    "shape": say("shape"),
    "scale": say("scale"),
    "location": say("location"),
    "weight": say("weight"),
    "mean": say("mean"),
}
_TRENDS = {
    "life": {
        "falling": say("Early failures: the failure rate falls with age"),
        "constant": say("Random failures: the failure rate changes little with age, if at all"),
        "rising": say("Wear-out: the failure rate rises with age"),
        "unclear": say(
            "The data cannot tell whether the failure rate falls, holds or rises with age"
        ),
    },
    "between_failures": {
        "falling": say(
            "Failures cluster: the next is likeliest soon after the last, or units differ"
        ),
        "constant": say("Random failures: the time since the last says little about the next"),
        "rising": say(
            "Wear-out between repairs: a failure grows likelier with time since the last"
        ),
        "unclear": say("The data cannot tell whether failures are clustered, random or regular"),
    },
    "repair": {
        "falling": say(
            "Some repairs drag on: the longer one has lasted, the less likely it ends soon"
        ),
        "constant": say("How long a repair has lasted says little about how much is left"),
        "rising": say("Repairs have a typical length: the longer one lasts, the nearer its end"),
        "unclear": say(
            "The data cannot tell whether repairs have a typical length or some drag on"
        ),
    },
}
_TRENDS["part_life"] = _TRENDS["life"]
_NOT_COMPARED = {
    "too_few": say(
        "Not compared: it takes two groups of {fewest} or more records, and as many events in all.",
        fewest=FEWEST_UNITS,
    ),
    "late_entry": say("Not compared: the log-rank test used here does not allow for late entry."),
    "intervals": say("Not compared: the units were not inspected at the same ages."),
}
_ENVELOPE = say(
    "Since the choice of distribution is uncertain, the intervals cover the Weibull too."
)
_ALL_REJECTED = say(
    "The records contradict every distribution tested: trust the observed curve, not these figures."
)


def finding_text(finding: Finding) -> str:
    """Write a finding in English, for the `finding` column.

    The column's numbers have three or four significant digits and no thousands separator, whereas
    a report's `Writer` formats the same messages as it does all its numbers.
    """
    return " ".join(map(_in_english, finding))


def finding_columns(findings: Sequence[Finding]) -> dict[str, list[str]]:
    """Return the `finding` and `finding_parts` columns of some rows."""
    return {
        "finding": list(map(finding_text, findings)),
        "finding_parts": list(map(to_json, findings)),
    }


def _in_english(message: Message) -> str:
    if not message.values:
        return message.text
    values = {
        name: _in_english(value) if isinstance(value, Message) else value
        for name, value in message.values.items()
    }
    return _with_python_formats(message.text).format_map(values)


@cache
def _with_python_formats(template: str) -> str:
    return template.replace(":number}", ":.3g}").replace(":exact}", ":.4g}")


def fit_findings(results: list[FamilyResult], variables: Sequence[Variable]) -> list[list[Finding]]:
    """Return each family's finding for each group. Each group has its own variable.

    If the Weibull is among the families, the findings of its fit and of the selected fit begin
    with one message on the hazard trend. The dashboard shows that message with the hazard chart.
    """
    trends = _trend_messages(results, variables)
    all_rejected, weibull = _all_rejected(results), weibull_among(results)

    def of_family(result: FamilyResult) -> list[Finding]:
        fit, findings = result.fit, []
        limitations = _limitations(result)
        for group, (ok, variable) in enumerate(zip(fit.ok.tolist(), variables, strict=True)):
            if not ok:
                findings.append([_why_not_fitted(fit, group, variable)])
                continue
            parts = [
                trends[group] if result is weibull or result.selected[group] else None,
                _ALL_REJECTED
                if all_rejected[group]
                else _goodness_message(result, group, variable),
                _bounds_message(result, group) if weibull and result.selected[group] else None,
                _zeros_message(fit, group),
                *limitations.get(group, ()),
            ]
            findings.append([part for part in parts if part] or [say("Fitted.")])
        return findings

    return [of_family(result) for result in results]


def comparison_finding(test: LogRank, groups: int, variable: Variable) -> Finding:
    """Say what the log-rank test found among `groups` groups, or why it was not made."""
    if test.obstacle:
        return [_NOT_COMPARED[test.obstacle]]
    which = say("the {groups} groups", groups=groups)
    if test.groups != groups:
        which = say("{compared} of {groups} groups", compared=test.groups, groups=groups)
    p_value = say("p = {p:number}", p=float(f"{test.p_value:.2g}"))
    if test.p_value <= 0.001:
        p_value = say("p ≤ {p:number}", p=0.001)
    values = {"times": _TIMES[variable], "which": which, "p": p_value}
    if test.p_value <= SIGNIFICANCE:
        return [say("The {times} differ among {which} by more than chance ({p}).", **values)]
    return [say("The {times} show no clear difference among {which} ({p}).", **values)]


def _why_not_fitted(fit: Fit, group: int, variable: Variable) -> Message:
    events, times = _EVENTS[variable], _TIMES[variable]
    status, mixture = fit.status[group], fit.family.mixture
    if status == Status.NO_FAILURES:
        if fit.family.hazard_shape is HazardShape.CONSTANT and fit.sample.exposure[group] > 0:
            return say(
                "No {events}, so there is only a lower bound, and it assumes a constant rate.",
                events=events,
            )
        return say("Not fitted: there are no {events}.", events=events)
    if isinstance(fit.family, WeibullExtension):
        if status != Status.TOO_FEW:
            return fit.family.without_maximum
        return say(
            "Not fitted: this family needs at least {fewest} {events}.",
            fewest=fit.family.fewest_failures,
            events=events,
        )
    if status == Status.TOO_FEW and mixture:
        if fit.sample.failures[group] < mixture.fewest_failures:
            return say(
                "Not fitted: a mixture needs at least {fewest} {events}.",
                fewest=mixture.fewest_failures,
                events=events,
            )
        return say("Not fitted: one population explains the records about as well as two.")
    if fit.sample.exposure[group] == 0:
        return say("Not fitted: none of the {times} is known to be longer than zero.", times=times)
    if mixture:
        return say("Not fitted: the records do not show two populations with finite means.")
    if one_age_explains_all(fit.sample.only(group))[0]:
        return say(
            "Not fitted: all the {times} could be equal, so their spread cannot be estimated.",
            times=times,
        )
    return say("Not fitted: no finite parameters fit the records best.")


def _trend_messages(
    results: list[FamilyResult], variables: Sequence[Variable]
) -> Sequence[Message | None]:
    """Say what each group's Weibull shape means, if the Weibull is among the families."""
    if not (weibull := weibull_among(results)):
        return [None] * results[0].fit.sample.groups
    fits_poorly = _weibull_fits_poorly(weibull, results)
    shape, messages = weibull.estimates["shape"], []
    figures = np.column_stack([shape.value, shape.lower, shape.upper])
    is_finite = np.isfinite(figures.sum(axis=1))
    rows = zip(hazard_trends(shape), figures.tolist(), strict=True)
    for group, (trend, (value, lower, upper)) in enumerate(rows):
        variable = variables[group]
        if is_finite[group]:
            gap = max(min(value - lower, upper - value), 0)
            message = say(
                "{trend} (Weibull shape {shape:exact}, between {lower:exact} and {upper:exact}).",
                trend=_TRENDS[variable][trend],
                shape=rounded(value, interval_decimals(value, gap)),
                lower=rounded(lower, interval_decimals(lower, gap), math.floor),
                upper=rounded(upper, interval_decimals(upper, gap), math.ceil),
            )
        else:
            message = say("{trend}.", trend=_TRENDS[variable][trend])
        if fits_poorly[group]:
            message = say(
                "{trend} That is only the overall tendency: the Weibull is a rough fit.",
                trend=message,
            )
        messages.append(message)
    return messages


def _weibull_fits_poorly(weibull: FamilyResult, results: list[FamilyResult]) -> Mask:
    """Mark groups that reject the Weibull, or clearly prefer a rate that rises, then falls."""
    poor = np.zeros(weibull.fit.sample.groups, dtype=bool)
    if weibull.goodness:
        poor |= weibull.goodness.p_value <= SIGNIFICANCE
    for each in results:
        if each.fit.family.hazard_shape is HazardShape.RISES_THEN_FALLS:
            poor |= each.selected & (each.fit.log_likelihood > weibull.fit.log_likelihood + 2)
    return poor


def _all_rejected(results: list[FamilyResult]) -> Mask:
    """Mark the groups where the selected family and every other tested family are rejected."""
    tested = [each.goodness.p_value for each in results if each.goodness]
    if len(tested) < 2:
        return np.zeros(results[0].fit.sample.groups, dtype=bool)
    p_values = np.array(tested)
    selected_rejected = np.array([each.selected for each in results]) & (p_values <= SIGNIFICANCE)
    return np.asarray(selected_rejected.any(axis=0) & ~(p_values > SIGNIFICANCE).any(axis=0))


def _goodness_message(result: FamilyResult, group: int, variable: Variable) -> Message | None:
    if result.goodness is None:
        return None
    p_value = result.goodness.p_value[group]
    if p_value <= SIGNIFICANCE:
        return say("The records contradict this distribution.")
    if p_value > SIGNIFICANCE:
        return say("The records agree with this distribution.")
    if result.fit.sample.failures[group] < FEWEST_FAILURES:
        return say(
            "Goodness of fit is not tested with fewer than {fewest} {events}.",
            fewest=FEWEST_FAILURES,
            events=_EVENTS[variable],
        )
    if one_age_explains_all(result.fit.sample.only(group))[0]:
        return say(
            "Goodness of fit is not tested: all the {times} could be equal, so nothing shows "
            "that this family's spread is right.",
            times=_TIMES[variable],
        )
    return say("Goodness of fit is not tested: the times are too few or their intervals overlap.")


def _bounds_message(result: FamilyResult, group: int) -> Message | None:
    """Say whether a selected family's bounds allow for the uncertainty of the shape."""
    if result.has_envelope[group]:
        return _ENVELOPE
    if (shape := result.fit.family.fixed_weibull_shape) is None:
        return None
    return say("These bounds take the Weibull shape as exactly {shape:exact}.", shape=shape)


def _zeros_message(fit: Fit, group: int) -> Message | None:
    if not (zeros := int(fit.sample.zeros[group])):
        return None
    step = float(f"{fit.sample.zero_limit[group]:.4g}")
    if zeros == 1:
        return say(
            "One time recorded as zero is left-censored at the recording resolution, {step:exact}.",
            step=step,
        )
    return say(
        "{zeros} times recorded as zero are left-censored at the recording resolution, "
        "{step:exact}.",
        zeros=zeros,
        step=step,
    )


def _limitations(result: FamilyResult) -> dict[int, list[Message]]:
    """Say, by group, why a figure is NULL or should not be taken at face value."""
    messages: dict[int, list[Message]] = {}
    fit, has_competing_maximum = result.fit, result.has_competing_maximum

    def add(where: Mask, message: Message) -> None:
        for group in np.flatnonzero(fit.ok & where).tolist():
            messages.setdefault(group, []).append(message)

    for column, each in result.estimates.items():
        name, too_large = _QUANTITIES.get(column, column), np.isinf(each.value)
        no_upper, no_lower = np.isinf([each.upper, each.lower]) & ~too_large
        not_found = (np.isnan(each.lower) | np.isnan(each.upper)) & ~has_competing_maximum
        if fit.family is weibull_limited.FAMILY:
            add(too_large, say("The {name} is infinite, since some units never fail.", name=name))
            not_found &= ~too_large
        else:
            add(too_large, say("The {name} is too large to state.", name=name))
        add(no_upper, say("The data set no upper bound on {name}.", name=name))
        add(no_lower, say("The data set no lower bound on {name}.", name=name))
        add(not_found, say("A bound on {name} could not be found.", name=name))
    add(
        has_competing_maximum,
        say("There are no bounds: a quite different mixture fits about as well."),
    )
    add(
        result.estimates["b10"].value < 0,
        say("This {family} fit gives over 10% negative times.", family=fit.family.label),
    )
    add(
        fit.sample.units <= len(fit.family.parameters) + 1,
        say("There are too few records for AICc."),
    )
    return messages
