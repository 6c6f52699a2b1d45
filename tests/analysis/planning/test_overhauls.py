"""What falls due, for stated units and for a journal, against dates worked out by hand."""

from datetime import date

import pytest
from pytest import approx

from fieldrel import InputError
from fieldrel.analysis.planning.overhauls import OVERHAULS
from fieldrel.analysis.planning.overhauls.completed_work import says_completed
from planning.plan_files import near, planned, refusal
from support.studies import stage

CYCLE = """
[[overhaul]]
first_medium_hours = 6000
first_overhaul_hours = 10000
between_overhauls_hours = 5000
"""
STUDY = f"""
start = 2023-01-01
as_of = 2024-01-01
source = [
    {{ files = "units.csv", table = "units" }},
    {{ files = "events.csv", table = "events" }},
    {{ files = "usage.csv", table = "usage" }},
]
{CYCLE}years = 9
warranty_hours = 2000
warranty_years = 2
unit = [{{ name = "earlier", last_overhaul_hours = 10500 }}]
"""
UNITS = """unit,in_service,retired,initial_hours
young,2022-07-01,,1000
old,2015-03-01,,1000
late,2020-01-01,,9000
done,2020-01-01,,9000
medium,2020-01-01,,5000
earlier,2010-01-01,,11000
lost,2010-01-01,,11000
unknown,2020-01-01,,
gone,2020-01-01,2023-06-01,0
"""
EVENTS = """unit,start,end,kind,description
done,2023-10-01 00:00,2023-10-01 08:00,maintenance,Factory OVERHAUL
done,2023-02-01 00:00,2023-02-01 08:00,maintenance,Medium repair
medium,2023-05-01 00:00,2023-05-01 08:00,середній ремонт,Середній ремонт
late,2023-05-01 00:00,2023-05-01 08:00,failure,Needs an overhaul
late,2023-06-01 00:00,2023-06-01 01:00,maintenance,Overhaul postponed
"""


def due(text):
    return planned("overhauls", text)["overhauls"]


def test_the_calendar_of_a_new_unit():
    rows = due(CYCLE + "yearly_hours = 1200")
    assert [row["due_hours"] for row in rows] == [6000, 10000, 13000, 15000, 18000]
    assert [row["years_left"] for row in rows] == near([5, 8.33333, 10.8333, 12.5, 15])
    assert [row["work"] for row in rows] == [*["medium_repair", "overhaul"] * 2, "medium_repair"]


def test_age_counts_towards_the_first_overhaul_only_and_replaces_a_medium_repair():
    rows = due(CYCLE + "yearly_hours = 500\nyears = 9\nmedium_share = 0.75")
    found = [(row["work"], row["by"], row["years_left"]) for row in rows[:3]]
    assert found == [
        ("overhaul", "age", 9),
        ("medium_repair", "hours", 18),
        ("overhaul", "hours", 19),
    ]


def test_stated_units():
    units = """years = 9
    unit = [
        { name = "A", hours = 9400, yearly_hours = 7305, in_service = 2018-03-01, last_medium_hours = 6e3 },
        { name = "B", hours = 13500, yearly_hours = 3652.5, last_overhaul_hours = 10150 },
        { name = "C", hours = 100, yearly_hours = 0, in_service = 2016-02-29 },
    ]"""  # noqa: E501
    rows = due(f"as_of = 2025-07-01\n{CYCLE}{units}")
    assert [(r["unit"], r["work"], r["by"], r["due"], r["overdue"]) for r in rows] == [
        ("A", "overhaul", "hours", date(2025, 7, 31), False),
        ("B", "medium_repair", "hours", None, True),
        ("B", "overhaul", "hours", date(2025, 12, 13), False),
        ("C", "overhaul", "age", date(2025, 2, 28), True),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[overhaul]]", "give a limit"),
        (CYCLE.replace("6000", "12000"), "must be less than `first_overhaul_hours`"),
        (CYCLE + 'group = { type = "A" }', "`group` needs a register"),
        (CYCLE + 'unit = [{ name = "A" }]', "give the `hours` of A"),
        (CYCLE + 'unit = [{ name = "A", hours = 1, in_service = 2020-01-01 }]', "Write `as_of`"),
        (2 * (CYCLE + 'unit = [{ name = "A", hours = 1 }]'), "gives a repair cycle to A"),
    ],
)
def test_a_mistake_gets_a_clear_message(text, message):
    assert message in refusal("overhauls", text)


def test_a_fleet_that_runs_ten_hours_a_day(tmp_path):
    days = dict(enumerate([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], 1))
    usage = ["unit,month,hours"]
    for name in (line.split(",")[0] for line in UNITS.splitlines()[1:]):
        months = range(1, 6 if name == "gone" else 13)
        daily = {month: 20 if (name, month) == ("young", 2) else 10 for month in months}
        usage += [f"{name},2023-{month:02},{daily[month] * days[month]}" for month in months]
    files = {"units.csv": UNITS, "events.csv": EVENTS, "usage.csv": "\n".join(usage)}
    fleet = stage(tmp_path, STUDY, files).fleet
    table = OVERHAULS.compute(fleet.settings, fleet)["overhauls"]
    rows = {(row["unit"], row["work"]): row for row in table.iter_rows(named=True)}
    repairs = {
        key: (r["by"], r["due"], r["overdue"]) for key, r in rows.items() if "war" not in key[1]
    }
    assert repairs == {
        ("young", "medium_repair"): ("hours", date(2024, 4, 17), False),  # 1,070 h to go
        ("young", "overhaul"): ("hours", date(2025, 5, 22), False),
        ("old", "overhaul"): ("age", date(2024, 3, 1), False),
        ("late", "overhaul"): ("hours", date(2023, 4, 11), True),  # 100 days in
        ("done", "medium_repair"): ("hours", date(2024, 7, 27), False),  # 300 days after
        ("done", "overhaul"): ("hours", date(2025, 2, 12), False),
        ("medium", "overhaul"): ("hours", date(2024, 5, 15), False),
        ("earlier", "medium_repair"): ("hours", date(2023, 9, 8), True),
        ("earlier", "overhaul"): ("hours", date(2024, 3, 26), False),
        ("lost", "overhaul"): ("hours", None, True),
        ("unknown", "medium_repair"): ("hours", None, None),
        ("unknown", "overhaul"): ("age", date(2029, 1, 1), None),
    }
    young = rows["young", "medium_repair"]
    assert (young["due_earliest"], young["due_latest"]) == (date(2024, 2, 23), young["due"])
    assert young["yearly_hours"] == approx(3652.5)
    warranty = rows["young", "warranty_end"]
    assert (warranty["by"], warranty["due"], warranty["overdue"]) == (
        "hours",
        date(2023, 3, 14),
        True,
    )
    assert rows["done", "overhaul"]["last_overhaul"] == date(2023, 10, 1)
    line, number = next((x, n) for n, x in enumerate(EVENTS.splitlines(), 1) if "2023-10-01" in x)
    cited = f"completed overhaul: “{line.split(',')[-1]}”, 1 Oct 2023 (events.csv, row {number})."
    assert cited in rows["done", "overhaul"]["reason"]
    assert "Taken as a completed medium repair" in rows["medium", "overhaul"]["reason"]
    assert "No maintenance row is recognised" in rows["young", "overhaul"]["reason"]
    assert "1 Jun 2023 names this work, but not as done" in rows["late", "overhaul"]["reason"]
    assert "before the journal began" in rows["lost", "overhaul"]["reason"]
    assert "hours since new are not known" in rows["unknown", "overhaul"]["reason"]
    with pytest.raises(InputError, match='unit: nothing is called "earlyer"'):
        _ = stage(tmp_path, STUDY.replace('"earlier"', '"earlyer"')).fleet


def test_a_row_that_only_speaks_of_an_overhaul_does_not_complete_it():
    words = ["overhaul", "капітальний ремонт", "капремонт"]
    done = """Planned overhaul; Overhaul due to wear; Overhaul as scheduled, no defects found
    Overhaul after failure. Next overhaul in 2030; Плановий капітальний ремонт; Overhaul|Closed"""
    not_done = """Overhaul planned; Overhaul, postponed; Overhaul|Cancelled; Overhaul|Planned
    Awaiting overhaul; Pre-overhaul check; Overhaul not required; Капітальний ремонт відкладено
    Огляд після капремонту; Капремонт не проводився; Заплановано капремонт"""
    for texts, expected in [(done, True), (not_done, False)]:
        for text in texts.replace("\n", ";").split(";"):
            assert says_completed(text.split("|"), words) is expected, text
