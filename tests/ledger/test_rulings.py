"""Rulings, damage, planned replacements and storage, from the journal's cells to the ledger."""

import pytest

from fieldrel.errors import InputError
from support.journals import read
from support.questions import YEAR, codes, mtbf, now, open_questions, study_of

HOURS = 10 * 8784


def rows(header, *cells):
    """Failures of 10 h, one a month, with these further cells."""
    lines = (f"U{n};2024-{n + 1:02}-15 08:00;10;{cell}\n" for n, cell in enumerate(cells))
    return f"unit;start;downtime_hours;{header}\n" + "".join(lines)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Рішення комісії", ["залікова", "Незалікова", "", "не залікова"], [1, 0, None, 0]),
        ("Board", ["Relevant", "Non-relevant", "under review"], [1, 0, None]),
        ("Chargeable?", ["yes", "no", ""], [1, 0, None]),
        ("Not chargeable", ["yes", "no", ""], [0, 1, None]),
        ("Незалікова", ["", "так", "ні"], [None, 0, 1]),
        ("Chargeable to customer", ["yes", "no"], [None, None]),
        ("Рішення комісії", ["так", "ні"], [None, None]),
    ],
)
def test_only_a_plain_word_rules_a_failure_out(header, cells, expected):
    assert list(read(rows(header, *cells))["chargeable"]) == expected


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("lost_share", ["0.25", "1", "", "25"], [0.25, 1, None, None]),
        ("Function lost, %", ["25", "1", "100"], [0.25, 0.01, 1]),
        ("Function lost, %", ["0.25", "1"], [0.25, 1]),
        ("Частка втраченої функції", ["0,25", "50%"], [0.25, 0.5]),
    ],
)
def test_lost_shares(header, cells, expected):
    assert list(read(rows(header, *cells))["lost_share"]) == expected


def test_the_words_of_the_field():
    kinds = {
        "відмова": "failure",
        "replacement": "failure",
        "unplanned replacement": "failure",
        "defect": "failure",
        "ЩТО": "maintenance",
        "сезонне ТО": "maintenance",
        "планова заміна": "planned_replacement",
        "Scheduled replacement": "planned_replacement",
        "planned_replacement": "planned_replacement",
        "пошкодження": "damage",
        "Дефект": "damage",
    }
    assert list(read(rows("Вид події", *kinds))["kind"]) == list(kinds.values())
    natures = read(rows("nature", "повторювальна", "переміжна", "самоусувна", "збій", "неявна"))
    assert list(natures["nature"]) == [*["intermittent"] * 4, "hidden"]


def test_ruled_downtime_is_neither_operation_nor_repair_and_hides_no_failure(tmp_path):
    journal = rows("Chargeable;Grounds", "yes;", "no;Lightning", ";", "perhaps;", "no;")
    journal += "U1;2024-02-15 16:00;4;;\n"  # it begins 2 h before the ruled outage ends
    study = study_of(tmp_path, {"a.csv": journal}, mtbf(10_000))
    total = study.row("indicators", group_by="fleet", origin="all", span="total")
    assert (total["failures"], total["repair_hours"], total["maintenance_hours"]) == (4, 34, 0)
    assert total["hours"] == HOURS - 52
    ruled = study["events"].filter(chargeable=False)
    assert ruled.select("unit", "ruling", "counted").rows() == [
        ("U1", "Lightning", False),
        ("U4", None, False),
    ]
    assert set(codes(study)) == {"ruling_without_reason", "unknown_ruling"}
    # The lower bounds are 10,982 h with 4 failures, and 9,465 h with the one that has no reason.
    assert now(study) == ("met", False)


def test_a_ruling_in_the_settings_applies_to_exactly_one_failure(tmp_path):
    journal = rows("Cause", "design", "-", "design") + "U2;2024-03-15 20:00;1;Production\n"
    rulings = [
        ("u0", "2024-01-15"),
        ("U1", "2024-02-15 09:00:00"),
        ("U2", "2024-03-15"),
        ("U2", '"2024-03-15 20:00"'),
    ]
    more = 'keep = ["cause"]\n' + "".join(
        f'[[ruling]]\nunit = "{unit}"\nstart = {start}\nreason = "Misuse"\n'
        for unit, start in rulings
    )
    top = YEAR + 'fleet_size = 10\ntimezone = "Europe/Kyiv"\n'
    study = study_of(tmp_path, {"a.csv": journal}, more, top)
    assert study["events"].select("counted", "cause").rows() == [
        (False, "design"),
        (True, None),
        (True, "design"),
        (False, "Production"),
    ]
    assert codes(study) == ["ruling_unmatched"] * 2


def test_a_kept_column_must_exist(tmp_path):
    with pytest.raises(InputError, match=r'source\[1\].keep: .*"Severty". Did you mean "Severity"'):
        study_of(tmp_path, {"a.csv": rows("Severity", "high", "low")}, 'keep = ["Severty"]')


def test_what_an_end_row_says_is_said_of_its_failure(tmp_path):
    journal = """
        unit,at,edge,chargeable,ruling,cost,Cause,lost_share
        U1,2024-02-01 08:00,start,,,,,
        U1,2024-02-01 10:00,end,no,Flood,70,water,
        U2,2024-08-01 08:00,start,yes,,,,half
        U2,2024-08-01 10:00,end,no,Flood,,,
    """
    study = study_of(tmp_path, {"a.csv": journal}, 'keep = ["Cause"]')
    assert study["events"].select("chargeable", "ruling", "cost", "Cause", "lost_share").rows() == [
        (False, "Flood", 70, "water", 1),
        (True, None, None, None, 1),
    ]
    assert codes(study) == ["unknown_lost_share"]


def test_damage_is_no_failure_and_a_replacement_is_maintenance(tmp_path):
    journal = """
        unit,start,end,downtime_hours,kind,component,position
        U1,2024-02-01 08:00,2024-03-01 08:00,,damage,Case,
        U1,2024-02-10 08:00,,5,failure,Fan,left
        U2,2024-06-01 08:00,,2,damage,Case,
        U3,2024-10-01 08:00,,3,planned replacement,Fan,right
    """
    study = study_of(tmp_path, {"a.csv": journal})
    total = study.row("indicators", group_by="fleet", origin="all", span="total")
    assert (total["failures"], total["maintenance_hours"], total["hours"]) == (1, 5, HOURS - 10)
    assert study.row("events", kind="planned_replacement")["position"] == "right"
    assert [(q["code"], "row 4" in q["question"]) for q in open_questions(study)] == [
        ("damage_assumed", True)
    ]


def test_a_journal_that_calls_every_fault_damage_gives_no_final_verdict(tmp_path):
    journal = "unit,start,kind\nU1,2024-02-01,пошкодження\nU2,2024-09-01,ТО\n"
    study = study_of(tmp_path, {"a.csv": journal}, mtbf(1000))
    assert (now(study), codes(study)) == (("met", False), ["damage_assumed"])


def test_a_failure_is_in_storage_only_if_that_is_certain(tmp_path):
    usage = """
        unit,start,end,hours,mode
        A,2024-01-01,2024-03-31,2000,work
        A,2024-04-01,2024-06-30,2100,Storage
        A,2024-07-01,2024-12-31,1000,work
        A,2024-07-01,2024-12-31,3000,Storage
    """
    journal = """
        unit,start,downtime_hours,mode
        A,2024-03-31,1,
        A,2024-04-01,1,
        A,2024-08-01,1,
        A,2024-09-01,1,storage
        A,2024-10-01,1,work
    """
    top = YEAR + 'storage_modes = ["storage", "depot"]\n'
    study = study_of(tmp_path, {"a.csv": journal, "u.csv": usage}, top=top)
    assert list(study["events"]["in_storage"]) == [False, True, False, True, False]
    sums = study["exposure"].select("hours", "storage_hours", "failures").sum().row(0)
    assert sums == pytest.approx((3000, 5100, 3))
    assert study.row("outages", source_row=4)["clock_hours"] == pytest.approx(2000 + 31000 / 184)
    assert set(codes(study)) == {"storage_or_operation", "storage_mode_unseen"}
