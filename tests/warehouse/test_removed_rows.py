"""Rows that a file or a query has lost are found, and corrections are not taken for them."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from fieldrel.ingest.files import parse_all
from fieldrel.ledger.build import build_ledger
from fieldrel.study.study import load_study
from fieldrel.warehouse.earlier_files import records_of_removed_files
from fieldrel.warehouse.history.issues import write_issue
from fieldrel.warehouse.removed_rows import remember_rows, removed_rows
from support.questions import HEADER, STEADY, YEAR, mtbf, now, open_questions, study_of
from support.studies import Staged, write_study

SETTINGS = YEAR + '[[source]]\nfiles = "*.csv"\n'
ROW = "U2,2024-01-17,3,Fan\n"
SHORTER = STEADY.replace(ROW, "")


def missed(folder, files=None, settings=SETTINGS):
    """The units of the rows that a run misses. `check`, which keeps nothing, must miss the same."""
    study = load_study(write_study(folder, settings, files))
    parsed = parse_all(study)
    checked = removed_rows(study, parsed, study.out)
    remember_rows(study, parsed)
    assert removed_rows(study, parsed, study.out).equals(checked)
    return checked["unit"].to_list()


@pytest.mark.parametrize(
    ("files", "units"),
    [
        ({"a.csv": SHORTER + "U2,2024-12-30,1,Fan\n"}, ["U2"]),
        ({"a.csv": SHORTER, "b.csv": HEADER + ROW}, []),
        ({"a.csv": STEADY.replace(ROW, "U3,2024-01-17,3,Fan\n")}, []),
        ({"a.csv": STEADY.replace(ROW, "U2,2024-01-18,3,Fan\n")}, []),
    ],
    ids=["deleted while another is added", "moved", "unit corrected", "date corrected"],
)
def test_only_a_row_that_is_gone_is_missed(tmp_path, files, units):
    assert missed(tmp_path, {"a.csv": STEADY}) == []
    assert missed(tmp_path, files) == units


def test_a_row_is_missed_until_it_is_back_or_outside_the_window(tmp_path):
    missed(tmp_path, {"a.csv": STEADY})
    assert missed(tmp_path, {"a.csv": SHORTER}) == ["U2"]
    assert missed(tmp_path, {"a.csv": SHORTER + "U5,2024-12-30,1,Fan\n"}) == ["U2"]
    assert missed(tmp_path, settings=SETTINGS.replace("2024-01-01", "2024-02-01")) == []
    assert missed(tmp_path, {"a.csv": STEADY + "U5,2024-12-30,1,Fan\n"}) == []
    assert missed(tmp_path, settings='timezone = "Asia/Tokyo"\n' + SETTINGS) == []


def test_a_query_that_gives_fewer_lives_has_lost_rows(tmp_path):
    source = '[[source]]\ndatabase = "sqlite:///a.db"\nquery = "SELECT * FROM lives"\n'
    with closing(sqlite3.connect(tmp_path / "a.db", isolation_level=None)) as database:
        database.execute("CREATE TABLE lives (time, status)")
        database.executemany("INSERT INTO lives VALUES (?, 'failed')", [(90,), (250,), (400,)])
        assert missed(tmp_path, settings=source) == []
        database.execute("DELETE FROM lives WHERE time < 300")
    assert missed(tmp_path, settings=source) == [None, None]


def test_a_row_of_an_issued_month_holds_the_verdict_even_without_the_last_run(tmp_path):
    study = study_of(tmp_path, {"a.csv": STEADY}, mtbf(1000))
    assert study["indicators"].height and now(study) == ("met", True)
    write_issue(study.study, None, "", lambda issue: None)
    shutil.rmtree(study.study.out)
    (tmp_path / "a.csv").write_text(SHORTER)
    study = Staged(tmp_path)
    build_ledger(study.study, study.files, records_of_removed_files(study.study, study.files))
    [question] = open_questions(study)
    assert question["key"].startswith("rows_removed/a.csv#")
    assert "a.csv (U2 2024-01-17 00:00)" in question["question"] and now(study) == ("met", False)
