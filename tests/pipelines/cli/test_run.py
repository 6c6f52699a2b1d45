"""`fieldrel run`, `sql` and `demo`, from the command line to the files that they write."""

import json
import shutil
import subprocess
import sys

import pytest

from fieldrel.study.study import load_study
from fieldrel_pipelines.defs.journals import journals
from fieldrel_pipelines.runtime.examples import copy_example
from fieldrel_pipelines.runtime.runner import Runner
from support.pumps import (
    FLEET,
    HOURS,
    JOURNAL,
    LATE,
    SETTINGS,
    digests,
    failures,
    query,
    tables,
    write_pumps,
)
from support.studies import command, write_study


@pytest.fixture(scope="module")
def pumps(tmp_path_factory):
    folder = write_pumps(tmp_path_factory.mktemp("pumps"))
    assert command("run", folder).returncode == 0
    return folder


@pytest.fixture
def own_pumps(pumps, tmp_path):
    return shutil.copytree(pumps, tmp_path / "it's [my] study")


def test_the_gpu_trace_gives_the_reference_figures_everywhere(example):
    folder = example("gpu-servers")
    (figures,) = query(
        folder, f"SELECT failures, hours, mtbf, mtbf_lower, mtbf_upper, mttr, availability {FLEET}"
    )
    expected = (582, 3_272_848.27, 5_623.45, 5_251.04, 6_028.51, 133.250, 0.976853)
    assert figures == pytest.approx(expected, rel=1e-5)
    for shown in ("printed.txt", "out/reports/index.html"):
        text = (folder / shown).read_text("utf-8")
        for figure in ("3,272,848.27", "5,623.45", "5,251.04 to 6,028.51", "133.250", "0.976853"):
            assert figure in text


def test_the_demo_has_the_reference_trials_mtbf_and_no_log_noise(example):
    folder = example("exchanges")
    assert query(folder, f"SELECT round(mtbf, 2) {FLEET}".replace("'all'", "'hardware'")) == [
        (10_004.21,)
    ]
    printed = (folder / "printed.txt").read_text("utf-8")
    assert "Publishing the warehouse" in printed
    assert "Hardware MTBF: undecided" in printed
    assert "dagster" not in printed.lower().replace(str(folder).lower(), "")


def test_a_run_writes_a_summary_of_every_complete_month(pumps):
    assert query(pumps, f"SELECT hours, mttr {FLEET}") == [pytest.approx((HOURS, 4))]
    summaries = {f"2024-0{month}.{kind}" for month in "123" for kind in ("html", "xlsx")}
    others = {"index.html", "final.html", "logbook.html"}
    assert {path.name for path in (pumps / "out/reports").iterdir()} == others | summaries


def test_deleting_out_loses_nothing(pumps, own_pumps):
    shutil.rmtree(own_pumps / "out")
    assert command("run", own_pumps).returncode == 0
    assert tables(own_pumps) == tables(pumps)
    assert digests(own_pumps / "out/reports") == digests(pumps / "out/reports")


def test_an_earlier_as_of_removes_the_later_summaries(own_pumps):
    assert command("run", own_pumps, "--as-of", "2024-02-10").returncode == 0
    assert failures(own_pumps) == 2
    assert [path.name for path in own_pumps.glob("out/reports/2024*.html")] == ["2024-01.html"]


def test_a_lone_journal_needs_no_settings_and_leaves_a_study_beside_it_alone(own_pumps):
    (own_pumps / "extra.csv").write_text(JOURNAL)
    before = digests(own_pumps / "out")
    result = command("run", own_pumps / "extra.csv")
    assert result.returncode == 0
    assert "3 failures" in result.stdout
    assert "MTBF is understated" in result.stdout
    assert (own_pumps / "out-extra/reports/index.html").exists()
    assert digests(own_pumps / "out") == before


@pytest.mark.parametrize(
    ("settings", "files", "problems"),
    [
        ("confidance = 0.9\ntimezone = 7\n", {}, ['Did you mean "confidence"', "timezone"]),
        (
            "",
            {"journals/a.csv": b"\x00\x01\x02", "journals/b.csv": "x,y\n1,2\n"},
            ["a.csv", "b.csv"],
        ),
    ],
)
def test_bad_input_names_every_problem_and_keeps_the_results(own_pumps, settings, files, problems):
    before = tables(own_pumps), digests(own_pumps / "out/reports")
    result = command("run", write_study(own_pumps, settings + SETTINGS, files))
    assert result.returncode == 2
    assert all(problem in result.stderr for problem in problems)
    assert (tables(own_pumps), digests(own_pumps / "out/reports")) == before


def test_a_bad_row_is_rejected_and_the_run_goes_on(own_pumps):
    write_study(own_pumps, SETTINGS, {"journals/late.csv": LATE + "B,soon,,hardware,Seal\n"})
    result = command("run", own_pumps, "--strict")
    assert result.returncode == 3
    assert "1 rejected" in result.stdout
    assert failures(own_pumps) == 4
    assert query(own_pumps, "SELECT source_file, source_row FROM rejected") == [
        ("journals/late.csv", 3)
    ]
    assert (own_pumps / "out/reports/rejected.xlsx").exists()

    (own_pumps / "journals/late.csv").unlink()
    result = command("run", own_pumps, "--strict")
    assert result.returncode == 0
    assert "journals/late.csv" in result.stdout
    assert failures(own_pumps) == 3
    assert not (own_pumps / "out/reports/rejected.xlsx").exists()


def test_adding_a_file_parses_that_file_only(own_pumps):
    write_study(own_pumps, SETTINGS, {"journals/late.csv": LATE})
    result = Runner(load_study(own_pumps)).materialise([journals])
    (event,) = result.get_asset_materialization_events()
    counts = {name: value.value for name, value in event.materialization.metadata.items()}
    named = [record.data["file"] for record in counts.pop("source_files").records]
    assert named == ["journals/late.csv", "journals/q1.csv"]
    assert counts == {"files": 2, "files_parsed": 1, "dagster/row_count": 4}


def test_sql_prints_a_table_json_or_csv(pumps):
    sql = "SELECT unit, downtime_hours, NULL AS note FROM events ORDER BY start LIMIT 1"
    assert command("sql", pumps, sql).stdout.split()[-3:] == ["A", "2", "NULL"]
    assert command("sql", pumps, sql, "--csv").stdout == "unit,downtime_hours,note\nA,2.0,\n"
    assert json.loads(command("sql", pumps, "SELECT start FROM events", "--json").stdout)[0] == {
        "start": "2024-01-10T08:00:00+00:00"
    }


@pytest.mark.parametrize("sql", ["DELETE FROM events", "SELECT nothing FROM events", "SELEC"])
def test_sql_refuses_clearly_and_changes_nothing(pumps, sql):
    result = command("sql", pumps, sql)
    assert (result.returncode, result.stdout) == (2, "")
    assert query(pumps, "SELECT count(*) FROM events") == [(3,)]


def test_a_demo_replaces_another_but_never_the_users_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "fieldrel-demo"
    copy_example("exchanges", folder)
    copy_example("radios", folder)
    assert {path.suffix for path in folder.glob("journals/*")} == {".xlsx"}
    (folder / "notes.txt").write_text("mine")
    before = digests(folder)
    assert command("demo").returncode == 2
    assert digests(folder) == before


@pytest.mark.parametrize("module", ["fieldrel", "fieldrel_pipelines.cli"])
def test_starting_imports_no_heavy_library(module):
    heavy = "{'dagster', 'duckdb', 'lifelines', 'numpy', 'plotly', 'polars', 'pydantic'}"
    code = f"import sys, {module}; print(sorted({heavy} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
