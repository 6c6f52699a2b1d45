"""The assets from the ledger to the dashboard. Each calls the core and stages Parquet tables.

`descriptions.py` says what each is. The ledger and the analyses are skipped when they are fresh.
The assets after them also read `history/` and the date, so they always run.
"""

from datetime import date
from functools import partial
from typing import Any

import dagster as dg

from fieldrel.analysis.alerts.tables import alert_tables
from fieldrel.analysis.registry import ANALYSES
from fieldrel.analysis.settings_check import check_settings
from fieldrel.ingest.files import ParsedFile
from fieldrel.storage.results import newest, outdated_files
from fieldrel.warehouse.earlier_files import records_of_removed_files
from fieldrel.warehouse.history.alerts import AlertLog
from fieldrel.warehouse.history.issues import read_issues
from fieldrel.warehouse.history.restatement import issued_tables
from fieldrel.warehouse.publish import publish
from fieldrel.warehouse.reader import Warehouse, open_warehouse
from fieldrel.warehouse.removed_rows import remember_rows
from fieldrel_dashboards.reports import write_dashboard
from fieldrel_pipelines.defs.analyses import ANALYSIS_ASSETS
from fieldrel_pipelines.defs.checks import CHECKS
from fieldrel_pipelines.defs.descriptions import TABLES_OF
from fieldrel_pipelines.defs.journals import journals
from fieldrel_pipelines.defs.resources import WorkspaceParam
from fieldrel_pipelines.defs.staged_ledger import refresh_ledger
from fieldrel_pipelines.digests import program_version

# A schedule gives its date in this run tag, since no result reads the clock.
TODAY_TAG = "fieldrel/today"


@dg.asset(group_name="ledger", code_version=program_version())
def ledger(workspace: WorkspaceParam, journals: list[ParsedFile]) -> dg.MaterializeResult[None]:
    remember_rows(workspace.study, journals)
    earlier = records_of_removed_files(workspace.study, journals)
    step = partial(workspace.on_step, "Merging records into outages and operating hours")
    refresh_ledger(workspace.study, journals, earlier, step)
    check_settings(workspace.fleet)
    return dg.MaterializeResult(**workspace.outcome("ledger", TABLES_OF["ledger"]))


@dg.asset(deps=["verdicts", "issued"], group_name="analysis", code_version=program_version())
def alerts(
    context: dg.AssetExecutionContext, workspace: WorkspaceParam, journals: list[ParsedFile]
) -> dg.MaterializeResult[None]:
    workspace.on_step("Looking for alerts")
    AlertLog.read(workspace.study)  # a history that cannot be read must stop the publishing
    today = date.fromisoformat(day) if (day := context.run.tags.get(TODAY_TAG)) else None
    source_of = {parsed.file.name: parsed.file.source for parsed in journals}
    workspace.require(["verdicts", "issued"])
    workspace.stage("alerts", alert_tables(workspace.fleet, source_of, today))
    return dg.MaterializeResult(metadata=workspace.outcome("alerts", ["alerts"])["metadata"])


@dg.asset(deps=["indicators", "verdicts"], group_name="warehouse", code_version=program_version())
def issued(workspace: WorkspaceParam) -> dg.MaterializeResult[None]:
    workspace.on_step("Comparing with the issued summaries")
    workspace.require(["indicators", "verdicts"])
    workspace.stage("issued", issued_tables(workspace.study))
    outcome = workspace.outcome("issued", TABLES_OF["issued"])
    return dg.MaterializeResult(metadata=outcome["metadata"])


@dg.asset(
    deps=[*ANALYSIS_ASSETS, alerts, issued], group_name="warehouse", code_version=program_version()
)
def warehouse(workspace: WorkspaceParam) -> dg.MaterializeResult[None]:
    workspace.on_step("Publishing the warehouse")
    workspace.require([*(analysis.name for analysis in ANALYSES), "alerts", "issued"])
    publish(workspace.study)
    with open_warehouse(workspace.study.warehouse) as published:
        path = dg.MetadataValue.path(newest(workspace.study.warehouse))
        figures = _headline_figures(published) | _row_counts(published)
    return dg.MaterializeResult(metadata={"path": path, **figures, **workspace.source_files})


@dg.asset(deps=[warehouse], group_name="reports", code_version=program_version())
def dashboard(
    context: dg.AssetExecutionContext, workspace: WorkspaceParam
) -> dg.MaterializeResult[None]:
    workspace.on_step("Drawing the dashboard")
    with open_warehouse(workspace.study.warehouse) as published:
        page = write_dashboard(published, workspace.study.reports, read_issues(workspace.study))
    for problem in outdated_files(workspace.study.out, workspace.study.reports):
        context.log.warning(problem)
    return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(page)})


PUBLISHING = [issued, warehouse, dashboard]
ASSETS = [journals, ledger, *ANALYSIS_ASSETS, alerts, *PUBLISHING, *CHECKS]


def _row_counts(published: Warehouse) -> dict[str, Any]:
    tables = published.rows("FROM duckdb_tables() WHERE database_name = current_database()")
    counts = {table["table_name"]: table["estimated_size"] for table in tables}  # exact when new
    return {"dagster/row_count": sum(counts.values()), "rows_by_table": counts}


def _headline_figures(published: Warehouse) -> dict[str, float]:
    figures = published.row(
        "SELECT failures, hours, mtbf AS mtbf_hours, mttr AS mttr_hours, availability "
        "FROM indicators WHERE (group_by, origin, span) = ('fleet', 'all', 'total')"
    )
    figures |= {
        f"requirements_{row['verdict']}": row["count"]
        for row in published.rows(
            "SELECT verdict, count(*) AS count FROM verdicts WHERE month IS NULL GROUP BY verdict"
        )
    }
    return {name: value for name, value in figures.items() if value is not None}
