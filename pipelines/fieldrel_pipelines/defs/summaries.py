"""The monthly summaries, as an asset with one partition a month."""

import warnings
from collections.abc import Sequence
from datetime import date

import dagster as dg

from fieldrel.errors import InputError
from fieldrel.storage.results import outdated_files
from fieldrel.warehouse.reader import open_warehouse
from fieldrel_dashboards.reports import write_summaries
from fieldrel_pipelines.defs.resources import WorkspaceParam

warnings.filterwarnings("ignore", ".*`backfill_policy`", dg.BetaWarning)


def range_tags(months: Sequence[date]) -> dict[str, str]:
    """Return the run tags that select the partitions from the first month to the last."""
    return {
        "dagster/asset_partition_range_start": f"{months[0]:%Y-%m}",
        "dagster/asset_partition_range_end": f"{months[-1]:%Y-%m}",
    }


def monthly_summary(first: date, timezone: str, last: date | None = None) -> dg.AssetsDefinition:
    """Define the asset. It has the months from `first` that have ended, and any up to `last`."""
    today = date.today()
    ahead = 12 * (last.year - today.year) + last.month - today.month + 2 if last else 0
    months = dg.MonthlyPartitionsDefinition(
        f"{first:%Y-%m}", timezone=timezone, fmt="%Y-%m", end_offset=max(ahead, 0)
    )

    @dg.asset(
        name="monthly_summary",
        deps=["warehouse"],
        group_name="reports",
        partitions_def=months,
        backfill_policy=dg.BackfillPolicy.single_run(),
    )
    def summary(
        context: dg.AssetExecutionContext, workspace: WorkspaceParam
    ) -> dg.MaterializeResult[None]:
        workspace.on_step("Writing the monthly summaries")
        wanted = [date.fromisoformat(f"{key}-01") for key in context.partition_keys]
        with open_warehouse(workspace.study.warehouse) as published:
            complete = published.window.complete_months
            write_summaries(published, sorted({*wanted} & {*complete}), workspace.study.reports)
        for problem in outdated_files(workspace.study.reports):
            context.log.warning(problem)
        if missing := [f"{month:%Y-%m}" for month in wanted if month not in complete]:
            raise InputError(
                f"No summary of {', '.join(missing)}: the study's window does not reach the "
                "month's end. It is written when a later record arrives, or `as_of` is set."
            )
        return dg.MaterializeResult(metadata={"months": len(wanted)})

    return summary
