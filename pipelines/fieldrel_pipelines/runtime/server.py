"""`fieldrel serve`: Dagster's web server and daemon, on this machine alone."""

import os
import runpy
import signal
import socket
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from fieldrel.errors import InputError
from fieldrel.ingest.databases.snapshots import check_addresses
from fieldrel.study.study import Study
from fieldrel_pipelines.runtime.instance import open_instance
from fieldrel_pipelines.runtime.monitor import monitoring

HOST = "127.0.0.1"

_CODE = """\
from fieldrel_pipelines import definitions
from fieldrel_pipelines.runtime.loggers import without_error_lines

defs = without_error_lines(definitions({!r}))
"""
_UNFINISHED = [
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
    dg.DagsterRunStatus.CANCELING,
]


def serve(study: Study, port: int, show: Callable[[str], object]) -> None:
    """Run Dagster's web server and daemon for the study, until Ctrl-C or SIGTERM."""
    cluster = study.settings.cluster
    # An unset variable is reported now, while someone is at the terminal.
    study.settings.alerts.address()
    check_addresses(study)
    if cluster:
        cluster.broker.resolve()
    # Workers must see the instance that starts their steps.
    home = study.folder / cluster.shared_folder if cluster else study.out / "dagster"
    home.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(home / ".serving", blocking=False):
            _check_free(port)
            _recover(home)
            show(f"Serving {study.folder} on http://{HOST}:{port}. Press Ctrl-C to stop.")
            with monitoring(study, home, show):
                _run_dagster(study, home, port)
    except Timeout:
        raise InputError(f"{study.folder} is being served already. Stop that first.") from None


def _check_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise InputError(
            f"Port {port}: {os.strerror(error.errno or 0)}. Choose another with --port."
        ) from None


def _recover(home: Path) -> None:
    """Clear what a killed server left.

    Its unfinished run would hold the only slot, and the sensor would take its files as done.
    """
    with open_instance(home) as instance:
        for run in instance.get_runs(dg.RunsFilter(statuses=_UNFINISHED)):
            instance.report_run_failed(run, "The server stopped during this run.")
        for state in instance.all_instigator_state():
            if state.instigator_name == "files_changed":
                instance.delete_instigator_state(state.instigator_origin_id, state.selector_id)


def _run_dagster(study: Study, home: Path, port: int) -> None:
    code = home / "study.py"
    if code.exists() and b"from fieldrel_pipelines import" not in code.read_bytes():
        raise InputError(f"{code} was not written by fieldrel, which needs that name. Move it.")
    code.write_text(_CODE.format(str(study.folder)), encoding="utf-8")
    os.environ["DAGSTER_HOME"] = str(home)
    os.environ.setdefault("PYTHONWARNINGS", "ignore")
    os.chdir(home)
    # A shell starts background jobs deaf to Ctrl-C, and Dagster treats SIGTERM as it does that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.argv = ["dagster", "dev", "--python-file", str(code), "--log-level", "warning"]
    sys.argv += ["--host", HOST, "--port", str(port)]
    with warnings.catch_warnings(action="ignore"):
        runpy.run_module("dagster", run_name="__main__")
