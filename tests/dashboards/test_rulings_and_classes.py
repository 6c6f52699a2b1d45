"""The sections on rulings, classes, damage, further indicators and costs."""

import pytest

from fieldrel.messages import ENGLISH
from fieldrel_dashboards.page.content import Link
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views import overview
from fieldrel_dashboards.views.components import classes, costs
from fieldrel_dashboards.views.requirements import further_indicators, rulings
from support.questions import YEAR, mtbf, study_of

JOURNAL = """
    Зав. №;Дата;Простій, год;Вид події;Рішення комісії;Підстава;Критичність;Вартість;lost_share
    0412;14.01.2024 09:30;2;відмова;залікова;;значна;100;
    0415;22.03.2024 11:00;1;відмова;залікова;;значна;300;0,5
    0413;03.05.2024 14:00;2;відмова;;;критична;100;
    0414;20.06.2024 22:00;4;відмова;незалікова;Акт № 7: блискавка;критична;900;
    0411;25.07.2024 09:00;;пошкодження;;;;;
    0412;11.09.2024 08:15;1;відмова;залікова;;значна;100;
    0417;28.11.2024 16:00;3;відмова;залікова;;значна;;
"""
# With 5 failures in 14,820 h the lower bound is 1,598 h, and with 6 it is 1,407 h.
USAGE = "unit,start,end,hours\n" + "".join(
    f"041{n},2024-01-01,2024-12-31,1852.5\n" for n in range(1, 9)
)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    files, more = {"a.csv": JOURNAL, "u.csv": USAGE}, 'keep = "Критичність"\n' + mtbf(1500)
    study = study_of(tmp_path_factory.mktemp("ruled"), files, more, YEAR)
    with study.published() as warehouse:
        yield Report(warehouse.connection)


def test_rulings_are_shown_with_their_reasons_and_effect(report):
    assert rulings.ruling_sentences(report, ENGLISH) == [
        "Ruled not chargeable, and left out: 1 failure.",
        "The MTBF is 2,964\u00a0h, and would be 2,470\u00a0h with them.",
        "The rulings turn these verdicts: R.",
    ]
    section = rulings.section(report)
    _, effects, verdicts, listed, _ = section.blocks
    assert section.is_open
    assert effects.rows[2][1].startswith("2,964 (")
    assert (Link("Failures that are not chargeable", "#rulings"), "1") in overview.answers(report)[
        4
    ].facts
    assert (effects.rows[0], verdicts.rows) == (["Failures", "5", "6"], [["R", "met", "undecided"]])
    assert listed.rows == [["20 Jun 2024", "0414", "", "Акт № 7: блискавка", "a.csv, row 5"]]


def test_classes_damage_costs_and_efficiency_leave_the_ruled_failure_out(report):
    (table,) = classes.section(report).blocks
    assert [row[:2] for row in table.rows] == [["значна", "4"], ["критична", "1"]]
    assert classes.damage_section(report).finding.endswith("failures: 1.")
    assert "add up to 600," in costs.section(report).finding
    # 1 − 8.5 / 14,829
    assert further_indicators.section(report).finding.startswith("Efficiency: 0.9994")
