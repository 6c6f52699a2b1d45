"""A Dagster instance for one run in this process, whose records nobody will read.

Dagster's own ephemeral instance imports SQLAlchemy and Alembic, and stores a snapshot of the job
and every event in SQL, which takes most of a second. This one keeps only the run's status. It
answers what the pinned release of Dagster asks of an instance during `execute_in_process`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch
from uuid import uuid4

import dagster as dg
from dagster._core.events import EVENT_TYPE_TO_PIPELINE_RUN_STATUS
from dagster._core.instance import InstanceType
from dagster._core.storage.noop_compute_log_manager import NoOpComputeLogManager

from fieldrel_pipelines.runtime.instance import NO_TELEMETRY


@contextmanager
def throwaway_instance() -> Iterator[dg.DagsterInstance]:
    # Only to learn that telemetry is off, Dagster would import SQLAlchemy after all.
    with patch("dagster._core.execution.api.log_dagster_event"):
        yield _Instance()


class _Instance(dg.DagsterInstance):
    """The run's result and its loggers get their events directly, so none is stored."""

    def __init__(self) -> None:
        self._instance_type, self._ref = InstanceType.EPHEMERAL, None
        self._settings = NO_TELEMETRY
        self._compute_log_manager = NoOpComputeLogManager()
        self._run_monitoring_enabled = False
        self._event_storage: Any = SimpleNamespace(
            asset_records_have_last_observation=True,
            supports_global_concurrency_limits=False,
            get_pool_config=lambda: None,
        )

    def create_run_for_job(self, job_def: dg.JobDefinition, *_: Any, **run: Any) -> dg.DagsterRun:
        self._run = dg.DagsterRun(
            job_def.name, str(uuid4()), run_config=run["run_config"], tags=run["tags"]
        )
        return self._run

    def get_run_by_id(self, run_id: str) -> dg.DagsterRun:
        return self._run

    def handle_new_event(self, event: dg.EventLogEntry, **_: Any) -> None:
        kind = event.dagster_event_type
        if kind and (status := EVENT_TYPE_TO_PIPELINE_RUN_STATUS.get(kind)):
            self._run = self._run.with_status(status)

    def get_asset_records(self, *_: Any, **__: Any) -> list[Any]:
        return []
