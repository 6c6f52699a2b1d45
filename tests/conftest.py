"""Fixtures that all tests share: the public data, and the example studies after a run."""

import gc
import shutil
from pathlib import Path
from unittest.mock import patch

import pytest
from filelock import FileLock
from hypothesis import settings

from support.studies import EXAMPLES, command

PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "data"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command does, and for the same reason

# Files are handed out in this order, so that no worker starts a long one when the others are done.
LONGEST_FIRST = ("pipelines", "calibration", "integration", "dashboards", "analysis", "ledger")


def pytest_collection_modifyitems(items):
    def rank(item):
        folder = item.path.relative_to(Path(__file__).parent).parts[0]
        return LONGEST_FIRST.index(folder) if folder in LONGEST_FIRST else len(LONGEST_FIRST)

    items.sort(key=rank)


@pytest.fixture(scope="session", autouse=True)
def _no_waiting_for_the_disk():
    """Only a power cut could tell. A command that a test starts as a process still waits."""
    with patch("os.fsync", lambda descriptor: None):
        yield


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets, read in place."""
    return _public_data()


def _public_data():
    if not PUBLIC_DATA.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return PUBLIC_DATA


@pytest.fixture(scope="session")
def example(tmp_path_factory, worker_id):
    """Gives the folder of a shipped study that has been run. Tests share it, and only read it."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared if worker_id == "master" else shared.parent

    def run(name):
        folder = shared / f"example-{name}"
        with FileLock(shared / f"example-{name}.lock"):
            if not (folder / "printed.txt").exists():
                shutil.copytree(EXAMPLES / name, folder, dirs_exist_ok=True)
                if name == "gpu-servers":
                    trace = _public_data() / "infinitehbd-gpu-servers"
                    (folder / "journals").mkdir()
                    (folder / "journals/fault_trace.json").symlink_to(trace / "fault_trace.json")
                result = command("run", folder)
                assert result.returncode == 0, result.stderr
                (folder / "printed.txt").write_text(result.stdout + result.stderr, "utf-8")
        return folder

    return run
