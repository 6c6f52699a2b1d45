"""Running a study from the command line on the workers of its cluster."""

from datetime import date
from functools import partial
from pathlib import Path

import dagster as dg

from fieldrel.errors import InputError
from fieldrel.study.services import Cluster
from fieldrel.study.study import Study, load_study
from fieldrel_pipelines.defs.assets import ASSETS
from fieldrel_pipelines.defs.outcomes import RunFailure, first_failure
from fieldrel_pipelines.defs.resources import workspace_resource
from fieldrel_pipelines.runtime.broker import celery_executor
from fieldrel_pipelines.runtime.executor import study_executor
from fieldrel_pipelines.runtime.instance import open_instance, purge_runs
from fieldrel_pipelines.runtime.loggers import SILENT


def run_on_cluster(study: Study, cluster: Cluster) -> None:
    """Run every asset, and raise here the error of any step that failed on a worker."""
    celery_executor(cluster)
    as_of = study.settings.as_of and study.settings.as_of.isoformat()
    arguments: dict[str, object] = {
        "folder": str(study.folder),
        "out": str(study.out),
        "as_of": as_of,
    }
    job = dg.build_reconstructable_job(__name__, "cluster_job", reconstructable_kwargs=arguments)
    with open_instance(study.folder / cluster.shared_folder) as instance:
        result = dg.execute_job(job, instance, run_config={"loggers": {"quiet": {}}})
        purge_runs(instance)
    if not result.success:
        failure = first_failure(result.all_events) or RunFailure("It was stopped.")
        if failure.error_class == InputError.__name__:
            raise InputError(*failure.text.splitlines())
        place = f"The step {failure.step}" if failure.step else "The run"
        raise ChildProcessError(f"{place} failed on the cluster: {failure.text}")


def cluster_job(folder: str, out: str, as_of: str | None) -> dg.JobDefinition:
    """Build the job from plain values, which Dagster passes to each worker to build it again."""
    day = date.fromisoformat(as_of) if as_of else None
    load = partial(load_study, Path(folder), out=Path(out), as_of=day)
    return dg.Definitions(
        ASSETS,
        jobs=[dg.define_asset_job("run")],
        resources={"workspace": workspace_resource(load)},
        executor=study_executor(load),
        loggers={"quiet": SILENT},
    ).resolve_job_def("run")
