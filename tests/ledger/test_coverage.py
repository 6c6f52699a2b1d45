"""Whether the journals cover the window: silences, empty files and stray dates."""

from datetime import date

import numpy as np
import pytest
from scipy.stats import binom

from fieldrel.ledger.silence import RISK, implausible_gaps
from support.ledger_cases import notices
from support.questions import (
    HEADER,
    STEADY,
    UNITS,
    YEAR,
    answered,
    answers,
    codes,
    journal,
    mtbf,
    now,
    open_questions,
    study_of,
    weekly,
)

NORTH, SOUTH = UNITS[:5], UNITS[5:]
SITES = "unit,type,site\n" + "".join(f"{u},R,{'N' if u in NORTH else 'S'}\n" for u in UNITS)
WHOLE_YEAR, FIRST_QUARTER = weekly("2024-01-03", 52), weekly("2024-01-05", 13)


def gaps(days, hours):
    days = np.array(days)
    return [(gap.from_day, gap.until_day) for gap in implausible_gaps(days, days, hours, RISK)]


@pytest.mark.parametrize("failures", [6, 20, 100])
def test_random_failures_leave_an_implausible_gap_under_once_in_a_hundred(failures):
    """The hours grow, so that a test by the calendar would find a gap at the start."""
    random, hours, runs = np.random.default_rng(failures), np.linspace(1, 30, 730), 3000
    days = random.choice(730, (runs, failures), p=hours / hours.sum())
    found = sum(bool(gaps(np.unique(each), hours)) for each in days)
    assert 0 < found <= binom.ppf(0.99, runs, 0.01)


def test_every_implausible_gap_is_found_but_none_in_which_nothing_ran():
    days = [*range(0, 100, 2), *range(150, 250, 2), *range(300, 400, 2)]
    assert gaps(days, np.ones(400)) == [(99, 150), (249, 300)]
    assert gaps(days, np.repeat([1.0, 0, 1], [100, 50, 250])) == [(249, 300)]


SILENCES = {
    "start": ("long_gap", {"a.csv": journal(weekly("2024-07-03", 26))}),
    "middle": ("long_gap", {"a.csv": journal(weekly("2024-01-03", 9) + weekly("2024-11-01", 9))}),
    "end": ("late_journal", {"a.csv": journal(FIRST_QUARTER)}),
    "one early row": ("late_journal", {"a.csv": journal([date(2024, 1, 20)])}),
    "header only": ("empty_journal", {"a.csv": HEADER}),
    "one file of several empty": ("empty_journal", {"a.csv": STEADY, "b.csv": HEADER}),
    "a site's file stops": (
        "silent_group",
        {"n.csv": journal(WHOLE_YEAR, NORTH), "s.csv": journal(FIRST_QUARTER, SOUTH)},
    ),
    "a site's rows stop": (
        "silent_group",
        {
            "a.csv": journal(WHOLE_YEAR, NORTH) + journal(FIRST_QUARTER, SOUTH)[len(HEADER) :],
            "register.csv": SITES,
        },
    ),
    "a site never reports": (
        "silent_group",
        {"n.csv": journal(WHOLE_YEAR, NORTH), "register.csv": SITES},
    ),
}


@pytest.mark.parametrize("name", SILENCES)
def test_a_silence_holds_the_verdict_until_the_journal_is_vouched_for(tmp_path, name):
    code, files = SILENCES[name]
    study = study_of(tmp_path, files, mtbf(1300, more='rule = "point"'))
    [question] = open_questions(study, code)
    assert now(study) == ("met", False)
    assert answers(question)[0]["lines"] == "complete_until = 2024-12-31"
    study = answered(study, question, 0)
    assert code not in codes(study)
    if code in ("long_gap", "late_journal", "silent_group"):
        told = study.row("questions", code="vouched_silence")
        assert (told["reason"], told["since"]) == ("complete_until = 2024-12-31", question["since"])
        assert "because of `complete_until`" in study.row("verdicts", month=None)["reason"]


@pytest.mark.parametrize(
    ("name", "line"), [("start", "start = 2024-07-03"), ("end", "as_of = 2024-03-30")]
)
def test_a_silence_at_either_end_is_settled_by_moving_the_window(tmp_path, name, line):
    study = study_of(tmp_path, SILENCES[name][1])
    [question] = open_questions(study)
    assert answers(question)[1]["lines"] == line
    assert codes(answered(study, question, 1)) == []


def test_a_gap_holds_only_the_verdicts_and_months_that_its_failures_could_turn(tmp_path):
    """35 failures in 8 months allow for about 30 in the other 4: an MTBF of 1,350 h, not 2,500."""
    files = {"a.csv": journal(weekly("2024-01-03", 17) + weekly("2024-09-01", 18))}
    more = mtbf(1400, "near") + mtbf(500, "far") + mtbf(9000, "missed")
    study = study_of(tmp_path, files, more + mtbf(1100, "monthly", 'rule = "point"'))
    assert [now(study, name) for name in ("near", "far", "missed")] == [
        ("met", False),
        ("met", True),
        ("not_met", True),
    ]
    months = study["verdicts"].filter(requirement="monthly").drop_nulls("month")
    assert months["open_questions"].to_list()[:4] == [0] * 4


@pytest.mark.parametrize(
    ("journals", "late"),
    [
        ([weekly("2023-01-03", 50)], ["0.csv"]),
        ([[*weekly("2023-01-03", 50), date(2024, 4, 2)]], ["0.csv"]),
        ([weekly("2024-01-01", 9) + weekly("2025-06-07", 9)], ["0.csv"]),
        ([WHOLE_YEAR, weekly("2025-01-07", 50)], []),
        ([weekly("2024-01-01", 9), WHOLE_YEAR], ["0.csv"]),
        ([weekly("2024-01-01", 26), weekly("2024-07-05", 26)], []),
        ([weekly("2020-01-01", 50), WHOLE_YEAR], []),
    ],
)
def test_each_source_must_reach_the_end_of_the_window_or_the_next_source(tmp_path, journals, late):
    files = {f"{number}.csv": journal(days) for number, days in enumerate(journals)}
    found = open_questions(study_of(tmp_path, files, sources=files), "late_journal")
    assert [row["name"] for row in found] == [f"late_journal/{name}" for name in late]


def test_a_current_maintenance_log_does_not_vouch_for_the_failure_journal(tmp_path):
    files = {"a.csv": journal(FIRST_QUARTER), "b.csv": "unit,start,kind\nU1,2024-12-30,maintenance"}
    assert codes(study_of(tmp_path, files)) == ["late_journal"]


@pytest.mark.parametrize(
    ("days", "window"),
    [
        (["2024-01-10", "2024-12-22"], "start = 2024-01-01\nas_of = 2027-01-01"),
        (["2024-01-10", "2024-12-22"], "start = 2021-01-01\nas_of = 2025-01-01"),
    ],
)
def test_a_window_far_beyond_a_few_records_is_asked_about(tmp_path, days, window):
    top = f"{window}\nduty = 1\nfleet_size = 10\n"
    study = study_of(tmp_path, {"a.csv": journal(days, ["U0"])}, top=top)
    [question] = open_questions(study)
    assert question["code"] == "window_past_records"
    assert "window_past_records" not in codes(answered(study, question, 1))


def test_a_window_beyond_both_the_journal_and_the_usage_log_is_asked_about(tmp_path):
    usage = "".join(f"{unit},2024-0{month},300\n" for unit in UNITS for month in "123")
    files = {"a.csv": journal(FIRST_QUARTER), "usage.csv": "unit,month,hours\n" + usage}
    assert codes(study_of(tmp_path, files)) == ["window_past_records"]


def test_an_empty_usage_log_is_asked_about(tmp_path):
    files = {"a.csv": STEADY, "usage.csv": "unit,month,hours\n"}
    assert codes(study_of(tmp_path, files)) == ["empty_file"]


def mistyped(year, rows):
    lines = STEADY.splitlines(keepends=True)
    return "".join(x.replace("2024", year) if n in rows else x for n, x in enumerate(lines))


@pytest.mark.parametrize(
    ("year", "rows", "told"), [("2023", [49, 50], "50-51"), ("2042", [7], "8"), ("2023", [1], "2")]
)
def test_a_mistyped_year_is_asked_about(tmp_path, year, rows, told):
    [question] = open_questions(study_of(tmp_path, {"a.csv": mistyped(year, rows)}))
    assert (question["code"], question["rows"]) == ("stray_date", told)


def test_a_mistyped_year_before_the_unit_entered_service_is_asked_about(tmp_path):
    register = "unit,type,in_service\n" + "".join(f"{unit},R,2024-01-01\n" for unit in UNITS)
    study = study_of(tmp_path, {"a.csv": mistyped("2023", [30]), "register.csv": register})
    assert (codes(study), study["rejected"].height) == (["stray_date"], 1)


def test_earlier_and_later_records_of_a_journal_sorted_by_unit_are_not_stray(tmp_path):
    lines = journal(weekly("2023-01-04", 130)).splitlines(keepends=True)
    study = study_of(tmp_path, {"a.csv": HEADER + "".join(sorted(lines[1:]))})
    assert codes(study) == ["records_after_as_of"]


def test_later_records_are_told_of_and_hold_nothing(tmp_path):
    later = "U1,2025-01-20,1,Fan\nU1,2025-01-20,1,Fan\nU2,2025-01-25,oops,Fan\n"
    study = study_of(tmp_path, {"a.csv": STEADY + later}, mtbf(1390))
    [question] = open_questions(study)
    assert (question["code"], now(study)) == ("records_after_as_of", ("met", True))
    assert "records_after_as_of" not in codes(answered(study, question, 0))


def test_an_as_of_on_the_last_day_of_a_month_is_warned_of(tmp_path):
    top = YEAR.replace("2025-01-01", "2024-12-31") + "fleet_size = 10\n"
    assert notices(study_of(tmp_path, {"a.csv": STEADY}, top=top)) == {"month_end_as_of": 1}
