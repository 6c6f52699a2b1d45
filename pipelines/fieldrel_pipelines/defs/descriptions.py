"""What Dagster's page says of each asset: what it is, its kinds, and its tables' columns.

A new analysis needs nothing here, since its tables describe it.
"""

from collections.abc import Iterable, Sequence

import dagster as dg

from fieldrel.analysis.registry import ANALYSES
from fieldrel.schema.tables import TABLES, Table
from fieldrel.schema.views import VIEWS, View

_ABOUT = {
    "journals": "The typed rows of every input file and database, each with its place there.",
    "ledger": "The records merged into outages and operating hours, with an account of every row.",
    "indicators": "The MTBF, MTTR and availability of each group and month, with their bounds.",
    "growth": "The trends in the failure rates, and the growth models of the software's errors.",
    "assumptions": "The tests of what the classical bounds assume.",
    "fits": "The distributions fitted to lives, times between failures and repair times.",
    "modes": "The failure rates of the components in each operating mode.",
    "weakest": "The components, ranked by their failures.",
    "verdicts": "The verdict on each requirement, and the questions that could change it.",
    "systems": "The reliability and availability of each system of blocks.",
    "spares": "The stock of spares and the redundancy that meet their targets.",
    "maintenance": "The plans for checks and for restoration work.",
    "alerts": "The things that someone should be told.",
    "issued": "The issued figures, beside what the records give now.",
    "warehouse": "The published DuckDB file, with all the tables and these views.",
    "dashboard": "The dashboard, `reports/index.html`, drawn from the warehouse.",
    "monthly_summary": "The summary of each complete month, as a page and a workbook.",
    "announcements": "The log of the alerts that were shown and posted, in `history/alerts/`.",
}
_ANY_ANALYSIS = "The results of an analysis, until they are published."
_STAGED_KINDS = {"python", "parquet"}
_KINDS = {
    "journals": {"polars", "parquet"},
    "ledger": {"duckdb", "parquet"},
    "warehouse": {"duckdb"},
    "dashboard": {"plotly"},
    "monthly_summary": {"excel"},
    "announcements": {"json"},
}
TABLES_OF = {analysis.name: list(analysis.tables) for analysis in ANALYSES} | {
    "ledger": [
        *("events", "units", "usage", "life", "outages", "exposure"),
        *("sources", "sheets", "rejected", "skipped", "notices"),
    ],
    "alerts": ["alerts", "bursts"],
    "issued": ["issued", "issued_changes"],
}


def described(assets: Iterable[dg.AssetsDefinition]) -> list[dg.AssetsDefinition]:
    """The same assets, as the page shows them."""
    return [asset.map_asset_specs(_described) if asset.keys else asset for asset in assets]


def _described(spec: dg.AssetSpec) -> dg.AssetSpec:
    name = spec.key.to_user_string()
    tables: Sequence[Table | View] = (
        list(VIEWS.values())
        if name == "warehouse"
        else [TABLES[n] for n in TABLES_OF.get(name, [])]
    )
    about, kinds = _ABOUT.get(name, _ANY_ANALYSIS), _KINDS.get(name, _STAGED_KINDS)
    lines = "".join(f"\n- `{table.name}`: {table.comment}" for table in tables)
    # Dagster has one schema and one row count for an asset. Both are those of its first table.
    keys = [f"{table.name}_columns" for table in tables]
    if tables and name != "warehouse":
        keys[0] = "dagster/column_schema"
    return spec.replace_attributes(description=f"{about}\n{lines}".strip()).merge_attributes(
        kinds=kinds, metadata=dict(zip(keys, map(_schema, tables), strict=True))
    )


def _schema(table: Table | View) -> dg.TableSchema:
    return dg.TableSchema([dg.TableColumn(c.name, c.sql_type, c.comment) for c in table.columns])
