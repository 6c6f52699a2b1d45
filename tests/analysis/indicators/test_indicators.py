"""The `indicators` and `assumptions` tables, against sums made hour by hour."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from calibration.simulated import totals_of
from support.clustering.oracle import mtbf_by_hand
from support.studies import EXAMPLES, stage
from support.trials import Stop, journal, judged, mtbf, random_stops, staged

TYPES = {"a": "R-1", "b": "R-2", "c": "R-1", "d": "R-2", "e": "R-1"}
DUTY, END = 0.5, 24 * 100
MONTHS = {date(2024, 1, 1): (0, 744), date(2024, 2, 1): (744, 1440)}
MONTHS |= {date(2024, 3, 1): (1440, 2184), date(2024, 4, 1): (2184, END)}
SETTINGS = f"""start = 2024-01-01
as_of = 2024-04-10
duty = {DUTY}
[[component]]
name = "valve"
types = "R-2"
"""
# Each unit's last stop is of known length, but for d's, which is still open. Unit e never fails.
STOPS = [
    *random_stops(5, "abcd", END - 400),
    Stop("a", END - 30, 80, origin="hardware", component="fan"),
    Stop("b", END - 250, 100, origin="hardware", component="valve", waiting=40),
    Stop("c", END - 20, 5, "maintenance"),
    Stop("d", END - 240, None, origin="software"),
]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    units = ["unit,type", *(f"{unit},{name}" for unit, name in TYPES.items())]
    return staged(tmp_path_factory.mktemp("fleet"), SETTINGS, units=units, events=journal(STOPS))


def by_hand(group_by, group_value, origin, span, month):
    first, last = MONTHS[month] if month else (0, END)
    first *= span == "month"
    units = {
        "fleet": list(TYPES),
        "type": [unit for unit in TYPES if TYPES[unit] == group_value],
        "component": ["b", "d"] if group_value == "valve" else list(TYPES),
        "unit": [group_value],
    }[group_by]
    hours = dict.fromkeys(units, DUTY * (last - first))
    counts, sums, repairs = dict.fromkeys(units, 0), defaultdict(float), []
    edges = np.array(list(MONTHS.values())).clip(first, last)
    cell_hours = np.tile(DUTY * np.diff(edges).T, (len(units), 1))
    cell_counts = np.zeros_like(cell_hours)
    for stop in STOPS:
        if stop.unit not in units:
            continue
        if stop is STOPS[-1]:
            stop = replace(stop, length=10**6)
        end = stop.start + (stop.length or 0)
        inside = len(range(max(stop.start, first), min(end, last)))
        hours[stop.unit] -= DUTY * inside
        cell_hours[units.index(stop.unit)] -= DUTY * np.diff(edges.clip(stop.start, end)).ravel()
        is_own = origin in ("all", stop.origin or "unknown") and (
            group_by != "component" or group_value == (stop.component or "unknown")
        )
        if stop.kind == "maintenance":
            sums["maintenance"] += inside
        elif is_own:
            active = 1 - stop.waiting / (stop.length or 1)
            sums["repair"] += inside * active
            sums["waiting"] += inside * (1 - active)
            if first <= stop.start < last:
                counts[stop.unit] += 1
                cell_counts[units.index(stop.unit), (edges[:, 1] > stop.start).argmax()] += 1
                sums["unknown"] += stop.length is None
                seen_until = END if span == "month" else last
                sums["repairing"] += (min(end, seen_until) - stop.start) * active
                repairs += [stop.length * active] if stop.length and end <= seen_until else []
    total, failures = sum(hours.values()), sum(counts.values())
    mttr = sums["repairing"] / len(repairs) if repairs else None
    stand_in = mttr
    if span == "month" and mttr is None:
        stand_in = by_hand(group_by, group_value, origin, "to_date", month)["mttr"]
    expected = {
        "failures": failures,
        "hours": total,
        "repairs": len(repairs),
        "unknown_repairs": sums["unknown"],
        "repair_hours": sums["repair"],
        "waiting_hours": sums["waiting"],
        "maintenance_hours": sums["maintenance"],
        "mtbf": total / failures if failures and total else None,
        "mtbf_lower": 2 * total / stats.chi2.ppf(0.95, 2 * failures + 2),
        "mtbf_upper": 2 * total / stats.chi2.ppf(0.05, 2 * failures) if failures else None,
        "mttr": mttr,
        "mttr_upper": mttr and 2 * sums["repairing"] / stats.chi2.ppf(0.05, 2 * len(repairs)),
        "dispersion": None,
    }
    running = sum(each > 0 for each in hours.values())
    if failures and running > 1:
        squares = sum((counts[unit] - hours[unit] * failures / total) ** 2 for unit in units)
        expected["dispersion"] = running / (running - 1) * squares / failures
        expected["mtbf_robust_lower"] = mtbf_by_hand(cell_counts, cell_hours)[0]
    if sums["unknown"] and stand_in is None:
        return expected | dict.fromkeys(["availability", "utilisation", "calendar_availability"])
    down = sums["repair"] + sums["unknown"] * (stand_in or 0)
    return expected | {
        "availability": total / (total + down),
        "serviceability": total / (total + down + sums["waiting"]),
        "utilisation": total / (total + down + sums["waiting"] + sums["maintenance"]),
        "calendar_availability": 1 - (down + sums["waiting"]) / (len(units) * (last - first)),
    }


@pytest.mark.parametrize(
    ("group_by", "groups", "spans"),
    [("fleet", 1, 9), ("type", 2, 9), ("component", 4, 9), ("unit", 5, 1)],
)
def test_every_row_equals_the_sums_by_hand(study, group_by, groups, spans):
    rows = study["indicators"].filter(group_by=group_by).to_dicts()
    assert len(rows) == groups * spans * len(["all", "hardware", "software", "unknown"])
    for row in rows:
        keys = [row[key] for key in ("group_by", "group_value", "origin", "span", "month")]
        expected = by_hand(*keys)
        assert {name: row[name] for name in expected} == approx(expected, abs=1e-6), keys


def test_bounds_enclose_their_estimates_and_every_gap_has_a_reason(study):
    rows = study["indicators"]
    for name in ("mtbf", "mttr", "availability", "serviceability", "utilisation"):
        ends = ["_robust_lower", "_lower", "", "_upper", "_robust_upper"]
        values = rows.select(name + end for end in ends).to_numpy()
        assert not (np.diff(values) < -1e-12).any(), name
        assert rows.filter(np.isnan(values).any(axis=1))["reason"].null_count() == 0, name


def test_assumptions_find_the_unlike_units(study):
    fleet = study["assumptions"].filter(group_by="fleet", origin="all")
    findings = dict(fleet.select("assumption", "finding").rows())
    assert findings.keys() == {
        "alike_units",
        "alike_months",
        "exponential_repairs",
        "constant_rate",
    }
    assert findings["alike_units"] == "rejected"
    units = [by_hand("unit", unit, "all", "total", None) for unit in TYPES]
    hours, counts = (np.array([[unit[name] for unit in units]]) for name in ("hours", "failures"))
    p_value = fleet.filter(assumption="alike_units")["p_value"].item()
    assert p_value == approx(totals_of(hours, counts).overdispersion.p_value.item())
    valve = study["assumptions"].filter(group_value="valve", origin="software")
    assert set(valve["finding"]) == {"too_few"}


WINDOW = "start = 2024-01-01\nas_of = 2024-03-01\nfleet_size = 2"


def test_without_repair_times_there_is_no_availability(tmp_path):
    rows = staged(tmp_path, WINDOW, events=["unit,start", "a,2024-02-05 10:00"])["indicators"]
    assert rows["availability"].count() == rows["mttr"].count() == 0
    assert rows["reason"].null_count() == 0


def test_without_failures_availability_is_whole(tmp_path):
    study = staged(tmp_path, WINDOW, events=["unit,start,end"])
    row = study.row("indicators", group_by="fleet", span="total")
    assert (row["hours"], row["availability"], row["mtbf"]) == (2880, 1, None)


def test_the_basis_of_the_hours_is_that_of_the_period(tmp_path):
    study = staged(
        tmp_path,
        WINDOW,
        units=["unit,in_service", "a,2024-01-01", "b,2024-02-10"],
        usage=["unit,month,hours", "a,2024-01,100"],
        events=["unit,start"],
    )
    rows = study["indicators"].filter(group_by="fleet")
    assert rows.filter(span="month")["hours_basis"].to_list() == ["usage", "calendar"]
    assert rows.filter(span="to_date")["hours_basis"].to_list() == ["usage", "calendar, usage"]


def test_gpu_trace_reference_values(tmp_path, public_data):
    trace = public_data / "infinitehbd-gpu-servers" / "fault_trace.json"
    settings = (EXAMPLES / "gpu-servers" / "study.toml").read_text("utf-8")
    study = stage(tmp_path, settings, {"journals/trace.json": trace})
    totals = study["indicators"].filter(group_by="fleet", span="total")
    expected = {
        "failures": 582,
        "repair_hours": 77_551.73,
        "hours": 3_272_848.27,
        "mtbf": 5_623.45,
        "mtbf_lower": 5_251.04,
        "mtbf_upper": 6_028.51,
        "mttr": 133.250,
        "availability": 0.976853,
        "dispersion": 2.6475,
    }
    row = totals.row(by_predicate=pl.col("origin") == "all", named=True)
    assert {name: row[name] for name in expected} == approx(expected, rel=1e-5)
    cells = (
        study["exposure"].pivot("month", index="unit", values=name).drop("unit").fill_null(0)
        for name in ("failures", "hours")
    )
    robust = mtbf_by_hand(*(each.select(sorted(each.columns)).to_numpy() for each in cells))
    assert (row["mtbf_robust_lower"], row["mtbf_robust_upper"]) == approx(robust)
    counts = dict(totals.select("origin", "failures").rows())
    assert (counts["hardware"], counts["software"]) == (297, 24)

    verdict = judged(study, mtbf(9000, 'origin = "hardware"'))
    assert (verdict["verdict"], verdict["estimate"]) == ("undecided", approx(11_020, abs=0.5))
    with_unknown = verdict["failures"] + verdict["unattributed_failures"]
    assert verdict["hours"] / with_unknown == approx(5_865, abs=0.5)
