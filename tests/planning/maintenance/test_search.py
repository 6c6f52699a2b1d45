"""Fault-isolation trees and search strategies, against reference values and every possible tree."""

from math import log2
from random import Random

import pytest
from pytest import approx

from fieldrel.planning.maintenance import search_tree
from fieldrel.planning.maintenance.search_tree import Check, Search, upstream_sets
from planning.plan_files import near, planned, refusal

WORK = """
[[restoration.task]]
name = "T"
check_minutes = 3
check_probability = 0.9997
instrument_reliability = 0.98
"""


def search(weights, links=(), minutes=None, tests=(), more=""):
    """Blocks named 1, 2, 3…, each with a check of one minute unless there are `tests`."""
    minutes = minutes or [0 if tests else 1] * len(weights)
    lines = ['[[search]]\nname = "S"', f"links = {list(links)}" if links else "", more]
    for number, (weight, time) in enumerate(zip(weights, minutes, strict=True), 1):
        check = f", check_minutes = {time}" if time else ""
        lines.append(f"blocks.{number} = {{ mtbf = {1 / weight}{check} }}")
    for number, (covers, time) in enumerate(tests, 1):
        lines.append(f'[[search.test]]\nname = "T{number}"\nfails_for = {list(covers)}')
        lines.append(f"check_minutes = {time}")
    return "\n".join(lines) + "\n"


def minutes_by_rule(text):
    return {row["rule"]: 60 * row["mean_hours"] for row in planned("search", text)["search_rules"]}


def chain(count):
    return [" > ".join(map(str, range(1, count + 1)))]


def task(text):
    (row,) = planned("restoration", text)["restoration"]
    return row | {"minutes": 60 * row["mean_hours"]}


def test_a_check_fails_for_all_that_is_upstream():
    sets = upstream_sets(5, [(0, 1), (3, 1), (1, 2), (3, 4), (4, 2)])
    passes = ["".join("10"[each >> fault & 1] for each in sets) for fault in range(5)]
    assert passes == ["00011", "10011", "11011", "10000", "11010"]
    assert minutes_by_rule(search([1] * 5, ["1>2>3", "4>2", "4>5>3"]))["best"] == near(2.4)


def test_the_receiver_by_tracing_and_by_halves():
    text = search([1] * 6, [*chain(5), "6 > 2"])
    found = minutes_by_rule(text)
    assert (found["tracing"], found["half_split"]) == (near(3.33333), near(2.66667))
    assert found["best"] == near(2.66667)
    steps = planned("search", text + 'rule = "half_split"')["search_steps"]
    assert steps[0]["check_name"] == "2"


def test_the_last_suspect_is_inferred():
    found = minutes_by_rule(search([0.5, 0.3, 0.2], minutes=[10, 2, 5]))
    assert (found["time_probability"], found["best"]) == (near(9), near(5.5))


def test_five_equally_likely_faults():
    tests = [(covers, 1) for covers in ("1", "123", "3", "34", "12345")]
    assert minutes_by_rule(search([1] * 5, tests=tests))["half_split"] == near(2.4)


def test_overlapping_tests_with_costs():
    odds = [q / (1 - q) for q in (0.1, 0.1, 0.2, 0.3, 0.1, 0.05)]
    text = search(odds, tests=[("1256", 1), ("24", 2), ("356", 1.2), ("16", 1.5), ("134", 2.5)])
    found = minutes_by_rule(text)
    assert (found["best"], found["cost_per_detection"]) == (near(2.74385), near(3.25380))
    card = [
        (s["check_name"], *(s[f"{r}_step"] or s[f"{r}_blocks"] for r in ("passed", "failed")))
        for s in planned("search", text)["search_steps"]
    ]
    assert card == [
        ("T1", 2, 3),
        ("T3", "4", "3"),
        ("T3", 4, 5),
        ("T4", "2", "1"),
        ("T4", "5", "6"),
    ]


@pytest.mark.parametrize(
    ("count", "mean", "most"), [(7, 2.85714, 3), (8, 3, 3), (19, 4.31579, 5), (41, 5.43902, 6)]
)
def test_a_chain_of_equal_blocks(count, mean, most):
    (row,) = planned("search", search([1] * count, chain(count)))["searches"]
    assert (row["mean_checks"], row["most_checks"], row["exact"]) == (near(mean), most, True)


def test_halving_a_weighted_chain_is_not_the_quickest():
    text = search([4, 4, 10, 10, 6, 7, 6, 25, 4, 4, 20], chain(11), more='rule = "half_split"')
    found = minutes_by_rule(text)
    assert (found["half_split"], found["best"]) == (near(3.22), near(3.2))
    assert planned("search", text)["searches"][0]["exact"] is False


def every_tree(suspects, checks):
    """Each possible tree, as the time that it takes to reach each fault."""
    useful = [
        (covers, time) for covers, time in checks if 0 < len(suspects & covers) < len(suspects)
    ]
    if not useful:
        yield dict.fromkeys(suspects, 0)
    for covers, time in useful:
        for failed in every_tree(suspects & covers, useful):
            for passed in every_tree(suspects - covers, useful):
                yield {fault: time + rest for fault, rest in (failed | passed).items()}


@pytest.mark.parametrize("seed", range(40))
def test_no_tree_is_quicker_than_the_best(seed):
    random, faults = Random(seed), set(range(6))
    weights = [random.lognormvariate(0, 1) for _ in faults]
    checks = [({f for f in faults if random.random() < 0.4}, random.uniform(1, 9)) for _ in "12345"]
    least = min(sum(weights[f] * tree[f] for f in faults) for tree in every_tree(faults, checks))
    model = Search(
        weights, [Check(sum(1 << f for f in covers), time, 0) for covers, time in checks]
    )
    assert model.mean_time(model.tree("best")) == approx(least / sum(weights))


def test_past_the_size_limit_the_result_says_that_it_is_not_exact(monkeypatch):
    monkeypatch.setattr(search_tree, "MOST_STEPS", 100)
    text = search(range(1, 9), minutes=range(9, 1, -1))
    (row,) = planned("search", text)["searches"]
    assert row["exact"] is False
    assert "too large to solve exactly" in row["reason"]
    assert 60 * row["mean_hours"] == approx(min(minutes_by_rule(text).values()))


def test_a_loop_is_reported_together_and_what_no_check_sees_is_named():
    text = search([3e-4, 3e-4, 2e-4, 2e-4], ["1 > 2 > 1", "2 > 3"], [1, 1, 1, 0])
    found = planned("search", text)
    assert found["search_steps"][0]["failed_blocks"] == "1, 2"
    assert found["searches"][0]["failure_coverage"] == near(0.8)
    assert "apart: 1, 2. No check fails for these" in found["searches"][0]["reason"]
    (row,) = planned("search", text + "check_interval_hours = 100")["searches"]
    assert row["failure_coverage"] == near(0.807919)


def test_a_blocks_elements_are_halved_once_it_is_found():
    text = search([3, 1], minutes=[2, 0]).replace("= 2 }", "= 2, elements = 32 }")
    (row,) = planned("search", text)["searches"]
    assert (row["mean_checks"], 60 * row["mean_hours"]) == approx((1 + 0.75 * 5, 2 + 0.75 * 10))


def test_a_task_that_names_a_search_has_rework_on_each_path():
    row = task(
        search([0.5, 0.3, 0.2], minutes=[10, 2, 5])
        + '[[restoration.task]]\nname = "T"\nsearch = "S"\nfix_minutes = 4\ncheck_probability = 0.9'
    )
    assert 60 * row["nominal_hours"] == approx(5.5 + 4)
    assert row["minutes"] == approx(0.3 * (2 + 4) / 0.9 + 0.7 * (7 + 4) / 0.81)


@pytest.mark.parametrize(
    ("terms", "minutes"),
    [
        ('"measure"', 28.7396),
        ('"swap", block_minutes = 1', 19.7041),
        ('"crew", crew = 2', 22.9879),
        ('"disconnect", block_minutes = 1', 22.3291),
        ('"indicators", block_minutes = 1', 23.5120),
        ('"single_stage"', 28.7395),
    ],
)
def test_the_strategies(terms, minutes):
    row = task(f"{WORK}strategy = {{ method = {terms}, elements = 256, blocks = 8 }}")
    assert row["minutes"] == near(minutes)


def test_the_best_number_of_blocks_of_whole_elements():
    row = task(WORK + 'strategy = { method = "swap", elements = 256, block_minutes = 1 }')
    assert (row["blocks"], row["minutes"]) == (8, near(19.7041))


def test_the_power_supply():
    work = WORK.replace("3", "2.5").replace("0.9997", "0.9993").replace("0.98", "0.978")
    work += "strategy = { elements = 53, blocks = 14, block_probability = 0.971, method = "
    assert task(work + '"indicators", block_minutes = 0.5 }')["minutes"] == near(15.9263)
    assert task(work + '"measure" }')["minutes"] == near(28.7489)


def test_many_defects():
    work = '[[restoration.task]]\nname = "T"\ncheck_minutes = 2\nfix_minutes = 3\n'
    work += "check_probability = 0.995\ndefects = { count = 30, elements = 100, "
    row = task(work + "first_minutes = 2, growth = 1.1 }")
    assert (row["inspected_defects"], row["minutes"]) == (12, near(298.707))
    assert task(work + "first_minutes = 2, growth = 1 }")["minutes"] == approx(30 * 5)
    checks = 2 + log2(100 / 30)
    never = 30 * (2 * checks + 3) / 0.995**checks
    assert task(work + "first_minutes = 900, growth = 100 }")["minutes"] == approx(never)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (search([1, 1], ["1 > 2 > 22"]), 'links: "22" is not among the `blocks`'),
        (search([1, 1], ["1 >> 2"]), 'a block on both sides of every ">"'),
        (search([1, 1], tests=[("13", 1)]), 'test "T1": "3" is not among the `blocks`'),
        (search([1, 1], minutes=[0, 0]), "nothing can be checked"),
        (
            search([1, 1], ["1>2>1"]).replace(" }", ", elements = 4 }"),
            "no check tells 1, 2 apart",
        ),
        ('[[restoration.task]]\nname = "T"\nsearch = "X"', 'no [[search]] is called "X"'),
        (search([1, 1]) + WORK + 'search = "S"', "leave out `check_minutes`"),
        (WORK + 'checks = 2\nstrategy = { method = "measure", elements = 4 }', "only one of"),
        (WORK + 'strategy = { method = "swap", elements = 4 }', "needs `block_minutes`"),
    ],
)
def test_a_mistake_gets_a_clear_message(text, message):
    assert message in refusal("search", text)
