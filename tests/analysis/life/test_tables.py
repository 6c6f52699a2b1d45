"""The `fits` of a study, against times worked out by plain arithmetic. All data are simulated."""

from collections import defaultdict
from datetime import datetime, timedelta

import duckdb
import numpy as np
import pytest
from lifelines import KaplanMeierFitter, LogNormalFitter, WeibullFitter
from lifelines.statistics import multivariate_logrank_test
from pytest import approx

from fieldrel.analysis.life.input import read_families
from fieldrel.messages import ENGLISH, from_json
from support.studies import command, stage, write_study

START, HOURS, DUTY = datetime(2023, 1, 1), 365 * 24, 0.5
WINDOW = "start = 2023-01-01\nas_of = 2024-01-01\n"
PARTS = ("fan", "board")


def moment(hours):
    return "" if hours is None else f"{START + timedelta(hours=float(hours)):%Y-%m-%d %H:%M}"


def sources(*tables):
    return "".join(f'[[source]]\nfiles = "{name}.csv"\ntable = "{name}"\n' for name in tables)


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def simulated_fleet():
    """The files of 18 repaired units, and each group's (hours, has ended) for both variables."""
    generator = np.random.default_rng(5)
    units, events, expected = [], [], defaultdict(list)
    for number in range(18):
        unit, kind = f"U{number}", "AB"[number % 2]
        # New within the window, older than it, or of unknown age.
        in_service = [240 * number, -5000, None][number % 3]
        retired = 7200 if number == 4 else None
        units.append((unit, kind, moment(in_service), moment(retired)))

        now, end, run = max(in_service or 0, 0), retired or HOURS, 0
        groups = [("fleet", "all"), ("type", kind), *(("component", part) for part in PARTS)]
        last = dict.fromkeys(groups, 0 if number % 3 == 0 else None)
        while (gap := 1 + round(generator.exponential(900))) + now < end - 200:
            now, run = now + gap, run + gap * DUTY
            repair, part = 1 + round(generator.lognormal(2, 0.7)), generator.choice(PARTS)
            if generator.random() < 0.15:
                events.append((unit, moment(now), moment(now + repair), "maintenance", "", 0))
                now += repair
                continue
            is_open = number == 7 and now > 6000
            waiting = 0 if is_open else int(generator.integers(4))
            until = end if is_open else now + waiting + repair
            events.append(
                (unit, moment(now), moment(None if is_open else until), "failure", part, waiting)
            )
            for group in [*groups[:2], ("component", part)]:
                expected[*group, "repair"].append((until - now - waiting, not is_open))
                if last[group] is not None:
                    expected[*group, "between_failures"].append((run - last[group], True))
                last[group] = run
            now = until
        run += (end - now) * DUTY
        for group, since in last.items():
            if since is not None and run > since:
                expected[*group, "between_failures"].append((run - since, False))
    files = {
        "units.csv": csv("unit,type,in_service,retired", units),
        "events.csv": csv("unit,start,end,kind,component,waiting_hours", events),
    }
    return files, {
        key: tuple(map(np.array, zip(*rows, strict=True))) for key, rows in expected.items()
    }


FILES, EXPECTED = simulated_fleet()


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """Reads a table of the warehouse that `fieldrel run` has made of the simulated fleet."""
    settings = f"{WINDOW}duty = {DUTY}\n{sources('units', 'events')}"
    folder = write_study(tmp_path_factory.mktemp("fleet"), settings, FILES)
    done = command("run", folder, "--strict")
    assert done.returncode == 0, done.stderr
    with duckdb.connect(folder / "out" / "warehouse.duckdb", read_only=True) as warehouse:

        def rows(table, **wanted):
            found = warehouse.sql(f"FROM {table}")
            named = (dict(zip(found.columns, row, strict=True)) for row in found.fetchall())
            return [row for row in named if wanted.items() <= row.items()]

        yield rows


def test_every_group_has_every_family_once(published):
    keys = [
        (r["group_by"], r["group_value"], r["variable"], r["selected"]) for r in published("fits")
    ]
    assert len(keys) == len(read_families(None)) * len(EXPECTED)
    assert sorted(key[:3] for key in keys if key[3]) == sorted(EXPECTED)
    assert not EXPECTED["fleet", "all", "repair"][1].all()


@pytest.mark.parametrize("key", EXPECTED, ids="-".join)
def test_fits_and_curves_agree_with_lifelines(published, key):
    times, ended = EXPECTED[key]
    group = dict(zip(("group_by", "group_value", "variable"), key, strict=True))
    fits = {row["family"]: row for row in published("fits", **group)}
    weibull, lognormal = fits["weibull"], fits["lognormal"]
    assert (weibull["n"], weibull["failures"]) == (len(times), ended.sum())
    assert weibull["time_unit"] == "hours"
    assert fits["exponential"]["mean"] == approx(times.sum() / ended.sum())
    peer = WeibullFitter().fit(times, ended)
    assert (weibull["shape"], weibull["scale"]) == approx((peer.rho_, peer.lambda_), rel=1e-3)
    assert weibull["log_likelihood"] == approx(peer.log_likelihood_, abs=1e-4)
    peer = LogNormalFitter().fit(times, ended)
    assert lognormal["log_likelihood"] == approx(peer.log_likelihood_, abs=1e-4)

    curve = published("life_curves", curve="kaplan_meier", **group)
    survival = KaplanMeierFitter().fit(times, ended).predict([row["time"] for row in curve])
    assert [row["survival"] for row in curve] == approx(survival.to_list())
    assert sum(row["failures"] for row in published("life_table", **group)) == ended.sum()


def test_types_are_compared_by_the_log_rank_test(published):
    first, second = (EXPECTED["type", kind, "repair"] for kind in "AB")
    times, ended = np.hstack([first, second])
    peer = multivariate_logrank_test(times, np.arange(len(times)) < len(first[0]), ended)
    (row,) = published("comparisons", group_by="type", variable="repair")
    assert row["statistic"] == approx(peer.test_statistic)
    if row["test"] == "log_rank_by_unit":
        assert row["p_value"] > peer.p_value
    else:
        assert row["p_value"] == approx(peer.p_value)


def totals(study, variable, **group):
    """The number of times, of those that ended, and the hours at risk."""
    wanted = {"group_by": "fleet", "variable": variable, "family": "exponential"} | group
    row = study.row("fits", **wanted)
    return row["n"], row["failures"], approx(row["mean"] * row["failures"])


@pytest.mark.parametrize(
    ("in_service", "initial_hours", "expected"),
    [
        ("2023-01-01", "", (3, 2, HOURS)),
        ("", 0, (3, 2, HOURS)),
        ("2023-01-01", 500, (2, 1, HOURS - 100)),
        ("2022-06-01", "", (2, 1, HOURS - 100)),
        ("", "", (2, 1, HOURS - 100)),
    ],
)
def test_the_first_interval_counts_only_from_new(tmp_path, in_service, initial_hours, expected):
    files = {
        "units.csv": csv("unit,in_service,initial_hours", [("A", in_service, initial_hours)]),
        "events.csv": csv("unit,start", [("A", moment(100)), ("A", moment(350))]),
    }
    study = stage(tmp_path, WINDOW + sources("units", "events"), files)
    assert totals(study, "between_failures") == expected


def test_no_interval_spans_a_gap_in_the_usage_log(tmp_path):
    # One operating hour in two. March is unobserved, and so is the failure in it.
    usage = [("A", "2023-01", 372), ("A", "2023-02", 336), ("A", "2023-04", 360)]
    days = ["01-11", "02-10", "03-15", "04-11", "04-21"]
    files = {
        "usage.csv": csv("unit,month,hours", usage),
        "events.csv": csv("unit,start", [("A", f"2023-{day} 00:00") for day in days]),
    }
    settings = "start = 2023-01-01\nas_of = 2023-05-01\n" + sources("usage", "events")
    study = stage(tmp_path, settings, files)
    assert totals(study, "between_failures") == (4, 2, 12 * (30 + 19 + 10 + 10))


def test_times_between_failures_are_not_applicable_under_a_trend(tmp_path):
    events = [("A", moment(at), moment(at + 2)) for at in HOURS * (np.arange(1, 40) / 40) ** 0.25]
    study = stage(
        tmp_path, WINDOW + sources("events"), {"events.csv": csv("unit,start,end", events)}
    )
    fits = study["fits"]
    assert set(fits.select("variable", "applicable").rows()) == {
        ("between_failures", False),
        ("repair", True),
    }
    assert fits.filter(applicable=False)["finding"].str.starts_with("Not applicable").all()
    for text, parts in fits.filter(applicable=False).select("finding", "finding_parts").rows():
        assert ENGLISH.paragraph(from_json(parts)) == text


@pytest.mark.parametrize("hours_a_month", [None, 300])
def test_dates_alone_do_not_make_random_failures_look_clustered(tmp_path, hours_a_month):
    generator, events = np.random.default_rng(0), []
    for unit in range(20):
        repairs = generator.integers(1, 20, 150) / 10
        starts = (generator.exponential(100, 150) + repairs).cumsum() - repairs
        dated = zip(starts[starts < HOURS - 48], repairs, strict=False)
        events += [(unit, moment(start)[:10], repair) for start, repair in dated]
    files = {
        "units.csv": csv("unit,in_service", [(unit, "2023-01-01") for unit in range(20)]),
        "events.csv": csv("unit,start,downtime_hours", events),
    }
    hours = 20 * HOURS - sum(repair for *_, repair in events)
    if hours_a_month:
        usage = [(u, f"2023-{m:02}", hours_a_month) for u in range(20) for m in range(1, 13)]
        files["usage.csv"], hours = csv("unit,month,hours", usage), 240 * hours_a_month
    study = stage(tmp_path, WINDOW + sources(*(name[:-4] for name in files)), files)
    assert totals(study, "between_failures") == (len(events) + 20, len(events), hours)
    row = study.row("fits", variable="between_failures", family="weibull")
    assert row["shape"] == approx(1, abs=0.05)
    assert row["gof_p"] > 0.01
    assert "random moment of its day" in row["finding"]
    assert ENGLISH.paragraph(from_json(row["finding_parts"])) == row["finding"]


@pytest.mark.parametrize(
    "starts", [("01-02", "01-05", "01-12"), ("01-02", "01-02 06:00", "01-12")], ids=str
)
def test_times_are_kept_unless_dates_alone_are_too_coarse(tmp_path, starts):
    files = {"events.csv": csv("unit,start", [("A", f"2023-{start}") for start in starts])}
    study = stage(tmp_path, WINDOW + sources("events"), files)
    gaps = np.diff([datetime.fromisoformat(f"2023-{start}") for start in starts])
    found = study["probability_points"].filter(variable="between_failures")["time"]
    assert found.to_list() == sorted(gaps / timedelta(hours=1))


def test_lives_of_units_that_are_not_repaired(tmp_path):
    generator = np.random.default_rng(2)
    entry = generator.choice([0, 2000, 5000], 60)
    life = np.ceil(9000 * ((entry / 9000) ** 2 + generator.exponential(size=60)) ** 0.5)
    failed, time = life < entry + HOURS, np.minimum(life, entry + HOURS)
    kind, part = generator.choice(["A", "B"], 60), generator.choice(PARTS, 60)
    files = {
        "units.csv": csv("unit,type,initial_hours", zip(range(60), kind, entry, strict=True)),
        "events.csv": csv(
            "unit,start,component",
            [
                (unit, moment(life[unit] - entry[unit]), part[unit])
                for unit in np.flatnonzero(failed)
            ],
        ),
    }
    study = stage(tmp_path, f"{WINDOW}repairable = false\n{sources('units', 'events')}", files)
    assert set(study["fits"]["variable"]) == {"life"}
    every = np.full(60, True)
    for name, value, rows, ended in [
        ("fleet", "all", every, failed),
        ("type", "B", kind == "B", failed),
        ("component", "fan", every, failed & (part == "fan")),  # another part's failure censors
    ]:
        row = study.row("fits", group_by=name, group_value=value, family="weibull")
        peer = WeibullFitter().fit(time[rows], ended[rows], entry=entry[rows])
        assert (row["n"], row["failures"]) == (rows.sum(), ended[rows].sum())
        assert (row["shape"], row["scale"]) == approx((peer.rho_, peer.lambda_), rel=1e-3)


def test_a_life_table_as_a_source(tmp_path, public_data):
    settings = 'group_by = ["plant"]\n' + sources("life")
    study = stage(
        tmp_path, settings, {"life.csv": public_data / "heat-exchanger/heatexchanger.csv"}
    )
    row = study.row("fits", group_by="fleet", family="weibull")
    assert (row["shape"], row["scale"]) == approx((1.345515, 23.61992), rel=1e-6)  # R's survreg
    plants = study["fits"].filter(group_by="plant", family="weibull")
    assert plants.select("n", "failures").rows() == [(100, 5), (100, 5), (100, 1)]
    assert plants["status"].to_list() == ["ok", "ok", "no_maximum"]
