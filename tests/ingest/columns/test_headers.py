"""Which table a sheet holds, and what each of its columns stands for."""

import pytest

from support.journals import read, refusal, utc

# A header line, a row, the table, and the role of each column ("-" if it is not read).
SHEETS = [
    (
        "Serial Number;FAILED AT;restoredAt;Part",
        "A;5.3.24 8:30;5.3.24 9:30;Fan",
        "events unit start end component",
    ),
    ("№ з/п;Зав.№;Дата відмови;Вид відмови", "1;A;5.3.24;АЗ", "events id unit start origin"),
    ("Заводской номер;Дата отказа;Вид отказа", "A;5.3.24;скрытый", "events unit start nature"),
    ("Зав. №;Дата;Тип", "A;5.3.24;ТО", "events unit start kind"),
    ("Зав. №;Дата;Тип", "A;5.3.24;Р-168", "events unit start type"),
    ("Зав. №;Дата відмови;Дата відновлення", "A;5.3.24;6.3.24", "events unit start end"),
    ("Зав. №;Дата відмови;Час відновлення", "A;5.3.24 8:30;6.3.24 9:00", "events unit start end"),
    (
        "Зав. №;Дата відмови;Час відновлення",
        "A;5.3.24 8:30;1,50",
        "events unit start downtime_hours",
    ),
    (
        "Зав. №;Дата відмови;Час відновлення",
        "A;5.3.24 8:30;1:30",
        "events unit start downtime_hours",
    ),
    ("Зав. №;Дата відмови;Час відновлення", "A;5.3.24 8:30;", "events unit start downtime_hours"),
    (
        "unit;start;repair date;repair time",
        "A;5.3.24 8:30;5.3.24;1:30",
        "events unit start end downtime_hours",
    ),
    ("Зав. №;Дата відмови;Напрацювання, год", "A;5.3.24;1200", "events unit start meter_hours"),
    (
        "unit;failure date;restored;operating hours",
        "A;5.3.24;6.3.24;1200",
        "events unit start end meter_hours",
    ),
    ("unit;failure date;hours", "A;5.3.24;12", "events unit start downtime_hours"),
    ("unit;meter reading;component", "A;1200;Fan", "events unit meter_hours component"),
    ("month;unit;failure date;hours", "03.2024;A;5.3.24;12", "events - unit start downtime_hours"),
    ("engine;days;event", "A;761;end", "events unit meter_hours kind"),
    ("host;timestamp;state", "A;5.3.24 8:30;down", "events unit at edge"),
    ("host;date;status", "A;5.3.24;open\nB;5.3.24;closed\nC;5.3.24;closed", "events unit start -"),
    ("unit;date;time;status", "A;5.3.24;8:30;failed", "events unit start start -"),
    ("unit;time;status;quantity", "A;5.3.24 8:30;failed;1", "events unit start - -"),
    (
        "Зав. №;Місяць;Напрацювання, год;Режим",
        "A;03.2024;120;прийом",
        "usage unit month hours mode",
    ),
    ("unit;from;to;operating hours", "A;1.3.24;31.3.24;120", "usage unit start end hours"),
    ("Зав. №;Дата показань;Лічильник", "A;5.3.24;1200", "usage unit at meter_hours"),
    (
        "Зав. №;Тип;Дата введення в експлуатацію;Позиція",
        "A;Р-1;5.3.24;Київ",
        "units unit type in_service -",
    ),
    ("ID;Model;Installed;Retired", "A;R-1;5.3.24;", "units unit type in_service retired"),
    ("Напрацювання до відмови;Кількість", "1200;2", "life time count"),
    ("Зав. №;Напрацювання, год;Стан", "A;1200;працює", "life - time status"),
    ("serial;hours;failed", "A;1200;0", "life - time status"),
    ("unit;time;event", "A;41000;failure\nB;52000;censored\nC;900;censored", "life - time status"),
]


@pytest.mark.parametrize(("headers", "row", "expected"), SHEETS)
def test_headers_are_settled_by_their_values(headers, row, expected):
    table, *roles = expected.split()
    sheet = read(f"{headers}\n{row}")
    pairs = list(zip(roles, headers.split(";"), strict=True))
    wanted = {role: " + ".join(h for r, h in pairs if r == role) for role in roles if role != "-"}
    assert (sheet.table, sheet.columns, sheet.causes) == (table, wanted, {})


@pytest.mark.parametrize("maintenance_rows", [1, 9])
def test_one_column_may_give_both_kind_and_origin(maintenance_rows):
    cells = ["АЗ", "ПЗ", "відмова", *["ТО"] * maintenance_rows]
    journal = read("Зав. №;Дата;Вид відмови\n" + "".join(f"A;5.3.24;{c}\n" for c in cells))
    assert journal["kind"][:4] == ["failure", "failure", "failure", "maintenance"]
    assert journal["origin"][:4] == ["hardware", "software", None, None]
    assert not journal.notices


@pytest.mark.parametrize("rare", ["миші", "грім", "вода", "пил"])
def test_a_long_column_is_judged_by_its_common_values(rare):
    rows = "".join(f"U{n};5.3.24;{'АЗ' if n % 10 else rare}\n" for n in range(6000))
    assert read(f"Зав. №;Дата;Вид відмови\n{rows}").columns["origin"] == "Вид відмови"


AMBIGUOUS = [
    ("Зав. №;Дата відмови;Час відновлення\nA;5.3.24 8:30;10:15", "a time of day or a length"),
    ("unit;start;module;subsystem\nA;5.3.24;Fan;Radio", "could be component"),
    ("unit;start;end;mode\nA;5.3.24 8:00;9.6.24 8:00;storage", "time spent in each mode"),
    (
        "unit;start;end;mode\nA;1.3.24 8:00;5.3.24 8:00;work\nA;5.3.24 8:00;9.6.24 8:00;storage",
        "time spent in each mode",
    ),
    ("unit;date;meter\nA;5.3.24;1200", "could hold events or usage"),
    ("unit;month;hours per day\nA;03.2024;8", "recognised as hours"),
    ("unit;month;Uptime, %\nA;03.2024;99", "recognised as hours"),
    ("Зав. №;Місяць;Напрацювання за добу\nA;03.2024;8", "recognised as hours"),
    ("time\n5\n20+\n30+", """set `table = "life"`"""),
]


@pytest.mark.parametrize(("content", "message"), AMBIGUOUS)
def test_an_ambiguity_stops_the_reading_and_names_the_setting(content, message):
    assert message in refusal(content)


@pytest.mark.parametrize(
    "content", ["Gerät;Ausfall\nA;5.3.24", "A;5.3.24\nB;6.3.24", "Kolo;Kdy\nA;5.3.24"]
)
def test_columns_with_no_known_header_are_read_by_their_values_and_asked_about(content):
    journal = read(content)
    assert (journal["unit"][0], journal["start"][:1]) == ("A", utc("2024-03-05"))
    assert "column_guessed" in journal.notices


def test_the_only_column_of_dates_is_the_start_in_any_language():
    journal = read("unit;Ausfall;component\nA;5.3.24;Fan")
    assert (journal.columns["start"], journal.notices) == ("Ausfall", set())


def test_daily_hours_are_not_taken_for_a_meter():
    rows = "".join(f"A;{day}.03.2024;{hours}\n" for day, hours in enumerate([8, 3, 9, 2, 7], 1))
    content = f"Зав. №;Дата;Напрацювання\n{rows}"
    stated = read(content, columns={"start": "Дата", "end": "Дата"}, table="usage")
    for usage in (read(content), stated):
        assert usage["hours"] == [8, 3, 9, 2, 7]
        assert [end.day for end in usage["end"]] == [2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "content",
    [
        "unit;start;Wieder da\nA;5.3.24;6.3.24",
        "unit;start;start\nA;5.3.24;6.3.24",
        "unit;start;module;part\nA;5.3.24;x;y",
        "unit;start;reason\nA;5.3.24;Door\nA;6.3.24;Motor\nA;7.3.24;Inspection",
        "unit;start;Uhrzeit\nA;5.3.24;8:30",
        "unit;serial number;start\nNorth;A;5.3.24\nNorth;B;6.3.24",
        "unit;start;type\nA;5.3.24;Door\nA;6.3.24;Motor\nA;7.3.24;Inspection",
    ],
)
def test_an_unread_column_that_would_change_the_figures_is_a_question(content):
    assert read(content).notices & {"unread_column", "maintenance_in_text"}


def test_a_header_is_matched_by_the_stems_of_its_words():
    assert read("unit;start;Lost minutes\nA;5.3.24;90")["downtime_hours"] == [1.5]
    assert read("time;cens\n10;1\n20;0")["status"] == ["censored", "failed"]


def test_columns_name_and_unmap_headers():
    content = "Gerät;Ausfall;Type\nA;5.3.24;ТО"
    journal = read(content, columns={"unit": "GERÄT", "start": "ausfall ", "kind": "", "type": ""})
    assert (journal.columns, journal.notices) == ({"unit": "Gerät", "start": "Ausfall"}, set())
    assert 'Did you mean "Ausfall"?' in refusal(content, columns={"start": "Ausfal"})


def test_headers_that_look_like_patterns_are_only_text():
    register = read("unit,type,*,^a.*$,\nA,R,x,y,z")
    found = {pair["name"]: pair["value"] for pair in register["attributes"][0]}
    assert found == {"*": "x", "^a.*$": "y", "column 5": "z"}


@pytest.mark.parametrize(
    ("header", "columns", "downtimes", "notes"),
    [
        ("repair_hours", {}, [10, 7, 3, None], {"waiting_added"}),
        ("Тривалість ремонту, год", {}, [10, 7, 3, None], {"waiting_added"}),
        ("repair_hours", {"downtime_hours": "repair_hours"}, [6, 2, 3, None], set()),
        ("Час відновлення, год", {}, [6, 2, 3, None], {"waiting_included"}),
        ("Downtime, h", {}, [6, 2, 3, None], set()),
    ],
)
def test_a_repair_time_beside_the_waiting_leaves_it_out(header, columns, downtimes, notes):
    rows = "A;5.3.24;6;4\nA;6.3.24;2;5\nA;7.3.24;3;\nA;8.3.24;;9"
    journal = read(f"unit;start;{header};waiting_hours\n{rows}", columns=columns)
    assert (journal["downtime_hours"], journal.notices) == (downtimes, notes)


@pytest.mark.parametrize(
    ("content", "failed", "censored"),
    [
        ("time,failed,censored\n100,1,0\n200,1,3\n300,0,5", {100: 1, 200: 1}, {200: 3, 300: 5}),
        ("time,failed,survivors\n100,1,0\n200,1,1\n300,0,1", {100: 1, 200: 1}, {200: 1, 300: 1}),
        ("time,failures,suspensions\n100,1,0\n200,2,3", {100: 1, 200: 2}, {200: 3}),
        ("time,status,failures\n100,failed,30\n200,failed,2", {100: 30, 200: 2}, {}),
        ("time,Кількість відмов\n100,1\n200,2", {100: 1, 200: 2}, {}),
    ],
)
def test_a_life_table_may_have_a_count_for_each_outcome(content, failed, censored):
    life = read(content, table="life")
    for status, counts in (("failed", failed), ("censored", censored)):
        assert dict(life.rows.filter(status=status).select("time", "count").rows()) == counts


def test_a_life_table_may_say_its_status_twice_or_name_its_count():
    twice = read("time,failed,censored\n100,1,0\n200,0,1", columns={"status": "failed"})
    assert twice["status"] == ["failed", "censored"]
    named = read("time,failures\n100,1\n200,2", table="life", columns={"count": "failures"})
    assert named["count"] == [1, 2]


def test_pieces_are_a_count_and_kilograms_are_not():
    assert read("time;Кількість, шт\n100;30\n200;2", table="life")["count"] == [30, 2]
    assert "count" not in read("time;Weight (kg)\n100;30\n200;2", table="life").columns
