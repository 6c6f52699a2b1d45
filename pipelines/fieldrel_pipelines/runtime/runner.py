"""Materialising the assets from the command line, with progress in place of Dagster's log."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import dagster as dg
from dagster._core.errors import DagsterExecutionInterruptedError

from fieldrel.ingest.files import forget_others
from fieldrel.ledger.window import Window
from fieldrel.storage.staging import Staging
from fieldrel.study.study import Study
from fieldrel.warehouse.empty import prepare_empty_warehouse
from fieldrel_pipelines.defs.assets import ASSETS
from fieldrel_pipelines.defs.resources import Workspace
from fieldrel_pipelines.defs.staged_ledger import clear_staging
from fieldrel_pipelines.defs.summaries import monthly_summary, range_tags
from fieldrel_pipelines.runtime.loggers import SILENT
from fieldrel_pipelines.runtime.throwaway import throwaway_instance


@dataclass(frozen=True)
class Runner:
    """Runs a study's assets. The caller must hold the study's lock.

    `on_step` is called with the description of each step that has work to do.
    """

    study: Study
    on_step: Callable[[str], object] = lambda description: None

    def run(self, *, force: bool = False) -> None:
        """Bring every asset up to date, then write the summary of each complete month.

        `force` first discards the parsed files and the staged tables, so that nothing is fresh.
        """
        if force:
            clear_staging(self.study)
            forget_others(self.study, [])
        if cluster := self.study.settings.cluster:
            from fieldrel_pipelines.runtime.cluster import run_on_cluster

            self.on_step("Running on the cluster")
            run_on_cluster(self.study, cluster)
        else:
            prepare_empty_warehouse()
            self.materialise(ASSETS)
        window = Staging(self.study.staging).read("window").row(0, named=True)
        self.summarise(Window(**window).complete_months)

    def summarise(self, months: Sequence[date]) -> None:
        if months:
            summary = monthly_summary(months[0], self.study.settings.timezone, months[-1])
            self.materialise([summary], range_tags(months))

    def materialise(
        self, assets: Sequence[dg.AssetsDefinition], tags: dict[str, str] | None = None
    ) -> dg.ExecuteInProcessResult:
        """Run these assets in this process, leaving no Dagster state behind."""
        definitions = dg.Definitions(
            assets,
            resources={
                "workspace": Workspace(self.study, self.on_step),
                "io_manager": dg.mem_io_manager,
            },
            jobs=[dg.define_asset_job("run")],
            loggers={"silent": SILENT},
        )
        job, silent = definitions.resolve_job_def("run"), {"loggers": {"silent": dict[str, str]()}}
        with throwaway_instance() as instance:
            try:
                return job.execute_in_process(silent, instance=instance, tags=tags)
            except DagsterExecutionInterruptedError:
                raise KeyboardInterrupt from None
