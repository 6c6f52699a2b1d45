"""Numbers, durations, keywords and names."""

import pytest

from support.journals import read, refusal


def events(header, *cells, separator=";"):
    rows = [("unit", "start", header), *(("A", "2024-03-05", cell) for cell in cells)]
    return "\n".join(map(separator.join, rows))


DURATIONS = {
    1.5: [
        *("1,5", "1.5", "1:30", "01:30:00", "90 хв", "90хв.", "90 мин", "1,5 год", "1 год 30 хв"),
        *("1 ч. 30 мин.", "1h30", "1h 30m", "5400 s", "PT1H30M", "0 days 01:30:00", "1.5E+00"),
    ],
    2.25: ["2 h 15 min", "2 Hours, 15 Minutes"],
    36.25: ["36:15", "1 доба 12 год 15 хв", "1 day, 12:15:00", "P1DT12H15M"],
    12500.125: ["12 500,125", "12 500.125", "12,500.125", "12.500,125"],
    1250.5: ["1 250,5", "1\xa0250,5", "1\u202f250.5", "1,250.5", "1.250,5", "1'250.5"],
    None: ["-", "н/д", "N/A", "триває"],
}


@pytest.mark.parametrize("hours", DURATIONS)
def test_durations(hours):
    texts = DURATIONS[hours]
    assert read(events("downtime", *texts))["downtime_hours"] == pytest.approx([hours] * len(texts))


def test_what_is_no_duration_is_rejected():
    wrong = ["-2", "-1:30", "1:75", "2-3", "~2", "about 2", "2 shifts", "1 5", "inf", "1.2.3", "5%"]
    journal = read(events("downtime", *wrong))
    assert journal.rows.filter(cause="bad_duration")["value"].to_list() == wrong


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("Час відновлення, хв", "90", 1.5),
        ("Время простоя (мин.)", "90", 1.5),
        ("Тривалість у хвилинах", "90", 1.5),
        ("downtime_min", "90", 1.5),
        ("DowntimeMinutes", "90", 1.5),
        ("Minutes down", "90", 1.5),
        ("Downtime (minutes, rounded)", "90", 1.5),
        ("Downtime [ms]", "5400000", 1.5),
        ("Простій, діб", "2", 48),
        ("Downtime (min)", "2 h", 2),
        ("Repair time (hh:mm)", "1:30", 1.5),
        ("Час відновлення, год.хв", "1.30", 1.5),
    ],
)
def test_a_unit_in_the_header(header, cell, hours):
    journal = read(events(header, cell))
    assert journal["downtime_hours"] == pytest.approx([hours])
    assert not journal.notices


@pytest.mark.parametrize(("header", "cell"), [("Простій, хв", "1:30"), ("Простій, год.хв", "1,5")])
def test_a_value_at_odds_with_its_header_is_rejected(header, cell):
    assert read(events(header, cell)).causes == {2: "bad_duration"}


def test_bare_numbers_are_hours_unless_the_settings_say_otherwise():
    assert read(events("downtime", "90")).notices == {"hours_assumed"}
    assert read(events("downtime", "90"), time={"durations": "minutes"})["downtime_hours"] == [1.5]


def test_hours_and_minutes_in_two_columns():
    content = events("Простій, год;Простій, хв", "1;30", ";45")
    stated = read(content, columns={"downtime_hours": ["Простій, год", "Простій, хв"]})
    assert read(content)["downtime_hours"] == stated["downtime_hours"] == [1.5, 0.75]


@pytest.mark.parametrize(
    ("cells", "separator", "hours"),
    [
        (["1,250", "2,5"], ";", 1.25),
        (["1,250", "2.5"], "\t", 1250),
        (["1.250", "1.300,5"], ";", 1250),
        (["1.250", "3"], ",", 1.25),
    ],
)
def test_the_column_settles_the_decimal_mark(cells, separator, hours):
    assert read(events("downtime", *cells, separator=separator))["downtime_hours"][0] == hours


@pytest.mark.parametrize(
    ("cell", "by_comma", "by_point"), [("1,250", 1.25, 1250), ("1.250", 1250, 1.25)]
)
def test_a_mark_that_cannot_be_settled_is_asked_for(cell, by_comma, by_point):
    content = events("downtime", cell, "3")
    assert f'column "downtime": "{cell}" may have a decimal mark' in refusal(content)
    assert read(content, decimal=",")["downtime_hours"][0] == by_comma
    assert read(content, decimal=".")["downtime_hours"][0] == by_point


def test_keywords_in_three_languages_and_look_alike_letters():
    origins = ["АЗ", " аз ", "Hardware.", "аппаратный", "ПЗ", "ПО", "SW", "Помилка оператора"]
    expected = ["hardware"] * 4 + ["software"] * 3 + ["operator"]
    assert read(events("origin", *origins))["origin"] == expected
    kinds = read(events("kind", "ТО", "TO", "то-2", "Відмова", "ОТКАЗ", "", "-"))["kind"]
    assert kinds == ["maintenance"] * 3 + ["failure"] * 2 + [None] * 2


def test_an_unknown_origin_is_kept_and_an_unknown_kind_is_not():
    journal = read(events("origin", "АЗ", "миші"))
    assert (journal["origin"], journal.notices) == (["hardware", None], {"unknown_keyword"})
    assert read(events("kind", "ТО", "миші")).causes == {3: "bad_keyword"}


@pytest.mark.parametrize("header", ["reason", "Work order class"])
def test_values_find_their_column_and_come_before_the_vocabulary(header):
    values = {"kind": {"cleaning": "ignore", "Inspection": "failure", "*": "maintenance"}}
    journal = read(events(header, "Cleaning", "Inspection", "Painting"), values=values)
    assert journal["kind"] == ["ignore", "failure", "maintenance"]


def test_a_blank_is_mapped_like_any_word():
    kinds = {"kind": {"Trip": "failure", "": "ignore"}}
    assert read(events("category", "Trip", ""), values=kinds)["kind"] == ["failure", "ignore"]
    statuses = {"status": {"Burnt": "failed", "": "censored"}}
    life = read("time,cause\n100,Burnt\n300,", columns={"status": "cause"}, values=statuses)
    assert life["status"] == ["failed", "censored"]


def test_values_rename_units_and_components():
    values = {"unit": {"412": "0412"}, "component": {"PSU": "Power supply", "": "Other"}}
    journal = read("unit,start,component\n412,2024-03-05,psu\n413,2024-03-06,", values=values)
    assert (journal["unit"], journal["component"]) == (["0412", "413"], ["Power supply", "Other"])


def test_values_that_find_no_column_are_reported():
    journal = read(events("Class", "Painting"), values={"kind": {"*": "maintenance"}})
    assert "values_unused" in journal.notices


def test_names_stay_text_and_stand_ins_for_them_are_rejected():
    names = ["-//-", "007", "7", "Р-168  №5", "1,23457E+11", "n/a", "?"]
    journal = read("unit;start\n" + "".join(f"{name};2024-03-05\n" for name in names))
    assert journal["unit"] == ["007", "7", "Р-168 №5"]
    assert list(journal.causes.values()) == ["ditto", "rounded_name", "blank", "blank"]


def test_a_ditto_mark_repeats_the_row_above():
    names = ["A", "-//-", "B", "те ж", "〃"]
    journal = read("unit;start\n" + "".join(f"{name};2024-03-05\n" for name in names))
    assert journal["unit"] == ["A", "A", "B", "B", "B"]


def test_a_placeholder_or_a_full_stop_makes_no_component_of_its_own():
    journal = read(events("component", "Fan", "Fan.", "Ант.", "невідомо", "n/a", "#N/A"))
    assert journal["component"] == ["Fan", "Fan", "Ант.", None, None, None]


def test_a_composite_unit_needs_every_part():
    journal = read(
        "rack,slot,start\n02,7,2024-03-05\n02,,2024-03-05", columns={"unit": ["rack", "slot"]}
    )
    assert (journal["unit"], journal.causes) == (["02/7"], {3: "blank"})


@pytest.mark.parametrize(
    ("header", "first"), [("failed", "failed"), ("event", "failed"), ("Censored", "censored")]
)
@pytest.mark.parametrize("flags", [("1", "0"), ("1.0", "0.0"), ("TRUE", "false"), ("так", "ні")])
def test_the_header_says_what_a_flag_means(header, first, flags):
    statuses = read(f"time,{header}\n10,{flags[0]}\n20,{flags[1]}")["status"]
    assert statuses[0] == first and set(statuses) == {"failed", "censored"}


def test_flags_under_status_are_asked_about():
    content = "time,status\n10,1\n20,0"
    assert "values.status" in refusal(content)
    mapped = read(content, values={"status": {"1": "censored", "0": "failed"}})
    assert mapped["status"] == ["censored", "failed"]


def test_life_rows():
    life = read("""
        time (days),time_upper,status,count,entry
        1,2,interval,3,
        ,5,left,1,
        5,,left,1,
        3,2,interval,1,
        4,,failed,0,
        4,,failed,1.5,
        4,,failed,1,6
        4,,,1,
        4,,S,2,1
    """)
    assert life["time"] == [24, 120, 120, 96]
    assert (life["time_upper"], life["entry"]) == ([48, None, None, None], [None, None, None, 24])
    assert list(life.causes.values()) == [
        *("bad_interval", "zero_count", "bad_count", "bad_interval", "blank")
    ]


def test_bounds_alone_give_the_status():
    life = read("lower,upper\n5,5\n5,8\n5,\n,8\n5,inf")
    assert life["status"] == ["failed", "interval", "censored", "left", "censored"]


def test_counts_with_thousands_marks_or_none_at_all():
    assert read("time;count\n1,5;1.200")["count"] == [1200]
    assert read("time;count\n1,5;")["count"] == [None]


def test_accents_stored_apart_are_joined_to_their_letters():
    register = read("unit;type;Краі\u0308на\nA;Киі\u0308в;x")
    assert (register["type"], register.reading.unused) == (["Київ"], ["Країна"])
