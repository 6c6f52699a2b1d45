"""A study as Dagster definitions, for `fieldrel serve` and for any other Dagster deployment."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import dagster as dg

from fieldrel.errors import InputError
from fieldrel.study.study import Study, load_study, locate
from fieldrel.warehouse.reader import open_warehouse
from fieldrel_pipelines.defs import schedules, sensors
from fieldrel_pipelines.defs.assets import ASSETS
from fieldrel_pipelines.defs.database_sensor import rows_changed
from fieldrel_pipelines.defs.descriptions import described
from fieldrel_pipelines.defs.outcomes import study_tags
from fieldrel_pipelines.defs.resources import WorkspaceParam, workspace_resource
from fieldrel_pipelines.defs.summaries import monthly_summary
from fieldrel_pipelines.runtime.announcements import announce
from fieldrel_pipelines.runtime.executor import study_executor


@dg.asset(deps=["warehouse"], group_name="reports")
def announcements(
    context: dg.AssetExecutionContext, workspace: WorkspaceParam
) -> dg.MaterializeResult[None]:
    """Announcing new alerts, in the run's log and to the webhook"""
    return dg.MaterializeResult(
        metadata={"new_alerts": announce(workspace.study, context.log.warning).new_alerts}
    )


def definitions(study: str | Path) -> dg.Definitions:
    """The assets, checks, jobs, sensors and schedule of the study in this folder.

    Each run reads study.toml anew. The schedule's time zone and the first monthly partition are
    fixed until the definitions are reloaded.
    """
    folder = locate(Path(study))[0]
    load = partial(load_study, folder)
    timezone, first, last = _zone_and_months(load)
    *refresh, summary = described([*ASSETS, announcements, monthly_summary(first, timezone, last)])
    jobs = [
        _job(folder, "refresh", refresh),
        _job(folder, "summaries", [summary]),
        _job(folder, "month_end", [*refresh, summary]),
    ]
    return dg.Definitions(
        [*refresh, summary],
        jobs=jobs,
        sensors=[
            sensors.files_changed(folder, load, "refresh"),
            rows_changed(load, "refresh"),
            sensors.warehouse_published(load, "summaries"),
            sensors.run_failed(folder, jobs),
        ],
        schedules=[schedules.month_ended(timezone, "month_end")],
        resources={"workspace": workspace_resource(load)},
        executor=study_executor(load),
    )


def _job(folder: Path, name: str, assets: list[dg.AssetsDefinition]) -> Any:
    quiet = {"loggers": {"console": {"config": {"log_level": "WARNING"}}}}
    keys = [key for asset in assets for key in asset.keys]
    return dg.define_asset_job(name, keys, config=quiet, run_tags=study_tags(folder))


def _zone_and_months(load: Callable[[], Study]) -> tuple[str, date, date | None]:
    """Find the study's time zone, its first day and its last complete month.

    Broken settings must not keep the definitions from loading, so they are left for a run to
    report.
    """
    timezone, first, last = "UTC", date.today(), None
    with suppress(InputError):
        study = load()
        timezone, first = study.settings.timezone, study.settings.start or first
        with open_warehouse(study.warehouse) as published:
            first = min([first, *published.window.months])
            last = max(published.window.complete_months, default=None)
    return timezone, first, last
