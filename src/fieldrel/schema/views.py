"""The warehouse's views: a few columns of one table each, for the usual questions."""

from dataclasses import dataclass

from fieldrel.schema.tables import TABLES, Column


@dataclass(frozen=True)
class View:
    """Some rows and columns of `table`, under the names that they have there."""

    name: str
    comment: str
    table: str
    column_names: str  # separated by spaces
    condition: str
    order: str | None = None

    @property
    def columns(self) -> list[Column]:
        by_name = {column.name: column for column in TABLES[self.table].columns}
        return [by_name[name] for name in self.column_names.split()]

    @property
    def query(self) -> str:
        names = ", ".join(f'"{column.name}"' for column in self.columns)
        order = f" ORDER BY {self.order}" if self.order else ""
        return f"SELECT {names} FROM {self.table} WHERE {self.condition}{order}"


VIEWS = {
    view.name: view
    for view in (
        View(
            "current_verdicts",
            "One row per requirement, with its verdict as of now.",
            "verdicts",
            "requirement verdict final at_least at_most estimate lower upper",
            "month IS NULL",
        ),
        View(
            "monthly_figures",
            "One row per month, with the whole fleet's figures for that month alone.",
            "indicators",
            "month failures hours mtbf mtbf_robust_lower mtbf_robust_upper mttr availability",
            "group_by = 'fleet' AND origin = 'all' AND span = 'month'",
            order="month",
        ),
        View(
            "counted_failures",
            "One row per record of failures that are in the rates, with its place in the journal.",
            "events",
            "unit start source_file source_sheet source_row count origin component downtime_hours",
            "counted",
            order="start, unit, source_file, source_sheet, source_row",
        ),
    )
}
