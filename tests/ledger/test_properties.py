"""Random fleets against the oracle, and what must never change a result."""

import random
from collections import defaultdict
from datetime import datetime

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from support.fleets import (
    SETTINGS,
    as_edges,
    as_files,
    enrich,
    enriched_journals,
    journals,
    random_fleet,
    random_states,
)
from support.ledger_cases import ledger_of
from support.ledger_oracle import expect
from support.studies import Staged

RESULTS = (
    *("units", "events", "usage", "life", "outages", "downtime", "exposure", "mode_hours"),
    *("stretches", "running", "window"),
)


def assert_as_expected(ledger, fleet, duty, repairable, join_hours=None):
    exposure, failures = defaultdict(dict), defaultdict(list)
    for row in ledger["exposure"].to_dicts():
        unit, month = row.pop("unit"), row.pop("month")
        exposure[unit] |= {(month, name): value for name, value in row.items() if value}
    for row in ledger["outages"].filter("counted").to_dicts():
        hour = int(row["start"].timestamp()) // 3600
        failures[row["unit"]].append((hour, row["component"], row["repair"], row["clock_hours"]))
    for unit in fleet:
        sums, counted = expect(unit, duty, repairable, join_hours)
        expected = {(m, name): value for m in sums for name, value in sums[m].items() if value}
        assert exposure[unit.name] == pytest.approx(expected, abs=1e-6), unit
        found = sorted(failures[unit.name])
        assert [row[:3] for row in found] == [row[:3] for row in sorted(counted)], unit
        clocks = [row[3] for row in sorted(counted)]
        assert [row[3] for row in found] == pytest.approx(clocks, abs=1e-5), unit
    assert sum(map(len, failures.values())) > len(fleet) / 5


@pytest.mark.parametrize(("seed", "duty", "has_edges"), [(1, 1.0, False), (2, 0.25, True)])
def test_outages_and_exposure_agree_with_the_oracle(tmp_path, seed, duty, has_edges):
    fleet = random_fleet(seed, 400)
    tables = journals(fleet) | ({"events": as_edges(fleet)} if has_edges else {})
    ledger = ledger_of(tmp_path, f"{SETTINGS}duty = {duty}", **as_files(tables))
    assert_as_expected(ledger, fleet, duty, repairable=True)


def test_counts_standby_running_jobs_and_sessions_agree_with_the_oracle(tmp_path):
    fleet = enrich(random_fleet(6, 400), 6, has_blank_ends=True)
    ledger = ledger_of(tmp_path, f"{SETTINGS}duty = 0.5", **as_files(enriched_journals(fleet)))
    assert_as_expected(ledger, fleet, 0.5, repairable=True)


def test_joined_outages_agree_with_the_oracle(tmp_path):
    fleet = enrich(random_fleet(7, 400), 7, has_blank_ends=False)
    tables = {name: rows for name, rows in enriched_journals(fleet).items() if rows[1:]}
    ledger = ledger_of(tmp_path, f"{SETTINGS}join_within_minutes = 360", **as_files(tables))
    assert_as_expected(ledger, fleet, 1.0, repairable=True, join_hours=6)


def test_overlapping_exports_of_states_agree_with_the_oracle(tmp_path):
    (header, *rows), fleet = random_states(8, 50)
    exports = {
        "states_b": [header, *(row for row in rows if row.split(",")[1] < "2024-03-20")],
        "states_a": [header, *(row for row in rows if row.split(",")[1] > "2024-03-05")],
    }
    ledger = ledger_of(tmp_path, SETTINGS, **as_files(exports))
    assert_as_expected(ledger, fleet, 1.0, repairable=True)


def test_units_that_are_not_repaired_agree_with_the_oracle(tmp_path):
    fleet = random_fleet(3, 300)
    for unit in fleet:
        unit.events = list({event.start: event for event in unit.events}.values())
    ledger = ledger_of(tmp_path, f"{SETTINGS}repairable = false", **as_files(journals(fleet)))
    assert_as_expected(ledger, fleet, 1.0, repairable=False)


@pytest.fixture(scope="module")
def untidy():
    """Journals with identical rows, ties, dates alone, other spellings and faults of many kinds."""
    chance, tables = random.Random(4), journals(random_fleet(4, 150))

    def spoil(row):
        unit, start, *rest = row.split(",")
        return chance.choice(
            [
                *[[row]] * 6,
                [row, row],
                [row, row.replace("part", "piece")],
                [",".join([unit.lower(), start, *rest])],
                [",".join([f"{unit}x", start, *rest])],
                [",".join([unit, "never", *rest])],
                [row, ",".join([unit, start[:10], *rest])],
            ]
        )

    tables = {
        name: [header, *(new for row in rows for new in ([row] if name == "units" else spoil(row)))]
        for name, (header, *rows) in tables.items()
    }
    tables["events2"] = ["unit,start,downtime_hours,component"] + [
        f"U{chance.randrange(20)},2024-03-0{chance.randint(1, 9)},"
        f"{chance.choice(['', 2, 10, 30])},card {chance.randrange(3)}"
        for _ in range(200)
    ]
    return tables


@pytest.fixture(scope="module")
def original(tmp_path_factory, untidy):
    return ledger_of(tmp_path_factory.mktemp("original"), SETTINGS, **as_files(untidy))


def assert_same_results(one, other):
    for table in RESULTS:
        left, right = (
            x[table].drop(pl.selectors.matches("^source_|^row_id$")) for x in (one, other)
        )
        assert_frame_equal(left, right, check_row_order=False, check_exact=True)


def fate_totals(ledger):
    return ledger["sources"].select(pl.selectors.starts_with("rows_").sum()).row(0, named=True)


def test_reordering_rows_changes_no_result(tmp_path, untidy, original):
    chance = random.Random(5)
    shuffled = {k: [head, *chance.sample(rows, len(rows))] for k, (head, *rows) in untidy.items()}
    ledger = ledger_of(tmp_path, SETTINGS, **as_files(shuffled))
    assert_same_results(ledger, original)
    assert fate_totals(ledger) == fate_totals(original)
    assert_frame_equal(ledger["indicators"], original["indicators"], check_exact=True)


def test_splitting_files_changes_no_result(tmp_path, untidy, original):
    split = {}
    for name, (header, *rows) in untidy.items():
        for row in rows:
            unit, start, *_ = row.split(",")
            # Whether an end at midnight includes its day is judged from the unit's next period.
            key = unit.upper() + ("" if name == "usage_log" else start[:10])
            piece = random.Random(key).randrange(3)
            split.setdefault(f"{name}_{piece}", [header]).append(row)
    ledger = ledger_of(tmp_path, SETTINGS, **as_files(split))
    assert_same_results(ledger, original)
    assert fate_totals(ledger) == fate_totals(original)


def test_an_earlier_cumulative_export_changes_no_result(tmp_path, untidy, original):
    earlier = {
        f"{name}_old": [header, *(row for row in rows if row.split(",")[1] < "2024-03-05")]
        for name, (header, *rows) in untidy.items()
        if name != "units"
    }
    ledger = ledger_of(tmp_path, SETTINGS, **as_files(untidy | earlier))
    assert_same_results(ledger, original)
    assert fate_totals(ledger)["rows_used"] == fate_totals(original)["rows_used"]


def test_running_twice_changes_nothing(original):
    tables = (*RESULTS, "sources", "rejected", "skipped", "notices")
    before = {table: original[table] for table in tables}
    again = Staged(original.study.folder)
    for table in tables:
        assert_frame_equal(
            again[table], before[table], check_exact=True, check_row_order=table != "running"
        )


def test_clocks_hold_across_the_blocks_that_duckdb_reads_in_parallel(tmp_path):
    # Each of 300 units fails every 4 h, for 1 h. A block has 122,880 rows.
    starts = pl.datetime_range(datetime(2024, 1, 1), datetime(2024, 3, 31), "4h", eager=True)
    units = pl.select(unit=pl.format("U{}", pl.int_range(300)))
    events = starts.to_frame("start").join(units, how="cross").with_columns(downtime_hours=1)
    outages = ledger_of(tmp_path, events=events.write_csv(datetime_format="%F %R"))["outages"]
    assert outages.height == 300 * len(starts)
    elapsed = (outages["start"].dt.replace_time_zone(None) - starts[0]).dt.total_hours()
    assert (outages["clock_hours"] == elapsed * 3 / 4).all()
