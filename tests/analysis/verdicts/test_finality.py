"""Which verdicts an open question holds."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy.stats import nbinom, norm

from fieldrel.analysis.verdicts.sensitivity import most_missing_failures
from support.questions import (
    HEADER,
    STEADY,
    UNITS,
    YEAR,
    answered,
    codes,
    journal,
    mtbf,
    now,
    open_questions,
    requirement,
    study_of,
    weekly,
)

SYSTEM = '[[system]]\nname = "S"\nstructure = "a"\nblocks.a = { component = "Fan" }\n'
KINDS = {
    "met": 'indicator = "mtbf"; at_least = 1000',
    "missed": 'indicator = "mtbf"; at_least = 5000',
    "mttr": 'indicator = "mttr"; at_most = 5',
    "availability": 'indicator = "availability"; at_least = 0.99',
    "life": 'indicator = "life"; at_least = 100; gamma_percent = 50; rule = "point"',
    "plan": 'indicator = "mtbf"; at_least = 500; acceptable = 1000; rule = "sequential"',
    "system": 'indicator = "availability"; at_least = 0.99; system = "S"',
}
EVERY_KIND = SYSTEM + "".join(requirement(*each) for each in KINDS.items())


def held(study):
    return {name for name in KINDS if not now(study, name)[1]}


@pytest.mark.parametrize(
    ("removed", "extra_row", "code", "expected"),
    [
        ("", "", None, set()),
        ("duty = 1\n", "", "duty_assumed", {"met", "availability", "life", "plan", "system"}),
        ("fleet_size = 10\n", "", "no_fleet", {"missed"}),
        ("start = 2024-01-01\n", "", "unstated_window", set(KINDS)),
        ("planned_end = 2025-01-01\n", "", "no_planned_end", set(KINDS) - {"plan"}),
        (
            "",
            "U1,2024-05-05,oops,Fan\n",
            "rejected_rows",
            {"mttr", "availability", "life", "system"},
        ),
    ],
)
def test_a_question_holds_the_verdicts_that_it_could_change(
    tmp_path, removed, extra_row, code, expected
):
    top = (YEAR + "fleet_size = 10\n").replace(removed, "")
    study = study_of(tmp_path, {"a.csv": STEADY + extra_row}, EVERY_KIND, top)
    assert (codes(study), held(study)) == ([code] if code else [], expected)
    verdicts = study["verdicts"]
    assert not (verdicts["final"] & (verdicts["open_questions"] > 0)).any()


def test_bounded_questions_are_tried_together(tmp_path):
    """The classical bound is 1,400 h with 52 failures, 1,295 h with 56 and 1,217 h with 60."""
    durations = "".join(f"U{n},2024-05-05,oops,Fan\n" for n in range(4))
    dates = "".join(f"U{n},soon,1,Fan\n" for n in range(4, 8))
    study = study_of(tmp_path, {"a.csv": STEADY + durations + dates}, mtbf(1260))
    assert study.row("verdicts", month=None)["open_questions"] == 2
    study = answered(study, open_questions(study)[0])
    assert (codes(study), now(study)) == (["rejected_rows"], ("met", True))


def test_failures_inside_an_outage_hold_a_verdict_that_they_could_turn(tmp_path):
    inside = "".join(f"U9,2024-06-{day} 10:00,1,Fan\n" for day in range(11, 21))
    files = {"a.csv": STEADY + "U9,2024-06-10 10:00,300,Fan\n" + inside}
    study = study_of(tmp_path, files, mtbf(1300) + mtbf(500, "loose"))
    assert codes(study) == ["overlapping_failure"]
    assert (now(study), now(study, "loose")) == (("met", False), ("met", True))


@pytest.mark.parametrize(("seen", "ratio"), [(0, 0.5), (35, 0.5), (4, 3), (2000, 0.02)])
def test_the_failures_that_a_silence_may_hold(seen, ratio):
    assert most_missing_failures(seen, ratio) == nbinom.ppf(0.99, seen + 1, 1 / (1 + ratio))


def test_a_life_table_is_final_once_its_test_is_confirmed_as_ended(tmp_path):
    ages = 1000 * (-np.log(1 - (np.arange(30) + 0.5) / 30)) ** 0.5
    files = {"a.csv": "time,status\n" + "".join(f"{age:.1f},failed\n" for age in ages)}
    more = 'time.unit = "hours"\n' + requirement("R", 'indicator = "life"; at_least = 100')
    study = study_of(tmp_path, files, more, top="start = 2024-01-01\n")
    [question] = open_questions(study)
    assert (question["code"], now(study)) == ("undated_records", ("met", False))
    assert "window_unused" in study["notices"]["code"]
    assert now(answered(study, question)) == ("met", True)


def repairs(hours):
    days = weekly("2024-01-03", len(hours))
    return HEADER + "".join(f"{UNITS[n % 10]},{days[n]},{h:.2f},Fan\n" for n, h in enumerate(hours))


# One unit has 39 of the 52 failures. The robust lower bound is under 800 h.
UNLIKE = journal(weekly("2024-01-03", 52), [unit for u in UNITS for unit in ["U0"] * 3 + [u]])
# The last third of the year has over half of the failures.
RISING = journal([date(2024, 1, 1) + timedelta(365 * ((n + 1) / 53) ** 0.5) for n in range(52)])
SPREAD = repairs(np.exp(1.8 * norm.ppf((np.arange(52) + 0.5) / 52)))
CLASSICAL = 'bounds = "classical"'
RISKS = {
    "unlike_units": (UNLIKE, mtbf(1300, more=CLASSICAL) + mtbf(200, "loose", CLASSICAL)),
    "adverse_trend": (RISING, mtbf(1000) + mtbf(200, "loose")),
    "repair_law": (
        SPREAD,
        requirement("R", f'indicator = "mttr"; at_most = 5.8; {CLASSICAL}')
        + requirement("loose", f'indicator = "mttr"; at_most = 90; {CLASSICAL}'),
    ),
}


@pytest.mark.parametrize("code", RISKS)
def test_a_stated_risk_that_does_not_hold_is_a_question_where_it_could_turn(tmp_path, code):
    study = study_of(tmp_path, {"a.csv": RISKS[code][0]}, RISKS[code][1])
    [question] = open_questions(study, code)
    assert (question["key"], now(study)) == (f"{code}/R", ("met", False))
    assert (
        "may be higher than stated" in study.row("verdicts", requirement="R", month=None)["reason"]
    )
    loose = study.row("verdicts", requirement="loose", month=None)
    assert (loose["risk_holds"], loose["final"]) == (False, True)

    study = answered(study, question)
    assert now(study) == ("met", True)
    assert not study["verdicts"].filter("final")["reason"].str.contains("does not hold").any()


def test_robust_bounds_answer_a_question_about_unlike_units(tmp_path):
    study = study_of(tmp_path, {"a.csv": UNLIKE}, mtbf(1300, more=CLASSICAL))
    study = answered(study, open_questions(study, "unlike_units")[0], 0)
    assert ("unlike_units" in codes(study), now(study)) == (False, ("undecided", False))


def test_a_life_distribution_that_fits_poorly_holds_what_only_it_supports(tmp_path):
    """A fifth of the lives end by 70 h and the rest near 1,000 h, which no Weibull law does."""
    ages = [*range(10, 70, 5), *range(1000, 1048)]
    files = {"a.csv": "time,status\n" + "".join(f"{age},failed\n" for age in ages)}
    more = requirement("R", 'indicator = "life"; at_least = 75')
    more += requirement("loose", 'indicator = "life"; at_least = 12')
    study = study_of(tmp_path, files, more, top="")
    assert [row["key"] for row in open_questions(study, "life_model")] == ["life_model/R"]


def test_an_acceptance_that_later_records_contradict_is_not_final(tmp_path):
    plan = 'rule = "fixed"; max_hours = 5000; reject_at = 2'
    files = {"a.csv": journal(weekly("2024-02-03", 48))}
    study = study_of(tmp_path, files, mtbf(3000, more=plan))
    assert ("acceptance_contradicted" in codes(study), now(study)) == (True, ("met", False))
    assert study.row("verdicts", month=date(2024, 1, 1))["final"]
