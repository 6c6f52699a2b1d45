"""A command changes no file but its own, and finishes its work around a file that is locked."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import duckdb
import pytest

from fieldrel_dashboards.own_files import PAGE, WORKBOOK
from fieldrel_pipelines.runtime.examples import copy_example
from support.locks import locked
from support.processes import running
from support.pumps import (
    FLEET,
    LATE,
    RELEASED_STUDY,
    SETTINGS,
    digests,
    failures,
    query,
    write_pumps,
)
from support.studies import FIELDREL, Staged, command, write_study

ISSUED_BY_RELEASE = RELEASED_STUDY / "history/summaries/2024-01/1"
# Changes the warehouse, says so, and waits with the change only in the write-ahead log.
ANALYST = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1])
connection.execute("DELETE FROM verdicts")
print("changed", flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = write_pumps(tmp_path_factory.mktemp("published"))
    assert command("run", folder).returncode == 0
    return folder


@pytest.fixture
def study(published, tmp_path):
    """Published with three failures, and a fourth has arrived since."""
    folder = shutil.copytree(published, tmp_path / "study")
    return write_study(folder, SETTINGS, {"journals/late.csv": LATE})


def failures_by_sql(*arguments):
    printed = command("sql", *arguments, f"SELECT failures {FLEET}", "--json").stdout
    return json.loads(printed)[0]["failures"]


def test_a_run_in_a_folder_of_documents_leaves_them_all(tmp_path):
    names = [
        *("staging/thesis.docx", "staging/events.parquet", "staging/fit_batches/0/fits.parquet"),
        *("reports/2024-03.signed.xlsx", "reports/2019-05.xlsx", "reports/2019-05.html"),
        *("reports/rejected.xlsx", "reports/2024-01.new.xlsx", "parsed/notes.txt"),
        *("reports/index.html", "reports/2024-02.xlsx"),
    ]
    documents = write_study(tmp_path / "docs", "", {name: name for name in names})
    with duckdb.connect(documents / "warehouse.duckdb") as stock:
        stock.execute("CREATE TABLE meta AS SELECT 'shelf' AS key")
    before, study = digests(documents), write_pumps(tmp_path / "study")
    result = command("run", study, "--out", documents)
    assert before.items() <= digests(documents).items()
    assert result.returncode == 1
    for kept in ("warehouse.new.duckdb", "index.new.html", "2024-02.new.xlsx"):
        assert f"changed since. The new file is kept as {kept}." in result.stderr
    assert failures_by_sql(study, "--out", documents) == 3


def test_a_users_file_under_the_locks_name_is_refused(tmp_path):
    result = command("run", write_study(tmp_path, SETTINGS, {"out/.lock": "mine"}))
    assert (result.returncode, (tmp_path / "out/.lock").read_text()) == (2, "mine")


def test_the_released_versions_results_are_replaced_or_removed(study):
    for month in ("2023-12", "2024-01"):
        for kind in ("html", "xlsx"):
            shutil.copy(
                ISSUED_BY_RELEASE / f"2024-01.{kind}", study / f"out/reports/{month}.{kind}"
            )
    staged = ["settings_stamp.parquet", "events.parquet", "fit_batches/0/fits.parquet", "mine.txt"]
    write_study(study, SETTINGS, {f"out/staging/{name}": "" for name in staged})
    assert command("run", study).returncode == 0
    assert not list(study.glob("out/reports/2023*"))
    assert 'lang="en"' in (study / "out/reports/2024-01.html").read_text("utf-8")
    assert [name for name in staged if (study / "out/staging" / name).exists()] == ["mine.txt"]


def test_a_report_that_was_saved_signed_or_added_to_is_the_users(published, tmp_path):
    page, workbook = (published / f"out/reports/2024-01.{kind}" for kind in ("html", "xlsx"))
    assert PAGE.is_own(page) and WORKBOOK.is_own(workbook)
    (tmp_path / "noted.html").write_bytes(page.read_bytes() + b"Agreed.")
    with zipfile.ZipFile(shutil.copy(workbook, tmp_path / "signed.xlsx"), "a") as signed:
        signed.writestr("_xmlsignatures/sig1.xml", "")
    with zipfile.ZipFile(workbook) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"2000-01-01T", b"2024-04-02T"))
    assert not PAGE.is_own(tmp_path / "noted.html")
    assert not any(map(WORKBOOK.is_own, tmp_path.glob("*.xlsx")))


def test_locked_files_are_named_after_everything_else_is_done(study):
    held = [study / "out/warehouse.duckdb", study / "out/reports/2024-01.xlsx"]
    write_study(study, SETTINGS.replace("at_least = 200", "at_least = 20000"))
    before = digests(study / "out/reports")
    with locked(*held):
        result = command("issue", study, "2024-01")
        assert (result.returncode, "revision 1" in result.stdout) == (1, True)
        result = command("run", study)
    assert (result.returncode, "Alert" in result.stdout) == (1, True)
    assert all(f"{path}: cannot be replaced" in result.stderr for path in held)
    assert (failures(study), failures_by_sql(study)) == (3, 4)
    after = digests(study / "out/reports")
    assert [name for name in before if before[name] == after[name]] == ["2024-01.xlsx"]
    assert "late.csv" in (study / "history/summaries/2024-01/1/2024-01.html").read_text("utf-8")

    assert command("run", study).returncode == 0
    assert failures(study) == 4
    copies = {"2024-01-r1.html", "2024-01-r1.xlsx"}
    assert digests(study / "out/reports").keys() == before.keys() | copies


def test_an_analysts_changes_never_reach_the_next_warehouse(study):
    warehouse, pipes = study / "out/warehouse.duckdb", subprocess.PIPE
    with running(sys.executable, "-c", ANALYST, warehouse, stdin=pipes, stdout=pipes) as analyst:
        assert analyst.stdout.readline().strip() == b"changed"
        result = command("run", study)
        assert (result.returncode, "open for writing" in result.stderr) == (1, True)
        assert failures_by_sql(study) == 4
    assert (study / "out/warehouse.duckdb.wal").exists()
    assert command("run", study).returncode == 0
    assert query(study, "SELECT failures FROM verdicts WHERE month IS NULL") == [(4,)]


def test_a_study_runs_whatever_signs_its_path_holds(tmp_path):
    study = write_pumps(tmp_path / 'чому? [50%] *{a,b} #1 \'x="y":~$HOME')
    assert command("issue", study, "2024-01").returncode == 0
    assert failures_by_sql(study) == 3


@pytest.mark.parametrize("name", ["back\\slash", os.fsdecode(b"\xe6\xf3\xf0")])
def test_a_path_that_the_libraries_cannot_take_is_refused_with_a_remedy(tmp_path, name):
    study = write_pumps(tmp_path / name)
    result = command("run", study)
    assert (result.returncode, "choose another with --out" in result.stderr) == (2, True)
    assert command("issue", study, "2024-01", "--out", tmp_path / "out").returncode == 0


def test_another_demo_keeps_what_the_user_put_among_the_results(tmp_path):
    copy_example("exchanges", tmp_path)
    users = ["out/reports/2024-03.signed.xlsx", "history/notes.txt"]
    log = shutil.copytree(RELEASED_STUDY / "history/alerts", tmp_path / "history/alerts")
    with Staged(write_pumps(tmp_path.with_suffix(".pumps")), out=tmp_path / "out").published():
        (tmp_path / "out/reports").mkdir()
    for name in users:
        (tmp_path / name).write_text("mine")
    copy_example("radios", tmp_path)
    assert all((tmp_path / name).read_text() == "mine" for name in users)
    assert not [*log.iterdir(), *tmp_path.glob("out/*.duckdb")]


def test_a_plot_replaces_only_an_earlier_plot(study):
    (study / "lives.csv").write_text("time\n10\n25\n31\n48\n70\n")
    (study / "mine.html").write_text("<!doctype html><html></html>")

    def plot(name):
        arguments = [study / "lives.csv", "--family", "weibull", "--plot", study / name]
        return command("fit", *arguments).returncode

    before = digests(study)
    assert list(map(plot, ["mine.html", "out/reports/index.html"])) == [2, 2]
    assert digests(study) == before
    assert [plot("plot.html"), plot("plot.html")] == [0, 0]


def test_redirected_output_is_utf_8_whatever_the_code_page(published):
    western = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [FIELDREL, "sql", published, "SELECT 'Журнал'"], env=western, capture_output=True
    )
    assert "Журнал" in done.stdout.decode("utf-8")
