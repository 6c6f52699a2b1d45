"""A Dagster instance for one run in this process, whose records nobody will read.

Dagster's own ephemeral instance loads every migration script and stores every event in SQL, which
takes 0.4 s of every run. This one relies on the internals of the pinned release.
"""

from threading import Lock
from typing import Any
from uuid import uuid4

import dagster as dg
from dagster._core.instance import InstanceType
from dagster._core.launcher.sync_in_memory_run_launcher import SyncInMemoryRunLauncher
from dagster._core.run_coordinator import DefaultRunCoordinator
from dagster._core.storage.event_log import InMemoryEventLogStorage
from dagster._core.storage.event_log.schema import SqlEventLogStorageMetadata
from dagster._core.storage.noop_compute_log_manager import NoOpComputeLogManager
from dagster._core.storage.root import TemporaryLocalArtifactStorage
from dagster._core.storage.runs import InMemoryRunStorage
from dagster._core.storage.runs.schema import RunStorageSqlMetadata
from dagster._core.storage.sqlite import create_in_memory_conn_string
from sqlalchemy import Connection, Engine, MetaData, NullPool, create_engine

from fieldrel_pipelines.runtime.instance import NO_TELEMETRY


def throwaway_instance() -> dg.DagsterInstance:
    return dg.DagsterInstance(
        instance_type=InstanceType.EPHEMERAL,
        local_artifact_storage=TemporaryLocalArtifactStorage(),  # type: ignore[no-untyped-call]
        run_storage=_Runs(),
        event_storage=_NoEvents(),
        compute_log_manager=NoOpComputeLogManager(),
        run_coordinator=DefaultRunCoordinator(),
        run_launcher=SyncInMemoryRunLauncher(),
        settings=NO_TELEMETRY,
    )


class _Runs(InMemoryRunStorage):
    def __init__(self) -> None:
        self._engine, self._held_conn = _empty_database(RunStorageSqlMetadata)


class _NoEvents(InMemoryEventLogStorage):
    """Stays empty. The run's result and its loggers get their events directly."""

    def __init__(self) -> None:
        self._inst_data, self._db_lock = None, Lock()
        self._engine, self._held_conn = _empty_database(SqlEventLogStorageMetadata)

    def store_event(self, event: Any) -> None:
        pass

    # Each step asks these two about its inputs.
    def get_asset_records(self, *arguments: Any, **options: Any) -> list[Any]:
        return []

    def fetch_observations(self, *arguments: Any, **options: Any) -> dg.EventRecordsResult:
        return dg.EventRecordsResult([], cursor="", has_more=False)


def _empty_database(tables: MetaData) -> tuple[Engine, Connection]:
    """The tables in memory, where they last as long as the connection."""
    engine = create_engine(create_in_memory_conn_string(str(uuid4())), poolclass=NullPool)
    connection = engine.connect()
    with connection.begin():
        tables.create_all(connection)
    return engine, connection
