"""What to buy for a system, against reference values and trying every combination."""

from itertools import product
from math import exp, prod
from random import Random

import pytest
from pytest import approx

from fieldrel.planning import improvement
from fieldrel.planning.systems.bdd import Diagram
from fieldrel.planning.systems.block import Block
from fieldrel.planning.systems.structure import parse
from fieldrel.planning.systems.system import System
from planning.plan_files import near, planned, refusal
from planning.systems.test_statements import mission, system

SPARES = system("a & b & c", a="reliability = 0.9", b="reliability = 0.8", c="reliability = 0.7")
MORE = [
    f'block = "{name}", add = 6, cost = {cost}' for name, cost in zip("abc", "532", strict=True)
]
UNIT = system("a", a="mtbf = 500, mttr = 10")
BETTER = 'block = "a", mtbf = 1000, mttr = 5, cost = 3000'


def improve(aim, *options):
    listed = ", ".join(f'{{ name = "{n}", {option} }}' for n, option in enumerate(options, 1))
    return f'[[improvement]]\nsystem = "S"\n{aim}\noption = [{listed}]\n'


def selected(text):
    (row,) = (row for row in planned("improve", text)["improvements"] if row["selected"])
    return row


def test_spares_within_a_budget_and_for_a_target():
    row = selected(SPARES + improve("budget = 12", *MORE))
    assert (row["options"], row["reliability"]) == ("1, 2, 3 × 2", near(0.924739))
    row = selected(SPARES + improve("target_reliability = 0.95", *MORE))
    assert (row["options"], row["cost"]) == ("1, 2 × 2, 3 × 2", 15)
    assert (row["reliability"], row["exact"]) == (near(0.955564), True)


def test_ten_duplicated_sections_with_their_switches():
    section = f"reliability = {0.99 * 0.9**0.1}"
    text = system(" & ".join("abcdefghij"), **dict.fromkeys("abcdefghij", section))
    options = (f'block = "{name}", add = 1, cost = 1' for name in "abcdefghij")
    assert 1 - selected(text + improve("budget = 10", *options))["reliability"] == near(0.00414404)


def test_payback_and_net_saving_are_cash_flows():
    gain = 1000 / 1005 - 500 / 510
    aim = f"horizon_hours = {5 * 8760}\ncosts = {{ outage_hour = {1500 / 8760 / gain} }}"
    row = selected(UNIT + improve(aim, BETTER))
    assert (row["availability"], row["payback_hours"]) == (near(0.995025), near(2 * 8760))
    assert (row["net_saving"], row["chance_it_pays"]) == (near(5 * 1500 - 3000), 1)


def test_the_power_law_prices_a_better_mtbf():
    option = 'block = "a", mtbf = 1000, present_cost = 1000, cost_exponent = 1.2'
    assert 1000 + selected(UNIT + improve("budget = 5000", option))["cost"] == near(2297.40)
    open_ended = option.replace("mtbf = 1000, ", "")
    by_budget = selected(UNIT + improve("budget = 1297.3967", open_ended))
    by_target = selected(UNIT + improve(f"target_availability = {1000 / 1010}", open_ended))
    assert (by_budget["availability"], by_target["cost"]) == (approx(1000 / 1010), near(1297.40))


@pytest.mark.parametrize(
    ("power", "chance", "total"), [(1, 0.951229, 4000), (1.5, 0.934683, 4503.2)]
)
def test_the_cost_optimal_reliability(power, chance, total):
    text = system("a", "mission_hours = 100", a="mtbf = 1000, mttr = 1e-6")
    aim = "horizon_hours = 20000\ncosts = { failure = 200 }"
    row = selected(
        text + improve(aim, f'block = "a", present_cost = 1000, cost_exponent = {power}')
    )
    assert (row["reliability"], 5000 - row["net_saving"]) == (near(chance), near(total))


@pytest.mark.parametrize("more", [mission(1000), "mission_hours = 1000"])
def test_the_mtbf_that_each_block_needs(more):
    blocks = dict.fromkeys("abcdefghij", "mtbf = 9000, mttr = 5")
    text = system(" & ".join(blocks), more, **blocks) + improve("target_reliability = 0.95")
    rows = planned("improve", text)["system_blocks"]
    assert [1 / row["required_mtbf"] for row in rows] == [near(5.12933e-6)] * 10


def test_the_needed_mtbfs_give_the_target():
    def text(a, b):
        return system("a & b", a=f"mtbf = {a}, mttr = 5", b=f"mtbf = {b}, mttr = 50, {pair}")

    pair = "installed = 2, needed = 1"
    rows = planned("improve", text(900, 300) + improve("target_availability = 0.999"))
    needed = {row["block"]: row["required_mtbf"] for row in rows["system_blocks"]}
    assert needed["a"] / needed["b"] == approx(3)
    assert planned("systems", text(**needed))["systems"][0]["availability"] == approx(0.999)


STRUCTURES = ["a & b & c & d", "a & (b | c) & d", "a & b | c & d | a & d", "atleast(2, a, b, c, d)"]


@pytest.mark.parametrize("aim", ["budget", "target_availability", "saving", "target_reliability"])
@pytest.mark.parametrize("seed", range(5))
def test_the_choice_is_the_best_of_every_combination(monkeypatch, seed, aim):
    monkeypatch.setattr(improvement, "_FEW", 4)  # so that a small case is sifted like a large one
    random, structure, crews = Random(seed), STRUCTURES[seed % 4], 1 if seed == 4 else 99
    present = {name: (random.uniform(50, 500), random.uniform(5, 50)) for name in "abcd"}
    options = [("d", "add", 1), ("c", "mtbf", 900), ("c", "mtbf", 2000), ("d", "mttr", 3)]
    options += [("b", "mttr", 2), ("a", "mtbf", 1500)]
    prices = [random.randint(100, 900) for _ in options]
    tried = []
    for taken in product((0, 1), repeat=len(options)):
        bought = {(b, key): value for (b, key, value), n in zip(options, taken, strict=True) if n}
        diagram = Diagram.of(parse(structure))
        blocks = [
            Block(
                1 / bought.get((name, "mtbf"), present[name][0]),
                bought.get((name, "mttr"), present[name][1]),
                1 + bought.get((name, "add"), 0),
            )
            for name in diagram.names
        ]
        model, cost = (
            System.of(diagram, blocks, crews),
            sum(map(prod, zip(prices, taken, strict=True))),
        )
        steady = model.steady
        gives = model.reliability(24) if aim == "target_reliability" else steady.up
        tried.append((cost, gives[0], cost + 3e4 * (steady.down[0] + 60 * steady.frequency[0])))
    target = sorted(gives for _, gives, _ in tried)[40] - 1e-11
    terms = {
        "budget": "budget = 1300",
        "saving": "horizon_hours = 3e4\ncosts = { outage_hour = 1, failure = 60 }",
    }.get(aim, f"{aim} = {target}")
    stated = {name: f"mtbf = {mtbf}, mttr = {mttr}" for name, (mtbf, mttr) in present.items()}
    listed = (
        f'block = "{block}", {key} = {value}, cost = {price}'
        for (block, key, value), price in zip(options, prices, strict=True)
    )
    row = selected(system(structure, f"crews = {crews}", **stated) + improve(terms, *listed))
    assert row["exact"]
    if aim == "budget":
        assert row["availability"] == approx(max(g for c, g, _ in tried if c <= 1300), rel=1e-12)
    elif aim == "saving":
        assert row["net_saving"] == approx(tried[0][2] - min(total for *_, total in tried))
    else:
        assert row["cost"] == min(cost for cost, gives, _ in tried if gives >= target)


def test_the_front_is_marked():
    worse = 'block = "a", mtbf = 600, cost = 4000'
    rows = planned("improve", UNIT + improve("budget = 9000", BETTER, worse))["improvements"]
    marks = [(row["options"], row["non_dominated"], row["selected"]) for row in rows]
    assert marks == [("", True, False), ("1", True, True), ("2", False, False)]


@pytest.mark.parametrize(("limit", "more"), [("MOST_CELLS", ""), ("MOST_SOLVED", "crews = 1")])
def test_past_the_size_limit_the_result_says_that_it_is_not_exact(monkeypatch, limit, more):
    monkeypatch.setattr(improvement, limit, 4)
    text = system("atleast(2, a, b, c)", more, **dict.fromkeys("abc", "mtbf = 90, mttr = 10"))
    options = (f'block = "{name}", mtbf = 900, cost = {ord(name)}' for name in "abc")
    row = selected(text + improve("budget = 200", *options))
    assert (row["exact"], row["cost"] <= 200) == (False, True)
    assert "a better one may exist" in row["reason"]


def test_a_better_mtbf_keeps_the_shape_of_a_life():
    text = system("a", mission(500), a='life = { family = "weibull", shape = 2, scale = 1000 }')
    row = selected(text + improve("budget = 1", 'block = "a", mtbf = 1772.453851, cost = 1'))
    assert row["reliability"] == approx(exp(-((500 / 2000) ** 2)))


@pytest.mark.parametrize(
    ("aim", "bought", "message"),
    [
        (
            "budget = 2999",
            [""],
            "A budget of 2,999 buys nothing: the cheapest improvement costs 3,000.",
        ),
        ("target_availability = 0.999", [], "reaches the target of 0.999. The best gives 0.99502."),
        ("target_availability = 0.9", [""], "reaches the target as it is"),
        ("horizon_hours = 9\ncosts = { failure = 1 }", [""], "No option saves as much as it costs"),
    ],
)
def test_buying_nothing_is_explained(aim, bought, message):
    rows = planned("improve", UNIT + improve(aim, BETTER))["improvements"]
    assert [row["options"] for row in rows if row["selected"]] == bought
    assert message in rows[0]["reason"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (UNIT + improve("budget = 1", 'block = "aa", add = 1, cost = 1'), 'has no block "aa"'),
        (improve("budget = 1", BETTER), 'no [[system]] is called "S"'),
        (UNIT + improve("", BETTER), "give a `budget`"),
        (UNIT + improve("budget = 1\ntarget_reliability = 0.5", BETTER), "only one of `budget`"),
        (UNIT + improve("budget = 1", 'block = "a", cost = 1'), "say what it changes"),
        (UNIT + 2 * improve("budget = 1", BETTER), "a system can have only one"),
        (SPARES + improve("target_availability = 0.9", *MORE), "needs repairs"),
        (SPARES + improve("budget = 1", 'block = "a", mtbf = 9, cost = 1'), "`mission_hours`"),
        (UNIT + improve("budget = 1", 'block = "a", add = 200, cost = 1'), "over 200 pieces"),
        (
            system("a & b", "crews = 1", a="mtbf = 9, mttr = 1", b="mtbf = 9, mttr = 1")
            + improve("budget = 1", *(f'block = "{b}", add = 70, cost = 1' for b in "ab")),
            "with every piece added: shared crews make it too large",
        ),
    ],
)
def test_a_mistake_gets_a_clear_message(text, message):
    assert message in refusal("improve", text)
