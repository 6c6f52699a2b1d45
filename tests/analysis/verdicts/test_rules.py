"""The five rules, on the reference trial: 19 failures of 11 units in 190,080 h over two years."""

import math
from dataclasses import replace
from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fieldrel.errors import InputError
from fieldrel.messages import ENGLISH, from_json
from support.trials import Stop, history, journal, judged, mtbf, staged, tables_for

WINDOW = "start = 2024-01-01\nas_of = 2026-01-01"
UNITS = [f"u{number}" for number in range(11)]
MONTHS = [f"{year}-{month:02}" for year in (2024, 2025) for month in range(1, 13)]
HOURS = dict(zip(MONTHS, 2 * [744, 672, 744, *[720] * 9], strict=True))
USAGE = ["unit,month,hours", *(f"{u},{month},{HOURS[month]}" for u in UNITS for month in MONTHS)]
REGISTER = ["unit,type", *(f"{unit},R-{1 + n // 6}" for n, unit in enumerate(UNITS))]
HARDWARE = [
    Stop(UNITS[n % 11], 450 + 920 * n, 12, origin="hardware", component="fan", waiting=2)
    for n in range(19)
]
OTHERS = [
    Stop("u0", 3000, 1, origin="software", component="code"),
    Stop("u7", 9000, 1, origin="software", component="code"),
    Stop("u1", 5000, 500, "maintenance"),
]
CLASSICAL = 'origin = "hardware", bounds = "classical"'


def trial(tmp_path_factory, stops):
    folder = tmp_path_factory.mktemp("trial")
    return staged(folder, WINDOW, units=REGISTER, usage=USAGE, events=journal(stops))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return trial(tmp_path_factory, HARDWARE + OTHERS)


@pytest.fixture(scope="module")
def with_unknown(tmp_path_factory):
    unknown = [Stop(UNITS[n], 700 + 1700 * n, 100) for n in range(10)]
    return trial(tmp_path_factory, HARDWARE + unknown)


@pytest.fixture(scope="module")
def failure_free(tmp_path_factory):
    return trial(tmp_path_factory, OTHERS[-1:])


@pytest.mark.parametrize(
    ("limit", "outcome", "needed"),
    [(7000, "met", None), (15000, "not_met", None), (10000, "undecided", 68_945.3)],
)
def test_reference_verdicts(study, limit, outcome, needed):
    row = judged(study, mtbf(limit, CLASSICAL))
    assert (row["verdict"], row["hours_needed"]) == (outcome, needed and approx(needed, rel=1e-5))
    figures = (row["estimate"], row["lower"], row["upper"])
    assert figures == approx((10_004.21, 7_338.28, 13_903.40), rel=1e-5)
    assert (row["sides"], row["bounds"], row["risk_holds"]) == ("one-sided", "classical", True)


def test_the_sentence_tells_what_was_required_and_seen_and_what_comes_next(study):
    row = judged(study, mtbf(10000, CLASSICAL))
    days = 68_945.3 / (3 * 11 * 720) * (31 + 30 + 31)
    assert row["likely_date"] == date(2026, 1, 1) + timedelta(math.ceil(days))
    assert row["reason"] == (
        "Required: MTBF of at least 10,000 h. It applies to failures of hardware origin. "
        "Seen: 19 failures in 190,080 h of operation, which gives 10,004 h. "
        "Undecided: the true figure could be as low as 7,338 h or as high as 13,904 h, "
        "each at 90% confidence. Another 68,946 h of operation (all units together) without a "
        "failure would meet it: by 25 Sept 2026 at the present usage."
    )
    revived = ENGLISH.paragraph(from_json(row["reason_parts"]))
    assert revived.replace("\u00a0", " ") == row["reason"]


def test_rounding_never_carries_a_figure_across_the_limit(study):
    assert "at least 7,338.2 h" in judged(study, mtbf(7338.1, CLASSICAL))["reason"]
    assert "gives 10,004.2 h" in judged(study, mtbf(10004.1, CLASSICAL))["reason"]


RHO = 190 / 190_080
F_LOWER, F_UPPER = stats.f.ppf(0.1, 38, 38), 20 / 19 * stats.f.ppf(0.9, 40, 38)


@pytest.mark.parametrize(
    ("indicator", "expected"),
    [
        ('"mttr"', [380 / stats.chi2.ppf(0.9, 38), 10, 380 / stats.chi2.ppf(0.1, 38)]),
        ('"availability"', [1 / (1 + RHO * f) for f in (F_UPPER, 1, F_LOWER)]),
        ('"serviceability"', [1 / (1 + 1.2 * RHO * f) for f in (F_UPPER, 1, F_LOWER)]),
        ('"utilisation"', [1 / (1 + (1.2 * f + 500 / 190) * RHO) for f in (F_UPPER, 1, F_LOWER)]),
        ('"reliability", hours = 24', [math.exp(-24 / m) for m in (7338.28, 10004.21, 13903.40)]),
    ],
)
def test_each_indicator_turns_at_its_own_bounds(study, indicator, expected):
    lower, estimate, upper = map(float, expected)
    side, outcomes = "at_least", ["met", "undecided", "not_met"]
    if indicator == '"mttr"':
        side, outcomes = "at_most", outcomes[::-1]
    limits = (lower - 1e-7, lower + 1e-7, upper + 1e-7)
    for limit, outcome in zip(limits, outcomes, strict=True):
        row = judged(study, f"indicator = {indicator}, {side} = {limit}, {CLASSICAL}")
        assert row["verdict"] == outcome
    assert [row["lower"], row["estimate"], row["upper"]] == approx(expected, rel=1e-8)
    for limit in (estimate - 1e-7, estimate + 1e-7):
        terms = f'indicator = {indicator}, {side} = {limit}, {CLASSICAL}, rule = "point"'
        assert judged(study, terms)["verdict"] == outcomes[0 if limit < estimate else 2]


@pytest.mark.parametrize(
    "terms",
    [
        mtbf(10000),
        mtbf(10000, 'rule = "anytime"'),
        'indicator = "reliability", hours = 24, at_least = 0.9975',
        'indicator = "availability", at_least = 0.999',
        'indicator = "serviceability", at_least = 0.9988, bounds = "classical"',
    ],
)
def test_the_hours_needed_are_just_enough(study, terms):
    def with_hours(factor):
        fleet = replace(study.fleet, hours=factor * study.fleet.hours)
        return judged(SimpleNamespace(fleet=fleet), terms)["verdict"]

    factor = 1 + judged(study, terms)["hours_needed"] / 190_080
    assert (with_hours(factor * 0.99999), with_hours(factor * 1.00001)) == ("undecided", "met")


@pytest.mark.parametrize(
    ("more", "failures", "units"),
    [
        ("", 21, 11),
        ('origin = ["hardware", "software"]', 21, 11),
        ('group = { type = "r-2" }', 8, 5),
        ('group = { type = "R-1" }, origin = "software"', 1, 6),
        ('group = { type = "R-1", component = "Fan" }', 12, 6),
        ('group = { unit = ["u0", "u10"] }', 4, 2),
        ('origin = "operator"', 0, 11),
    ],
)
def test_groups_and_origins(study, more, failures, units):
    row = judged(study, mtbf(1000, more))
    assert (row["failures"], row["hours"]) == (failures, approx(units * 24 * 720))
    assert ("It applies to " in row["reason"]) == bool(more)


@pytest.mark.parametrize(
    ("group", "words"),
    [
        ('type = "R-3"', "nothing is called"),
        ('typ = "R-1"', 'Did you mean "type"'),
        ('component = "fans"', 'Did you mean "fan"'),
        ('type = "R-2", unit = "u0"', "no unit matches"),
    ],
)
def test_a_group_that_matches_nothing_is_an_error(study, group, words):
    with pytest.raises(InputError, match=words):
        judged(study, mtbf(1000, f"group = {{ {group} }}"))


@pytest.mark.parametrize("which", ['origin = "hardware"', 'group = { component = "fan" }'])
def test_unattributed_failures_withhold_met_but_never_cause_not_met(with_unknown, which):
    def row(limit, more=""):
        return judged(with_unknown, mtbf(limit, f'{which}, bounds = "classical"{more}'))

    assert [row(limit)["verdict"] for limit in (5000, 12000, 15000)] == [
        "met",
        "undecided",
        "not_met",
    ]
    held_back = row(7000)
    assert (held_back["verdict"], held_back["unattributed_failures"]) == ("undecided", 10)
    assert held_back["hours_needed"] == approx(3500 * stats.chi2.ppf(0.9, 60) - 190_080)
    assert "it would be met, but 10 failures of unknown origin" in held_back["reason"]
    excluding = row(7000, ', unknown = "exclude"')
    assert excluding["verdict"] == "met"
    assert "leaves out 10 failures of unknown origin" in excluding["reason"]


@pytest.mark.parametrize(
    "terms",
    [
        'indicator = "mttr", at_most = 20',
        'indicator = "availability", at_least = 0.998',
        mtbf(9000, 'rule = "point"'),
        mtbf(5000, 'rule = "anytime"'),
        mtbf(5000, 'rule = "fixed", max_hours = 150000, reject_at = 20'),
    ],
)
def test_unattributed_failures_count_under_every_rule(with_unknown, terms):
    terms += ', origin = "hardware"'
    assert judged(with_unknown, terms)["verdict"] == "undecided"
    assert judged(with_unknown, terms + ', unknown = "exclude"')["verdict"] == "met"


@pytest.mark.parametrize(
    ("rule", "hours"),
    [
        ('"bound"', 10_000 * math.log(10)),
        ('"point"', 10_000),
        ('"anytime"', 36_149.5),  # (exp(μ) - 1) / μ = 10
        ('"fixed", acceptable = 30000', 15_000 * stats.chi2.ppf(0.1, 12)),
        ('"sequential", acceptable = 20000', 20_000 * math.log(9)),
    ],
)
def test_zero_failures_are_met_once_the_hours_suffice(failure_free, rule, hours):
    rows = history(failure_free, mtbf(10000, f"rule = {rule}"))
    assert rows[0]["hours_needed"] == approx(hours - 11 * 744, rel=1e-5)
    for row in rows:
        assert row["verdict"] == ("met" if row["hours"] >= hours else "undecided")
        assert row["estimate"] is None and "—" not in row["reason"]


def test_without_repairs_only_maintenance_or_the_point_rule_decides(failure_free):
    for terms in ('"availability", at_least = 0.9', '"mttr", at_most = 5'):
        row = judged(failure_free, f"indicator = {terms}")
        assert (row["verdict"], row["hours_needed"]) == ("undecided", None)
        assert "Only more repairs" in row["reason"]
    point = 'indicator = "availability", at_least = 0.999, rule = "point"'
    assert judged(failure_free, point)["verdict"] == "met"
    assert (
        judged(failure_free, 'indicator = "utilisation", at_least = 0.999')["verdict"] == "not_met"
    )


@pytest.mark.parametrize(
    "tables",
    [{}, {"usage": ["unit,month,hours", "a,2024-01,0"]}],
    ids=["no units", "no hours"],
)
def test_no_data_is_never_met(tmp_path, tables):
    window = "start = 2024-01-01\nas_of = 2024-02-01\nconfidence = 0.5"
    study = staged(tmp_path, window, events=journal([]), **tables)
    requirements = [
        *(
            mtbf(1, f'rule = "{rule}", origin = "hardware"')
            for rule in ("bound", "point", "anytime")
        ),
        *(mtbf(1, f'rule = "{rule}", acceptable = 2') for rule in ("fixed", "sequential")),
        *(
            f'indicator = {terms}, rule = "{rule}"'
            for rule in ("bound", "point")
            for terms in (
                '"mttr", at_most = 9',
                '"utilisation", at_least = 0.1',
                '"reliability", hours = 1, at_least = 0.1',
                '"life", at_least = 1',
            )
        ),
    ]
    rows = tables_for(study, *requirements)["verdicts"]
    assert set(rows["verdict"]) == {"undecided"}
    assert rows["reason"].str.contains("Undecided: no ").all()


def fleet_clock(stop):
    """Each month's hours accrue evenly over it."""
    starts = [(date.fromisoformat(f"{m}-01") - date(2024, 1, 1)).days * 24 for m in MONTHS]
    return np.interp(stop.start, [*starts, 731 * 24], 11 * np.cumsum([0, *HOURS.values()]))


def test_a_fixed_plan_decides_at_its_hours_or_its_failure(study):
    plan = 'origin = "hardware", rule = "fixed", max_hours = 93000, reject_at = '
    assert fleet_clock(HARDWARE[8]) < 93_000 < fleet_clock(HARDWARE[9])
    accepted = history(study, mtbf(6000, plan + "10"))
    assert [row["verdict"] for row in accepted] == ["undecided"] * 11 + ["met"] * 13
    assert [row["final"] for row in accepted] == [False] * 11 + [True] * 13
    assert accepted[10]["hours_needed"] == approx(93_000 - 11 * 11 * 720)
    assert accepted[-1]["consumer_risk"] == approx(stats.poisson.cdf(9, 15.5))
    assert "10 failures came after the decision" in accepted[-1]["reason"]
    rejected = history(study, mtbf(6000, plan + "9"))
    assert [row["verdict"] for row in rejected] == ["undecided"] * 10 + ["not_met"] * 14


@pytest.mark.parametrize(("limit", "outcome"), [(4000, "met"), (20000, "not_met")])
def test_a_sequential_plan_ends_at_walds_first_crossing(study, limit, outcome):
    clock = np.array([fleet_clock(stop) for stop in HARDWARE])
    hours = np.arange(0, 190_080, 0.5)
    log_ratio = clock.searchsorted(hours) * math.log(2) - hours / (2 * limit)
    end = hours[np.argmax(abs(log_ratio) >= math.log(9))]
    terms = mtbf(limit, f'origin = "hardware", rule = "sequential", acceptable = {2 * limit}')
    tables = tables_for(study, terms)
    for row in tables["verdicts"].to_dicts():
        assert row["verdict"] == (outcome if row["hours"] >= end else "undecided")
    path = tables["plan_paths"].filter(line="observed")
    assert path.select("hours", "failures").row(-1) == approx(
        (end, clock.searchsorted(end)), abs=0.5
    )


def test_a_fixed_plans_boundaries_can_be_drawn(study):
    paths = tables_for(study, mtbf(1, 'rule = "fixed", max_hours = 900, reject_at = 2'))[
        "plan_paths"
    ]
    assert paths.filter(line="reject").select("hours", "failures").rows() == [(0, 2), (900, 2)]
    assert paths.filter(line="accept").select("hours", "failures").rows() == [(900, 0), (900, 1)]


def test_plan_risks_default_to_the_studys_confidence(study):
    row = judged(study, mtbf(5000, 'rule = "fixed", acceptable = 10000'), confidence=0.8)
    assert row["producer_risk"] == approx(0.2) and 0.15 < row["consumer_risk"] <= 0.2


def test_an_acceptance_that_later_records_contradict_says_so(study):
    row = judged(study, mtbf(20000, 'rule = "fixed", max_hours = 4000, reject_at = 1'))
    assert row["verdict"] == "met"
    assert "all the records to date show that the limit is missed" in row["reason"]


@pytest.fixture(scope="module")
def with_a_bad_unit(tmp_path_factory):
    return trial(tmp_path_factory, [replace(stop, unit="u3") for stop in HARDWARE])


@pytest.mark.parametrize(
    "more",
    [
        'rule = "fixed", acceptable = 9000',
        'rule = "sequential", acceptable = 9000',
        'rule = "anytime", bounds = "classical"',
        'bounds = "classical"',
    ],
)
def test_unlike_units_void_a_risk_that_assumes_alike_ones(study, with_a_bad_unit, more):
    assert judged(study, mtbf(3000, more))["risk_holds"]
    row = judged(with_a_bad_unit, mtbf(3000, more))
    assert (row["verdict"], row["risk_holds"]) == ("met", False)
    assert "Some units fail more often than others" in row["reason"]
    assert f"are {math.floor(row['robust_lower']):,} h and" in row["reason"]
    assert row["robust_lower"] < 3000


def test_the_robust_rule_withholds_met_from_unlike_units(with_a_bad_unit):
    row = judged(with_a_bad_unit, mtbf(3000))
    assert (row["verdict"], row["bounds"], row["risk_holds"]) == ("undecided", "robust", True)
    assert judged(with_a_bad_unit, mtbf(3000, 'rule = "anytime"'))["verdict"] == "undecided"


def test_anytime_can_take_back_a_verdict_and_a_rising_rate_is_told(tmp_path_factory):
    late = [replace(stop, start=15_000 + 130 * n) for n, stop in enumerate(HARDWARE)]
    study = trial(tmp_path_factory, late)
    rows = history(study, mtbf(10000, 'rule = "anytime"'))
    assert (rows[12]["verdict"], rows[-1]["verdict"]) == ("met", "undecided")
    assert "See long_gap/events.csv." in rows[12]["reason"]
    row = judged(study, mtbf(1500))
    assert (row["verdict"], row["risk_holds"]) == ("met", False)
    assert "rate is rising" in row["reason"]
