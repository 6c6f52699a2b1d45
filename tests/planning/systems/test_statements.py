"""The further ways to state a block or a system, against reference values and second methods."""

from itertools import combinations, product
from math import exp, prod
from random import Random

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.integrate import quad
from scipy.linalg import expm, null_space

from planning.plan_files import near, planned, refusal

P = dict(zip("12345678", (0.9, 0.8, 0.7, 0.6, 0.5, 0.95, 0.85, 0.99), strict=True))
BRIDGE = "1 & 4 | 2 & 5 | 1 & 3 & 5 | 2 & 3 & 4"
WEIBULL = 'life = { family = "weibull", shape = 2, scale = 1000 }'
CARD = """
[[module]]
name = "Card"
mtbf = 1000
mttr = 8
test_coverage = 0.9
intermittent_mtbf = 500
intermittent_mttr = 2
check_interval_hours = 100
"""
OUTPUT = """output = [
    { when = "b", value = 0.6 }, { when = "a & b", value = 1 }, { when = "a", value = 0.7 },
]"""


def system(structure, more="", **blocks):
    lines = (f"blocks.{name} = {{ {terms} }}" for name, terms in blocks.items())
    return "\n".join([f'[[system]]\nname = "S"\nstructure = "{structure}"', more, *lines, ""])


def mission(hours):
    return f"crews = 0\nmission_hours = {hours}\n"


def solved(structure, more="", **blocks):
    (row,) = planned("systems", system(structure, more, **blocks))["systems"]
    return row


def textbook(structure):
    return {name: f"reliability = {p}" for name, p in P.items() if name in structure}


@pytest.mark.parametrize(
    ("structure", "reliability"),
    [
        ("1 & 2 & 3", 0.504),
        ("(1 | 3) & (2 | 4)", 0.8924),
        ("(1 | 2) & ((3 | 4) & 6 | 5 & 7) & 8", 0.878710),
        (BRIDGE, 0.766),
    ],
)
def test_blocks_stated_by_their_reliability_have_no_times(structure, reliability):
    row = solved(structure, **textbook(structure))
    assert (row["reliability"], row["mttf"], row["mission_hours"]) == (
        near(reliability),
        None,
        None,
    )


def test_a_reliability_over_a_stated_mission_is_a_constant_rate():
    row = solved("a | b", mission(10), a=f"reliability = {exp(-0.1)}", b="reliability = 0")
    assert (row["reliability"], row["mttf"]) == (near(exp(-0.1)), near(100))


def test_a_parts_count_with_load_and_environment_factors():
    parts = {"a": (30, 0.008, 0.5), "b": (20, 0.01, 1.5), "c": (100, 0.0001, 1)}
    blocks = {
        name: f"installed = {n}, needed = {n}, per_million_hours = {rate}, factor = [2, {load}]"
        for name, (n, rate, load) in parts.items()
    }
    row = solved("a & b & c", mission(10_000), **blocks)
    assert (row["reliability"], 1 / row["mttf"]) == (near(0.991437), near(8.6e-7))


def test_sudden_and_drift_failures():
    drift = 'life = {{ family = "normal", location = {}, scale = {} }}'.format
    row = solved("a & b & c", mission(8000), a="mtbf = 1e5", b=drift(1e4, 2e3), c=drift(12e3, 2500))
    assert row["reliability"] == near(0.734099)
    assert "dead when new" in solved("a", a=drift(100, 50))["reason"]


def test_a_cold_pair_that_wears_out():
    row = solved("a", mission(1000), a=f'{WEIBULL}, installed = 2, needed = 1, standby = "cold"')
    assert row["reliability"] == near(0.886842)


@pytest.mark.parametrize(
    ("family", "shape"),
    [("weibull", 0.3), ("weibull", 50), ("gamma", 0.5), ("gamma", 30), ("lognormal", 2)],
)
def test_ageing_blocks_against_scipy(family, shape):
    law = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lognormal": stats.lognorm}[family]
    life, terms = (
        law(shape, scale=700),
        f'life = {{ family = "{family}", shape = {shape}, scale = 700 }}',
    )
    hours = life.ppf(0.3)
    voted = solved("a", mission(hours), a=f"{terms}, installed = 3, needed = 2")
    median = quad(lambda u: life.ppf(u) * 6 * u * (1 - u), 0, 1)[0]
    assert (voted["reliability"], voted["mttf"]) == (near(0.7**2 * (3 - 2 * 0.7)), near(median))
    pair = solved(
        "a", mission(2 * hours), a=f'{terms}, installed = 2, needed = 1, standby = "cold"'
    )
    both_end = quad(lambda u: life.cdf(2 * hours - life.ppf(u)), 0, life.cdf(2 * hours))[0]
    assert (pair["reliability"], pair["mttf"]) == (near(1 - both_end), near(2 * life.mean()))


def test_load_sharing_between_unlike_blocks():
    blocks = {"a": "mtbf = 1000, load_factor = 3", "b": "mtbf = 500, load_factor = 2.5"}
    row = solved("a | b", mission(500), **blocks)
    assert (row["reliability"], row["mttf"]) == (near(0.516783), near(622.222))


@pytest.mark.parametrize("more", [mission(300), "mission_hours = 300", "crews = 1"])
def test_load_sharing_among_pieces_is_that_between_alike_blocks(more):
    piece = "mtbf = 400, mttr = 30, load_factor = 1.7"
    joined = solved("a", more, a=f"{piece}, installed = 3, needed = 2")
    apart = solved("atleast(2, a, b, c)", more, a=piece, b=piece, c=piece)
    names = ("availability", "mtbf", "mttr", "mttf", "reliability")
    assert [joined[name] for name in names] == approx([apart[name] for name in names])


@pytest.mark.parametrize(("wired", "reliability"), [("parallel", 0.804820), ("series", 0.676816)])
def test_open_and_short_failures(wired, reliability):
    block = f'per_million_hours = 3000, installed = 2, short_share = {1 / 3}, wired = "{wired}"'
    assert solved("a", mission(100), a=block)["reliability"] == near(reliability)


def test_open_and_short_failures_against_every_state():
    failed = 1 - exp(-0.5)
    chances = {"sound": 1 - failed, "short": 0.2 * failed, "open": 0.8 * failed}
    working = (s for s in product(chances, repeat=4) if "short" not in s and s.count("sound") >= 2)
    block = 'mtbf = 200, installed = 4, needed = 2, short_share = 0.2, wired = "parallel"'
    expected = sum(prod(chances[piece] for piece in state) for state in working)
    assert solved("a", mission(100), a=block)["reliability"] == approx(expected)


def test_a_series_that_stops_when_down():
    blocks = {"a": "mtbf = 100, mttr = 10", "b": "mtbf = 50, mttr = 2"}
    row = solved("a & b", "stops_when_down = true", **blocks)
    assert (row["availability"], row["mtbf"]) == (near(0.877193), near(1 / 0.03))


@pytest.mark.parametrize("seed", range(8))
def test_blocks_that_depend_on_each_other_against_the_whole_generator(seed):
    random, stops, crews = Random(seed), seed % 2 == 0, 1 + seed // 2
    rates, repairs = ([random.uniform(low, 5 * low) for _ in "abcd"] for low in (0.005, 0.05))
    factors = [1, *(random.uniform(1, 3) for _ in "bcd")]
    states = list(product((0, 1), repeat=4))
    works = np.array([not s[0] and sum(s[1:]) <= 1 for s in states])
    generator = np.zeros((16, 16))
    for (row, state), block in product(enumerate(states), range(4)):
        other = states.index((*state[:block], 1 - state[block], *state[block + 1 :]))
        failing = rates[block] * factors[block] ** sum(state[1:]) * (works[row] or not stops)
        generator[row, other] = (
            repairs[block] * min(crews / sum(state), 1) if state[block] else failing
        )
    generator -= np.diag(generator.sum(axis=1))
    steady = null_space(generator.T)[:, 0]
    steady /= steady.sum()
    blocks = {
        name: f"mtbf = {1 / rate}, mttr = {1 / repair}, load_factor = {factor}"
        for name, rate, repair, factor in zip("abcd", rates, repairs, factors, strict=True)
    }
    more = f"crews = {crews}\nstops_when_down = {str(stops).lower()}"
    found = planned("systems", system("a & atleast(2, b, c, d)", more, **blocks))
    (row,), point = found["systems"], found["system_curves"][15]
    frequency = steady[works] @ generator[works][:, ~works].sum(axis=1)
    assert row["availability"] == approx(steady @ works)
    assert row["mtbf"] == approx(steady @ works / frequency)
    assert row["reliability"] == approx(expm(24 * generator[works][:, works])[0].sum())
    assert point["availability"] == approx(expm(point["hours"] * generator)[0] @ works)


def test_effectiveness():
    short = solved("a | b", OUTPUT, a="reliability = 0.95", b="reliability = 0.9")
    assert short["effectiveness"] == near(0.9485)
    long = solved("a | b", mission(100) + OUTPUT, a="mtbf = 1000", b="mtbf = 500")
    assert long["mission_effectiveness"] == near(0.950764)
    shared = solved(
        "a | b", mission(100) + OUTPUT, a="mtbf = 1000, load_factor = 1.000001", b="mtbf = 500"
    )
    assert shared["mission_effectiveness"] == near(0.950764)
    repaired = solved("a | b", OUTPUT, a="mtbf = 95, mttr = 5", b="mtbf = 90, mttr = 10")
    assert repaired["effectiveness"] == near(0.9485)


def test_a_module_in_a_structure_is_down_while_its_failure_is_hidden():
    sound = planned("spares", CARD)["modules"][0]["availability"]
    alone = planned("systems", CARD + system("a", a='module = "Card"'))["systems"][0]
    assert (alone["availability"], alone["mtbf"]) == approx((sound, 1 / (1 / 1000 + 1 / 500)))
    assert (alone["exact"], alone["reliability"]) == (True, approx(exp(-24 * 0.003)))
    text = CARD + system("a", a='module = "Card", installed = 2, needed = 1')
    (pair,) = planned("systems", text)["systems"]
    assert (pair["availability"], pair["exact"]) == (approx(1 - (1 - sound) ** 2), False)
    assert "checked at its own time" in pair["reason"]


@pytest.mark.parametrize("seed", range(10))
def test_minimal_paths_against_every_subset(seed):
    random = Random(seed)
    terms = [set(random.sample("123456", random.randint(2, 4))) for _ in range(5)]
    structure = " | ".join(" & ".join(sorted(term)) for term in terms)
    subsets = (set(each) for size in range(7) for each in combinations("123456", size))
    working = [each for each in subsets if any(term <= each for term in terms)]
    minimal = [each for each in working if not any(other < each for other in working)]
    rows = planned("systems", system(structure, **textbook(structure)))["system_paths"]
    assert sorted(sorted(row["blocks"].split(", ")) for row in rows) == sorted(map(sorted, minimal))
    chances = sorted((prod(P[name] for name in each) for each in minimal), reverse=True)
    assert [row["probability"] for row in rows] == approx(chances)


def test_a_files_requirements_are_judged():
    text = system("a", a="mtbf = 990, mttr = 10")
    limits = ["availability'\nat_least = 0.99", "mtbf'\nat_least = 991", "mttr'\nat_most = 11"]
    for number, limit in enumerate(limits):
        text += f"[[requirement]]\nname = '{number}'\nsystem = 'S'\nindicator = '{limit}\n"
    text += "[[requirement]]\nname = 'Fleet'\nindicator = 'mtbf'\nat_least = 1"
    rows = planned("systems", text)["verdicts"]
    assert [row["verdict"] for row in rows] == ["met", "not_met", "met", None]
    assert "takes a journal" in rows[-1]["reason"]


RATE = "mtbf = 100, mttr = 1"
SHARING = f"{RATE}, load_factor = 2"
WIRED = 'short_share = 0.5, wired = "series", installed = 2'
REQUIRED = '[[requirement]]\nname = "R"\nsystem = "S"\nindicator = "reliability"\nat_least = 0.5\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (system("a & b", "crews = 0", a="reliability = 0.9", b="mtbf = 5"), "give `mission_hours`"),
        (system("a", a="mtbf = 5, reliability = 0.9"), "only one of `mtbf` and `reliability`"),
        (system("a", a='component = "Fan", factor = 2'), "already includes the load"),
        (system("a", a=f"{WEIBULL}, mttr = 5"), "are modelled with no repairs: a"),
        (system("a", a=f"{RATE}, {WIRED}"), "are modelled with no repairs: a"),
        (system("a", a=f"{WEIBULL}, installed = 3, needed = 1, standby = 0"), "be a cold pair"),
        (system("a", a='life = { family = "normal", shape = 2 }'), "`location` and `scale`"),
        (system("a", a='life = "old"'), 'give "fitted", or a table'),
        (system("a", a='life = "fitted", component = "Fan"'), "need a journal"),
        (system("a", mission(1), a="mtbf = 5, short_share = 0.5"), "and `wired` together"),
        (system("a & b", a=SHARING, b=RATE), "in one group of plain names"),
        (system("a | b & c", a=SHARING, b=RATE, c=RATE), "in one group of plain names"),
        (system("a | b", mission(1), a=SHARING, b=WEIBULL), "not modelled in a system with"),
        (system("|".join("abcdefghi"), **dict.fromkeys("abcdefghi", SHARING)), "over 256 states"),
        (system("a", a='module = "Crad"') + CARD, 'Did you mean "Card"?'),
        (system("a", "crews = 1", a='module = "Card"') + CARD, "Leave out `crews`"),
        (system("a", mission(1) + "stops_when_down = true", a=RATE), "needs repairs"),
        (system("a", OUTPUT, a=RATE), 'output[1].when: "b" is not among the `blocks`'),
        (system("a", a="reliability = 0.9") + REQUIRED + "hours = 9", "`mission_hours`"),
    ],
)
def test_what_is_not_modelled_is_refused(text, message):
    assert message in refusal("systems", text)
