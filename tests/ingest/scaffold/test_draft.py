"""A drafted study.toml states what was inferred."""

import re
import tomllib

import pytest

from fieldrel.ingest.scaffold.draft import draft_study
from fieldrel.messages import ENGLISH
from fieldrel_dashboards.i18n.catalogues import writer_for
from support.journals import parsed, questions
from support.kept_journals import KEPT, months_across, sheet_per_unit
from support.studies import write_study

STATED = {months_across: ['across = "month"'], sheet_per_unit: ['columns.unit = "@sheet"']}


def drafted(folder, files):
    write_study(folder, "", files)
    return draft_study(folder, [folder / name for name in files], ENGLISH)


def contents(sheets):
    rows = (sheet.rows.drop("unread_hash", strict=False).rows() for sheet in sheets)
    return sorted(map(repr, rows))


@pytest.mark.parametrize("kept", KEPT)
def test_a_draft_reads_next_months_files_as_inference_does(tmp_path, kept):
    draft = drafted(tmp_path, kept(2))
    assert draft.questions == []
    assert all(line in draft.text for line in STATED.get(kept, []))
    stated = parsed(tmp_path, draft.text, kept(3))
    assert contents(stated) == contents(parsed(tmp_path))
    assert not questions(sheet.reading for sheet in stated)


def test_a_draft_keeps_the_order_of_dates_for_a_month_that_does_not_show_it(tmp_path):
    draft = drafted(tmp_path, {"j.csv": "unit,start\nA,3/14/2025\n"})
    (journal,) = parsed(tmp_path, draft.text, {"j.csv": "unit,start\nA,4/2/2025\n"})
    assert f"{journal['start'][0]:%F}" == "2025-04-02"


def test_a_draft_does_not_answer_a_question_by_itself(tmp_path):
    draft = drafted(tmp_path, {"j.csv": "Kolo,Kdy,downtime\nA-1,2025-03-05,2\n"})
    (journal,) = parsed(tmp_path, draft.text)
    assert journal.notices >= {"column_guessed", "hours_assumed"}


def test_a_ukrainian_draft_has_no_english_comment_and_keeps_kyiv_time(tmp_path):
    journal = tmp_path / "журнал.csv"
    journal.write_text("Виріб;Дата відмови;Простій;Погода\nА;14.01.2025;2;сніг\n", "utf-8")
    text = draft_study(tmp_path, [journal], writer_for("uk")).text
    assert tomllib.loads(text)["timezone"] == "Europe/Kyiv"
    comments = re.findall(r"(?:^|  )# (?![\w.]+ = |\[\[)(.*)", text, re.MULTILINE)
    assert len(comments) > 8
    outside_settings = [re.sub(r'`.*?`|".*?"|[\w.]+ = .*|\w+\.csv', "", each) for each in comments]
    assert [each for each in outside_settings if re.search("[A-Za-z]", each)] == []


def test_a_draft_proposes_to_keep_a_column_of_few_words(tmp_path):
    rows = (f"U{n},2024-01-1{n},{'minor' if n else 'major'},Note {n}\n" for n in range(4))
    (tmp_path / "a.csv").write_text("unit,start,Severity,Extra\n" + "".join(rows))
    draft = draft_study(tmp_path, [tmp_path / "a.csv"], ENGLISH)
    assert '\n# keep = "Severity"  #' in draft.text
