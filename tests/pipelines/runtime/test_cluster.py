"""A run on two Celery workers, with a Redis server that the test starts."""

import re
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest
from celery import Celery
from redis import ConnectionError, Redis

from fieldrel_pipelines.runtime import broker as broker_module
from fieldrel_pipelines.runtime import sent_steps
from fieldrel_pipelines.runtime.instance import open_instance
from support.processes import free_port, running, wait_until
from support.pumps import LATE, SETTINGS, tables, write_pumps
from support.studies import FIELDREL, command, write_study

PASSWORD = "s3cret-word"


@pytest.fixture
def broker(tmp_path):
    """The port of a Redis server of our own."""
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")
    port = free_port()

    def answers():
        with suppress(ConnectionError), Redis("127.0.0.1", port, password=PASSWORD) as client:
            return client.ping()

    options = ("--bind", "127.0.0.1", "--port", port, "--save", "", "--requirepass", PASSWORD)
    with running("redis-server", *options, cwd=tmp_path, stdout=subprocess.DEVNULL) as server:
        wait_until(answers, server)
        yield port


def kill_during_a_step(celery, workers, run):
    """Freeze a busy worker, and kill it if its step has not ended meanwhile."""
    inspect = celery.control.inspect(limit=len(workers), timeout=30)
    by_pid = {worker.pid: worker for worker in workers}
    while not run.done():
        for task in (task for tasks in inspect.active().values() for task in tasks):
            worker = by_pid[task["worker_pid"]]
            worker.send_signal(signal.SIGSTOP)
            if celery.backend.get_state(task["id"]) == "PENDING":
                return worker.kill()
            worker.send_signal(signal.SIGCONT)
    raise AssertionError(run.result())


def test_two_workers_give_the_tables_of_one_process_and_one_may_die(tmp_path, broker, monkeypatch):
    monkeypatch.setenv("PASSWORD", PASSWORD)
    address = f"redis://:${{PASSWORD}}@127.0.0.1:{broker}"
    files = {"journals/late.csv": LATE}
    # A part's lives are fitted in a batch of their own.
    settings = SETTINGS + '[[component]]\nname = "Seal"\nrenewed_by = "failure"\n'
    alone = write_study(write_pumps(tmp_path / "alone"), settings, files)
    cluster = f'[cluster]\nbroker = "{address}"\nshared_folder = "../shared"\n'
    shared = write_study(write_pumps(tmp_path / "study"), settings + cluster, files)

    with monkeypatch.context() as patch:
        patch.setattr(broker_module, "_PING_SECONDS", 0.1)
        unanswered = command("run", shared)
        patch.setenv("PASSWORD", "wr0ng-word")
        locked_out = command("run", shared)
    assert locked_out.returncode == 1
    assert "[cluster].broker does not answer" in locked_out.stderr
    assert "wr0ng" not in locked_out.stderr
    assert unanswered.returncode == 1
    assert "fieldrel worker" in unanswered.stderr

    with ExitStack() as stack:
        workers = [stack.enter_context(running(FIELDREL, "worker", shared)) for _ in range(2)]
        filled = address.replace("${PASSWORD}", PASSWORD)
        celery = stack.enter_context(Celery(broker=filled, backend=filled, set_as_current=False))
        assert command("run", alone).returncode == 0
        wait_until(lambda: len(celery.control.ping(limit=2)) == 2, *workers)
        result = command("run", shared)
        assert result.returncode == 0, result.stderr
        assert tables(shared) == tables(alone)

        with open_instance(tmp_path / "shared") as instance:
            (run,) = instance.get_runs()
            events = [entry.dagster_event for entry in instance.all_logs(run.run_id)]
        hosts = {
            event.step_key: event.engine_event_data.metadata["Celery worker"].value
            for event in events
            if event
            and event.is_engine_event
            and "Celery worker" in event.engine_event_data.metadata
        }
        assert len(set(hosts.values())) == 2
        fanned_out = [match[1] for step in hosts if (match := re.search(r"(\w+)\[", step))]
        assert fanned_out.count("parse_files") == 2
        assert fanned_out.count("compute_fits") > 1

        (shared / "journals/late.csv").write_text("x,y\n1,2\n")
        monkeypatch.setattr(sent_steps, "_SURVEY_SECONDS", 1.5)
        monkeypatch.setattr(sent_steps, "_ANSWER_SECONDS", 0.5)
        with ThreadPoolExecutor() as pool:
            second = pool.submit(command, "run", shared)
            kill_during_a_step(celery, workers, second)
            refused = second.result()
        with open_instance(tmp_path / "shared") as instance:
            assert "its worker was lost" in str(instance.get_runs()[0].tags)
        assert refused.returncode == 2, refused.stderr
        assert "journals/late.csv" in refused.stderr

    stored = (path for path in tmp_path.rglob("*") if path.is_file())
    assert [path for path in stored if PASSWORD.encode() in path.read_bytes()] == []
