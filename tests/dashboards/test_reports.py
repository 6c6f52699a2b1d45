"""The report files hold the right content, and keep users' text as text."""

import json
import re
import zipfile

import plotly.graph_objects as go
import pytest
from python_calamine import CalamineWorkbook

from fieldrel.messages import Writer
from fieldrel_dashboards import reports
from fieldrel_dashboards.excel.workbook import workbook
from support.edge_studies import HOSTILE, reports_of
from support.pumps import query


def sheet(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


def test_plotly_accepts_every_figure(example):
    page = (example("exchanges") / "out/reports/index.html").read_text("utf-8")
    figures = re.findall('<script type="application/json">(.*?)</script>', page)
    assert len(figures) > 20
    for figure in figures:
        assert go.Figure(json.loads(figure)).data


def test_a_summary_is_small_and_has_all_its_parts(example):
    folder = example("exchanges")
    page = (folder / "out/reports/2023-01.html").read_text("utf-8")
    assert len(page) < 50_000
    assert "<script" not in page
    expected = ["1 Jan 2023 to 31 Jan 2023", "7,920", "Hardware MTBF", "Approved by", "Not issued"]
    expected += [sha256 for (sha256,) in query(folder, "SELECT sha256 FROM sources")]
    journal = (folder / "journals/failures.csv").read_text().splitlines()
    listed = page.partition('id="failures"')[2].partition("</section>")[0]
    rows = [number for number, line in enumerate(journal, 1) if ",2023-01-" in line]
    assert re.findall(r"(\d+)</td></tr>", listed) == list(map(str, rows))
    assert "journals/failures.csv" in listed
    assert [part for part in expected if part not in page] == []


def test_the_workbook_has_numbers_in_full(example):
    rows = sheet(example("exchanges") / "out/reports/2024-12.xlsx", "Indicators")
    (mtbf,) = (row for row in rows if row[:3] == ["to date", "Hardware", "MTBF, h"])
    assert [mtbf[3], *mtbf[6:8]] == pytest.approx([190_080 / 19, 6_817.98, 15_277.35], rel=1e-6)


def test_the_ukrainian_summary_uses_the_fields_own_terms(example):
    page = (example("radios") / "out/reports/2025-06.html").read_text("utf-8").lower()
    for term in ("напрацювання на відмову", "середній час відновлення", "коефіцієнт готовності"):
        assert term in page


def test_journal_text_stays_text_in_spreadsheets_and_file_names(tmp_path):
    folder = reports_of("hostile", tmp_path)
    assert {row[1] for row in sheet(folder / "2024-01.xlsx", "Failures")[1:]} == set(HOSTILE)
    assert {row[-1] for row in sheet(folder / "rejected.xlsx", "Rejected rows")[1:]} == set(HOSTILE)
    for path in folder.iterdir():
        assert re.fullmatch(r"(index|rejected|final|logbook|2024-0\d)\.(html|xlsx)", path.name)
    for path in folder.glob("*.xlsx"):
        with zipfile.ZipFile(path) as book:
            assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_a_shortened_list_of_failures_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(reports, "_LISTED_FAILURES", 0)
    monkeypatch.setattr(reports, "_MIN_LISTED_PER_MONTH", 2)
    folder = reports_of("hostile", tmp_path)
    assert "Only the first 2 are listed" in (folder / "2024-01.html").read_text("utf-8")
    assert "Only the first 2" in sheet(folder / "2024-01.xlsx", "Failures")[-1][0]


def test_a_workbook_shows_the_nines_and_makes_room_for_long_text(tmp_path):
    with workbook(tmp_path / "book.xlsx", Writer()) as book:
        book.add_sheet("Sheet", ["Figure"], [[0.99999991234567], [10_004.210526], ["word " * 100]])
    with zipfile.ZipFile(tmp_path / "book.xlsx") as parts:
        styles, cells = (
            parts.read(f"xl/{name}.xml").decode() for name in ("styles", "worksheets/sheet1")
        )
    assert re.findall(r'formatCode="(.*?)"', styles) == ["0.0" + "#" * 11, "0.0"]
    [(row, points)] = re.findall(r'<row r="(\d+)"[^>]* ht="(\d+)"', cells)
    assert row == "4"
    assert int(points) >= 8 * 15
