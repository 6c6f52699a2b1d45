"""The one list of analyses. To add an analysis, add an entry to `ANALYSES`.

Each entry becomes a Dagster asset of the same name, and the warehouse waits for them all. Its
tables must be described in `fieldrel/schema/`. The alerts are not listed: they come last, and
also need each journal's source and the day's date.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import polars as pl

from fieldrel.analysis.components.operating_modes import mode_tables
from fieldrel.analysis.components.weakest import weakest_tables
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.growth.tables import growth_tables
from fieldrel.analysis.indicators.assumptions import assumption_tables
from fieldrel.analysis.indicators.classes import failure_classes
from fieldrel.analysis.indicators.costs import failure_costs
from fieldrel.analysis.indicators.further import further_indicators
from fieldrel.analysis.indicators.rulings import ruling_effects
from fieldrel.analysis.indicators.tables import indicator_tables
from fieldrel.analysis.life.tables import LIFE_TABLES, fit_batch, join_batches, list_batches
from fieldrel.analysis.planning.improvement import IMPROVE
from fieldrel.analysis.planning.maintenance import CHECKS, RESTORATION
from fieldrel.analysis.planning.overhauls import OVERHAULS
from fieldrel.analysis.planning.planning_model import PlanningModel
from fieldrel.analysis.planning.search import SEARCH
from fieldrel.analysis.planning.spares import SPARES
from fieldrel.analysis.planning.systems import SYSTEMS
from fieldrel.analysis.verdicts.predictions import prediction_rows
from fieldrel.analysis.verdicts.rework import rework_rows
from fieldrel.analysis.verdicts.tables import verdict_tables
from fieldrel.schema.tables import TABLES, SchemaError
from fieldrel.study.settings import Settings

Tables = dict[str, pl.DataFrame]
Batch = TypeVar("Batch")


@dataclass(frozen=True)
class InBatches(Generic[Batch]):
    """A computation that is split into batches, so that a cluster's workers can share it.

    Every batch returns all of the analysis's tables. The batches start as soon as the ledger is
    built, so only `join` may read the tables of other analyses.
    """

    split: Callable[[FleetData], Sequence[Batch]]
    compute: Callable[[FleetData, Batch], Tables]
    join: Callable[[FleetData, Iterable[Tables]], Tables]

    def __call__(self, fleet: FleetData) -> Tables:
        return self.join(fleet, fleet.in_threads(self.compute, self.split(fleet)))


@dataclass(frozen=True)
class Analysis:
    """One step from the ledger to result tables.

    Attributes:
        name: The name of its Dagster asset.
        description: What a run prints while the step is under way.
        tables: The warehouse tables that it returns, even when they are empty.
        compute: Its function.
        needs: The analyses whose staged tables it reads. They stand earlier in the list.
        is_requested: Whether the settings ask anything of it. If they do not, it still runs to
            give empty tables, but its description is not printed.
        judges: Whether it reads the requirements and confirmations. Any other analysis is not
            given them, and so is not run again when they change.
    """

    name: str
    description: str
    tables: Sequence[str]
    compute: Callable[[FleetData], Tables]
    needs: Sequence[str] = ()
    is_requested: Callable[[Settings], object] = lambda settings: True
    judges: bool = False

    def run(self, fleet: FleetData) -> Tables:
        return self.checked(self.compute(self.input_from(fleet)))

    def input_from(self, fleet: FleetData) -> FleetData:
        return fleet if self.judges else fleet.without_judging

    def checked(self, tables: Mapping[str, pl.DataFrame]) -> Tables:
        """Return the tables in the declared order, or raise if they do not match the schema."""
        if set(tables) != set(self.tables):
            raise SchemaError(
                f"The analysis `{self.name}` returned the tables {sorted(tables)}, but its entry "
                f"in the registry lists {sorted(self.tables)}."
            )
        for name, rows in tables.items():
            if rows.height:
                TABLES[name].check_columns(rows.columns)
        return {name: tables[name] for name in self.tables}


def _judged(fleet: FleetData) -> Tables:
    tables = verdict_tables(fleet)
    return tables | {
        "rework": rework_rows(fleet, tables["verdicts"]),
        "predictions": prediction_rows(fleet),
        "further_indicators": further_indicators(fleet),
    }


def _planning(
    name: str,
    description: str,
    models: Sequence[PlanningModel],
    is_requested: Callable[[Settings], object],
) -> Analysis:
    """The analysis that runs these planning models with the study's settings and journal."""

    def compute(fleet: FleetData) -> Tables:
        results = (model.compute(fleet.settings, fleet) for model in models)
        return {table: rows for result in results for table, rows in result.items()}

    tables = [table.name for model in models for table in model.tables]
    return Analysis(name, description, tables, compute, is_requested=is_requested)


ANALYSES = [
    Analysis(
        name="indicators",
        description="Estimating MTBF, MTTR and availability",
        tables=[
            "indicators",
            "failure_classes",
            "ruling_effects",
            "failure_costs",
        ],
        compute=lambda fleet: {
            **indicator_tables(fleet),
            "failure_classes": failure_classes(fleet),
            "ruling_effects": ruling_effects(fleet),
            "failure_costs": failure_costs(fleet),
        },
    ),
    Analysis(
        name="growth",
        description="Finding trends and software error growth",
        tables=["trends", "mcf", "growth", "growth_curves", "backtests", "trial_months"],
        compute=growth_tables,
    ),
    Analysis(
        name="assumptions",
        description="Testing the assumptions",
        tables=["assumptions"],
        compute=assumption_tables,
        needs=["indicators", "growth"],
    ),
    Analysis(
        name="fits",
        description="Fitting distributions",
        tables=LIFE_TABLES,
        compute=InBatches(list_batches, fit_batch, join_batches),
        needs=["growth"],
    ),
    Analysis(
        name="modes",
        description="Weighing the operating modes",
        tables=["blocks", "mode_figures", "mode_mix"],
        compute=mode_tables,
    ),
    Analysis(
        name="weakest",
        description="Ranking the components",
        tables=["weakest"],
        compute=weakest_tables,
    ),
    Analysis(
        name="verdicts",
        description="Judging the requirements",
        tables=[
            "verdicts",
            "rework",
            "predictions",
            "plan_paths",
            "questions",
            "further_indicators",
        ],
        compute=_judged,
        needs=["modes"],
        judges=True,
    ),
    _planning(
        name="systems",
        description="Solving the systems",
        models=[SYSTEMS, IMPROVE],
        is_requested=lambda settings: settings.system,
    ),
    _planning(
        name="spares",
        description="Choosing spares and redundancy",
        models=[SPARES],
        is_requested=lambda settings: settings.spares or settings.module,
    ),
    _planning(
        name="maintenance",
        description="Planning maintenance",
        models=[CHECKS, RESTORATION, SEARCH, OVERHAULS],
        is_requested=lambda settings: (
            settings.checks
            or settings.search
            or settings.overhaul
            or (settings.restoration and settings.restoration.task)
        ),
    ),
]
