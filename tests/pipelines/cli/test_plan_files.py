"""`fieldrel plan` on files of stated inputs: reference values from end to end, and bad input."""

import json
import subprocess
import sys

import pytest
from pytest import approx
from scipy.stats import poisson

from fieldrel.schema.tables import TABLES
from planning.maintenance.test_maintenance import SUBSYSTEMS
from support.studies import command

PAIR = """
[[system]]
name = "Pair"
structure = "a"
mission_hours = 100
"""
RELAY = """
[[system]]
name = "Relay link"
structure = "psu & (a | b) & atleast(2, x, y, z)"
blocks.psu = { mtbf = 990, mttr = 10 }
""" + "".join(f"blocks.{name} = {{ mtbf = 900, mttr = 100 }}\n" for name in "abxyz")
MODULE = """
[[module]]
name = "Card"
mtbf = 1000
mttr = 8
test_coverage = 0.9
intermittent_mtbf = 500
intermittent_mttr = 2
"""
CHOICE = f"""{MODULE}
check_interval_hours = 100
random_checks = true
[module.choice]
needed = 4
resupply_hours = 72
warranty_hours = 8760
costs = {{ module = 800, hidden_hour = 1, repair_hour = 10, swap = 20, outage_hour = 5, repair = 100 }}
"""  # noqa: E501
STOCK = '[[spares]]\nname = "Fan"\nmtbf = 20000\npieces = 150\nresupply_hours = 720\n'
TASK = '[[restoration.task]]\nname = "Fix"\n'


def near(value):
    return approx(value, rel=1e-5, abs=0)


@pytest.fixture
def plan(tmp_path):
    def run(kind, text, *options):
        (tmp_path / "plan.toml").write_text(text, "utf-8")
        return command("plan", kind, tmp_path / "plan.toml", *options)

    return run


@pytest.fixture
def rows(plan):
    def run(kind, text, table=None):
        result = plan(kind, text, "--json", *(["--table", table] if table else []))
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return run


def checks(head, **keys):
    """The example's eleven subsystems. Each keyword gives a key's value from a row of them."""
    keys = {
        "mtbf": lambda s: 1 / s["z"],
        "check_minutes": lambda s: s["t"],
        "fix_minutes": lambda s: s["r"],
        "instrument_reliability": lambda s: s["P"],
        "importance": lambda s: s["v"],
        "elements": lambda s: int(s["L"]),
        "check_probability": lambda s: 1 - s["q"],
        "cost": lambda s: s["C"],
    } | keys
    lines = [f"[checks]\n{head}"]
    for number in range(11):
        own = {name: column[number] for name, column in SUBSYSTEMS.items()}
        lines += ["[[checks.subsystem]]", f'name = "{number + 1}"']
        lines += [f"{key} = {value(own)}" for key, value in keys.items()]
    return "\n".join(lines) + "\n"


def test_a_structure_with_its_blocks_and_cuts(rows):
    (system,) = rows("systems", RELAY)
    assert system["availability"] == system["availability_lower"] == near(0.99 * 0.99 * 0.972)
    blocks = rows("systems", RELAY, "system_blocks")
    ranks = {"x": 1, "y": 1, "z": 1, "psu": 4, "a": 4, "b": 4}
    assert {b["block"]: b["rank"] for b in blocks} == ranks
    assert blocks[0]["improvement"] == near(1 - (1 - 0.99**3) / (1 - 0.99**2 * 0.972))
    cuts = {cut["blocks"]: cut["probability"] for cut in rows("systems", RELAY, "system_cuts")}
    assert cuts == near(dict.fromkeys(["psu", "a, b", "x, y", "x, z", "y, z"], 0.01))


@pytest.mark.parametrize(
    ("crews", "standby", "expected"),
    [
        ("", '"hot"', (0.866309, 650, 0.991736)),
        ("crews = 1", '"cold"', (0.926026, 1200, 0.990991)),
    ],
)
def test_a_repaired_pair(rows, crews, standby, expected):
    block = f"mtbf = 100, mttr = 10, installed = 2, needed = 1, standby = {standby}"
    text = f"{PAIR}{crews}\nblocks.a = {{ {block} }}"
    (found,) = rows("systems", text)
    assert (found["reliability"], found["mttf"], found["availability"]) == near(expected)
    curve = rows("systems", text, "system_curves")
    assert (curve[0]["availability"], curve[-1]["availability"]) == (
        approx(1, abs=1e-4),
        near(expected[2]),
    )


def test_warm_spares_that_are_not_repaired(rows):
    block = "blocks.a = { mtbf = 1000, installed = 5, needed = 4, standby = 0.2 }"
    (found,) = rows("systems", f"{PAIR.replace('100', '500')}crews = 0\n{block}")
    assert (found["reliability"], found["mttf"]) == near((0.392912, 488.095))
    assert found["availability"] is None
    assert "Nothing is repaired" in found["reason"]


@pytest.mark.parametrize(
    "block", ["mtbf = 1e-6, mttr = 1e3, needed = 99", "mtbf = 1e9, mttr = 1, needed = 1"]
)
def test_figures_beyond_arithmetic_are_null_with_a_reason(rows, block):
    text = PAIR.replace('"a"', '"a & b"') + "".join(
        f"blocks.{name} = {{ {block}, installed = 200 }}\n" for name in "ab"
    )
    (found,) = rows("systems", text)
    assert (round(found["availability"]), found["mttf"]) == (int("1e9" in block), None)
    assert "out of range" in found["reason"]


def test_a_module_and_the_checks_that_a_target_needs(rows):
    terms = "random_checks = true\nhorizon_hours = 720\ntarget_availability = "
    (found,) = rows("spares", f"{MODULE}{terms}0.98")
    names = ("availability", "apparent_availability", "horizon_availability")
    assert [found[name] for name in names] == near([0.955582, 0.988533, 0.969325])
    assert 1 / found["longest_check_interval_hours"] == near(0.00899320)
    assert found["hidden_basis"] == "assumed"
    assert abs(found["simulated_availability"] - 0.955582) < 4 * found["simulated_standard_error"]
    assert "the most is 0.9881" in rows("spares", f"{MODULE}{terms}0.99")[0]["reason"]
    assert "needs no full checks" in rows("spares", f"{MODULE}{terms}0.95")[0]["reason"]


@pytest.mark.parametrize(
    ("terms", "expected"),
    [("check_interval_hours = 200", 0.980087), ("intermittent_variation = 0.5", 0.963602)],
)
def test_periodic_checks_and_ageing(rows, terms, expected):
    assert rows("spares", MODULE + terms)[0]["availability"] == near(expected)


@pytest.mark.parametrize(
    ("aim", "expected"),
    [
        ("", (1, 2, 0.974871, 14596.4)),
        ("target_availability = 0.99", (1, 3, 0.991669, 14788.1)),
        ("target_availability = 0.999", (2, 4, 0.999552, 17678.9)),
        ("budget = 17000", (2, 3, 0.998267, 16877.8)),
    ],
)
def test_choosing_redundancy_and_stock(rows, aim, expected):
    (chosen,) = (row for row in rows("spares", CHOICE + aim, "module_options") if row["selected"])
    assert [chosen[name] for name in ("redundant", "spares", "availability", "cost")] == near(
        expected
    )
    assert chosen["non_dominated"]


@pytest.mark.parametrize(
    ("aim", "answer"),
    [
        ("budget = 12000", "the cheapest can cost 14,597"),
        ("target_availability = 0.9999999", "No option is sure to reach"),
        ("target_availability = 0.999\nmax_spares = 4", "at the edge of the options"),
    ],
)
def test_an_aim_that_is_out_of_reach_or_nearly(plan, aim, answer):
    result = plan("spares", CHOICE + aim)
    assert result.returncode == 0
    assert answer in result.stdout


def test_a_target_or_budget_that_is_met_exactly(rows):
    card = '[[module]]\nname = "M"\nmtbf = 999\nmttr = 1\ntarget_availability = 0.999\n'
    card += "[module.choice]\nresupply_hours = 0\ncosts.module = 0.1\n"
    assert "needs no full checks" in rows("spares", card + "needed = 1")[0]["reason"]
    aims = [f"needed = {n}\ntarget_availability = {0.999**n:.{3 * n}f}" for n in (1, 2, 3, 4)]
    for aim in (*aims, "needed = 3\nbudget = 0.3"):
        assert rows("spares", card + aim, "module_options")[0]["selected"]
    task = f"{TASK}checks = 1\ncheck_minutes = 1\nfix_minutes = 60\n"
    for mtbf in (9, 99, 999, 9999):
        aim = f"mtbf = {mtbf}\ntarget_availability = {mtbf / (mtbf + 1)}"
        assert rows("restoration", task + aim)[0]["longest_check_hours"] == 0


def test_a_near_miss_is_not_shown_as_the_target(rows):
    text = '[[module]]\nname = "M"\nmtbf = 998.9\nmttr = 1\ntarget_availability = 0.999'
    assert "the most is 0.99899." in rows("spares", text)[0]["reason"]


def test_stock_for_a_stated_rate(rows):
    (found,) = rows("spares", STOCK + "target_cover = 0.99")
    assert (found["demand"], found["spares"]) == (near(5.4), poisson.ppf(0.99, 5.4))
    assert found["cover"] == near(poisson.cdf(found["spares"], 5.4))


@pytest.mark.parametrize(
    ("head", "order", "count"),
    [
        ('score = "importance"\nstop.element_coverage = 0.85', "8 11 9 6 4 5 10 7 3 1 2", 9),
        ('score = "cost"\nstop.score_coverage = 0.9', "11 6 7 5 3 8 4 2 1 10 9", 8),
        ('score = "cost"\nstop.reliability = 0.95\nmission_hours = 720', "11 6 7 5 3", 5),
        ("powers = {}\nstop.mtbf = 15000", "1 2 3 4 5 6 7 8 9 10 11", 7),
    ],
)
def test_order_and_stop(rows, head, order, count):
    found = rows("checks", checks(head))
    assert " ".join(row["subsystem"] for row in found).startswith(order)
    assert [row["selected"] for row in found] == [True] * count + [False] * (11 - count)


def test_the_quickest_order_is_the_default(rows):
    last = rows("checks", checks(""))[-1]
    assert (60 * last["search_hours"], 60 * last["cumulative_hours"]) == near((81.65, 185))
    assert (last["cumulative_mtbf"], last["service_with_fault_hours"]) == (near(10_000), None)


def test_stops_that_contradict_each_other(rows):
    found = rows("checks", checks("stop = { failure_coverage = 0.9, mtbf = 20000 }"))
    assert {row["selected"] for row in found} == {None}
    assert "No stop is possible" in found[0]["reason"]


def test_condition_based_service(rows):
    text = checks(
        "powers = {}", instrument_reliability=lambda _: 0.91, check_probability=lambda _: 0.9993
    )
    last = rows("checks", text + "[restoration]\ncheck_minutes = 3\nfix_minutes = 1")[-1]
    times = 60 * last["service_hours"], 60 * last["service_with_fault_hours"]
    assert times == near((204.196, 274.488))


def test_a_task_takes_what_it_lacks_from_the_section(rows):
    text = f"""
        [[instrument]]
        name = "Multimeter"
        mtbf = 1500
        calibration_interval_hours = 8760
        utilisation = 0.1
        hidden_share = 0.21
        [restoration]
        check_minutes = 3
        fix_minutes = 5
        check_probability = 0.845
        instruments = "Multimeter"
        {TASK}checks = 6
        instrument_reliability = 1
        at_most_minutes = 30
        [[restoration.task]]
        name = "Short"
        at_most_minutes = 30
        stages = [{{ checks = 2 }}, {{ fix_minutes = 4, instrument_reliability = 0.8 }}]
    """
    found = [(60 * row["mean_hours"], row["within_limit"]) for row in rows("restoration", text)]
    assert found == [(near(63.1812), False), (near(15.4056 / 0.877360 + 5), True)]
    (meter,) = rows("restoration", text, "instruments")
    assert (meter["reliability"], meter["deviation"]) == near((0.877360, 0.353406))


def test_what_an_availability_target_needs(rows):
    def solved(mtbf, target):
        text = f"""
            [[instrument]]
            name = "m"
            reliability = 0.97
            {TASK}detection = [0.97, 0.95, 0.97]
            instruments = ["m", "m", "m"]
            check_minutes = 6
            fix_minutes = 12
            mtbf = {mtbf}
            target_availability = {target}
        """
        return rows("restoration", text)[0]

    assert solved(1000, 0.999)["longest_check_hours"] == near(0.237848)
    hopeless = solved(50, 0.997)
    assert (hopeless["required_mtbf"], hopeless["longest_check_hours"]) == (near(182.074), None)
    assert "Even instant checks" in hopeless["reason"]


EVERYTHING = f'name = "A study"\n{RELAY}{STOCK}{CHOICE}{checks("")}{TASK}fix_minutes = 9\n'


@pytest.mark.parametrize(
    ("kind", "table", "shown"),
    [
        ("systems", "systems", "0.952657"),
        ("spares", "spares", "0.980631"),
        ("checks", "check_order", "185"),
        ("restoration", "restoration", "Fix"),
    ],
)
def test_each_command_prints_its_table(plan, rows, kind, table, shown):
    assert list(rows(kind, EVERYTHING)[0]) == [column.name for column in TABLES[table].columns]
    assert shown in plan(kind, EVERYTHING).stdout


def test_every_column_that_is_computed_is_in_the_schema(rows):
    for kind, tables in {
        "systems": ["system_blocks", "system_cuts", "system_curves"],
        "spares": ["modules", "module_options"],
    }.items():
        for table in tables:
            assert list(rows(kind, EVERYTHING, table)[0]) == [c.name for c in TABLES[table].columns]


@pytest.mark.parametrize(
    ("kind", "text", "messages"),
    [
        ("systems", "", ["has no [[system]]"]),
        ("systems", "[[sistem]]", ['Did you mean "system"?']),
        ("systems", RELAY.replace("(a | b)", "(a | b"), ['in place of "&", "|" or ")"']),
        ("systems", RELAY.replace("psu &", "__import__('os') &"), ['found "("']),
        ("systems", RELAY.replace("psu &", "pzsu &"), ['Did you mean "psu"?', "does not use psu"]),
        ("systems", RELAY.replace("mttr = 10 ", "mtr = 10 "), ['Did you mean "mttr"?']),
        ("systems", PAIR + "blocks.a = { mtbf = -1, mttr = nan }", ["2 problems"]),
        ("systems", PAIR + "blocks.a = { mtbf = 5 }", ["give `mttr` for a"]),
        ("systems", PAIR + 'blocks.a = { component = "Fan" }', ["need a journal"]),
        ("systems", PAIR + "blocks.a = { mtbf = 5, mttr = 1, installed = 3 }", ["are `needed`"]),
        ("systems", PAIR + 'blocks.a = { mtbf = 5, standby = "warm" }', ["such as 0.2"]),
        (
            "systems",
            RELAY.replace("mttr = 100", "mttr = 1, installed = 9, needed = 1") + "crews = 1",
            ["too large to solve"],
        ),
        ("spares", "[[spares]]\nresupply_hours = 5", ["with no journal"]),
        ("spares", CHOICE + "max_spares = 5000", ["too many to compare"]),
        ("spares", CHOICE + "target_availability = 1", ["less than 1"]),
        ("checks", checks('score = "importance"', check_probability=lambda _: 1), ["below 1"]),
        ("checks", checks("powers = { cots = 1 }"), ['Did you mean "cost"?']),
        ("restoration", TASK + 'fix_minutes = 1\ninstruments = "x"', ["no [[instrument]]"]),
        ("restoration", TASK + "checks = 3", ["need `check_minutes`"]),
        ("restoration", TASK + "check_minutes = 3\nfix_minutes = 1", ["the number of `checks`"]),
        (
            "restoration",
            '[[instrument]]\nname = "m"\nmtbf = 9\ncalibration_interval_hours = 99\n'
            "utilisation = 1\nhidden_share = 0.2",
            ["Calibrate it more often"],
        ),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_bad_input(plan, kind, text, messages):
    result = plan(kind, text, "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert [message for message in messages if message not in result.stderr] == []


def test_help_loads_no_heavy_library():
    code = "import sys, fieldrel_pipelines.cli; print({'numpy', 'polars'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_search_is_printed_as_a_card(plan):
    text = """[[search]]
    name = "Lamp"
    links = "plug > bulb"
    blocks = { plug = { mtbf = 900, check_minutes = 2 }, bulb = { mtbf = 100 } }"""
    assert "Lamp 1 plug 2 fault in bulb fault in plug" in " ".join(
        plan("search", text).stdout.split()
    )


def test_systems_prints_the_verdicts_and_improve_the_needed_mtbfs(plan, rows):
    text = f"""{PAIR}blocks.a = {{ mtbf = 990, mttr = 10 }}
    [[improvement]]
    system = "Pair"
    target_availability = 0.999
    [[requirement]]
    name = "Up"
    system = "Pair"
    indicator = "availability"
    at_least = 0.999"""
    assert "Up availability 0.999 0.990000 not_met" in " ".join(
        plan("systems", text).stdout.split()
    )
    assert rows("improve", text, "system_blocks")[0]["required_mtbf"] == near(9990)
    assert "has no [[improvement]]" in plan("improve", RELAY).stderr
