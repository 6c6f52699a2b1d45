"""What goes wrong around a run, with real processes."""

import resource
import shutil
import signal
import subprocess
import sys
import zipfile
from unittest.mock import patch

import duckdb
import pytest

from fieldrel.study.study import load_study
from fieldrel_pipelines.runtime.lock import exclusive
from support.pumps import FLEET, LATE, SETTINGS, digests, failures, write_pumps
from support.studies import FIELDREL, command, write_study


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = write_pumps(tmp_path_factory.mktemp("published"))
    assert command("issue", folder, "2024-01").returncode == 0
    return folder


@pytest.fixture
def study(published, tmp_path):
    """Published with three failures, and a fourth has arrived since."""
    folder = shutil.copytree(published, tmp_path / "study")
    return write_study(folder, SETTINGS, {"journals/late.csv": LATE})


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([FIELDREL, *arguments], **pipes, **options)


def assert_whole(study, published):
    assert failures(study) in (3, 4)
    for page in published.glob("out/reports/*"):
        own = study / "out/reports" / page.name
        if page.suffix == ".html":
            assert own.read_text("utf-8").endswith("</html>")
        else:
            assert zipfile.ZipFile(own).testzip() is None
    assert digests(published / "history").items() <= digests(study / "history").items()


def assert_recovers(study, name="run", *arguments):
    result = command(name, study, *arguments)
    assert result.returncode == 0
    assert failures(study) == 4
    assert not list(study.rglob(".*.draft*"))
    return result


def test_a_second_run_waits_for_the_first_and_an_analyst_keeps_reading_as_it_publishes(study):
    with duckdb.connect(study / "out/warehouse.duckdb", read_only=True) as analyst:
        with exclusive(load_study(study)):
            second = start("run", study)
            assert "Waiting for another run" in second.stderr.readline()
            assert failures(study) == 3
        second.communicate()
        assert second.returncode == 0
        assert analyst.sql(f"SELECT failures {FLEET}").fetchall() == [(3,)]
    assert failures(study) == 4


def test_a_refused_rename_keeps_the_new_file_and_says_what_to_do(study):
    warehouse, kept = study / "out/warehouse.duckdb", study / "out/warehouse.new.duckdb"
    warehouse.unlink()
    (warehouse / "in the way").mkdir(parents=True)
    run = start("run", study)
    message = run.communicate()[1].splitlines()[-1]
    assert run.returncode == 1
    assert "kept as warehouse.new.duckdb. Close any program" in message
    with duckdb.connect(kept, read_only=True) as connection:
        assert connection.sql(f"SELECT failures {FLEET}").fetchall() == [(4,)]
    shutil.rmtree(warehouse)
    assert_recovers(study)
    assert not kept.exists()


# The command, killed when a draft that matches the first argument is about to be renamed.
KILLED = """
import os, pathlib, signal, sys
from fieldrel_pipelines.cli import main

def kill(event, arguments, pattern=sys.argv.pop(1)):
    if event == "os.rename" and pathlib.Path(arguments[0]).match(pattern):
        os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(kill)
main()
"""


def test_kills_in_the_middle_of_each_kind_of_write_leave_everything_whole(study, published):
    drafts = (
        "out/parsed/.*.draft",
        "out/staging/.*.draft.parquet",
        "out/.*.draft.duckdb",
        "out/reports/.*.draft.html",
        "history/summaries/*/.*.draft",
    )
    for pattern in drafts:
        arguments = [sys.executable, "-c", KILLED, pattern, "issue", study, "2024-02"]
        assert subprocess.run(arguments, capture_output=True).returncode == -signal.SIGKILL
        assert any(study.glob(pattern))
        assert_whole(study, published)
    assert "revision 1" in assert_recovers(study, "issue", "2024-02").stdout


# Too little for a staged table, and too little for the warehouse.
@pytest.mark.parametrize("room_bytes", [2_000, 200_000])
def test_a_full_disk_leaves_everything_whole(study, published, room_bytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))

    run = start("run", study, preexec_fn=limit)
    errors = run.communicate()[1]
    assert run.returncode == 1
    assert "Free some space" in errors
    assert "Traceback" not in errors
    assert failures(study) == 3
    assert_whole(study, published)
    assert_recovers(study)


def test_ctrl_c_ends_a_run_without_a_traceback(study, published):
    def press(*arguments):
        signal.raise_signal(signal.SIGINT)

    with patch("fieldrel_pipelines.defs.staged_ledger.build_ledger", press):
        result = command("run", study)
    assert (result.returncode, "Traceback" in result.stderr) == (130, False)
    assert_whole(study, published)
