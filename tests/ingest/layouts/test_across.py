"""Months and units that stand across the columns, or together in one cell."""

import pytest

from support.journals import book, read, refusal, utc


def by_month(usage):
    rows = zip(usage["unit"], usage["start"], usage["hours"], strict=True)
    return {f"{unit} {start:%Y-%m}": hours for unit, start, hours in rows}


@pytest.mark.parametrize(
    "top",
    [
        "Зав. №|Грудень 2024|Січень 2025",
        "Unit|2024-12-01|2025-01-01",
        "Running hours from 2024\nUnit|Dec|Jan",
        "Unit|2024|2025\n|December|January",
    ],
)
def test_months_across(top):
    usage = read(book(f"== Running hours\n{top}\nA|700|650\nB||20"))
    assert by_month(usage) == {"A 2024-12": 700, "A 2025-01": 650, "B 2025-01": 20}


def test_each_month_may_have_its_hours_and_its_failures():
    content = book("""
        == Summary
        Unit|January 2025||February 2025|
        |Hours|Failures|Hours|Failures
        A|700|2|650|0
        B|600|0|20|1
    """)
    assert read(content, of="usage")["hours"] == [700, 650, 600, 20]
    failures = read(content, of="events")
    assert (failures["unit"], failures["count"]) == (["A", "B"], [2, 1])
    assert failures["period_end"] == utc("2025-02-01", "2025-03-01")


def test_days_of_the_month_across():
    usage = read(book("== Облік\nНапрацювання за березень 2025, год\nЗав. №|1|2|3|4\nA|8|12|7|9"))
    assert usage["hours"] == [8, 12, 7, 9]
    assert usage["start"] == utc(*(f"2025-03-0{day}" for day in "1234"))


def test_units_across():
    usage = read("Month,P-1,P-2,Total\n2025-01,700,10,710\n2025-02,650,,650", name="hours.csv")
    assert by_month(usage) == {"P-1 2025-01": 700, "P-2 2025-01": 10, "P-1 2025-02": 650}
    assert "total_differs" not in usage.notices


def test_a_row_that_marks_no_unit_is_rejected():
    journal = read("Start,P1,P2\n2025-01-05,x,\n2025-01-06,x,x\n2025-01-07,,")
    assert (journal["unit"], journal.causes) == (["P1", "P1", "P2"], {4: "blank"})


def test_across_states_what_the_headers_do_not_show():
    named = read("Month,Oak,Elm\n2025-01,700,10", across="unit", table="usage")
    assert by_month(named) == {"Oak 2025-01": 700, "Elm 2025-01": 10}
    numbered = read("Unit,1,2\nA,700,10", across="month", table="usage", fixed={"year": 2025})
    assert by_month(numbered) == {"A 2025-01": 700, "A 2025-02": 10}


def test_hours_beside_another_amount_read_the_same_when_they_are_stated():
    content = (
        "Month;P-1;;P-2;\n"
        ";Running, h;Pressure, kgf/cm2;Running, h;Pressure, kgf/cm2\n"
        "2025-01;700;6;650;5\n"
    )
    stated = read(content, across="unit", table="usage", columns={"hours": "Running, h"})
    assert by_month(stated) == by_month(read(content)) == {"P-1 2025-01": 700, "P-2 2025-01": 650}


def test_across_may_be_turned_off_and_must_be_true():
    content = "Unit,Type,2025-01,2025-02\nA,R,700,10"
    assert read(content, across="none").table == "units"
    assert "has no months across" in refusal("unit,start\nA,2025-01-05", across="month")
    assert "two columns for" in refusal("Unit,Jan 2025,Feb 2025,Jan 2025\nA,1,2,3")


def test_a_cell_that_lists_units_is_a_row_for_each_but_a_name_with_a_comma_is_not():
    cells = ["P1", "P2", "P1, P2", "P2 and P3", "Pump, north"]
    journal = read("unit;start\n" + "".join(f"{cell};2025-01-05\n" for cell in cells))
    assert journal["unit"] == ["P1", "P2", "P1", "P2", "P2", "P3", "Pump, north"]
    assert journal["source_row"] == [2, 3, 4, 4, 5, 5, 6]


def test_a_range_of_times_is_a_start_and_an_end():
    usage = read("Дата;Зав. №;Час роботи\n05.03.2025;A;08:00–20:00\n06.03.2025;A;22:00-06:00")
    assert (usage.table, usage["hours"]) == ("usage", [12, 8])
