"""The rows of `comparisons` that are about failure rates."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from fieldrel.analysis.columns import count_by
from fieldrel.analysis.comparisons.changes import (
    concerned_group,
    has_undated_failures,
    periods_of,
)
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping, by_unit_value, find_column
from fieldrel.analysis.fleet.totals import failure_clustering
from fieldrel.analysis.frames import finite, stack
from fieldrel.messages import ENGLISH, Message, say, to_json
from fieldrel.schema.frames import table_frame
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.intervals.limitations import has_uneven_months
from fieldrel.stats.intervals.rate_ratio import RateRatio, after_against_before, against_the_others
from fieldrel.study.change import Change

Row = dict[str, Any]

_NO_FAILURES = say("Not compared: there are no failures.")
_UNEVEN = say(
    "The months are uneven, so a long spell, such as a season, can pass for a difference."
)


def with_rate_comparisons(fleet: FleetData, of_lives: pl.DataFrame) -> pl.DataFrame:
    """Add the rows of each change and each grouping of units to those that compare lives."""
    rows = [_change_row(fleet, change) for change in fleet.settings.change]
    for name in fleet.settings.groupings if fleet.settings.repairable else ():
        if (column := find_column(fleet.units, name)) and fleet.units[column].n_unique() > 1:
            rows += _group_rows(fleet, by_unit_value(name, fleet.units[column]))
    return stack([of_lives, table_frame("comparisons", rows)])


def _change_row(fleet: FleetData, change: Change) -> Row:
    grouping = concerned_group(fleet, change)
    counts, hours = periods_of(fleet, change, grouping)
    (row,) = _figures(fleet, after_against_before(counts, hours))
    if not (row["hours"] and row["other_hours"]):
        finding = [say("Not compared: it takes operating hours both before and after the change.")]
    elif row["p_value"] is None:
        finding = [_NO_FAILURES]
    else:
        verb = {
            "higher": say("The failure rate has risen since the change ({p:p}).", p=row["p_value"]),
            "lower": say("The failure rate has fallen since the change ({p:p}).", p=row["p_value"]),
            "none": say("The change shows no clear effect ({p:p}).", p=row["p_value"]),
        }
        finding = [verb[row["direction"]], _ratio_message(row, say("the earlier rate"))]
        if row["rate_ratio"] is not None and row["rate_ratio"] < 1:
            finding.append(say("If a bad spell prompted the change, this flatters it."))
        counts, hours = (each.sum(axis=1).ravel() for each in (counts, hours))
        is_after = np.repeat([0.0, 1.0], len(fleet.months))
        if row["direction"] != "none" and has_uneven_months(counts, hours, is_after):
            finding.append(_UNEVEN)
        if has_undated_failures(fleet, change, grouping):
            finding.append(
                say("Some failures are known only by their period, and may be on the wrong side.")
            )
    names = {"group_by": "change", "group_value": change.name, "changed_on": change.at}
    return names | row | _finding_columns(finding)


def _group_rows(fleet: FleetData, grouping: Grouping) -> Iterator[Row]:
    """One row on whether the groups differ at all, and then one for each against the others."""
    hours = grouping.members @ fleet.hours.sum(axis=1)
    if (groups := int(np.count_nonzero(hours))) < 2:
        return
    found = against_the_others(failure_clustering(fleet, grouping), hours[:, None])
    rows = list(_figures(fleet, found, tests=groups if groups > 2 else 1))
    least_p = min((row["p_value"] for row in rows if row["p_value"] is not None), default=None)
    if least_p is None:
        overall = _NO_FAILURES
        if found.own.failures.any():
            overall = say("Not compared: with one unit in each, groups cannot be told from units.")
    elif least_p <= SIGNIFICANCE:
        overall = say("The groups' failure rates differ by more than chance ({p:p}).", p=least_p)
    else:
        overall = say("The groups' failure rates show no clear difference ({p:p}).", p=least_p)
    shared = {"group_by": grouping.name, "groups": groups}
    summary = {"variable": "between_failures", "test": "rate_ratio", "p_value": least_p}
    spells = [_UNEVEN] if _has_uneven_months(fleet, grouping) else []
    is_found = any(row["direction"] != "none" for row in rows)
    yield shared | summary | _finding_columns([overall, *spells * is_found])
    for value, row in zip(grouping.values, rows, strict=True):
        if row["p_value"] is not None:
            verb = {
                "higher": say("It fails more often than the others ({p:p}).", p=row["p_value"]),
                "lower": say("It fails less often than the others ({p:p}).", p=row["p_value"]),
                "none": say(
                    "It does not clearly differ from the others ({p:p}).", p=row["p_value"]
                ),
            }
            finding = [verb[row["direction"]], _ratio_message(row, say("the others' rate"))]
            finding += spells * (row["direction"] != "none")
            yield shared | {"group_value": value} | row | _finding_columns(finding)


def _has_uneven_months(fleet: FleetData, grouping: Grouping) -> bool:
    hours = grouping.members @ fleet.hours
    counts = count_by(grouping.assign(fleet.failures, "month_no"), "month_no", hours.shape)
    return bool(has_uneven_months(counts, hours).any())


def _figures(fleet: FleetData, found: RateRatio, tests: int = 1) -> Iterator[Row]:
    """A row for each ratio. Its p-value has the Bonferroni correction for so many tests."""
    confidence, own, other = fleet.settings.confidence, found.own, found.other
    bounds, p_values = found.bounds((1 - confidence) / 2), np.minimum(found.p_value * tests, 1)
    is_higher = own.failures * other.hours > other.failures * own.hours
    numbers = {
        "hours": own.hours,
        "other_hours": other.hours,
        "rate_ratio": np.where(found.is_possible, found.value, np.nan),
        "rate_ratio_lower": bounds.lower,
        "rate_ratio_upper": bounds.upper,
        "p_value": p_values,
    }
    for at in np.ndindex(np.shape(p_values)):
        leaning = "higher" if is_higher[at] else "lower"
        yield {name: finite(values[at]) for name, values in numbers.items()} | {
            "variable": "failure_rate",
            "test": "conditional_binomial" if found.is_exact[at] else "rate_ratio",
            "failures": int(own.failures[at]),
            "other_failures": int(other.failures[at]),
            "direction": leaning if p_values[at] <= SIGNIFICANCE else "none",
            "confidence": confidence,
        }


def _ratio_message(row: Row, other: Message) -> Message:
    values = {"other": other, "confidence": row["confidence"]}
    lower, upper = row["rate_ratio_lower"], row["rate_ratio_upper"]
    if upper is None:
        return say(
            "The rate is at least {lower:number} times {other}, by a {confidence:percent} "
            "interval.",
            lower=lower,
            **values,
        )
    if not lower:
        return say(
            "The rate is at most {upper:number} times {other}, by a {confidence:percent} interval.",
            upper=upper,
            **values,
        )
    return say(
        "The rate is {ratio:number} times {other}, with a {confidence:percent} interval of "
        "{lower:number} to {upper:number}.",
        ratio=row["rate_ratio"],
        lower=lower,
        upper=upper,
        **values,
    )


def _finding_columns(finding: list[Message]) -> Row:
    text = ENGLISH.paragraph(finding).replace("\u00a0", " ")
    return {"finding": text, "finding_parts": to_json(finding)}
