"""Materialising the assets in this process, with progress in place of Dagster's log."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import dagster as dg

from fieldrel.study.study import Study
from fieldrel.warehouse.reader import open_warehouse
from fieldrel_pipelines.assets import ASSETS
from fieldrel_pipelines.monthly import monthly_summary
from fieldrel_pipelines.workspace import Workspace

_RANGE_TAGS = ("dagster/asset_partition_range_start", "dagster/asset_partition_range_end")


@dataclass(frozen=True)
class Runner:
    """The caller holds the study's lock. `on_step` gets the description of each asset."""

    study: Study
    on_step: Callable[[str], object] = lambda description: None

    def run(self) -> None:
        self.materialise(ASSETS)
        with open_warehouse(self.study.warehouse) as published:
            self.summarise(published.window.complete_months)

    def summarise(self, months: Sequence[date]) -> None:
        if months:
            first, last = months[0], months[-1]
            tags = dict(zip(_RANGE_TAGS, (f"{first:%Y-%m}", f"{last:%Y-%m}"), strict=True))
            self.materialise([monthly_summary(first, self.study.settings.timezone, last)], tags)

    def materialise(
        self, assets: Sequence[dg.AssetsDefinition], tags: dict[str, str] | None = None
    ) -> None:
        descriptions = {asset.op.name: asset.op.description or "" for asset in assets}
        log = logging.Logger("fieldrel.progress")
        log.addHandler(_StepStarts(lambda step: self.on_step(descriptions.get(step, step))))
        definitions = dg.Definitions(
            assets,
            resources={"workspace": Workspace(self.study), "io_manager": dg.InMemoryIOManager()},
            jobs=[dg.define_asset_job("run", assets)],
            loggers={"progress": dg.LoggerDefinition(lambda _: log)},
        )
        with dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
            definitions.resolve_job_def("run").execute_in_process(
                {"loggers": {"progress": {}}}, instance=instance, tags=tags
            )


class _StepStarts(logging.Handler):
    def __init__(self, on_start: Callable[[str], object]) -> None:
        super().__init__()
        self.on_start = on_start

    def emit(self, record: logging.LogRecord) -> None:
        event = getattr(record, "dagster_event", None)
        if event and event.is_step_start:
            self.on_start(event.step_key)
