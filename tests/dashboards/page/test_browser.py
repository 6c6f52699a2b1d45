"""The pages draw, fit and print in a real browser, with no network."""

import csv
import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from support.edge_studies import HOSTILE, STUDIES, reports_of

LAPTOP, PHONE = {"width": 1366, "height": 700}, {"width": 375, "height": 667}

UNDRAWN = """() => [...document.querySelectorAll("figure")].filter(figure => {
    if (figure.closest("[hidden], details:not([open])")) return false;
    const marks = [...figure.querySelectorAll(".trace path")].filter(one => one.getAttribute("d"));
    const titles = [".xtitle", ".ytitle", "figcaption p"].map(each => figure.querySelector(each));
    return !marks.length || !titles.every(title => title && title.textContent.trim());
}).map(figure => figure.querySelector("h3").textContent)"""
VIEWS = [
    "overview",
    "requirements",
    "components",
    "units",
    "trends",
    "lives",
    "planning",
    "data",
    "documents",
]
UNFOLD = (
    "document.querySelectorAll('.view:not([hidden]) details').forEach(each => each.open = true)"
)
SCROLLED_TABLES = """[...document.querySelectorAll(".scroll")]
    .filter(box => box.scrollWidth > box.clientWidth).map(box => box.innerText.slice(0, 60))"""
BROKEN_LINKS = """[...document.querySelectorAll("a[href^='#']")].map(link => link.hash)
    .filter(hash => !document.getElementById(hash.slice(1).split("?")[0]))"""
NOT_A_NUMBER = r"\b(?:nan|NaN|None|undefined|inf)\b"
OVERFLOW = "document.documentElement.scrollWidth - innerWidth"


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no browser: install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@contextmanager
def opened(browser, path, viewport=LAPTOP):
    """Open a page, and fail on any console error or any request for something else."""
    errors = []
    with browser.new_context(viewport=viewport, offline=True) as context:
        page = context.new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", errors.append)
        page.on(
            "request",
            lambda sent: sent.url.split("#")[0] != path.as_uri() and errors.append(sent.url),
        )
        page.goto(path.as_uri())
        if path.name == "index.html":
            assert_drawn(page)
        yield page
        assert not re.findall(NOT_A_NUMBER, page.inner_text("body"))
    assert errors == []


def assert_drawn(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    page.wait_for_selector("body[data-drawn=yes]")
    assert page.evaluate(UNDRAWN) == []
    assert not re.findall(NOT_A_NUMBER, page.inner_text("body"))


def unfolded_views(page):
    """Open each view in turn, with all its sections, and give its name."""
    for view in VIEWS:
        page.click(f"nav a[href='#{view}']")
        page.wait_for_selector(f"#{view}")
        page.evaluate(UNFOLD)
        assert_drawn(page)
        yield view


def shown_view(page):
    assert_drawn(page)
    (view,) = page.locator(".view:visible").all()
    assert page.get_attribute("nav [aria-current=page]", "href") == "#" + view.get_attribute("id")
    return view.get_attribute("id")


def listed_sources(page):
    """The source row of every listed failure, after showing them all."""
    assert shown_view(page) == "data"
    while (more := page.locator("#failures button")).is_visible():
        more.click()
    return sorted(map(int, re.findall(r"failures\.csv, row (\d+)", page.inner_text("#failures"))))


@pytest.mark.parametrize(
    ("name", "language", "viewport"), [("exchanges", "en", LAPTOP), ("radios", "uk", PHONE)]
)
def test_every_view_of_a_demo_is_drawn_and_fits(browser, example, name, language, viewport):
    with opened(browser, example(name) / "out/reports/index.html") as page:
        assert page.get_attribute("html", "lang") == language
        assert page.locator(".chart .main-svg").count() == 0
        assert page.evaluate("document.documentElement.scrollHeight") <= 2 * LAPTOP["height"]
        page.set_viewport_size(viewport)
        for view in unfolded_views(page):
            assert page.inner_text(f"#{view} .headline").endswith(".")
            for select in page.locator(".choice select:visible").all():
                for index in range(1, select.locator("option").count()):
                    select.select_option(index=index)
                    assert_drawn(page)
            assert (page.evaluate(OVERFLOW), page.evaluate(SCROLLED_TABLES)) == (0, [])
            page.evaluate("scrollTo(0, 1e6)")
            assert page.evaluate("document.querySelector('nav').getBoundingClientRect().top") >= 0
        assert page.locator(".chart .main-svg:first-child").count() > 20


def test_figures_lead_to_their_rows_and_addresses_can_be_shared(browser, example):
    folder = example("exchanges")
    with (folder / "journals/failures.csv").open() as file:
        journal = dict(enumerate(csv.DictReader(file), 2))

    def rows_with(**starts):
        chosen = [
            number
            for number, row in journal.items()
            if all(row[name].startswith(start) for name, start in starts.items())
        ]
        assert chosen
        return chosen

    with opened(browser, folder / "out/reports/index.html") as page:
        page.click("#overview a:text-is('Software')")
        assert listed_sources(page) == rows_with(component="Software")
        unit = journal[rows_with(component="Software")[0]]["unit"]
        page.select_option("select[name=unit]", unit)
        page.reload()
        assert listed_sources(page) == rows_with(component="Software", unit=unit)
        assert page.input_value("select[name=unit]") == unit

        page.go_back()
        assert shown_view(page) == "overview"
        page.click("nav a:text-is('Trends')")
        assert_drawn(page)
        page.locator("#months .point path").first.click(force=True)
        assert listed_sources(page) == rows_with(start="2023-01", origin="hardware")

        page.evaluate("location.hash = 'failures?unit=Nobody'")
        assert listed_sources(page) == []
        page.evaluate("location.hash = 'no-such-place'")
        assert shown_view(page) == "overview"


def test_the_keyboard_alone_reaches_a_verdicts_reasoning_and_the_rows(browser, example):
    with opened(browser, example("exchanges") / "out/reports/index.html") as page:

        def tab_to(text, key="Tab"):
            for _ in range(40):
                page.keyboard.press(key)
                if page.evaluate("document.activeElement.textContent").strip().startswith(text):
                    page.keyboard.press("Enter")
                    return
            pytest.fail(f"no key reaches {text}")

        tab_to("Requirements")
        assert shown_view(page) == "requirements"
        assert not page.is_visible("#requirement-1 .verdict")
        tab_to("Hardware MTBF")
        assert_drawn(page)
        assert "observed: 10,004" in page.inner_text("#requirement-1 .gauge")
        tab_to("Data", "Shift+Tab")
        assert shown_view(page) == "data"
        tab_to("Failures")
        page.keyboard.press("Tab")
        page.keyboard.type("Tr")
        assert page.url.endswith("#failures?type=Transit")
        assert len(listed_sources(page)) == 5


@pytest.mark.parametrize(("name", "month"), [("exchanges", "2024-12"), ("radios", "2025-06")])
def test_a_summary_prints_within_a4(browser, example, name, month):
    printable = {"width": round(176 / 25.4 * 96), "height": 1000}
    with opened(browser, example(name) / f"out/reports/{month}.html", printable) as page:
        page.emulate_media(media="print")
        assert page.evaluate(OVERFLOW) == 0
        boxes = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", page.pdf(prefer_css_page_size=True))
        assert boxes
        assert all(abs(int(w) - 595) <= 1 and abs(int(h) - 842) <= 1 for w, h in boxes)


@pytest.mark.parametrize("name", sorted(set(STUDIES) - {"hostile"}))
def test_a_study_with_little_in_it_still_answers_the_five_questions(browser, tmp_path, name):
    with opened(browser, reports_of(name, tmp_path, "uk") / "index.html") as page:
        assert page.locator("#overview .headline").count() == 5
        assert page.evaluate(BROKEN_LINKS) == []
        assert page.locator(".absent li").count()
        assert len(list(unfolded_views(page))) == len(VIEWS)
        assert page.locator("figure").count() <= 4


def test_journal_text_stays_text_in_pages_and_charts(browser, tmp_path):
    reports = reports_of("hostile", tmp_path)
    for name in ("2024-01.html", "index.html"):
        with opened(browser, reports / name) as page:
            shown = page.inner_text("main")
            if name == "index.html":
                shown = "".join(page.inner_text("main") for _ in unfolded_views(page))
                labels = page.locator("#timeline .ytick text").all_text_contents()
                assert {text for text in HOSTILE if len(text) <= 22} <= set(labels)
            assert page.evaluate("window.hacked") is None
            assert page.locator("img, svg a, a[href=x]").count() == 0
            assert page.inner_text("h1").startswith(HOSTILE[1])
            assert all(text in shown for text in HOSTILE)


def test_a_fault_search_card_is_printed_alone(browser, example):
    with opened(browser, example("radios") / "out/reports/index.html") as page:
        page.evaluate("() => { location.hash = 'fault-search'; window.print = () => {}; }")
        page.click("#fault-search button")
        card = page.inner_text("#fault-search .card .table")
        page.emulate_media(media="print")
        assert page.inner_text("body").split() == [
            "Радіостанції",
            "(змодельовані",
            "дані)",
            *card.split(),
        ]
