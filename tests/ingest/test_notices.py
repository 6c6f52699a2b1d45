"""Each notice of reading: a sheet that raises it, and the nearest one that does not."""

import tomllib
from datetime import date

import pytest

from fieldrel.quality.notices.reading import READING_NOTICES
from support.journals import EVERY_FILE, book, parsed, read_sheets, xlsx

JOURNAL = "unit,start\nA,2025-03-05\n"
SHEET = "== Log\nunit|start\nA|2025-03-05\n"
HOURS = "unit,month,hours\nA,2025-01,700\nA,2025-02,600\n"
TOTALS = "unit,month,hours,failures,downtime_hours\nA,2025-01,700,1,2\nA,2025-02,600,0,"
REMARKS = (
    "unit,month,hours,downtime_hours,remarks\nA,2025-01,700,2,Fan seized\n"
    "A,2025-02,600,,\nA,2025-03,620,,\nA,2025-04,610,,\nA,2025-05,650,,"
)
REPAIR = "unit,start,{},waiting_hours\nA,2025-03-05,5,2"
MARKS = "unit,start,Failure\nA,2025-03-01,yes\nB,2025-03-05,yes\n"
KINDS = "unit,start,kind\nA,2025-03-05,failure"
GROUPS = "A,2025-01{0}\n,2025-02{0}\n,2025-03{0}\nB,2025-01{0}\n,2025-02{0}\n"
CYRILLIC = "Зав. №;Дата відмови;Опис\nР-1;05.03.2025;Не вмикається блок живлення"
ENDS = "unit,start,end\nA,2025-03-05 22:00,"


def hours_by_month(*hours):
    return "unit,month,hours\n" + "".join(f"A,2025-0{n},{h}\n" for n, h in enumerate(hours, 1))


def hours_by_week(*hours):
    rows = (f"A,2025-03-{1 + 7 * n:02},{h}\n" for n, h in enumerate(hours))
    return "unit,date,running hours\n" + "".join(rows)


def starts(*values):
    return xlsx(["unit", "start"], *(["A", value] for value in values))


# Each case is a file's content, alone or with its settings.
CASES = {
    "sheet_skipped": (book(f"{SHEET}== Phones\nWho|Line\nOlena|102\nIvan|103"), book(SHEET)),
    "sheet_hidden": (
        book(SHEET + SHEET.replace("Log", "Old"), hidden=["Old"]),
        book(SHEET + SHEET.replace("Log", "Old")),
    ),
    "table_skipped": (
        f"{JOURNAL}\nComponent,Quantity\nFan,3\nSeal,2\n",
        f"{JOURNAL}\nstart,unit\n2025-03-06,B\n",
    ),
    "rows_above_header": (
        "A,2025-03-04,2\nunit,start,downtime_hours\nB,2025-03-05,1",
        "Journal for 2025,,\nunit,start,downtime_hours\nB,2025-03-05,1",
    ),
    "skipped_row_numbers": (
        "№ з/п,unit,start\n1,A,2025-03-04\n2,B,2025-03-05\n5,A,2025-03-09",
        "№ з/п,unit,start\n3,A,2025-03-04\n1,B,2025-03-05\n2,A,2025-03-09",
    ),
    "unread_column": (
        "unit,start,Weather\nA,2025-03-05,Storm",
        "No,unit,start,Signature,Weather\n1,A,2025-03-05,Olena,",
    ),
    "count_unread": (
        "unit,start,Quantity\nA,2025-03-05,3\nA,2025-03-09,2",
        ("unit,start,Quantity\nA,2025-03-05,3\nA,2025-03-09,2", {"columns": {"count": "Quantity"}}),
    ),
    "remarks_unread": (f"{REMARKS}Modem failed", f"{REMARKS}No remarks"),
    "downtime_without_failure": (f"{TOTALS}3", f"{TOTALS}0"),
    "values_unused": (
        (JOURNAL, {"values": {"kind": {"*": "failure"}}}),
        (KINDS, {"values": {"kind": {"*": "failure"}}}),
    ),
    "all_filtered": ((JOURNAL, {"where": {"unit": "B"}}), (JOURNAL, {"where": {"unit": "A"}})),
    "total_differs": (f"{HOURS}Total,,1400", f"{HOURS}Total,,1300"),
    "unknown_keyword": (
        "unit,start,origin\nA,2025-03-05,mice",
        "unit,start,origin\nA,2025-03-05,software",
    ),
    "column_guessed": ("Kolo,start\nA-1,2025-03-05", JOURNAL),
    "one_unit_assumed": (
        "month,hours\n2025-01,700",
        ("month,hours\n2025-01,700", {"fixed": {"unit": "A"}}),
    ),
    "blanks_filled": (
        "unit,start,component\n" + GROUPS.format("-05,Fan"),
        "unit,start,component\n" + GROUPS.format("-05,Fan").replace("\n,", "\nC,"),
    ),
    "filled_down": ("unit,month,hours\n" + GROUPS.format(",9"), HOURS),
    "maintenance_file": (
        (JOURNAL, {"name": "maintenance.csv"}),
        (JOURNAL, {"name": "maintenance.csv", "kind": "failure"}),
    ),
    "unmarked_rows": (f"{MARKS}A,2025-03-09,\nA,2025-03-20,", f"{MARKS}A,2025-03-09,no"),
    "maintenance_in_text": (
        "unit,start,description\nA,2025-03-05,Scheduled inspection",
        "unit,start,description\nA,2025-03-05,Belt torn",
    ),
    "swapped_dates": (
        starts(date(2025, 5, 3), date(2025, 8, 3), "14/03/2025", "21/03/2025"),
        starts(date(2025, 3, 5), date(2025, 3, 18), "14/03/2025", "21/03/2025"),
    ),
    "hours_assumed": (
        "unit,start,downtime\nA,2025-03-05,2",
        "unit,start,downtime\nA,2025-03-05,2 h",
    ),
    "running_hours_assumed": (HOURS.replace("hours", "operating time"), HOURS),
    "waiting_included": (REPAIR.format("restoration hours"), REPAIR.format("downtime_hours")),
    "waiting_added": (REPAIR.format("repair hours"), REPAIR.format("downtime_hours")),
    "idle_counted": (
        "unit,month,hours,mode\nA,2025-01,100,Робота\nA,2025-01,550,зберігання",
        "unit,month,hours,mode\nA,2025-01,100,Робота\nA,2025-01,0,Вимкнено",
    ),
    "rising_hours": (
        hours_by_month(100, 200, 310, 400).replace("hours", "running hours"),
        hours_by_month(100, 200, 110, 400).replace("hours", "running hours"),
    ),
    "meter_assumed": (hours_by_week(20, 45, 70, 90), hours_by_week(1020, 1045, 1070, 1090)),
    "meter_unused": (
        (
            "unit,at,failed,meter_hours\nA,2025-01-01,0,100\nB,2025-01-01,1,50",
            {"table": "snapshots"},
        ),
        (
            "unit,at,failed,meter_hours\nA,2025-01-01,0,100\nA,2025-01-02,1,110",
            {"table": "snapshots"},
        ),
    ),
    "encoding_guessed": (CYRILLIC.encode("cp1251"), CYRILLIC),
    "ends_next_day": (f"{ENDS}01:00", f"{ENDS}23:00"),
    "clock_change": (
        ("unit,start\nA,2025-10-26 03:30", {"timezone": "Europe/Kyiv"}),
        ("unit,start\nA,2025-10-26 05:30", {"timezone": "Europe/Kyiv"}),
    ),
}
# These depend on the rest of the study: the settings, and the files beside the journal.
YEARLESS = {"hours.csv": "unit,month,hours\nA,March,700\n"}
STUDY_CASES = {
    "year_assumed": (
        ("start = 2024-01-01\nas_of = 2026-01-01\n", YEARLESS),
        ("start = 2024-07-01\nas_of = 2025-07-01\n", YEARLESS),
    ),
    "maintenance_assumed": (("", {"maintenance.csv": JOURNAL}), ("", {"preventive.csv": JOURNAL})),
}
ANSWERED = [
    *("count_unread", "remarks_unread", "unknown_keyword", "column_guessed", "one_unit_assumed"),
    *("maintenance_file", "hours_assumed", "running_hours_assumed", "waiting_included"),
    *("idle_counted", "rising_hours", "meter_assumed", "sheet_hidden", "unmarked_rows"),
]


def notices(case, **further):
    content, settings = case if isinstance(case, tuple) else (case, {})
    parts = read_sheets(content, **settings, **further)
    return {notice.code: notice for part in parts for notice in part.reading.notices}


def test_every_notice_has_its_cases():
    assert CASES.keys() | STUDY_CASES.keys() == READING_NOTICES.keys()


@pytest.mark.parametrize("code", CASES)
def test_a_notice_is_raised_only_where_it_applies_and_its_answers_settle_it(code):
    raising, sound = CASES[code]
    found = notices(raising)
    assert code in found
    assert code not in notices(sound)
    assert found[code].answers or code not in ANSWERED
    for answer in found[code].answers[:2]:
        assert code not in notices(raising, **tomllib.loads(answer)), answer


@pytest.mark.parametrize("code", STUDY_CASES)
def test_a_notice_that_depends_on_the_rest_of_the_study(tmp_path, code):
    found = []
    for n, (settings, files) in enumerate(STUDY_CASES[code]):
        sheets = parsed(tmp_path / str(n), settings + EVERY_FILE, files | {"failures.csv": JOURNAL})
        found.append(any(code in sheet.notices for sheet in sheets))
    assert found == [True, False]
