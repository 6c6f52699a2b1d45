"""Asset checks. A sum that does not add up is a bug, and stops the run before it publishes."""

import math

import dagster as dg
import polars as pl

from fieldrel_pipelines.defs.resources import WorkspaceParam

_TOLERABLE_REJECTED_SHARE = 0.05
_ROUNDING_HOURS = 1e-3


@dg.asset_check(asset="ledger", blocking=True)
def rows_accounted_for(workspace: WorkspaceParam) -> dg.AssetCheckResult:
    """Every row read is used, rejected or passed over for a stated cause."""
    sources = workspace.staging.read("sources")
    fates = pl.sum_horizontal(pl.selectors.starts_with("rows_") - pl.selectors.by_name("rows_read"))
    unbalanced = sources.filter(fates != pl.col("rows_read"))["file"].to_list()
    is_listed = workspace.staging.height("rejected") == sources["rows_rejected"].sum()
    return dg.AssetCheckResult(
        passed=is_listed and not unbalanced, metadata={"unbalanced_files": unbalanced}
    )


@dg.asset_check(asset="ledger")
def few_rows_rejected(workspace: WorkspaceParam) -> dg.AssetCheckResult:
    """No file has over 5% of its rows rejected."""
    share = pl.col("rows_rejected") / pl.col("rows_read").clip(1)
    worst = workspace.staging.read("sources").select("file", share=share).sort("share").row(-1)
    return dg.AssetCheckResult(
        passed=worst[1] <= _TOLERABLE_REJECTED_SHARE,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={"worst_file": worst[0], "rejected_share": worst[1]},
    )


@dg.asset_check(asset="indicators", blocking=True)
def hours_add_up(workspace: WorkspaceParam) -> dg.AssetCheckResult:
    """The hours of the units and of the months add up to the ledger's."""
    staging = workspace.staging
    sums = {"ledger": staging.scan("exposure").select(pl.sum("hours")).collect().item()}
    if staging.height("indicators"):
        parts = {"fleet": ("fleet", "total"), "units": ("unit", "total")}
        if workspace.fleet.window.months:
            parts["months"] = ("fleet", "month")
        for name, (group_by, span) in parts.items():
            rows = staging.scan("indicators").filter(group_by=group_by, origin="all", span=span)
            sums[name] = rows.select(pl.sum("hours")).collect().item()
    agree = (
        math.isclose(hours, sums["ledger"], abs_tol=_ROUNDING_HOURS) for hours in sums.values()
    )
    return dg.AssetCheckResult(
        passed=all(agree), metadata={f"{name}_hours": hours for name, hours in sums.items()}
    )


CHECKS = [rows_accounted_for, few_rows_rejected, hours_add_up]
