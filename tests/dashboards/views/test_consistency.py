"""The dashboard gives each thing one figure, and shows none that cannot be or says nothing."""

import html
import re

import numpy as np
import pytest

from fieldrel.messages import ENGLISH
from fieldrel.warehouse.reader import open_warehouse
from fieldrel_dashboards.documents.parts.forecasts import forecast_parts
from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_dashboards.page.content import Note
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.page.requirements import badge, cells_of, decision
from fieldrel_dashboards.views import overview
from fieldrel_dashboards.views.components import attention, weakest
from fieldrel_dashboards.views.lives import life
from fieldrel_dashboards.views.requirements import indicators, verdicts
from fieldrel_dashboards.views.trends import growth, months, recurrence
from fieldrel_dashboards.views.units import timeline
from support.studies import stage

WINDOW = """
start = 2024-01-01
as_of = 2025-01-01
duty = 1
fleet_size = 10
source = [{ files = "log.csv" }]
"""


@pytest.fixture(scope="module", params=["exchanges", "radios"])
def report(request, example):
    with open_warehouse(example(request.param) / "out/warehouse.duckdb") as warehouse:
        yield Report(warehouse.connection)


def number(text):
    return float(re.search(r"[\d,.]*\d", text)[0].replace(",", ""))


def test_every_verdict_follows_from_the_figures_in_its_row(report):
    bounded = report.rows(
        "FROM verdicts WHERE rule = 'bound' AND lower IS NOT NULL AND upper IS NOT NULL"
    )
    assert len(bounded) > 50
    for row in bounded:
        cells = cells_of(ENGLISH, row)
        is_above = number(cells.bound_used) >= number(cells.required)
        is_clear = is_above == cells.bound_used.startswith("at least")
        assert is_clear == (row["verdict"] != "undecided"), cells
        assert cells.observed.replace("\u00a0", " ") in row["reason"]
        assert (cells.final == "yes") == row["final"]


def test_the_overview_gives_a_verdicts_bound_and_no_interval_beside_it(report):
    answer = overview.answers(report)[2]
    assert any(cells_of(report.t, row).bound_used in answer.headline for row in report.verdicts)
    assert not any("(" in figure for _, figure in answer.facts)


def test_a_judged_figure_is_written_as_in_its_verdict(report):
    (hardware,) = (row for row in report.totals if row["origin"] == "hardware")
    shown = report.estimate(hardware, "mtbf").point(report.t)
    assert cells_of(report.t, report.verdicts[0]).observed.startswith(f"{shown}\u00a0")


def test_the_same_failures_get_one_current_mtbf(report):
    # In both demos one component is all the software.
    names = [
        row[0].text for table in recurrence.changing_section(report).blocks for row in table.rows
    ]
    assert len([name for name in names if re.search("Software|ПЗ|Програмне", name)]) <= 1


def test_pareto_bars_carry_their_own_shares(report):
    for chart in weakest.section(report).blocks:
        (bars,) = chart.plot.traces
        shares = [float(re.search(r"\((.*)%", text)[1].replace(",", ".")) for text in bars["text"]]
        assert shares == pytest.approx(100 * np.array(bars["x"]) / sum(bars["x"]), abs=0.06)


def test_attention_goes_to_wear_out_and_not_to_chance(report):
    first, *rest = attention.ranked(report)
    assert first.row["component"] == {"en": "Software", "uk": "Акумулятор"}[report.t.language]
    assert not any(report.t("it wears out") in each.signs for each in rest)


def test_a_ukrainian_page_has_one_term_for_each_idea_and_no_raw_setting(example):
    text = " ".join(writer_for("uk").catalogue.values())
    assert not re.findall(r"(?i)наробіт|середн\w+ напрацюванн\w+ на відмову|\bтренд|[“”]", text)
    # «Напрацювання» is neuter.
    assert not re.findall(
        r"(?i)\b(?:цей|його власний) напрацювання|напрацювання \w+(?:ий|ов)\b", text
    )
    for english, ukrainian in writer_for("uk").catalogue.items():
        assert not (re.search(r"(?i)\borigins?\b", english) and "причин" in ukrainian.lower())
    for page in ("index.html", "2025-06.html", "final.html"):
        markup = (example("radios") / "out/reports" / page).read_text("utf-8")
        shown = html.unescape(re.sub(r"(?s)<(script|style|pre|code)\b.*?</\1>|<.*?>", " ", markup))
        assert not re.findall(r"[a-z]{3,} = |\b[a-z]+_[a-z_]+\b(?<!date_format)|[“”]", shown)


def test_every_folded_section_has_a_sentence_and_a_verdicts_gives_its_grounds(report, example):
    for row in report.verdicts:
        finding, bound = verdicts.section(report, row).finding, cells_of(report.t, row).bound_used
        assert re.search(r"\d[\d,.\u00a0]*|$", bound)[0] in finding
    name = {"en": "exchanges", "uk": "radios"}[report.t.language]
    page = (example(name) / "out/reports/index.html").read_text("utf-8")
    folded = re.findall(r"(?s)<summary><h3>.*?</h3> <span>(.*?)</span>", page)
    assert len(folded) > 15
    assert all(folded)


def test_the_trends_answer_names_the_groups_whose_rate_is_changing(report):
    expected = {"en": "It is falling for: Software.", "uk": "Зростає для: Акумулятор"}
    assert expected[report.t.language] in recurrence.trend_sentence(report)


def test_the_documents_start_with_the_dashboards_component_and_share_its_forecast(report):
    parts = {part.anchor: part.blocks[0] for part in forecast_parts(report) if part.blocks}
    assert parts["attention"].text.startswith(overview.answers(report)[1].headline)
    assert parts["software"].text.startswith(growth.section(report).finding)


def test_a_few_equal_failures_single_out_nothing(tmp_path):
    rows = "".join(f"U{n},2024-{1 + 2 * n:02}-10 09:00,2,Fan\n" for n in range(5))
    files = {"log.csv": "unit,start,downtime_hours,component\n" + rows}
    with stage(tmp_path, WINDOW, files).published() as found:
        few = Report(found.connection)
        assert timeline.section(few).finding == "No unit was down longer than 2\u00a0h."
        assert months.failures_section(few).finding.endswith("Months with so many: 5.")
        assert "too few" in recurrence.trend_sentence(few)
        assert not weakest.forecast_section(few).blocks
        assert len(indicators.section(few).blocks[0].rows) == 1


@pytest.mark.parametrize(
    ("outcomes", "start", "tone"),
    [
        ([("met", True), ("met", True)], "Yes", "good"),
        ([("met", True), ("met", False)], "So far, yes", "doubt"),
        ([("met", True), ("undecided", False)], "Not known yet", "doubt"),
        ([("not_met", False), ("undecided", False)], "Not so far", "bad"),
        ([("not_met", True), ("met", False)], "No:", "bad"),
    ],
)
def test_the_decision_is_that_of_the_worst_verdict(outcomes, start, tone):
    verdicts = [{"verdict": verdict, "final": final} for verdict, final in outcomes]
    sentence, found = decision(ENGLISH, verdicts)
    assert (sentence[: len(start)], found) == (start, tone)
    assert [badge(ENGLISH, row).is_provisional for row in verdicts] == [not f for _, f in outcomes]


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(-530, -900, 100).as_time(), "—"),
        (Estimate(40, -20, 100).as_time(), "40 (100 or less)"),
        (Estimate(0.68, 0.012, None), "too uncertain to state"),
        (Estimate(500, 1, 1e6), "too uncertain to state"),
        (Estimate(0.68, 0.012, None, True, True), "0.68 (too few records for an interval)"),
    ],
)
def test_a_figure_that_cannot_be_or_says_nothing_is_not_shown(estimate, text):
    assert estimate.text(ENGLISH) == text


def test_equal_repair_times_get_a_sentence_and_no_distribution(tmp_path):
    rows = "".join(f"U{n % 7},2024-{1 + n:02}-{3 + 2 * n:02} 09:00,2\n" for n in range(12))
    with stage(
        tmp_path, WINDOW, {"log.csv": "unit,start,downtime_hours\n" + rows}
    ).published() as found:
        blocks = life.repair_section(Report(found.connection)).blocks
    assert [type(block) for block in blocks] == [Note]
    assert "could be equal" in blocks[0].text
