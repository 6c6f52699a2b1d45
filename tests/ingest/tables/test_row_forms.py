"""What a row means in each row form, and how the forms are told apart."""

import pytest

from support.journals import Read, book, parsed, read, read_sheets, refusal, utc


def test_events_with_a_count_a_cost_and_a_position():
    journal = read("""
        unit,start,count,cost,position
        A,2025-03-05,3,"$1,200.50",left
        A,2025-03-06,0,,
        A,2025-03-07,,,
        A,2025-03-08,1.5,,
        A,2025-03-09,2,,
    """)
    assert (journal["count"], journal["cost"][0]) == ([3, None, 2], 1200.5)
    assert (journal["position"][0], journal.causes) == ("left", {3: "zero_count", 5: "bad_count"})


def test_a_count_of_zero_beside_an_end_of_observation_is_kept():
    journal = read("Engine,Days,Count,Event\nE1,100,2,Replacement\nE1,200,0,End")
    assert (journal["kind"], journal["count"]) == (["failure", "end"], [2, None])
    assert journal["meter_hours"] == [2400, 4800]


def test_engine_hours_are_no_minutes():
    content = 'Зав. №,"Наработка, м/час",kind\nП1,400,failure\nП1,1000,end'
    assert read(content)["meter_hours"] == [400, 1000]


def test_a_column_may_give_each_durations_unit():
    journal = read("""
        Дата відмови;Заводський номер;Тривалість відновлення;Од. виміру
        10.01.2025;A;2;доба
        11.01.2025;A;30;хв
        12.01.2025;A;3;год
    """)
    assert (journal["downtime_hours"], journal.notices) == ([48, 0.5, 3], set())


def test_a_zero_beside_a_blank_end_is_no_instant_repair():
    content = "unit;start;end;Downtime, h\nA;3.1.25 9:00;3.1.25 13:00;4\nA;22.3.25 9:00;;0"
    assert read(content)["downtime_hours"] == [4, None]


def test_rows_that_differ_only_in_an_unread_column_are_told_apart():
    jobs = ["Hose burst", "Lamp out", "Lamp out"]
    journal = read("unit,date,Zadanie\n" + "".join(f"A,2025-01-01,{job}\n" for job in jobs))
    first, second, third = journal["unread_hash"]
    assert first != second == third


def test_a_row_that_says_there_was_no_failure_is_none():
    journal = read(
        "Дата;Зав. №;Несправність\n05.03.2025;A;Немає зв’язку\n06.03.2025;A;Без зауважень"
    )
    assert journal.causes == {3: "no_failure"}


def test_sessions_need_their_wording_or_their_table():
    rows = "\nA,2025-03-05 20:00,2025-03-06 08:00"
    assert read(f"unit,start,end{rows}").table == "events"
    for usage in (
        read(f"unit,switched on,switched off{rows}"),
        read(f"unit,start,end{rows}", table="usage"),
    ):
        assert (usage["hours"], usage["period"]) == ([12], ["session"])


def test_switched_off_and_then_on_is_an_outage():
    journal = read("unit,switched off,switched on\nA,2025-03-05 08:00,2025-03-05 10:00")
    assert (journal.table, journal["end"]) == ("events", utc("2025-03-05 10:00"))


def test_a_sessions_own_hours_stand_and_one_with_no_end_is_rejected():
    usage = read("""
        Дата;Зав. №;Увімкнено;Вимкнено;Напрацювання, год
        05.03.2025;A;08:00;20:00;12
        06.03.2025;A;08:00;20:00;9
        07.03.2025;A;08:00;;
    """)
    assert (usage["hours"], usage["period"]) == ([12, 9], ["session", "timed_session"])
    assert usage.causes == {4: "blank"}


def test_the_cause_of_a_stop_is_an_event_at_the_sessions_end():
    content = """
        Дата;Зав. №;Час увімкнення;Час вимкнення;Причина вимкнення
        05.03.2025;A;08:00;20:00;
        06.03.2025;A;08:00;11:30;відмова
        07.03.2025;A;08:00;18:00;ТО
    """
    assert read(content, of="usage")["hours"] == [12, 3.5, 10]
    stops = read(content, of="events")
    assert stops["kind"] == ["failure", "maintenance"]
    assert stops["start"] == utc("2025-03-06 11:30", "2025-03-07 18:00")


def test_a_date_that_commences_a_week_stands_for_that_week():
    rows = "A,2025-03-03,90\nA,2025-03-10,70\nA,2025-03-17,85"
    usage = read(f"Unit,Week commencing,Hours run\n{rows}")
    assert usage["hours"] == [90, 70, 85]
    assert usage["end"] == utc("2025-03-10", "2025-03-17", "2025-03-24")


def test_dated_readings_that_only_rise_are_a_meter():
    rows = "".join(f"A;{day}.03.2025;{1000 + 9 * day}\n" for day in (1, 8, 15, 22))
    usage = read(f"Зав. №;Дата;Напрацювання, год\n{rows}")
    assert (usage.table, usage["meter_hours"]) == ("usage", [1009, 1072, 1135, 1198])


def test_readings_at_both_ends_of_a_month():
    usage = read("""
        unit,month,opening meter,closing meter
        A,2025-01,1000,1700
        A,2025-02,1700,1600
    """)
    assert (usage["hours"], usage.causes) == ([700], {3: "meter_falls"})


def test_a_state_logs_own_words():
    states = {"10": "running", "20": "idle", "*": "failure"}
    log = read(
        "unit,at,Code\nA,2025-03-05 08:00,10\nA,2025-03-05 09:00,73\nA,2025-03-05 10:00,20",
        table="states",
        columns={"state": "Code"},
        values={"state": states},
    )
    assert log["state"] == ["running", "failure", "idle"]


def test_a_state_log_with_no_unit_is_about_one():
    content = "time,state\n2025-01-01 00:00,Running\n2025-01-02 00:00,Fault\n2025-01-02 02:00,Idle"
    log = read(content, name="press.csv")
    assert (log["unit"], log["state"]) == (["press"] * 3, ["running", "failure", "idle"])


def test_a_snapshots_meter_shows_that_it_ran_less():
    rows = "".join(f"2025-01-0{day},D1,{100 + 12 * day},{int(day == 4)}\n" for day in range(1, 5))
    content = f"date,serial,meter hours,failed\n{rows}"
    assert read(content, of="usage")["hours"] == [12] * 4
    assert read(content, of="events")["start"] == utc("2025-01-04")


def drives_of_a_day(count, failed):
    smart = [f"smart_{n}_{form}" for n in (1, 5, 194) for form in ("normalized", "raw")]
    rows = (
        f"2025-01-04,ZA{n}X,ST4000,{int(n == failed)}" + f",{100 + n * n % 7}" * len(smart)
        for n in range(count)
    )
    return "\n".join([",".join(["date,serial_number,model,failure", *smart]), *rows])


@pytest.mark.parametrize(("failed", "units"), [(7, ["ZA7X"]), (None, [])])
def test_a_file_of_one_days_snapshots_is_recognised(failed, units):
    usage, events = map(Read, read_sheets(drives_of_a_day(30, failed)))
    assert (usage["hours"], events["unit"]) == ([24] * 30, units)


def test_a_series_of_unread_columns_is_one_question():
    notices = read(drives_of_a_day(30, 7), of="usage").reading.notices
    assert [(each.code, each.subject, each.count) for each in notices] == [
        ("unread_column", "smart_*", 6)
    ]


def test_a_totals_downtime_is_shared_among_its_failures():
    content = "unit,month,hours,failures,downtime_hours\nA,2025-01,700,4,6\nA,2025-02,600,0,0"
    failures = read(content, of="events")
    assert (failures["count"], failures["downtime_hours"]) == ([4], [1.5])
    assert failures["start"] + failures["period_end"] == utc("2025-01-01", "2025-02-01")


def test_failures_by_month_with_no_hours():
    journal = read("unit,month,failures\nA,2025-01,4\nA,2025-02,0")
    assert (journal["count"], journal.causes) == ([4], {3: "zero_count"})


def test_a_failure_that_only_a_remark_tells_of_is_a_question():
    usage = read("""
        Місяць;Заводський номер;Напрацювання, год;Зауваження
        01.2025;A;650;
        02.2025;A;600;
        03.2025;A;650;Відмова модема
    """)
    assert usage.notices & {"remarks_unread", "unread_column"}


def test_a_days_row_may_give_its_hours_and_the_time_of_a_failure():
    rows = "".join(f"0{day}.03.2025;A;20;{'9:30;2' if day == 3 else ';'}\n" for day in range(1, 6))
    content = f"Дата;Зав. №;Напрацювання, год;Час відмови;Простій, год\n{rows}"
    assert read(content, of="usage")["hours"] == [20] * 5
    failure = read(content, of="events")
    assert (failure["start"], failure["downtime_hours"]) == (utc("2025-03-03 09:30"), [2])


def test_a_register_is_no_journal_and_may_be_a_tree():
    assert read("machineID,model,age\n1,small,12\n2,small,7\n3,large,5").table == "units"
    tree = read("Unit,Parent,In service\nPlant,,2024-01-01\nP1,Plant,2024-01-01")
    assert (tree.table, tree["parent"]) == ("units", [None, "Plant"])


def test_a_plan_of_maintenance_is_no_record():
    content = book("== Графік ТО\nЗав. №|Дата\nA|2025-03-05\nB|2025-03-06")
    assert "reads as a plan" in refusal(content)


def test_a_file_of_maintenance_beside_the_failures_holds_no_failures(tmp_path):
    files = {
        "pump_failures.csv": "datetime,machineID,failure\n2025-01-10 06:00,1,seal\n",
        "pump_maint.csv": "datetime,machineID,comp\n2025-01-10 06:00,1,seal\n2025-02-01,1,belt",
    }
    failures, jobs = parsed(tmp_path, files=files)
    assert (failures["kind"], jobs["kind"]) == ([None], ["maintenance"] * 2)


@pytest.mark.parametrize(
    ("content", "failed", "censored"),
    [
        ("time,dead\n100,TRUE\n300,FALSE\n200,TRUE\n400,FALSE", 2, 2),
        ("hours,quantity,class\n120,1,F\n310,2,F\n300,40,C", 3, 40),
        ("Hours\tEvent\t\tCount\n10\tFailed\t2\n20\tFailed\t3\n30\tCensored\t95", 5, 95),
        ("Напрацювання до відмови;Відмовило\n900;90 000\n3000;1 000", 91_000, 0),
    ],
)
def test_lives_in_other_shapes(content, failed, censored):
    life = read(content)
    counts = life.rows.fill_null(1).filter(life.rows["cause"].is_null())
    found = [counts.filter(status=status)["count"].sum() for status in ("failed", "censored")]
    assert found == [failed, censored]
