"""From an empty folder to an issued summary in Chromium, in Ukrainian and by keyboard alone."""

import re
import shutil
import tomllib
from datetime import datetime

import pytest
import xlsxwriter
from playwright.sync_api import expect, sync_playwright

from support.studies import command
from support.workbench import served

UNITS = ["Р-1", "Р-2", "Р-3", "<img src=x onerror=alert(1)>"]
# The reader takes the labour for the downtime. The downtime is under "Стояв", in minutes.
FAILURES = [
    ["Виріб", "Дата відмови", "Ремонт, год", "Стояв"],
    [UNITS[0], datetime(2025, 1, 14, 9), 7, 90],
    [UNITS[3], datetime(2025, 1, 27, 11), 5, 30],
    [UNITS[1], datetime(2025, 2, 20, 16), 8, 120],
]
HOURS = [
    ["Виріб", "Місяць", "Напрацювання, год"],
    *([unit, month, 500] for unit in UNITS for month in ("січень 2025", "лютий 2025")),
]
OVERFLOW = "document.documentElement.scrollWidth - innerWidth"


@pytest.fixture
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no browser: install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


class Keyboard:
    """Reaches every control with the Tab key, and checks each page that it leaves."""

    def __init__(self, page):
        self.page = page

    def reach(self, control):
        element = control.element_handle()
        for _ in range(60):
            if element.evaluate("element => element === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"the Tab key does not reach {control}")

    def fill(self, label, text):
        self.reach(self.page.get_by_label(label, exact=True))
        self.page.keyboard.insert_text(text)

    def choose(self, label, option):
        control = self.page.get_by_label(label, exact=True)
        self.reach(control)
        self.page.keyboard.press("Home")
        for _ in range(control.locator("option").all_inner_texts().index(option)):
            self.page.keyboard.press("ArrowDown")

    def press(self, role, name):
        assert self.page.evaluate(OVERFLOW) == 0
        self.reach(self.page.get_by_role(role, name=name).first)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")


def test_from_a_workbook_to_an_issued_summary(browser, folder, tmp_path):
    with xlsxwriter.Workbook(
        tmp_path / "облік.xlsx", {"default_date_format": "d.m.yy h:mm"}
    ) as book:
        for name, rows in {"Відмови": FAILURES, "Напрацювання": HOURS}.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    page, errors = browser.new_page(locale="uk", viewport={"width": 375, "height": 667}), []
    page.set_default_timeout(180_000)
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", errors.append)
    asked = []
    keys, downtime = Keyboard(page), page.locator("#total-downtime dd")

    with served(folder) as address:
        origin = address.partition("?")[0]
        page.on("request", lambda sent: sent.url.startswith(origin) or errors.append(sent.url))
        page.goto(address)
        assert "token" not in page.url
        keys.reach(page.get_by_label("Вибрати файли"))
        with page.expect_file_chooser() as chooser:
            page.keyboard.press("Space")
        with page.expect_navigation():
            chooser.value.set_files(tmp_path / "облік.xlsx")
        expect(downtime).to_have_text("20")
        expect(page.get_by_role("cell", name=UNITS[3])).to_be_visible()

        keys.choose("Роль стовпця «Стояв»", "Простій")
        keys.press("button", "Застосувати")
        expect(downtime).to_have_text("240 було 20")

        keys.press("link", "Далі: Вимоги")
        keys.fill("Перший день", "01.01.2025")
        keys.fill("Останній день обліку", "28.02.2025")
        keys.fill("Останній день за планом", "28.02.2025")
        keys.fill("Норма", "500 год")
        keys.press("button", "Зберегти")

        keys.press("link", "Запитання")
        page.locator("#reason-1-1").fill("Не збережено")
        page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.accept()))
        keys.press("button", "Числа — це хвилини")
        assert "буде втрачено" in asked[0]
        expect(downtime).to_have_text("4 було 240")
        keys.fill("Якщо прочитано правильно, укажіть підставу", "Це трудомісткість")
        keys.press("button", "Підтвердити")
        keys.press("button", "Виконати розрахунок")
        page.wait_for_url("**/results")
        # 4,000 h with 3 failures: the 90% bound is 4,000 / 6.68 = 598.7 h, which clears 500 h.
        expect(page.locator(".decision.good .badge")).to_have_text("✓виконано")
        expect(page.locator(".decision")).to_contain_text("598")
        assert "plotly" in page.request.get(origin + "reports/index.html").text()

        keys.press("link", "Далі: Документи")
        keys.press("button", "Видати: Зведення за лютий 2025")
        page.wait_for_url("**/documents")
        keys.reach(page.locator("#document-2025-02").get_by_role("link", name="Завантажити HTML"))
        with page.expect_download() as download:
            page.keyboard.press("Enter")
        summary = download.value.path().read_text("utf-8")

    assert errors == []
    assert summary == (folder / "history/summaries/2025-02/1/2025-02.html").read_text("utf-8")
    assert 'lang="uk"' in summary and re.search(r"4\s000", summary)
    assert (folder / "journals/облік.xlsx").read_bytes() == (tmp_path / "облік.xlsx").read_bytes()
    assert tomllib.loads((folder / "study.toml").read_text("utf-8"))["language"] == "uk"
    done = command("sql", folder, "SELECT sum(downtime_hours) AS hours FROM outages", "--json")
    assert '"hours": 4.0' in done.stdout
