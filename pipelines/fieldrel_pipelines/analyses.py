"""The assets that turn the ledger into result tables. Each only calls the core."""

from collections.abc import Callable, Sequence

import dagster as dg

from fieldrel.analysis.assumptions import assumption_tables
from fieldrel.analysis.books import Books
from fieldrel.analysis.growth import growth_tables
from fieldrel.analysis.indicators import indicator_tables
from fieldrel.analysis.modes import mode_tables
from fieldrel.analysis.verdicts.tables import verdict_tables
from fieldrel.analysis.weakest import weakest_tables
from fieldrel_pipelines.workspace import Tables, WorkspaceParam


def _analysis(
    name: str, description: str, compute: Callable[[Books], Tables], after: Sequence[str] = ()
) -> dg.AssetsDefinition:
    @dg.asset(name=name, description=description, deps=["ledger", *after], group_name="analysis")
    def analysis(workspace: WorkspaceParam) -> dg.MaterializeResult[None]:
        return dg.MaterializeResult(metadata=workspace.stage(compute(workspace.books)))

    return analysis


ANALYSES = [
    _analysis("indicators", "Estimating MTBF, MTTR and availability", indicator_tables),
    _analysis("assumptions", "Testing the assumptions", assumption_tables),
    _analysis("growth", "Finding trends and software error growth", growth_tables),
    _analysis("modes", "Weighing the operating modes", mode_tables),
    _analysis("weakest", "Ranking the components", weakest_tables),
    _analysis("verdicts", "Judging the requirements", verdict_tables),
]
