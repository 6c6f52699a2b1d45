"""The flow as Dagster assets. Each calls the core, and hands on Parquet tables."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

import dagster as dg
import polars as pl

from fieldrel.analysis.alerts.table import alert_tables
from fieldrel.analysis.assumptions import assumption_tables
from fieldrel.analysis.books import Books
from fieldrel.analysis.checks import check_settings
from fieldrel.analysis.fits import fit_tables
from fieldrel.analysis.growth import growth_tables
from fieldrel.analysis.indicators import indicator_tables
from fieldrel.analysis.modes import mode_tables
from fieldrel.analysis.verdicts.tables import verdict_tables
from fieldrel.analysis.weakest import weakest_tables
from fieldrel.errors import InputError
from fieldrel.ingest.catalogue import ParsedFile, forget_others, parse_all
from fieldrel.ledger.build import build_ledger
from fieldrel.study.study import Study
from fieldrel.warehouse.publish import publish
from fieldrel.warehouse.reader import open_warehouse
from fieldrel.warehouse.restatement import issued_tables
from fieldrel_dashboards.reports import write_dashboard
from fieldrel_pipelines.workspace import Workspace

Tables = Mapping[str, pl.DataFrame]


@dg.asset(group_name="ledger")
def journals(
    context: dg.AssetExecutionContext, workspace: dg.ResourceParam[Workspace]
) -> list[ParsedFile]:
    """Reading the journals"""
    files = parse_all(workspace.study)
    forget_others(workspace.study, files)
    fresh = sum(not file.was_cached for file in files)
    context.add_output_metadata({"files": len(files), "files_parsed": fresh})
    return files


@dg.asset(group_name="ledger")
def ledger(
    workspace: dg.ResourceParam[Workspace], journals: list[ParsedFile]
) -> dg.MaterializeResult[None]:
    """Merging records into outages and operating hours"""
    study, names = workspace.study, {parsed.file.name for parsed in journals}
    build_ledger(study, journals, removed=sorted(_published_files(study) - names))
    check_settings(workspace.books)
    return _counted(workspace, ["events", "units", "usage", "life", "outages", "rejected"])


def _analysis(
    name: str, description: str, compute: Callable[[Books], Tables], after: str = "ledger"
) -> dg.AssetsDefinition:
    @dg.asset(name=name, description=description, deps=[after], group_name="analysis")
    def analysis(workspace: dg.ResourceParam[Workspace]) -> dg.MaterializeResult[None]:
        return _staged(workspace, compute(workspace.books))

    return analysis


ANALYSES = [
    _analysis("indicators", "Estimating MTBF, MTTR and availability", indicator_tables),
    _analysis("assumptions", "Testing the assumptions", assumption_tables),
    _analysis("growth", "Finding trends and software error growth", growth_tables),
    _analysis("fits", "Fitting distributions", fit_tables, after="growth"),
    _analysis("modes", "Weighing the operating modes", mode_tables),
    _analysis("weakest", "Ranking the components", weakest_tables),
    _analysis("verdicts", "Judging the requirements", verdict_tables),
]


@dg.asset(deps=["verdicts"], group_name="analysis")
def alerts(
    workspace: dg.ResourceParam[Workspace], journals: list[ParsedFile]
) -> dg.MaterializeResult[None]:
    """Looking for alerts"""
    source_of = {parsed.file.name: parsed.file.source for parsed in journals}
    return _staged(workspace, alert_tables(workspace.books, source_of))


@dg.asset(deps=["indicators", "verdicts"], group_name="warehouse")
def issued(workspace: dg.ResourceParam[Workspace]) -> dg.MaterializeResult[None]:
    """Comparing with the issued summaries"""
    return _staged(workspace, issued_tables(workspace.study))


@dg.asset(deps=[*ANALYSES, alerts, issued], group_name="warehouse")
def warehouse(workspace: dg.ResourceParam[Workspace]) -> dg.MaterializeResult[None]:
    """Publishing the warehouse"""
    publish(workspace.study)
    return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(workspace.study.warehouse)})


@dg.asset(deps=[warehouse], group_name="reports")
def dashboard(workspace: dg.ResourceParam[Workspace]) -> dg.MaterializeResult[None]:
    """Drawing the dashboard"""
    with open_warehouse(workspace.study.warehouse) as published:
        page = write_dashboard(published, workspace.study.reports)
    return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(page)})


PUBLISHING = [issued, warehouse, dashboard]
ASSETS = [journals, ledger, *ANALYSES, alerts, *PUBLISHING]


def _staged(workspace: Workspace, tables: Tables) -> dg.MaterializeResult[None]:
    workspace.staging.write(tables)
    return _counted(workspace, tables)


def _counted(workspace: Workspace, tables: Iterable[str]) -> dg.MaterializeResult[None]:
    """The first table is the asset's own."""
    counts = {f"{table}_rows": workspace.staging.height(table) for table in tables}
    return dg.MaterializeResult(
        metadata={"dagster/row_count": next(iter(counts.values())), **counts}
    )


def _published_files(study: Study) -> set[str]:
    with suppress(InputError), open_warehouse(study.warehouse) as previous:
        return {row["file"] for row in previous.rows("SELECT file FROM sources")}
    return set()
