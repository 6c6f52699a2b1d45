import json
import math

import pytest
from pytest import approx
from scipy import stats

from support.studies import command

RATIO_2 = "--rejectable 5000 --acceptable 10000"


def printed(arguments):
    done = command("plan", *arguments.split())
    assert done.returncode == 0, done.stderr
    return done.stdout


def answer(arguments):
    (row,) = json.loads(printed(f"{arguments} --json"))
    return row


def test_fixed_plan_in_hours_months_and_risks():
    plan = answer(f"fixed {RATIO_2} --units 20 --duty 0.5")
    assert (plan["reject_at"], plan["max_hours"]) == (15, approx(102_996.2, rel=1e-5))
    assert (plan["producer_risk"], plan["consumer_risk"]) == approx((0.1, 0.0836606), rel=1e-5)
    assert plan["max_months"] == approx(102_996.2 / 10 / (365.25 * 2), rel=1e-3)
    assert [row["reject_by_hours"] for row in plan["boundaries"][:15]] == [None] * 15
    for point in plan["operating_characteristic"]:
        expected = stats.poisson.cdf(14, plan["max_hours"] / point["mtbf"])
        assert point["acceptance"] == approx(expected)


def test_fixed_plan_in_words():
    text = printed(f"fixed {RATIO_2} --units 11")
    for words in ["102,996.17 operating hours", "failure number 15", "8.4%", "12.8 months"]:
        assert words in text
    assert "higher than" not in text


def test_a_typed_plan_gets_its_true_risks():
    typed = "fixed --rejectable 1000 --max-hours 9300 --reject-at 6"
    plan = answer(f"{typed} --acceptable 3000")
    assert (plan["producer_risk"], plan["consumer_risk"]) == approx((0.094, 0.099), abs=5e-4)
    assert answer(typed)["producer_risk"] is None
    assert "producer" not in printed(typed)


def test_sequential_plan_owns_up_to_its_truncation():
    plan = answer(f"sequential {RATIO_2}")
    assert plan["boundaries"][0]["accept_at_hours"] == approx(21_972.25, rel=1e-5)
    assert plan["expected_hours_acceptable"] < 0.6 * plan["max_hours"]
    assert plan["consumer_risk"] > plan["nominal_consumer_risk"] == 0.1
    assert "higher than the one asked for" in printed(f"sequential {RATIO_2}")
    later = f"sequential {RATIO_2} --max-hours 400000 --reject-at 58"
    assert "higher than" not in printed(later)


def test_a_long_table_is_cut_short():
    assert "Use --json" in printed("sequential --rejectable 1000 --acceptable 1300")


def test_hopeless_equipment_is_never_accepted():
    plan = answer("fixed --rejectable 1e-300 --acceptable 1e14 --max-hours 1e14 --reject-at 3")
    assert plan["consumer_risk"] == 0


def test_zero_failure_hours():
    assert answer("zero-failure --mtbf 1000")["hours"] == approx(1000 * math.log(10))
    with_two = answer("zero-failure --mtbf 1000 --failures 2 --confidence 0.8 --units 2")
    assert with_two["hours"] == approx(500 * stats.chi2.ppf(0.8, 6))
    assert "2,302.59 operating hours with no failure" in printed("zero-failure --mtbf 1000")


@pytest.mark.parametrize(
    ("options", "units"),
    [("0.9", 22), ("0.95 --confidence 0.95", 59), ("0.95 --confidence 0.95 --failures 1", 93)],
)
def test_binomial_sample_sizes_from_the_usual_tables(options, units):
    assert answer(f"binomial --reliability {options}")["units"] == units
    assert f"{units} trials" in printed(f"binomial --reliability {options}")


def test_sample_size():
    least = next(n for n in range(1, 99) if 2 * n / stats.chi2.ppf(0.1, 2 * n) <= 1.2)
    assert answer("sample-size --error 0.2")["failures"] == least
    assert f"{least} failures" in printed("sample-size --error 0.2")


def test_evaluate():
    result = answer("evaluate NUT --units 10 100 200 --stop-hours 500")
    assert (result["exposure_hours"], result["mtbf_hours"]) == (4300, 2150)
    assert result["mtbf_lower_hours"] == approx(8600 / stats.chi2.ppf(0.95, 6))
    assert "without bias, 0.0005" in printed("evaluate NRr --units 10 100 200")
    for failures in ("", "100 200"):
        assert "—" not in printed(f"evaluate NUT --units 10 --stop-hours 500 {failures}")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("fixed --rejectable 1000", "needs --acceptable, or --max-hours and --reject-at"),
        ("sequential --rejectable 1000 --max-hours 9 --reject-at 2", "needs --acceptable"),
        ("fixed --rejectable 1000 --acceptable 1000", "must exceed"),
        ("sequential --rejectable 1000 --acceptable 1001", "further apart"),
        (f"fixed {RATIO_2} --producer-risk 10", "--producer-risk: must be less than 0.5"),
        (f"fixed {RATIO_2} --consumer-risk 0", "--consumer-risk"),
        (f"fixed {RATIO_2} --max-hours 9000", "together"),
        (f"fixed {RATIO_2} --max-hours 9 --reject-at 0", "--reject-at"),
        (f"fixed {RATIO_2} --max-hours 9 --reject-at 2 --consumer-risk 0.2", "leave the risks out"),
        (f"fixed {RATIO_2} --units 5 --duty nan", "--duty"),
        ("fixed --rejectable nan --acceptable 5", "--rejectable"),
        ("zero-failure --mtbf -5", "--mtbf"),
        ("zero-failure --mtbf 5 --confidence 90", "such as 0.9"),
        ("binomial --reliability 1", "between 0 and 1"),
        ("binomial --reliability 0.9999999999999999", "cannot be shown"),
        ("sample-size --error 20", "0.2 for 20%"),
        ("sample-size --error 1e-9", "Allow more error"),
        ("evaluate NXT --units 3", 'no plan "NXT"'),
        ("evaluate NUT --units 3 100", "as --stop-hours"),
        ("evaluate NUr --units 1 100 200", "cannot fail 2 times"),
    ],
)
def test_impossible_requests_get_a_message(arguments, words):
    done = command("plan", *arguments.split(), "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


@pytest.mark.parametrize(
    ("arguments", "name", "expected"),
    [
        (f"fixed {RATIO_2} --duration 4380", "units_needed", 24),
        (f"fixed {RATIO_2} --duration 4380 --duty 0.5", "units_needed", 48),
        ("sample-size --error 0.2 --shape 2", "failures", 16),
        ("sample-size --error 0.1 --variation 0.3", "failures", 17),
    ],
)
def test_the_size_of_a_test(arguments, name, expected):
    assert answer(arguments)[name] == expected


@pytest.mark.parametrize(("plan", "freedom"), [("NRT", 8), ("NMr", 6)])
def test_a_count_of_failures_in_place_of_their_times(plan, freedom):
    row = answer(f"evaluate {plan} --units 10 --stop-hours 600 --failures 3")
    assert row["mtbf_hours"] == 2000
    assert row["mtbf_lower_hours"] == approx(12_000 / stats.chi2.ppf(0.95, freedom))


def test_a_count_is_refused_where_the_hours_depend_on_the_times():
    done = command("plan", "evaluate", "NUT", "--units", 10, "--stop-hours", 600, "--failures", 3)
    assert done.returncode == 2
    assert "depend on when each failed" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ("sample-size --error 0.1 --variation 30", "from 0.001 to 1."),
        ("sample-size --error 0.1 --shape 1000", "from 0.1 to 50."),
        (f"fixed {RATIO_2} --duration 1e-305", "from 1e-06"),
        ("evaluate NRr --units 3 --stop-hours 9 --failures 0", "use NRT"),
    ],
)
def test_a_size_that_no_test_can_have_is_refused(arguments, error):
    done = command("plan", *arguments.split())
    assert done.returncode == 2 and error in done.stderr


def test_a_much_shorter_plan_that_only_just_misses_is_named():
    arguments = "fixed --rejectable 1000 --acceptable 21740"
    row, hours = answer(arguments), -21740 * math.log(0.9)
    shorter = {"max_hours": hours, "reject_at": 1, "consumer_risk": math.exp(-hours / 1000)}
    assert (row["reject_at"], row["shorter_plan"]) == (2, approx(shorter))
    assert "only just misses: 2,290.54 operating hours" in printed(arguments)
    assert answer("fixed --rejectable 1000 --acceptable 15000")["shorter_plan"] is None
