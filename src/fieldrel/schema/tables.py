"""The warehouse's tables, as the TOML files in this folder define them, one file for each topic.

To add a table, describe it in its topic's file or in a new file, and list it under its analysis
in `analysis/registry.py`. To add a column, add a line. Then run `make docs`, and
`python tests/support/surface.py` to record the new names.

    [table]
    about = "One row per ..."
    optional = ["b"]                          # may be absent for some studies, and is then NULL
    [table.columns]
    a = ["VARCHAR", "Its meaning."]
    b = ["DOUBLE", "Its meaning.", "bounded"] # adds b_lower and b_upper
    c = ["DOUBLE", "Its meaning.", "robust"]  # adds c_robust_lower and c_robust_upper as well
    month = "shared"                          # as defined in shared.toml

A table with an `attributes` key also publishes the user's own columns. A column that later steps
need, but that is not published, is declared in working.toml. A staged table that has rows must
have every column that is not optional, and no undeclared one.
"""

import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

SCHEMA_VERSION = 1

# The order of the topics in the warehouse and the docs. Any other file follows them.
_TOPIC_ORDER = (
    "indicators",
    "verdicts",
    "history",
    "alerts",
    "fits",
    "life_decisions",
    "recurrence",
    "growth",
    "components",
    "planning",
    "ledger",
    "quality",
)
_BOUNDS = {
    "bounded": {"lower": "Lower", "upper": "Upper"},
    "robust": {
        "lower": "Classical lower",
        "upper": "Classical upper",
        "robust_lower": "Robust lower",
        "robust_upper": "Robust upper",
    },
}


class SchemaError(Exception):
    """A staged table does not match the schema. This is a bug in fieldrel, not bad input."""


@dataclass(frozen=True)
class Column:
    """A published column. `bound_of` names the estimate, if this is one of its bounds."""

    name: str
    sql_type: str
    comment: str
    bound_of: str | None = None


@dataclass(frozen=True)
class Table:
    """A published table, and the ways in which its staged form may differ from it."""

    name: str
    comment: str
    columns: list[Column]
    has_attributes: bool  # the user's own columns follow the defined ones
    optional: Collection[str]  # may be absent, along with their bounds
    working: Collection[str]  # may be staged, and are not published

    def check_columns(self, staged: Collection[str]) -> None:
        """Raise `SchemaError` if a staged column is undeclared, or a defined one is missing.

        An optional estimate and its bounds are either all present or all absent.
        """
        estimate_of = {column.name: column.bound_of or column.name for column in self.columns}
        present = {estimate_of[name] for name in staged if name in estimate_of}
        missing = [
            name
            for name, estimate in estimate_of.items()
            if name not in staged and (estimate not in self.optional or estimate in present)
        ]
        unknown = [name for name in staged if name not in estimate_of and name not in self.working]
        problems = []
        if missing:
            problems.append(f"It lacks {missing}: fill them, or list them under `optional`.")
        if unknown and not self.has_attributes:
            problems.append(
                f"It has the undeclared {unknown}: correct the names, or add them to the table's "
                "columns or to working.toml."
            )
        if problems:
            raise SchemaError(
                f"The staged table `{self.name}` does not match the schema. {' '.join(problems)}"
            )


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(f"{name}.toml").read_text("utf-8"))


def _columns(defined: dict[str, Any]) -> Iterator[Column]:
    for name, definition in defined.items():
        sql_type, comment, *bounds = _SHARED[name] if definition == "shared" else definition
        yield Column(name, sql_type, comment)
        for suffix, side in (_BOUNDS[bounds[0]] if bounds else {}).items():
            yield Column(f"{name}_{suffix}", sql_type, f"{side} bound on `{name}`.", name)


def _topics() -> list[str]:
    names = (file.name for file in files(__package__).iterdir())
    found = {name.removesuffix(".toml") for name in names if name.endswith(".toml")}
    return [*_TOPIC_ORDER, *sorted(found - {*_TOPIC_ORDER, "shared", "working"})]


_SHARED, _WORKING = _read("shared"), _read("working")
TABLES = {
    name: Table(
        name,
        table["about"],
        list(_columns(table["columns"])),
        has_attributes="attributes" in table,
        optional=table.get("optional", []),
        working=list(_WORKING.get(name, {})),
    )
    for topic in _topics()
    for name, table in _read(topic).items()
}
