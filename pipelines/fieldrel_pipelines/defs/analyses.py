"""One asset for each analysis in the core's registry."""

import warnings
from collections.abc import Iterator
from itertools import chain, count
from typing import Any

import dagster as dg

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.registry import ANALYSES, Analysis, InBatches
from fieldrel_pipelines.defs.fan_out import fan_out
from fieldrel_pipelines.defs.resources import WorkspaceParam
from fieldrel_pipelines.digests import program_version

warnings.filterwarnings("ignore", ".*`data_version`", dg.BetaWarning)


def _asset(analysis: Analysis) -> dg.AssetsDefinition:
    if isinstance(analysis.compute, InBatches):
        return _batched_asset(analysis, analysis.compute)

    name = analysis.name

    @dg.asset(
        name=name,
        description=analysis.description,
        deps=["ledger", *analysis.needs],
        group_name="analysis",
        code_version=program_version(),
    )
    def asset(workspace: WorkspaceParam) -> dg.MaterializeResult[None]:
        if not workspace.is_fresh(name):
            workspace.require(analysis.needs)
            if analysis.is_requested(workspace.study.settings):
                workspace.on_step(analysis.description)
            workspace.stage(name, analysis.run(workspace.fleet))
        return dg.MaterializeResult(**workspace.outcome(name, analysis.tables))

    return asset


def _batched_asset(analysis: Analysis, work: InBatches[Any]) -> dg.AssetsDefinition:
    """Build an asset of three steps: split into batches, compute each, and join the results."""
    name = analysis.name

    @dg.op(name=f"split_{name}", ins={"ledger": dg.In(dg.Nothing)}, out=dg.DynamicOut())
    def split(workspace: WorkspaceParam) -> Iterator[dg.DynamicOutput[Any]]:
        if not workspace.is_fresh(name):
            yield from fan_out(
                workspace, list(enumerate(work.split(analysis.input_from(workspace.fleet))))
            )

    @dg.op(name=f"compute_{name}", description=analysis.description)
    def compute(workspace: WorkspaceParam, batches: list[Any]) -> list[int]:
        workspace.on_step(analysis.description)
        show, done = workspace.progress(analysis.description, "batches"), count(1)

        def compute_one(fleet: FleetData, numbered: tuple[int, Any]) -> int:
            number, batch = numbered
            workspace.staging.batch(name, number).write(work.compute(fleet, batch))
            show(next(done), len(batches))
            return number

        return analysis.input_from(workspace.fleet).in_threads(compute_one, batches)

    @dg.op(
        name=f"join_{name}",
        ins={need: dg.In(dg.Nothing) for need in analysis.needs},
        code_version=program_version(),
    )
    def join(workspace: WorkspaceParam, numbers: list[list[int]]) -> dg.Output[None]:
        if not workspace.is_fresh(name):
            workspace.require(analysis.needs)
            batches = (workspace.staging.batch(name, number) for number in sorted(chain(*numbers)))
            results = ({table: each.read(table) for table in analysis.tables} for each in batches)
            workspace.stage(
                name, analysis.checked(work.join(analysis.input_from(workspace.fleet), results))
            )
        return dg.Output(None, **workspace.outcome(name, analysis.tables))

    @dg.graph_asset(
        name=name,
        description=analysis.description,
        group_name="analysis",
        ins={need: dg.AssetIn(dagster_type=dg.Nothing) for need in ("ledger", *analysis.needs)},
    )
    def asset(**needs: None) -> Any:
        return join(split(needs.pop("ledger")).map(compute).collect(), **needs)

    return asset


ANALYSIS_ASSETS = [_asset(analysis) for analysis in ANALYSES]
