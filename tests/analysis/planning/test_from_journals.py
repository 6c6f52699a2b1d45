"""Planning models fed by a journal, against the bounds that the counts give in closed form."""

import re
import runpy
import tomllib
from dataclasses import replace
from datetime import date, datetime, timedelta
from math import exp, log
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.stats import chi2, f, nbinom, poisson

from fieldrel import InputError
from fieldrel.analysis.planning.registry import MODELS
from fieldrel.analysis.registry import ANALYSES
from fieldrel.analysis.settings_check import check_settings
from fieldrel.analysis.verdicts.tables import verdict_tables
from fieldrel.study.settings import Settings
from fieldrel.study.toml import validate
from fieldrel_dashboards.reports import write_dashboard
from support.clustering.oracle import excesses
from support.studies import stage

ROOT = Path(__file__).parents[3]
START = datetime(2023, 1, 1, 1)
HOURS = 10 * 12 * 500
STUDY = """
start = 2023-01-01
as_of = 2024-01-01
source = [
    { files = "units.csv", table = "units" },
    { files = "events.csv", table = "events" },
    { files = "usage.csv", table = "usage" },
]
component = [{ name = "Fan", quantity = 4 }, { name = "Case" }]
"""
# Each unit has 2 failures of its power supply, 3 of its fans and 1 of its card. Two have a blank.
FAILURES = [
    *((unit, "Power supply", 5, 1, "") for unit in list(range(10)) * 2),
    *((unit, "Fan", 2, 0, "intermittent" if unit < 5 else "") for unit in list(range(10)) * 3),
    *((unit, "Card", 3, 0, "hidden" if unit < 2 else "revealed") for unit in range(10)),
    (0, "", 4, 0, ""),
    (1, "", 4, 0, ""),
]


def files(failures):
    """Each component's failures are spread evenly over the year, so that none cluster."""
    names = [name for _, name, *_ in failures]
    turns = np.array([names[:number].count(name) for number, name in enumerate(names)])
    shifts = np.array([0.1 + sorted(set(names)).index(name) / 7 for name in names])
    moments = (turns + shifts) * 8700 / [names.count(name) for name in names]
    events = [
        ",".join(map(str, [f"U{unit}", f"{START + timedelta(hours=hours):%F %R}", *rest]))
        for (unit, *rest), hours in zip(failures, moments, strict=True)
    ]
    usage = [f"U{unit},2023-{month:02},500" for unit in range(10) for month in range(1, 13)]
    return {
        "units.csv": "\n".join(["unit,type", *(f"U{n},{'AB'[n // 5]}" for n in range(10))]),
        "events.csv": "\n".join(
            ["unit,start,component,downtime_hours,waiting_hours,nature", *events]
        ),
        "usage.csv": "\n".join(["unit,month,hours", *usage]),
    }


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return stage(tmp_path_factory.mktemp("fleet"), STUDY, files(FAILURES))


def fleet_with(study, text):
    fleet = replace(study.fleet, settings=validate(Settings, tomllib.loads(STUDY + text), "test"))
    check_settings(fleet)
    return fleet


def rows(study, text, table):
    fleet = fleet_with(study, text)
    (model,) = (model for model in MODELS if table in [own.name for own in model.tables])
    return model.compute(fleet.settings, fleet)[table].to_dicts()


def system(structure, more="", **blocks):
    lines = (f"blocks.{name} = {{ {terms} }}" for name, terms in blocks.items())
    return "\n".join([f'[[system]]\nname = "S"\nstructure = "{structure}"', more, *lines, ""])


def bounded(row, name):
    return row[f"{name}_lower"], row[name], row[f"{name}_upper"]


def mtbf_bounds(failures, hours=HOURS, tail=0.05):
    most, least = chi2.isf(tail, 2 * failures + 2) / 2, chi2.ppf(tail, 2 * failures) / 2
    return hours / most, hours / failures, hours / least


PSU = 'component = "Power supply"'


def test_one_block_has_the_bounds_of_its_counts(study):
    (found,) = rows(study, system("a", a=PSU), "systems")
    assert bounded(found, "mtbf") == approx(mtbf_bounds(20), rel=2e-3)
    down = [1 / share - 1 for share in bounded(found, "availability")]
    exact = np.array([21 / 20 * f.isf(0.05, 42, 40), 1, f.ppf(0.05, 40, 40)]) * 20 * 4 / HOURS
    assert down == approx(exact, rel=0.03)
    assert "leave out waiting" in found["reason"]


def test_waiting_counts_when_asked(study):
    (found,) = rows(study, system("a", "include_waiting = true", a=PSU), "systems")
    assert found["availability"] == approx(HOURS / (HOURS + 20 * 5))


def test_journal_and_stated_blocks_together(study):
    stated = dict.fromkeys("abxyz", "mtbf = 900, mttr = 100")
    text = system("psu & (a | b) & atleast(2, x, y, z)", psu=PSU, **stated)
    (found,) = rows(study, text, "systems")
    assert found["availability"] == approx(HOURS / (HOURS + 80) * 0.99 * 0.972)
    assert found["availability_lower"] < found["availability"] < found["availability_upper"]


def test_blocks_of_one_estimate_share_its_draws_however_it_is_spelled(study):
    other = 'component = "power  SUPPLY", group = { type = ["B", "A"] }'
    (found,) = rows(study, system("a & b", "crews = 0", a=PSU, b=other), "systems")
    assert bounded(found, "mttf") == approx(np.divide(mtbf_bounds(20), 2), rel=2e-3)


def test_separate_estimates_are_drawn_apart(study):
    text = system("a & b", "crews = 0", a=PSU, b='component = "Card"')
    lower, estimate, upper = bounded(rows(study, text, "systems")[0], "mttf")
    # Gamma variables of one scale add up, and each allows for one more failure.
    assert (lower, estimate, upper) == approx((mtbf_bounds(31)[0], *mtbf_bounds(30)[1:]), rel=0.015)


def test_a_block_is_one_piece_or_one_unit_of_a_group(study):
    text = system("a & b", a='component = "Fan"', b='group = { type = "B" }')
    found = {row["block"]: row["mtbf"] for row in rows(study, text, "system_blocks")}
    assert found == approx({"a": 4 * HOURS / 30, "b": HOURS / 2 / 30})


def test_no_failures_are_not_a_zero_rate(study):
    (found,) = rows(study, system("a", a='component = "Case"'), "systems")
    assert bounded(found, "mtbf") == (approx(HOURS / -log(0.05), rel=5e-3), approx(HOURS), None)
    assert found["mttr"] == approx((80 + 60 + 30 + 8) / 62)
    assert found["availability_lower"] < found["availability"] < 1
    assert "allows for one: Case" in found["reason"]
    assert "the fleet's repair times stand in: Case" in found["reason"]


def test_failures_of_no_component_are_reported(study):
    (found,) = rows(study, system("a", a=PSU), "systems")
    assert found["unattributed_failures"] == 2
    assert f"an availability of {HOURS / (HOURS + 88):.5f}" in found["reason"]


def test_units_that_are_hard_on_every_component_widen_the_bounds(tmp_path):
    failures = [(unit, name, 1, 0, "") for name in "wxyz" for unit in [0, 0, 0, 1, 1, 2] * 2]
    unlike = stage(tmp_path, STUDY, files(failures))
    blocks = {name: f'component = "{name}"' for name in "wxyz"}
    (found,) = rows(unlike, system("w & x & y & z", "crews = 0", **blocks), "systems")
    whole = unlike.row("indicators", group_by="fleet", origin="all", span="total")
    assert found["mttf"] == approx(whole["mtbf"])
    assert found["mttf_lower"] <= whole["mtbf_robust_lower"] < 0.7 * whole["mtbf_lower"]


def test_with_no_repair_times_there_is_a_reason_and_no_figure(tmp_path):
    empty = stage(tmp_path, STUDY, files([]))
    text = system("a", a='component = "Case"') + requirement('"availability"', 0.9)
    (found,) = rows(empty, text, "systems")
    assert (found["availability"], found["mtbf_lower"]) == (None, None)
    assert "State `mttr` for: Case" in found["reason"]
    assert verdicts(empty, text)[0]["verdict"] == "undecided"


def test_the_bounds_hold_about_as_often_as_stated(tmp_path):
    benchmark = runpy.run_path(ROOT / "benchmarks/systems.py")
    fleet, runs = benchmark["FLEETS"][2], 60
    held = benchmark["coverage"](fleet, tmp_path, runs)
    assert np.min(list(held.values())) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / runs)


def test_spares_for_every_component_at_the_present_usage(study):
    found = {r["name"]: r for r in rows(study, "[[spares]]\nresupply_hours = 2000", "spares")}
    share = 2000 / (365.25 * 24)  # of the year on record
    assert list(found) == ["Card", "Case", "Fan", "Power supply"]
    assert found["Fan"]["demand"] == approx(30 * share)
    # A Poisson count whose mean is gamma is negative binomial.
    assert found["Case"]["spares"] == nbinom.ppf(0.9, 1, 1 / (1 + share))
    assert found["Case"]["cover"] == approx(1 - (share / (1 + share)) ** 2, abs=1e-3)
    assert found["Fan"]["spares"] >= nbinom.ppf(0.9, 31, 1 / (1 + share))


def test_spares_for_a_stated_number_of_pieces(study):
    text = '[[spares]]\ncomponent = "Fan"\npieces = 8\nresupply_hours = 1000'
    assert rows(study, text, "spares")[0]["demand"] == approx(8 * 1000 * 30 / (4 * HOURS))


def test_hidden_failures_from_the_journal(study):
    (found,) = rows(study, '[[module]]\nname = "M"\ncomponent = "Card"', "modules")
    apparent = HOURS / (HOURS + 30)
    assert (found["hidden_basis"], found["apparent_availability"]) == ("journal", approx(apparent))
    # With no checks, a hidden failure lasts until an alarm: as long as 1 / (8 in 10) sound spells.
    assert found["availability"] == approx(0.8 * apparent)


def test_hidden_failures_assumed_or_left_out(study):
    text = '[[module]]\nname = "M"\ncomponent = "Fan"\n'
    (plain,), (assumed,) = (
        rows(study, text + more, "modules") for more in ("", "test_coverage = 0.75")
    )
    assert (plain["hidden_basis"], plain["hidden_mtbf"]) == ("none", None)
    assert plain["revealed_mtbf"] == plain["intermittent_mtbf"] == approx(4 * HOURS / 15)
    assert "15 failures of unknown nature" in plain["reason"]
    assert (assumed["hidden_basis"], assumed["hidden_mtbf"]) == ("assumed", approx(4 * HOURS / 5))


def test_each_kind_of_failure_has_its_own_repair_time(tmp_path):
    failures = [(unit, "Card", 10, 0, "revealed") for unit in range(10)]
    failures += [(unit, "Card", 1, 0, "intermittent") for unit in list(range(10)) * 3]
    staged = stage(tmp_path, STUDY, files(failures))
    for more, brief in (("", 1), ("intermittent_mttr = 2", 2)):
        (found,) = rows(staged, f'[[module]]\nname = "M"\ncomponent = "Card"\n{more}', "modules")
        assert found["mttr"] == approx(10)
        assert 1 / found["availability"] - 1 == approx((10 * 10 + 30 * brief) / HOURS)


def with_events(*lines):
    header = "unit,start,component,downtime_hours,nature"
    return files([]) | {"events.csv": "\n".join([header, *lines])}


@pytest.fixture(scope="module")
def tickets(tmp_path_factory):
    """Each unit stops once, in a month of its own, to have its card and a fan and a cable changed.

    Two of the cards turn out to have a hidden failure as well.
    """
    stops = [f"U{unit},2023-{unit + 1:02}-05 10:00" for unit in range(10)]
    parts = ("Card,5,revealed", "Fan,4,", "Cable,1,")
    lines = [f"{stop},{part}" for stop in stops for part in parts]
    lines += [f"{stop},Card,2,hidden" for stop in stops[:2]]
    lines += ["U0,2022-12-31 20:00,Case,9,", "U0,2022-12-31 21:00,Fan,9,"]  # before the window
    return stage(tmp_path_factory.mktemp("tickets"), STUDY, with_events(*lines))


def test_a_piece_that_fails_during_another_outage_uses_a_spare(tickets):
    text = '[[spares]]\nname = "Unit"\ngroup = {}\nresupply_hours = 8766\n'
    text += '[[spares]]\ncomponent = "Cable"\nresupply_hours = 8766\n'
    found = rows(tickets, text + "[[spares]]\nresupply_hours = 8766", "spares")
    demands = {row["name"]: row["demand"] for row in found}
    assert demands == approx({"Unit": 10, "Cable": 10, "Card": 12, "Case": 1, "Fan": 10})
    assert found[1]["spares"] == nbinom.ppf(0.9, 11, 1 / 2)
    assert "includes 10 failures that began during another outage" in found[1]["reason"]


def test_a_system_tells_of_the_failures_during_other_outages(tickets):
    text = system("a", a='component = "Fan"') + requirement('"mtbf"', 1000)
    reasons = {row["month"]: row["reason"] for row in verdicts(tickets, text)}
    assert "leave out 3 failures that began during" in reasons[date(2023, 3, 1)]
    assert "leave out 10 failures that began during" in reasons[None]
    assert "leave out 10 failures that began during" in rows(tickets, text, "systems")[0]["reason"]


def test_a_hidden_failure_that_is_found_during_a_repair(tickets):
    (found,) = rows(tickets, '[[module]]\nname = "M"\ncomponent = "Card"', "modules")
    assert found["availability"] == approx(0.8 * HOURS / (HOURS + 50))


def test_bursts_blur_the_past_rate_as_well_as_the_demand(tmp_path):
    months = [1, 2, 2, 5, 5, 5, 8, 11, 11, 12]  # every unit fails at each of these moments
    lines = [f"U{u},2023-{m:02}-{n + 1:02},Fan,1," for n, m in enumerate(months) for u in range(10)]
    staged = stage(tmp_path, STUDY, with_events(*lines))
    (found,) = rows(staged, '[[spares]]\ncomponent = "Fan"\nresupply_hours = 17532', "spares")
    # Two more years are negative binomial, about a mean that is gamma as the MTBF's bound has it.
    monthly = np.bincount(months)[1:]
    factor = 1 + excesses(np.tile(monthly, (10, 1)), np.ones((10, 12)), 100)[1] / 100
    means = 2 * stats.gamma(100 / factor + 1, scale=factor).ppf((np.arange(500) + 0.5) / 500)
    student = (stats.t.ppf(0.95, 11) / stats.norm.ppf(0.95)) ** 2
    excess = (10 * monthly.var(ddof=1) / monthly.mean() - 1) * student
    demand = stats.nbinom(means / excess, 1 / (1 + excess))
    short, enough = (demand.cdf(found["spares"] - fewer).mean() for fewer in (1, 0))
    assert short < 0.9 <= enough == approx(found["cover"], abs=2e-4)


def test_storms_that_hit_every_component_widen_a_systems_bounds(tmp_path):
    lines = [
        f"U{unit},2023-{month:02}-{day:02},{name},1,"
        for day, name in enumerate("wxyz", 1)
        for month in (2, 5, 8, 11)
        for unit in range(10)
    ]
    stormy = stage(tmp_path, STUDY, with_events(*lines))
    blocks = {name: f'component = "{name}"' for name in "wxyz"}
    (found,) = rows(stormy, system("w & x & y & z", "crews = 0", **blocks), "systems")
    whole = stormy.row("indicators", group_by="fleet", origin="all", span="total")
    assert found["mttf_lower"] <= whole["mtbf_robust_lower"] < 0.7 * whole["mtbf_lower"]


def test_figures_for_running_without_a_break_say_so(study):
    text = '[[spares]]\ncomponent = "Fan"\npieces = 8\nresupply_hours = 9\n'
    text += '[[spares]]\ncomponent = "Card"\nresupply_hours = 9\n'
    text += '[[module]]\nname = "M"\ncomponent = "Card"'
    found = [*rows(study, text, "spares"), *rows(study, text, "modules")]
    messages = f"operate {500 * 12 / (8760 - 3):.1%} of the time"
    assert [messages in row["reason"] for row in found] == [True, False, True]


@pytest.mark.parametrize(("installed", "is_short"), [(1, True), (4, False)])
def test_a_system_with_fewer_pieces_than_a_unit_says_so(study, installed, is_short):
    text = system("a", a=f'component = "Fan", installed = {installed}, needed = 1')
    assert ("fewer pieces" in rows(study, text, "systems")[0]["reason"]) == is_short


@pytest.mark.parametrize(
    ("most", "answer"), [(3, "the cheapest can cost"), (0, "do not bound the cost")]
)
def test_a_budget_when_two_unlike_repairs_bound_no_cost(tmp_path, most, answer):
    staged = stage(tmp_path, STUDY, files([(0, "Card", 0.001, 0, ""), (1, "Card", 0.1, 0, "")]))
    text = f"""
        [[module]]
        name = "M"
        component = "Card"
        [module.choice]
        needed = 1
        resupply_hours = 0
        max_redundant = {most}
        max_spares = 0
        budget = 1
        costs = {{ module = 1, outage_hour = 20 }}
    """
    assert answer in rows(staged, text, "modules")[0]["reason"]


def test_a_choice_holds_at_the_lower_bound(study):
    text = """
        [[module]]
        name = "M"
        component = "Power supply"
        choice = { needed = 2, resupply_hours = 300, target_availability = 0.999, costs.module = 1 }
    """
    options = rows(study, text, "module_options")
    (chosen,) = (option for option in options if option["selected"])
    cheaper = [option for option in options if option["cost"] < chosen["cost"]]
    assert max(option["availability_lower"] for option in cheaper) < 0.999
    assert 0.999 <= chosen["availability_lower"] < chosen["availability"]


def test_the_order_of_checks_takes_whole_components_and_observed_repairs(study):
    text = """
        [checks]
        subsystem = [
            { component = "Case", check_minutes = 6 },
            { component = "Power supply", check_minutes = 6 },
            { component = "Fan", check_minutes = 12 },
        ]
    """
    found = rows(study, text, "check_order")
    assert [row["subsystem"] for row in found] == ["Power supply", "Fan", "Case"]
    assert [row["score"] for row in found] == approx(np.array([20, 15, 1]) / 36)
    assert [bounded(row, "rank") for row in found] == [(1, 1, 2), (1, 2, 2), (3, 3, 3)]
    expected = 0.3 + (20 * (0.1 + 4) + 30 * (0.2 + 2)) / 51
    assert found[1]["service_with_fault_hours"] == approx(expected)


def test_a_task_with_a_field_rate(study):
    text = f'[[restoration.task]]\nname = "T"\n{PSU}\nfix_minutes = 120'
    (found,) = rows(study, text, "restoration")
    mtbf = np.array(mtbf_bounds(20))
    assert bounded(found, "availability") == approx(mtbf / (mtbf + 2), abs=2e-6)


def requirement(indicator, limit, more=""):
    return f'[[requirement]]\nname = "R"\nsystem = "S"\nindicator = {indicator}\nat_least = {limit}\n{more}'  # noqa: E501


def verdicts(study, text):
    return verdict_tables(fleet_with(study, text))["verdicts"].to_dicts()


LOWER, _, UPPER = mtbf_bounds(20, tail=0.1)


@pytest.mark.parametrize(
    ("limit", "more", "verdict", "words"),
    [
        (0.85 * LOWER, "", "met", "also met with 2 failures of unknown"),
        (0.98 * LOWER, "", "undecided", "may belong here too"),
        (0.98 * LOWER, 'unknown = "exclude"', "met", "leaves out 2 failures"),
        (1.02 * LOWER, "", "undecided", "More records of its blocks"),
        (1.02 * LOWER, 'rule = "point"', "met", "allows nothing for chance"),
        (1.02 * UPPER, "", "not_met", "20 failures of its blocks in 60,000 h"),
    ],
)
def test_a_requirement_on_a_system(study, limit, more, verdict, words):
    now = verdicts(study, system("a", a=PSU) + requirement('"mtbf"', limit, more))[0]
    assert (now["verdict"], now["applies_to"]) == (verdict, "system = S")
    assert (now["lower"], now["upper"]) == approx((LOWER, UPPER), rel=2e-3)
    assert words in now["reason"]


def test_a_whole_unit_among_the_blocks_does_not_hide_failures_of_no_component(study):
    text = system("a & b", "crews = 0", a='component = "Case"', b="group = {}")
    between = exp(-100 * (62 + 1.5) / HOURS)  # Case is estimated at one failure, or charged two
    text += requirement('"reliability"', between, 'hours = 100\nrule = "point"')
    assert verdicts(study, text)[0]["verdict"] == "undecided"
    assert rows(study, text, "systems")[0]["unattributed_failures"] == 2


def test_a_past_month_is_judged_as_a_run_that_ended_there(study, tmp_path):
    blocks = {"a": PSU, "b": 'component = "Fan", installed = 2, needed = 1'}
    text = system("a & b", **blocks) + requirement('"availability"', 0.997)
    june = next(row for row in verdicts(study, text) if row["month"] == date(2023, 6, 1))
    then = verdicts(stage(tmp_path, STUDY, files(FAILURES), as_of=date(2023, 7, 1)), text)[0]
    names = ("verdict", "failures", "estimate", "lower", "upper")
    assert [june[name] for name in names] == approx([then[name] for name in names])


def test_a_rejected_row_makes_a_close_verdict_fragile(tmp_path):
    failures = [(n % 10, "Power supply", 4, 0, "") for n in range(20)] + [
        (99, "Power supply", 4, 0, "")
    ]
    text = system("a", a=PSU) + requirement('"mtbf"', 0.99 * LOWER)
    now = verdicts(stage(tmp_path, STUDY, files(failures)), text)[0]
    assert (now["verdict"], now["doubtful_failures"], now["fragile"]) == ("met", 1, True)


@pytest.mark.parametrize(
    ("limit", "verdict"),
    [(0.9 * HOURS / 21, "met"), (HOURS / 20.5, "undecided"), (HOURS / 19, "not_met")],
)
def test_a_failure_that_is_only_allowed_for_cannot_condemn(study, limit, verdict):
    text = system("a & b", a=PSU, b='component = "Case"')
    text += requirement('"mtbf"', limit, 'rule = "point"\nunknown = "exclude"')
    assert verdicts(study, text)[0]["verdict"] == verdict


def test_a_block_with_no_failures_still_bounds_the_outage(study):
    (found,) = rows(study, system("a", a='component = "Case", mttr = 2'), "systems")
    assert bounded(found, "mttr") == approx((2, 2, 2))


def test_a_stated_system_exactly_at_its_limit_meets_it(study):
    text = system("a", a="mtbf = 900, mttr = 100") + requirement('"availability"', 0.9)
    assert verdicts(study, text)[0]["verdict"] == "met"


def test_stated_spares_take_any_confidence(study):
    text = 'confidence = 0.999\n[[spares]]\nname = "x"\nmtbf = 10\npieces = 1\nresupply_hours = 5'
    assert rows(study, text, "spares")[0]["spares"] == poisson.ppf(0.999, 0.5)


def test_borrowed_repair_times_take_away_the_stated_risk(study):
    text = system("a", a='component = "Case"') + requirement('"availability"', 0.99)
    now = verdicts(study, text)[0]
    assert (now["verdict"], now["risk_holds"]) == ("met", False)


def test_a_system_of_stated_figures_claims_no_evidence(study):
    text = system("a", "crews = 0", a="mtbf = 1000") + requirement(
        '"reliability"', 0.95, "hours = 100"
    )
    now = verdicts(study, text)[0]
    assert (now["verdict"], now["estimate"]) == ("not_met", approx(exp(-0.1)))
    assert (now["bounds"], now["consumer_risk"], now["risk_holds"]) == ("stated", None, None)
    assert "stated figures alone" in now["reason"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (system("a", a='component = "Power suply"'), 'Did you mean "Power supply"'),
        (system("a &", a=PSU) + requirement('"mtbf"', 5), "in place of a block's name"),
        (system("a", a=PSU).replace('"S"', '"S1"') + requirement('"mtbf"', 5), "no .+ is called"),
        (system("a", a=PSU) + requirement('"life"', 5), "a system has no life"),
        (system("a", a=PSU) + requirement('"mtbf"', 5, 'rule = "anytime"'), '"bound" or "point"'),
        (system("a", "crews = 0", a=PSU) + requirement('"mtbf"', 5), "Require reliability"),
        (
            system("a", a=PSU) + requirement('"reliability"', 0.5, "hours = 1e308"),
            "at most 10,000,000",
        ),
        ("confidence = 0.9999\n" + system("a", a=PSU), "up to 0.995"),
    ],
    ids=range(8),
)
def test_settings_that_cannot_be_used(study, text, message):
    with pytest.raises(InputError, match=message):
        fleet_with(study, text)


ANCHORS = ("systems", "improvements", "spares", "fault-search", "maintenance", "overhauls")


def dashboard(study):
    with study.published() as warehouse:
        return write_dashboard(warehouse, study.study.reports).read_text("utf-8")


def test_a_study_that_asks_for_none_of_it_sees_none_of_it(study):
    page = dashboard(study)
    assert [anchor for anchor in ANCHORS if f'id="{anchor}"' in page] == []
    idle = {each.name for each in ANALYSES if not each.is_requested(study.study.settings)}
    assert idle == {"systems", "spares", "maintenance"}


def test_names_stay_text_in_the_dashboard(tmp_path):
    name = "<img src=x>{0}"
    sections = f"""
        {system("a | b", a=PSU, b='component = "Case"')}
        [[spares]]
        name = "S"
        {PSU}
        resupply_hours = 100
        [[module]]
        name = "S"
        component = "Card"
        choice = {{ needed = 1, resupply_hours = 9, budget = 0.5, costs.module = 1 }}
        [[checks.subsystem]]
        name = "S"
        {PSU}
        check_minutes = 5
        [[restoration.task]]
        name = "S"
        fix_minutes = 5
        [[search]]
        name = "S"
        blocks = {{ "S" = {{ {PSU}, check_minutes = 1 }}, b = {{ mtbf = 900 }} }}
        [[improvement]]
        system = "S"
        budget = 5
        option = [{{ name = "S", block = "a", add = 1, cost = 9 }}]
        [[overhaul]]
        warranty_hours = 9000
        years = 9
        [[system]]
        name = "Untimed"
        structure = "a | b"
        blocks = {{ a.reliability = 0.9, b.reliability = 0.8 }}
        output = [{{ when = "a", value = 2 }}]
    """.replace('"S"', f'"{name}"')
    page = dashboard(stage(tmp_path, STUDY + sections, files(FAILURES)))
    assert "<img src=x>" not in page
    sections = {a: page.split(f'id="{a}"')[1].split("</details>")[0] for a in ANCHORS}
    assert "A limit cannot be checked for 10 units" in sections.pop("overhauls")
    assert "A budget of 5 buys nothing" in sections["improvements"]
    assert [a for a, text in sections.items() if "&lt;img src=x&gt;{0}" not in text] == []


@pytest.mark.parametrize(
    ("page", "tables"),
    [
        ("systems", ["systems"]),
        ("spares", ["spares", "module_options"]),
        ("maintenance", ["check_order", "restoration"]),
        ("search", ["search_steps"]),
        ("improvements", ["improvements"]),
        ("overhauls", ["overhauls"]),
    ],
)
def test_the_examples_in_the_docs(study, page, tables):
    text = (ROOT / f"docs/reference/{page}.md").read_text("utf-8").replace("R-1", "A")
    examples = "\n".join(re.findall(r"```toml\n(\[.*?)```", text, re.DOTALL))  # those of sections
    assert all(len(rows(study, examples, table)) for table in tables)
