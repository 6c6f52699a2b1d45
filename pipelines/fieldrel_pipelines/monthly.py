"""The monthly summaries, as an asset with one partition a month."""

import warnings
from datetime import date

import dagster as dg

from fieldrel.warehouse.reader import open_warehouse
from fieldrel_dashboards.reports import write_summaries
from fieldrel_pipelines.workspace import Workspace

warnings.filterwarnings("ignore", ".*`backfill_policy`", dg.BetaWarning)


def monthly_summary(first: date, timezone: str, last: date | None = None) -> dg.AssetsDefinition:
    """The partitions are the months that have ended, and any up to `last` that have not."""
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
        context: dg.AssetExecutionContext, workspace: dg.ResourceParam[Workspace]
    ) -> dg.MaterializeResult[None]:
        """Writing the monthly summaries"""
        wanted = [date.fromisoformat(f"{key}-01") for key in context.partition_keys]
        with open_warehouse(workspace.study.warehouse) as published:
            write_summaries(published, wanted, workspace.study.reports)
        return dg.MaterializeResult(metadata={"months": len(wanted)})

    return summary
