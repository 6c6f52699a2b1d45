"""What a planning model declares, so that the `plan` commands and the settings check can use it.

The command line reads these declarations for its help, so nothing here imports NumPy or Polars
until a model is computed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

    from fieldrel.analysis.fleet.data import FleetData
    from fieldrel.analysis.planning.rows import Rows
    from fieldrel.study.planning.rates import RateSource
    from fieldrel.study.planning.sections import PlanningSettings

# Calls that raise `InputError` for unusable settings, each under the place that the error names.
Validations = Mapping[str, Callable[[], object]]


@dataclass(frozen=True)
class ResultTable:
    """A warehouse table that a model fills, and how it is printed in a terminal."""

    name: str
    # Each heading with the template of its cells. `x_minutes` is offered for every `x_hours`.
    # Of several templates, the first whose value is not NULL is used.
    printed_columns: Mapping[str, str | tuple[str, ...]]
    is_printed_by_default: bool = True
    printed_if: str | None = None  # a column that must have a value, for it to be printed unasked
    has_one_reason: bool = False  # every row's `reason` is that of the whole table


@dataclass(frozen=True)
class Solver:
    """A model's calculation. Where the fleet is None, every rate has to be stated."""

    rows: Callable[[PlanningSettings, FleetData | None], Iterable[Rows]]
    # The sections that state a failure rate or take one from the journal, each under its place.
    rate_sources: Callable[[PlanningSettings], Mapping[str, RateSource]]
    validations: Callable[[PlanningSettings, FleetData | None], Validations] = lambda *_: {}


@dataclass(frozen=True)
class PlanningModel:
    """A calculation that runs inside a study, and on a file alone as `fieldrel plan NAME`."""

    name: str
    about: str  # the command's help
    sections: tuple[str, ...]  # the top-level keys of study.toml that it reads
    required: str  # the sections without which it has no rows, as an error names them
    tables: tuple[ResultTable, ...]
    solver_path: str  # "module:NAME" of its `Solver`, which is imported on first use
    printed_with: tuple[PlanningModel, ...] = ()  # whose tables its command prints too

    @property
    def solver(self) -> Solver:
        solver: Solver = resolve_name(self.solver_path)
        return solver

    def compute(
        self, settings: PlanningSettings, fleet: FleetData | None
    ) -> dict[str, pl.DataFrame]:
        """All of its tables by name. Those that the settings ask nothing of are empty."""
        from fieldrel.analysis.planning.rows import tables_of

        names, parts = [table.name for table in self.tables], self.solver.rows(settings, fleet)
        return tables_of(names, ({name: part.get(name, []) for name in names} for part in parts))
