"""Alerts from the pattern of failures: a rising rate, or an outlying unit."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from fieldrel.analysis.alerts.alert import Alert
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import BLANK, study_groupings
from fieldrel.arrays import Floats
from fieldrel.messages import say
from fieldrel.stats import alerts


def rate_alerts(fleet: FleetData) -> Iterator[Alert]:
    """Alert on groups whose failure rate has risen.

    Only complete months are tested, because a look at every new row would multiply the false
    alarms.
    """
    months, groupings = fleet.window.complete_months, study_groupings(fleet)
    if not (months and groupings):
        return
    names = [(grouping.name, value) for grouping in groupings for value in grouping.values]
    failures = np.vstack(
        [
            _counts(fleet, g.assign(fleet.failures, "month_no"), "group_no", len(g.values))
            for g in groupings
        ]
    )
    hours = np.vstack([grouping.members @ fleet.hours for grouping in groupings])
    # A group that is the whole fleet again, such as the only type, would repeat its alerts.
    repeats = np.all((failures == failures[0]) & np.isclose(hours, hours[0]), axis=1)
    rows = [0, *np.flatnonzero(~repeats).tolist()]
    complete = np.ix_(rows, range(len(months)))
    for signal in alerts.rising_rates(failures[complete], hours[complete]):
        group_by, value = names[rows[signal.row]]
        sentence = say(
            "{group}: the failure rate has risen, to {observed:failure|failures} in "
            "{months:month|months} where the earlier rate would give {expected:number}.",
            group=say("Whole fleet") if group_by == "fleet" else value,
            observed=signal.observed,
            months=signal.months,
            expected=signal.expected,
        )
        evidence = signal.observed, signal.expected, signal.p_value
        yield Alert("rate_rising", group_by, value, months[signal.month_no], *evidence, sentence)


def unit_alerts(fleet: FleetData) -> Iterator[Alert]:
    """Alert on units that fail far more often than the others of their type."""
    if fleet.units.is_empty():
        return
    failures = _counts(fleet, fleet.failures, "unit_no", fleet.units.height)
    types = fleet.units["type"].fill_null(BLANK).rank("dense").to_numpy().astype(np.int64)
    for signal in alerts.outlying_units(failures, fleet.hours, types):
        unit = fleet.units["unit"][signal.row]
        sentence = say(
            "Unit {unit} has had {observed:failure|failures}, where its peers' rate would give "
            "{expected:number}.",
            unit=unit,
            observed=signal.observed,
            expected=signal.expected,
        )
        evidence = signal.observed, signal.expected, signal.p_value
        yield Alert(
            "unit_outlier", "unit", unit, fleet.months[signal.month_no], *evidence, sentence
        )


def _counts(fleet: FleetData, failures: pl.DataFrame, row: str, rows: int) -> Floats:
    """The number of failures for each value of the column `row`, and each month."""
    months = len(fleet.months)
    cells = failures[row].to_numpy().astype(np.int64) * months + failures["month_no"].to_numpy()
    return np.bincount(cells, minlength=rows * months).reshape(rows, months).astype(float)
