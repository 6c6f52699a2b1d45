"""Questions as a user meets them: in `check`, `run`, the reports and the alerts."""

import html
import re
import shutil

import pytest
from python_calamine import CalamineWorkbook

from fieldrel.ingest.files import parse_all
from fieldrel.ledger.build import build_ledger
from fieldrel.warehouse.earlier_files import records_of_removed_files
from support.pumps import query
from support.questions import HEADER, STEADY, YEAR, journal, requirement, study_of, weekly
from support.studies import command, write_study

SOURCE = 'fleet_size = 10\n[[source]]\nfiles = "*.csv"\n'
MTTR = requirement("Repairs", 'indicator = "mttr"; at_most = 5')
BAD_ROW = "U1,2024-12-05,<b>oops</b>,Fan\n"


def confirmations(printed):
    return "\n" + "\n".join(re.findall(r"\[\[confirm]]\n.*\n.*", printed)) + "\n"


def page_text(path):
    page = re.sub(r"(?s)<script.*?</script>", "", path.read_text("utf-8"))
    assert "<b>oops" not in page
    return html.unescape(page)


def test_a_question_is_shown_everywhere_and_its_printed_lines_answer_it(tmp_path):
    settings = f'language = "uk"\n{YEAR}{SOURCE}{MTTR}'
    write_study(tmp_path, settings, {"a.csv": STEADY + BAD_ROW + "U2,2025-01-09,1,Fan\n"})
    checked, ran = command("check", tmp_path).stdout, command("run", tmp_path).stdout
    for printed in (checked, ran):
        assert "Question 1: Rows were rejected" in printed and "a.csv, row 54" in printed
        assert "Verdicts that wait for its answer: Repairs." in printed
        assert "Question 2: There are records from `as_of` on" in printed
    assert "Alert, 2024-12: A question is open (rejected_rows/" in ran

    reports = tmp_path / "out/reports"
    [(key,)] = query(tmp_path, "SELECT key FROM questions WHERE code = 'rejected_rows'")
    dashboard = page_text(reports / "index.html")
    assert f'key = "{key}"' in dashboard and "Rows were rejected" not in dashboard
    assert "Записи від 01.01.2025 не враховано" in dashboard.partition("<nav>")[0]
    assert "<b>oops</b>" in page_text(reports / "2024-12.html")
    assert "oops" not in page_text(reports / "2024-11.html")

    write_study(tmp_path, settings + confirmations(checked).replace("Checked", "=1+1 checked"))
    ran = command("run", tmp_path).stdout
    assert "This verdict is final." in ran and "Questions: 0 open, 2 confirmed." in ran
    assert "Alert" not in ran
    sheet = CalamineWorkbook.from_path(reports / "2024-12.xlsx").get_sheet_by_name("Запитання")
    assert "=1+1 checked against the original records" in sheet.to_python()[1][1]


def test_a_file_that_vanishes_stays_a_question_until_it_is_answered(tmp_path):
    settings = YEAR + SOURCE + MTTR
    write_study(tmp_path, settings, {"a.csv": STEADY, "b.csv": journal(["2024-01-05"])})
    assert command("issue", tmp_path, "2024-01").returncode == 0
    (tmp_path / "b.csv").unlink()
    assert "file_removed/b.csv" in command("check", tmp_path).stdout
    shutil.move(tmp_path / "history", tmp_path / "kept")
    for _ in range(2):
        assert "could change it. See file_removed/b.csv." in command("run", tmp_path).stdout

    shutil.rmtree(tmp_path / "out")
    shutil.rmtree(tmp_path / "history")
    shutil.move(tmp_path / "kept", tmp_path / "history")
    printed = command("check", tmp_path).stdout
    assert "file_removed/b.csv" in printed
    write_study(tmp_path, settings + confirmations(printed))
    assert "Questions: 0 open, 1 confirmed." in command("check", tmp_path).stdout


@pytest.mark.parametrize(
    ("successor", "is_asked"),
    [(journal(weekly("2024-01-03", 53)), False), (HEADER + STEADY.split("\n", 2)[2], True)],
)
def test_a_file_is_not_missed_if_another_holds_all_its_records(tmp_path, successor, is_asked):
    study = study_of(tmp_path, {"a.csv": STEADY})
    with study.published():
        (tmp_path / "a.csv").unlink()
    (tmp_path / "b.csv").write_text(successor)
    files = parse_all(study.study)
    build_ledger(study.study, files, records_of_removed_files(study.study, files))
    assert ("file_removed" in study["notices"]["code"]) == is_asked
