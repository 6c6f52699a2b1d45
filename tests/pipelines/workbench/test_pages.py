"""The forms, used with no script. Every total is worked out by hand from the journals here."""

import io
import tomllib
from datetime import date

import polars as pl
import pytest
import xlsxwriter

from fieldrel.messages import ENGLISH
from fieldrel_pipelines.workbench.editing.new_sheets import add_sources
from fieldrel_pipelines.workbench.pages.requirement_form import RequirementForm
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.reading.records import count_missing
from fieldrel_pipelines.workbench.settings.settings_file import SettingsFile
from support.studies import write_study

FAILURES = """\
Unit,Start,Downtime,Kind,Ticket
<b>A</b>,03/01/2025 08:00,60,failure,7
B,04/01/2025 09:00,120,zzz,8
B,05/01/2025 10:00,180,maintenance,9
"""
HOURS = "Unit,Month,Operating hours\n<b>A</b>,2025-01,700\nB,2025-01,600\n"
STUDY = """
    start = 2025-01-01
    as_of = 2025-02-01
    [[source]]
    files = "journals/*"
"""
SIMPLE = "Unit,Start,Downtime\nA,2025-01-03 08:00,60\nB,2025-01-04,30\n"


def settings_of(folder):
    return tomllib.loads((folder / "study.toml").read_text("utf-8"))


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    return content.getvalue()


def test_a_sheet_is_corrected_from_lists_and_next_month_is_read_the_same(client, folder):
    first_hours = HOURS + "B,2024-12,0\n"
    page = client.upload({"січень.csv": FAILURES, "hours.csv": first_hours})
    assert "not clear which comes first in dates such as 03/01/2025" in page.text
    page = client.press(
        "Apply",
        {
            "Order of dates": "d/m/yyyy",
            "Role of “Kind”": "kind",
            "Role of “Downtime”": "downtime_hours",
        },
    )
    assert (page.totals["failures"], page.totals["rejected"]) == ("1", "1")
    assert 'class="faulty ">zzz' in page.source and "<b>A" not in page.source
    page = client.press(
        "Apply", {"Meaning of “zzz”": "failure", "Numbers in “Downtime” are": "minutes"}
    )
    assert [*page.totals.values()] == ["2", "1,300", "2", "3", "0"]
    assert "Downtime, h 3 was 60" in page.text

    february = "Unit,Start,Downtime,Kind,Ticket\nB,01/02/2025 09:00,30,zzz,10\n"
    page = client.upload({"лютий.csv": february, "HOURS.csv": HOURS + "B,2025-02,500\n"})
    assert [*page.totals.values()] == ["2", "1,800", "3", "3.5", "0"]
    assert len(settings_of(folder)["source"]) == 2
    assert (folder / "journals/січень.csv").read_text("utf-8") == FAILURES
    client.open("/files")
    assert client.request(client.page.links["hours.csv"]).status == 200
    (kept,) = folder.glob("history/replaced/*/hours.csv")
    assert kept.read_text() == first_hours
    # The new file has as many rows, but lacks December.
    assert "“journals/hours.csv” that were not found in the new one: 1." in page.text


def test_each_of_several_like_records_must_be_found_again():
    assert count_missing(pl.Series([7, 7, 7, 8, 9]), pl.Series([9, 7, 5, 5, 5, 5])) == 3


def test_a_sheet_with_unclear_dates_follows_a_like_sheet_or_else_asks(client, folder):
    clear, unclear = (f"Unit,Retired\n{row}/2025" for row in ("A,25/02", "B,03/02"))
    book = workbook(One=clear, Two=unclear, Failures="Unit,Start\nA,03/01/2025")
    page = client.upload({"a.xlsx": book})
    assert [each["sheet"] for each in settings_of(folder)["source"]] == [["One", "Two"], "Failures"]
    assert "not clear which comes first in dates such as 03/01/2025" in page.text


def test_a_change_to_one_sheet_leaves_the_others_of_its_source_alone(client, folder):
    book = workbook(Failures=SIMPLE, Hours="Unit,December 2024,January 2025\nA,1,700\nB,1,600")
    write_study(folder, STUDY, {"journals/a.xlsx": book})
    client.open("/sheets")
    page = client.press("Apply", {"Role of “Downtime”": "cost"})
    assert [*page.totals.values()] == ["2", "1,300", "2", "0", "0"]
    assert settings_of(folder)["source"] == [
        {"files": "journals/*", "sheet": "Hours"},
        {
            "files": "journals/*",
            "sheet": "Failures",
            "columns": {"downtime_hours": "", "cost": "Downtime"},
        },
    ]
    page = client.open(client.press("Apply", {"Role of “Start”": ""}).address + "&language=uk")
    assert "виберіть стовпець для ролі" in page.text and not page.totals
    assert 'scope="col">Час роботи' in client.request(page.links["Hours"]).content.decode()

    (folder / "journals/a.xlsx").write_bytes(workbook(Failures="Note," + SIMPLE))
    before = settings_of(folder)
    assert "файл змінився" in client.press("Застосувати", {"role-1": "start"}).text
    assert settings_of(folder) == before


def test_questions_and_rulings(client, folder):
    write_study(folder, STUDY, {"journals/a.csv": SIMPLE})
    client.open("/questions")
    page = client.press("Confirm")
    assert "Say what you checked" in page.text and "confirm" not in settings_of(folder)
    assert "(рядок 2, Downtime: 60)" in client.open("/questions?language=uk").text
    client.open("/questions?language=en")
    page = client.press("Confirm", {"reason-1-1": 'By "<i>order</i>" № 5'})
    assert 'Confirmed By "<i>order</i>" № 5' in page.text
    assert settings_of(folder)["confirm"][0]["reason"] == 'By "<i>order</i>" № 5'
    client.press("Withdraw")
    assert "confirm" not in settings_of(folder)

    client.open("/failures")
    page = client.press("Save the ruling", {"ruling-1": "Lightning"})
    assert (page.totals["failures"], page.totals["downtime"]) == ("1", "60")
    assert settings_of(folder)["ruling"] == [
        {"unit": "B", "start": date(2025, 1, 4), "reason": "Lightning"}
    ]
    client.press("Withdraw the ruling")
    assert "ruling" not in settings_of(folder)


def test_the_form_of_requirements(client, folder):
    write_study(folder, STUDY, {"journals/a.csv": SIMPLE})
    before = (folder / "study.toml").read_text()
    client.open("/requirements?language=uk")
    page = client.press("Зберегти", {"Перший день": "01/02/2025", "Норма": "2,000"})
    assert page.error("Норма") == "«2,000» можна прочитати двояко. Запишіть 2000 або 2."
    assert page.value("Перший день") == "01/02/2025" and page.error("Перший день")
    page = client.press("Зберегти", {"Перший день": "01.03.2025", "Норма": "2 000"})
    assert page.error("Останній день обліку") == "Цей день не може бути ранішим за перший."
    assert (folder / "study.toml").read_text() == before

    client.open("/requirements?language=en")
    entries = {"Last day of the trial, as planned": "30.06.2025", "Number of units": "1"}
    page = client.press("Save", entries | {"Indicator": "MTBF", "Limit": "2,000"})
    assert settings_of(folder)["planned_end"] == date(2025, 7, 1)
    assert settings_of(folder)["requirement"] == [
        {"name": "MTBF", "indicator": "mtbf", "at_least": 2000}
    ]
    # 2,000 h times half the 90% points of χ² with 2 and 4 degrees of freedom, 4.6052 and 7.7794.
    assert "Operating hours 4,606 7,780" in page.text

    page = client.press("Save and run")
    assert page.address == "/requirements" and "results from before are unchanged" in page.text
    assert page.error("Number of units").startswith("The records name 2 units.")

    (folder / "study.toml").write_text(by_hand := f"duty = 0.5\n{before}")
    page = client.press("Save", {"Share of the time that units run": "100%"})
    assert "study.toml has changed" in page.text
    assert page.value("Share of the time that units run") == "0.5"
    assert (folder / "study.toml").read_text() == by_hand

    (folder / "study.toml").write_text(f"duty = 0,5\n{before}")
    page = client.open("/requirements")
    assert "Line 1 of study.toml cannot be read" in page.text and "First day" not in page.labels


@pytest.mark.parametrize(
    ("name", "entries", "saved"),
    [
        ("", {}, "Напрацювання на відмову"),
        ("MTBF 2", {"r1-indicator": "mttr"}, "Середній час відновлення"),
        ("MTBF 2", {}, "MTBF 2"),
        ("Clause 4", {"r1-indicator": "mttr"}, "Clause 4"),
    ],
)
def test_a_usual_name_follows_the_indicator_in_the_language_of_the_reports(name, entries, saved):
    stated = {"name": name, "indicator": "mtbf", "at_least": 100}
    form = RequirementForm(ENGLISH, entries | {"r1-limit": "4"}, {})
    form.save_requirement(1, stated, [], "uk")
    assert stated["name"] == saved


def test_like_headers_do_not_make_a_new_journal_one_of_maintenance(folder):
    write_study(folder, '[[source]]\nfiles = "a.csv"\nkind = "maintenance"', {"a.csv": SIMPLE})
    (folder / "b.csv").write_text(SIMPLE.replace("-01-", "-02-"))
    file = SettingsFile.read(folder / "study.toml")
    with file.editing() as settings:
        add_sources(settings, Inspection(file, folder.parent / "scratch"), "b.csv", known=())
    assert [(each["files"], each.get("kind")) for each in settings_of(folder)["source"]] == [
        ("a.csv", "maintenance"),
        ("b.csv", None),
    ]
