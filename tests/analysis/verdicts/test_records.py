"""What the state of the records does to a verdict: finality, fragility and past months."""

from datetime import date

import pytest
from pytest import approx

from support.studies import stage
from support.trials import (
    Stop,
    history,
    journal,
    judged,
    moment,
    mtbf,
    random_stops,
    staged,
    tables_for,
)

WINDOW = "start = 2024-01-01\nas_of = 2024-04-01\nduty = 1"
UNITS = ["unit,type", "a,R-1", "b,R-1", "c,R-2", "d,R-2"]
# 8 failures in 8,720 h: the classical bounds are 671 h and 1,873 h.
STEADY = [Stop("abcd"[n % 4], 100 + 290 * n, 2, origin="hardware") for n in range(8)]
ANYTIME = mtbf(100, 'rule = "anytime"')


def steady(folder, *more_events, window=WINDOW, **tables):
    return staged(
        folder, window, **{"units": UNITS, **tables}, events=[*journal(STEADY), *more_events]
    )


@pytest.mark.parametrize("rule", ["bound", "point"])
def test_one_look_rules_are_final_from_the_planned_end(tmp_path, rule):
    study, terms = steady(tmp_path), mtbf(100, f'rule = "{rule}"')
    assert "no planned end" in judged(study, terms)["reason"]
    rows = history(study, terms, planned_end=date(2024, 3, 1))
    assert [row["final"] for row in rows] == [False, True, True]
    assert "Not final before 1 Mar 2024" in rows[0]["reason"]
    undecided = judged(study, mtbf(1000), planned_end=date(2024, 3, 1))
    assert not undecided["final"] and "without a decision" in undecided["reason"]


@pytest.mark.parametrize("window", ["start = 2024-01-01", "as_of = 2024-04-01"])
def test_a_defaulted_window_makes_nothing_final(tmp_path, window):
    rows = tables_for(steady(tmp_path, window=window), ANYTIME)["verdicts"]
    assert set(rows["verdict"]) == {"met"} and not rows["final"].any()


def test_a_silence_withholds_finality_from_the_months_that_it_touches(tmp_path):
    stops = [Stop("abcd"[n % 4], 20 + 40 * n, 2) for n in range(30)]
    study = staged(tmp_path, WINDOW, units=UNITS, events=journal(stops))
    rows = history(study, mtbf(25, 'rule = "anytime"'))
    assert [(row["verdict"], row["final"]) for row in rows] == [
        ("met", is_final) for is_final in (True, False, False)
    ]
    assert "late_journal/events.csv" in rows[-1]["reason"]


def test_a_journal_is_final_only_as_far_as_it_is_complete(tmp_path):
    settings = f'{WINDOW}\nfleet_size = 4\n[[source]]\nfiles = "e.csv"\ncomplete_until = 2024-02-29'
    study = stage(tmp_path, settings, {"e.csv": "\n".join(journal(STEADY))})
    rows = history(study, ANYTIME)
    assert [row["final"] for row in rows] == [True, True, False]
    assert "final if the trial stops here" in rows[0]["reason"]


def test_a_failure_as_the_next_month_starts_does_not_undo_an_acceptance(tmp_path):
    study = staged(tmp_path, WINDOW, units=UNITS, events=["unit,start", "a,2024-02-01"])
    rows = history(study, mtbf(1000, f'rule = "fixed", max_hours = {4 * 744}, reject_at = 1'))
    assert [row["verdict"] for row in rows] == ["met"] * 3


def test_a_fleet_known_only_by_its_failures_is_told(tmp_path):
    study = staged(tmp_path, WINDOW, events=["unit,start,downtime_hours", "a,2024-02-01,3"])
    assert "Units that never failed are not on record" in judged(study, mtbf(10**6))["reason"]
    assert "waiting counts as repair" in judged(study, 'indicator = "mttr", at_most = 1')["reason"]


@pytest.mark.parametrize("lengths", [(1, 30), (1, 3, 30)])
def test_a_few_unlike_repairs_give_no_astronomical_figures(tmp_path, lengths):
    stops = [Stop("a", 800 * n, length) for n, length in enumerate(lengths)]
    study = staged(tmp_path, WINDOW, units=UNITS, events=journal(stops))
    for terms in ('"availability", at_least = 0.999', '"mttr", at_most = 20'):
        row = judged(study, f"indicator = {terms}")
        assert (row["verdict"], row["hours_needed"]) == ("undecided", None)
        assert not (row["upper"] or 0) > 1e7


@pytest.fixture(scope="module")
def with_rejects(tmp_path_factory):
    return steady(
        tmp_path_factory.mktemp("rejects"),
        f"a,{moment(1500)},{moment(1400)},failure,hardware,,",
        f"c,{moment(1600)},{moment(1400)},failure,software,,",
        f"c,{moment(5000)},{moment(4900)},failure,hardware,,",
        f"d,{moment(900)},{moment(800)},maintenance,,,",
    )


@pytest.mark.parametrize(
    ("terms", "doubtful", "is_fragile"),
    [
        (mtbf(650), 2, True),
        (mtbf(500), 2, False),
        (mtbf(1700), 2, True),
        (mtbf(2000), 2, False),
        (mtbf(650, 'origin = "hardware"'), 1, True),
        (mtbf(530, 'origin = "hardware", group = { type = "R-2" }'), 0, False),
        (mtbf(500, 'rule = "fixed", max_hours = 8700, reject_at = 10'), 2, True),
        (mtbf(500, 'rule = "fixed", max_hours = 8700, reject_at = 11'), 2, False),
        ('indicator = "availability", at_least = 0.9', 2, True),
        ('indicator = "availability", at_least = 0.9999', 2, False),
        ('indicator = "utilisation", at_least = 0.9', 3, True),
        ('indicator = "mttr", at_most = 1', 2, True),
    ],
)
def test_rejected_rows_that_could_change_a_verdict(with_rejects, terms, doubtful, is_fragile):
    row = judged(with_rejects, terms, planned_end=date(2024, 4, 1))
    assert (row["doubtful_failures"], row["fragile"]) == (doubtful, is_fragile)
    assert row["final"] == (not is_fragile)
    assert ("See rejected_rows/" in row["reason"]) == is_fragile


def test_a_rejected_row_is_doubtful_from_its_own_month(with_rejects):
    rows = history(with_rejects, mtbf(650))
    assert [row["doubtful_failures"] for row in rows] == [0, 0, 2]
    assert "the verdict would be “undecided”" in rows[-1]["reason"]


def test_a_rejected_row_that_ends_in_the_window_counts_although_it_starts_later(tmp_path):
    study = steady(tmp_path, f"a,{moment(9000)},{moment(1400)},failure,hardware,,")
    assert [row["doubtful_failures"] for row in history(study, mtbf(650))] == [0, 1, 1]


def test_an_unreadable_row_might_belong_anywhere(tmp_path):
    study = steady(tmp_path, "a,soon,,failure,hardware,,", "b,too,many,fields,in,this,row,here")
    rows = history(study, mtbf(650, 'origin = "hardware", unknown = "exclude"'))
    assert [row["doubtful_failures"] for row in rows] == [2, 2, 2]


def test_a_rejected_failure_of_the_worst_unit_widens_the_robust_bounds_too(tmp_path):
    stops = [Stop("a", 100 + 300 * n, 2) for n in range(5)]
    events = [*journal(stops), f"a,{moment(2000)},{moment(1)},failure,,,"]
    corrected = journal([*stops, Stop("a", 2000, 0)])
    truth = judged(staged(tmp_path / "right", WINDOW, units=UNITS, events=corrected), mtbf(1))
    study = staged(tmp_path / "wrong", WINDOW, units=UNITS, events=events)
    limits = (0.999 * truth["lower"], 1.001 * truth["lower"])
    assert [judged(study, mtbf(limit))["fragile"] for limit in limits] == [False, True]


def usage(**cells):
    """600 h a unit and month, but for the cells named like `a2`; None leaves one out."""
    hours = {f"{unit}{month}": 600 for unit in "abcd" for month in "123"} | cells
    lines = (f"{cell[0]},2024-0{cell[1]},{each}" for cell, each in hours.items() if each)
    return ["unit,month,hours", *lines]


def test_failures_in_unobserved_time_are_doubtful(tmp_path):
    row = judged(steady(tmp_path, usage=usage(a1=None)), mtbf(540))
    assert (row["verdict"], row["failures"], row["doubtful_failures"]) == ("met", 7, 1)
    assert row["fragile"]


def test_rejected_usage_could_rescue_a_missed_requirement(tmp_path):
    """8 failures in 6,600 h bound the MTBF at 1,418 h, and in 7,200 h at 1,546 h."""
    study = steady(tmp_path, usage=usage(d1="6oo"))
    assert [judged(study, mtbf(limit))["fragile"] for limit in (1500, 2500)] == [True, False]
    row = judged(study, mtbf(1500))
    assert (row["verdict"], row["doubtful_hours"]) == ("not_met", 744)
    assert "up to 744 h in doubt" in row["reason"]


def test_calendar_hours_in_place_of_rejected_usage_make_a_verdict_fragile(tmp_path):
    study = steady(tmp_path, usage=usage(d1="1oo", d2="1oo", d3="1oo"))
    row = judged(study, mtbf(500))
    assert (row["verdict"], row["fragile"]) == ("met", True)


REQUIREMENTS = [
    mtbf(120),
    mtbf(400, 'origin = "hardware", bounds = "classical"'),
    mtbf(200, 'group = { type = "R-2" }, rule = "point"'),
    mtbf(100, 'rule = "anytime"'),
    mtbf(150, 'origin = "hardware", rule = "sequential", acceptable = 250'),
    mtbf(100, 'rule = "fixed", max_hours = 4000, reject_at = 40'),
    'indicator = "mttr", at_most = 35, group = { component = "fan" }',
    'indicator = "availability", at_least = 0.85, origin = "software"',
    'indicator = "serviceability", at_least = 0.8, rule = "point"',
    'indicator = "utilisation", at_least = 0.75',
    'indicator = "reliability", hours = 24, at_least = 0.8',
    'indicator = "life", gamma_percent = 80, at_least = 20',
]
METERS = [f"{unit},{moment(500 * n)},{400 * n}" for unit in "abcd" for n in range(6)]


def assert_past_months_equal_earlier_runs(tmp_path, requirements, unlike=(), **tables):
    settings = f"{WINDOW}\nplanned_end = 2024-03-01"
    whole = tables_for(staged(tmp_path / "whole", settings, **tables), *requirements)["verdicts"]
    for month in (1, 2):
        earlier = staged(tmp_path / "part", settings, date(2024, month + 1, 1), **tables)
        then = tables_for(earlier, *requirements)["verdicts"].to_dicts()[:: month + 1]
        now = whole.filter(month=date(2024, month, 1)).to_dicts()
        for recalled, run in zip(now, then, strict=True):
            blanks = dict.fromkeys(["month", "reason_parts", "question_keys", *unlike])
            assert recalled | blanks == approx(run | blanks)


@pytest.mark.parametrize(
    "hours",
    [{}, {"usage": usage(b2=None, c3="x")}, {"usage": ["unit,at,meter_hours", *METERS]}],
    ids=["calendar", "usage", "meters"],
)
def test_a_past_month_equals_a_run_that_stopped_there(tmp_path, hours):
    across_months = [Stop("c", 700, 100, origin="software", waiting=30), Stop("d", 1430, 10)]
    events = [
        *journal([*random_stops(3, "abcd", 2300), *across_months, Stop("a", -50, 70)]),
        f"a,{moment(1000)},{moment(900)},failure,hardware,fan,",
    ]
    units = ["unit,type,in_service", "a,R-1,", "b,R-1,", "c,R-2,2024-01-01", "d,R-2,2024-02-10"]
    assert_past_months_equal_earlier_runs(
        tmp_path, REQUIREMENTS, units=units, events=events, **hours
    )


def test_later_repairs_do_not_reach_back(tmp_path):
    events = journal([Stop("a", 900, None), Stop("a", 2000, 5)])
    point = 'indicator = "availability", at_least = 0.9, rule = "point"'
    requirements = [point, f'{point}, group = {{ type = "R-2" }}']
    # They do raise a question about the earlier repair, which has no length.
    asked = ("reason", "table_parts", "open_questions", "fragile")
    assert_past_months_equal_earlier_runs(tmp_path, requirements, asked, units=UNITS, events=events)
