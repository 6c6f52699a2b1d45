"""A run skips what is fresh, and that never hides a change."""

import os
import shutil
import subprocess
import sys

import pytest

from fieldrel.study.study import load_study
from fieldrel_pipelines.defs import staged_ledger
from fieldrel_pipelines.runtime import last_run
from support.pumps import JOURNAL, LATE, SETTINGS, digests, tables, write_pumps
from support.studies import command, write_study

UNCHANGED = "Nothing has changed since the last run"
REQUIREMENT = """
[[requirement]]
name = "Restored"
indicator = "restored_within"
hours = 5
at_least = 0.5
"""
FINAL_STEPS = [
    "Comparing with the issued summaries",
    "Looking for alerts",
    "Publishing the warehouse",
    "Drawing the dashboard",
    "Writing the monthly summaries",
]


def run(folder, *flags):
    """Run the study, and return what it printed and the steps that did any work."""
    done = command("run", folder, *flags)
    assert done.returncode == 0, done.stderr
    lines = (line.removesuffix("...") for line in done.stderr.splitlines())
    return done.stdout, {line.partition(":")[0] for line in lines}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = write_pumps(tmp_path_factory.mktemp("fresh"))
    return folder, *run(folder)


@pytest.fixture
def folder(first, tmp_path):
    return shutil.copytree(first[0], tmp_path / first[0].name)


def test_a_run_counts_its_files_and_imports_no_library_that_it_can_do_without(folder):
    script = f"""
import sys
from fieldrel_pipelines.cli import app
from fieldrel_pipelines.defs import resources
resources._PROGRESS_SECONDS = -1
app(["run", {str(folder)!r}, "--force"], standalone_mode=False)
print(sorted({{"lifelines", "pandas", "scipy.stats", "sqlalchemy"}} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert "Reading the journals: 1 of 1 files done" in done.stderr
    assert done.stdout.splitlines()[-1] == "[]"


def test_an_unchanged_study_repeats_its_summary_without_the_large_libraries(first):
    folder, printed, _ = first
    script = f"""
import sys
from fieldrel_pipelines.cli import app
app(["run", {str(folder)!r}], standalone_mode=False)
print(sorted({{"dagster", "duckdb", "numpy", "polars"}} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    *again, loaded = done.stdout.splitlines()
    assert (loaded, done.stderr) == ("[]", "")
    assert [line for line in again if UNCHANGED not in line] == [
        line for line in printed.splitlines() if not line.startswith("Alert")
    ]
    assert UNCHANGED in done.stdout


def edit_keeping_size_and_time(path):
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(b"2024", b"2023", 1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


CHANGES = {
    "an edited journal": lambda f: edit_keeping_size_and_time(next(f.glob("journals/*"))),
    "a new journal": lambda f: write_study(f, SETTINGS, {"journals/late.csv": LATE}),
    "a copy of a journal": lambda f: write_study(f, SETTINGS, {"journals/copy.csv": JOURNAL}),
    "a removed journal": lambda f: next(f.glob("journals/*")).unlink(),
    "a setting": lambda f: write_study(f, "confidence = 0.8\n" + SETTINGS),
    "the history": lambda f: write_study(f, SETTINGS, {"history/summaries/2024-01/1/x": ""}),
    "no warehouse": lambda f: (f / "out/warehouse.duckdb").unlink(),
    "no summary": lambda f: (f / "out/reports/2024-02.xlsx").unlink(),
    "an edited page": lambda f: edit_keeping_size_and_time(f / "out/reports/index.html"),
    "a damaged record": lambda f: next(f.glob("out/staging/last_run*")).write_text("[1"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_is_noticed(folder, change):
    assert last_run.if_unchanged(load_study(folder))
    CHANGES[change](folder)
    assert not last_run.if_unchanged(load_study(folder))


def test_after_a_changed_requirement_a_partial_run_equals_a_forced_one(first, folder):
    write_study(folder, SETTINGS + REQUIREMENT)
    printed, steps = run(folder)
    assert steps == {"Reading the journals", "Judging the requirements", *FINAL_STEPS}
    assert "Restored" in printed
    partial = tables(folder), digests(folder / "out/reports")
    assert partial[0]["further_indicators"]
    assert run(folder, "--force")[1] == first[2]
    assert (tables(folder), digests(folder / "out/reports")) == partial


def test_a_missing_staged_table_is_made_again_alone(first, folder):
    next(folder.glob("out/staging/fits.*")).unlink()
    (folder / "out/warehouse.duckdb").unlink()
    assert run(folder)[1] == {"Reading the journals", "Fitting distributions", *FINAL_STEPS}
    assert tables(folder) == tables(first[0])


def test_another_version_of_the_program_runs_every_step(first, folder, monkeypatch):
    for module in (last_run, staged_ledger):
        monkeypatch.setattr(module, "program_version", lambda: "another")
    assert run(folder)[1] == first[2]
