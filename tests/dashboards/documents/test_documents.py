"""What the summary, the final act and the logbook say, in each of their formats."""

import html
import re
import zipfile
from datetime import date

import docx
import pytest
from python_calamine import CalamineWorkbook

from fieldrel.messages import ENGLISH
from fieldrel_dashboards import written_documents
from fieldrel_dashboards.documents.drawings import by_month
from fieldrel_dashboards.documents.proposal import proposal
from fieldrel_dashboards.reports import write_dashboard, write_summaries
from support.studies import command, stage

# Markup of each format, and control characters that XML cannot hold.
TEXT = "</w:t><script>{0}</script> =1+1 & ../x \x01\x1b"
_IN_TOML = TEXT.replace("\x01", r"\u0001").replace("\x1b", r"\u001b")
SETTINGS = f"""
name = "{_IN_TOML}"
start = 2024-01-01
as_of = 2024-03-01
planned_end = 2024-03-01
[[source]]
files = "*.csv"
keep = ["Severity"]
[report]
organisation = "{_IN_TOML}"
number = "{_IN_TOML}"
commission = "{_IN_TOML}"
conclusions = "{_IN_TOML}"
[[requirement]]
name = "{_IN_TOML}"
indicator = "mtbf"
rule = "point"
at_least = 800
[[ruling]]
unit = "../A"
start = 2024-02-20
reason = "Lightning"
"""
FILES = {
    "events.csv": """
        unit,start,downtime_hours,kind,component,Severity
        ../A,2024-01-10 08:00,10,failure,=Seal,major
        ../A,2024-02-05 08:00,10,maintenance,,
        ../A,2024-02-20 08:00,5,failure,Mast,minor
    """,
    "usage.csv": "unit,month,hours\n../A,2024-01,450\n../A,2024-02,450\n",
}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    staged = stage(tmp_path_factory.mktemp("documents"), SETTINGS, FILES)
    with staged.published() as warehouse:
        write_dashboard(warehouse, staged.study.reports)
        write_summaries(warehouse, warehouse.window.complete_months, staged.study.reports)
        yield warehouse, staged.study


@pytest.fixture
def reports(published):
    return published[1].reports


def page_text(path):
    body = path.read_text("utf-8").partition("<body>")[2]
    return squeezed(
        html.unescape(re.sub("<.*?>", " ", re.sub('<span class="sign.*?</span>', "", body)))
    )


def squeezed(text):
    return " ".join(text.split())


def word_texts(path):
    paragraphs = docx.Document(path).element.body.xpath(".//w:p")
    return [text for paragraph in paragraphs if (text := squeezed(paragraph.text))]


def test_users_text_stays_text_in_every_format(reports):
    for name in ("final.html", "2024-02.html", "logbook.html"):
        assert TEXT in page_text(reports / name)
        assert "<script" not in (reports / name).read_text("utf-8")
    assert word_texts(reports / "final.docx").count(TEXT.replace("\x01\x1b", "\ufffd\ufffd")) == 6
    first_sheet = CalamineWorkbook.from_path(reports / "2024-02.xlsx").get_sheet_by_index(0)
    assert first_sheet.to_python()[0][0] == TEXT
    with zipfile.ZipFile(reports / "2024-02.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    assert {path.stem for path in reports.iterdir()} == {
        "index",
        "final",
        "logbook",
        "2024-01",
        "2024-02",
    }


def test_a_summary_lists_a_ruling_with_its_effect_from_its_month_on(reports):
    february = page_text(reports / "2024-02.html")
    assert "Mast (Ruled not chargeable: Lightning)" in february
    assert "As ruled With every failure counted Failures 1 2" in february
    assert "would be “not met”" in february.partition("Approved by")[0]
    assert "Lightning" not in page_text(reports / "2024-01.html")
    assert "Severity Failures Share MTBF, h major 1 100%" in page_text(reports / "final.html")


def test_the_logbook_gives_the_shares_of_a_units_time(published, monkeypatch):
    warehouse, study = published
    assert "Share of the time — 0.9782609 0.0108696 0.0108696" in page_text(
        study.reports / "logbook.html"
    )
    monkeypatch.setattr(written_documents, "MAX_LOGBOOK_UNITS", 0)
    assert not written_documents.has_logbook(warehouse)


def test_chosen_units_get_their_pages_on_request(tmp_path, published):
    study, out = published[1], tmp_path / "out"
    out.mkdir()
    (out / "warehouse.duckdb").write_bytes(study.warehouse.read_bytes())
    assert 'no unit "A"' in command("logbook", study.folder, "A", "--out", out).stderr
    assert command("logbook", study.folder, "../A", "--out", out).returncode == 0
    assert page_text(out / "reports/logbook-chosen.html") == page_text(
        study.reports / "logbook.html"
    )


@pytest.mark.parametrize(("name", "is_draft"), [("exchanges", False), ("radios", True)])
def test_the_word_file_says_what_the_page_does(example, name, is_draft):
    reports = example(name) / "out/reports"
    page, texts = page_text(reports / "final.html"), word_texts(reports / "final.docx")
    assert "".join(texts).replace(" ", "") == page.replace(" ", "")
    assert (
        bool(docx.Document(reports / "final.docx").sections[0].header.paragraphs[0].text)
        == is_draft
    )
    assert ("Rework the equipment." in page) != is_draft


def test_the_first_sheet_is_the_first_page(example):
    reports = example("exchanges") / "out/reports"
    rows = CalamineWorkbook.from_path(reports / "2024-12.xlsx").get_sheet_by_index(0).to_python()
    first_page = page_text(reports / "2024-12.html").partition("The requirements, month by")[0]
    assert squeezed(" ".join(cell for row in rows for cell in row)) == first_page.strip()


def test_only_the_last_month_has_what_rests_on_all_the_records(example):
    reports = example("radios") / "out/reports"
    for anchor in ('id="software"', 'id="predictions"'):
        assert anchor in (reports / "2025-06.html").read_text("utf-8")
        assert anchor not in (reports / "2025-05.html").read_text("utf-8")


def test_the_first_page_sets_the_shortest_mtbf_beside_the_most_failures(example):
    page = page_text(example("radios") / "out/reports/2025-06.html")
    assert "«Приймач»: 98 із 427. Проте на годину роботи частіше відмовляє «Акумулятор»." in page


def test_a_ukrainian_document_has_no_english(example):
    names_and_codes = r"journals/\S+|\b[0-9a-f]{64}\b|SHA-256|Europe/Kyiv|fieldrel|date_format"
    for name in ("final.html", "2025-06.html", "logbook.html"):
        text = re.sub(names_and_codes, "", page_text(example("radios") / "out/reports" / name))
        assert re.findall("[A-Za-z]{2,}", text) == []


MET, SO_FAR = ("met", True, None, None), ("met", False, None, None)
NEAR = ("undecided", False, 100.0, date(2025, 12, 1))
FAR = ("undecided", False, 68_944.2, date(2025, 9, 23))


@pytest.mark.parametrize(
    ("verdicts", "lead"),
    [
        ([MET, MET], "Accept the equipment."),
        ([MET, SO_FAR], "Do not accept the equipment yet."),
        ([MET, NEAR, FAR], "Extend the trial by 68,945 h of operation, to 1 Dec 2025."),
        ([FAR, ("undecided", False, None, None)], "Extend the trial."),
        ([MET, FAR, ("not_met", True, None, None)], "Rework the equipment."),
    ],
)
def test_the_proposal(verdicts, lead):
    names = ("verdict", "final", "hours_needed", "likely_date")
    rows = [dict(zip(names, row, strict=True), requirement="R") for row in verdicts]
    rework = [{"requirement": "R", "measure": "downtime", "reduction": 0.5}]
    assert squeezed(proposal(ENGLISH, rows, rework)[0].lead) == lead


def test_a_chart_puts_the_estimate_and_the_limit_on_its_scale():
    row = {"month": date(2024, 1, 1), "at_least": 200, "estimate": 300, "lower": 150, "upper": None}
    chart = by_month(ENGLISH, "MTBF", [row])
    paths, heights = dict(chart.paths), {label.text: label.y - 3 for label in chart.labels}
    assert float(re.fullmatch(r"M\S+ (\S+)h0", paths["dots"])[1]) == pytest.approx(heights["300"])
    assert float(re.fullmatch(r"M\S+ (\S+)H\d+", paths["limit"])[1]) == pytest.approx(
        heights["200"]
    )
