"""Which units and which failures belong to each group."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.sparse import csr_array

from fieldrel.analysis.fleet.classes import class_column, find_class
from fieldrel.analysis.fleet.data import FleetData, once_per_fleet
from fieldrel.arrays import Ints
from fieldrel.errors import InputError, suggest
from fieldrel.names import name_key, word_key

BLANK = "unknown"


@dataclass(frozen=True)
class Grouping:
    """A division into groups, such as by type: whose hours and which failures each group has."""

    name: str
    values: list[str]
    members: csr_array  # a row for each group, with 1 for each unit whose hours it has
    group_no: pl.Expr  # of a failure; null if it belongs to none
    origin: str = "all"
    keeps: pl.Expr = field(default_factory=lambda: pl.lit(True))
    group_of_unit: Ints | None = None  # if each unit is in one group, with all its failures

    def of_origin(self, origin: str) -> "Grouping":
        """The same groups, counting only the failures of one origin."""
        if origin == "all":
            return self
        return replace(self, origin=origin, keeps=pl.col("origin") == origin)

    def assign(self, failures: pl.DataFrame, *columns: str) -> pl.DataFrame:
        """The rows that belong to some group, with its `group_no` and these columns, or all."""
        grouped = failures.lazy().filter(self.keeps).with_columns(group_no=self.group_no)
        kept = grouped.drop_nulls("group_no").select("group_no", *columns or failures.columns)
        return kept.collect(engine="in-memory").rechunk()

    def count(self, failures: pl.DataFrame) -> int:
        """The number of rows that belong to some group."""
        return int(failures.select((self.keeps & self.group_no.is_not_null()).sum()).item())

    def labels(self, repeats: int = 1) -> dict[str, pl.Series]:
        """The columns that name the group, for a table with this many rows a group."""
        values, rows = pl.Series(self.values, dtype=pl.String), len(self.values) * repeats
        return {
            "group_by": pl.Series([self.name]).new_from_index(0, rows),
            "group_value": values[np.arange(rows) // repeats] if repeats > 1 else values,
            "origin": pl.Series([self.origin]).new_from_index(0, rows),
        }


@once_per_fleet
def study_groupings(fleet: FleetData) -> Sequence[Grouping]:
    """The fleet, and each grouping of the settings that the data have values for."""
    if fleet.units.is_empty():
        return []
    groupings = [whole_fleet(fleet)]
    for name in fleet.settings.groupings:
        if name == "component":
            if names := component_names(fleet):
                groupings.append(by_component(fleet, names))
        elif kept := find_class(fleet.classes, name):
            if (grouping := by_class(fleet, name, kept)).values:
                groupings.append(grouping)
        elif (column := find_column(fleet.units, name)) and fleet.units[column].count():
            groupings.append(by_unit_value(name, fleet.units[column]))
    return groupings


@once_per_fleet
def whole_fleet(fleet: FleetData) -> Grouping:
    return by_unit_value("fleet", pl.repeat("all", fleet.units.height, eager=True))


def of_every_origin(fleet: FleetData, groupings: Iterable[Grouping]) -> list[Grouping]:
    """Each grouping for all failures together, and for each origin that occurs."""
    origins = ["all", *fleet.origins]
    return [grouping.of_origin(origin) for grouping in groupings for origin in origins]


def by_unit_value(name: str, values: pl.Series) -> Grouping:
    """Group the units, with all their failures, by `values`, which has one for each unit."""
    labels = values.cast(pl.String).fill_null(BLANK)
    group_of_unit = (labels.rank("dense") - 1).cast(pl.Int32)
    names = labels.unique().sort().to_list()
    units = np.arange(len(labels))
    members = csr_array((np.ones(len(units)), (group_of_unit, units)), (len(names), len(units)))
    group_no = pl.lit(group_of_unit).gather(pl.col("unit_no"))
    return Grouping(name, names, members, group_no, group_of_unit=group_of_unit.to_numpy())


def by_component(fleet: FleetData, names: list[str]) -> Grouping:
    """Group by component: each has its own failures, and the hours of the units that carry it."""
    # Codes are looked up several times faster than text.
    component = pl.col("component").cast(pl.Categorical).fill_null(BLANK)
    known = pl.Series(names, dtype=pl.Categorical)
    group_no = component.replace_strict(known, range(len(names)), return_dtype=pl.Int32)
    members = csr_array(np.array([carriers(fleet, name) for name in names])).astype(float)
    return Grouping("component", names, members, group_no)


def by_class(fleet: FleetData, name: str, kept: str) -> Grouping:
    """Group by a kept column: each value has its own failures, and the hours of all units."""
    values, names = pl.col(class_column(kept)).fill_null(BLANK), _class_values(fleet, kept)
    group_no = values.replace_strict(names, range(len(names)), default=None, return_dtype=pl.Int32)
    return Grouping(name, names, csr_array(np.ones((len(names), fleet.units.height))), group_no)


def _class_values(fleet: FleetData, kept: str) -> list[str]:
    columns = (rows[class_column(kept)] for rows in (fleet.failures, fleet.downtime))
    return sorted({value or BLANK for column in columns for value in column.unique()})


@once_per_fleet
def component_names(fleet: FleetData) -> list[str]:
    """The components that are declared or named by a failure, sorted.

    If there are any, and some failures name none, "unknown" is among them.
    """
    named = {*fleet.failures["component"].unique(), *fleet.downtime["component"].unique()}
    named |= {component.name for component in fleet.settings.component}
    return sorted({name or BLANK for name in named}) if named - {None} else []


def carriers(fleet: FleetData, component: str) -> NDArray[np.bool_]:
    """For each unit, whether it carries the component. All do unless the settings list types."""
    types = next((c.types for c in fleet.settings.component if c.name == component), None)
    if types is None:
        return np.ones(fleet.units.height, dtype=bool)
    place = f'component "{component}": types'
    return (
        fleet.units["type"]
        .is_in(match_values(fleet.units["type"], types, place))
        .fill_null(False)
        .to_numpy()
    )


@dataclass(frozen=True)
class Selection:
    """One group, picked by attribute values and origins."""

    attributed: Grouping
    with_unattributed: Grouping  # also the failures whose blank origin, component or class may


def select(
    fleet: FleetData, group: Mapping[str, Sequence[str]], origins: Sequence[str]
) -> Selection:
    """The group with these attribute values and origins. Raises `InputError` if it has no unit."""
    in_group = np.ones(fleet.units.height, dtype=bool)
    carrying = in_group.copy()
    certain = possible = pl.lit(True)
    if "all" not in origins:
        certain = pl.col("origin").is_in(origins)
        possible = pl.col("origin").is_in([*origins, "unknown"])
    for name, wanted in group.items():
        if name == "component":
            components = match_values(component_names(fleet), wanted, "group.component")
            carrying = np.any([carriers(fleet, each) for each in components], axis=0)
            is_wanted = pl.col("component").cast(pl.String).fill_null(BLANK).is_in(components)
            certain &= is_wanted
            possible &= is_wanted | (pl.col("component").is_null() & _of_unit(carrying))
        elif kept := find_class(fleet.classes, name):
            column = pl.col(class_column(kept))
            seen = fleet.staging.scan("events").select(pl.col(kept).unique()).collect()[kept]
            keys = set(map(name_key, wanted))
            values = [*wanted, *(v for v in seen.fill_null(BLANK) if name_key(v) in keys)]
            certain &= column.fill_null(BLANK).is_in(values)
            possible &= column.is_in(values).fill_null(True)
        else:
            in_group &= matches(fleet.units, name, wanted).to_numpy()
    if not (in_group & carrying).any():
        raise InputError("group: no unit matches. Correct the group, or add its units.")
    members = csr_array([in_group & carrying], dtype=float)
    group_no = pl.when(_of_unit(in_group)).then(pl.lit(0, pl.Int32))
    attributed = Grouping("requirement", [""], members, group_no, "+".join(origins), certain)
    return Selection(attributed, replace(attributed, keeps=possible))


def _of_unit(is_member: NDArray[np.bool_]) -> pl.Expr:
    # A rejected row may name no known unit, and so might belong anywhere.
    return pl.lit(pl.Series(is_member)).gather(pl.col("unit_no")).fill_null(True)


def matches(table: pl.DataFrame, name: str, wanted: Sequence[str]) -> pl.Series:
    """Which rows have one of these values in the named attribute."""
    if not (column := find_column(table, name)):
        known = [*attribute_names(table), "component"]
        raise InputError(
            f'group: there is no column "{name}". {suggest(name, known)} '
            "A journal's column must be named in its source's `keep`."
        )
    values = table[column].fill_null(BLANK)
    return values.is_in(match_values(values.unique().sort(), wanted, f"group.{name}"))


def match_values(known: Iterable[str | None], wanted: Sequence[str], place: str) -> list[str]:
    """The known spellings of the wanted names. One that matches nothing is an error."""
    names = sorted({name for name in known if name})
    spelled = {name_key(name): name for name in names}
    if missing := [name for name in wanted if name_key(name) not in spelled]:
        raise InputError(
            *(f'{place}: nothing is called "{n}". {suggest(n, names)}' for n in missing)
        )
    return [name if name in names else spelled[name_key(name)] for name in wanted]


def attribute_names(table: pl.DataFrame) -> list[str]:
    """The text columns of a register or life table by which its rows can be grouped."""
    own = ("source_file", "source_sheet", "hours_basis", "status", "origin", "failed_component")
    return [name for name in table.select(pl.selectors.string()).columns if name not in own]


def find_column(table: pl.DataFrame, name: str) -> str | None:
    """The attribute column that a name in the settings refers to, however it is spelled."""
    spellings = (word_key(f"{name} (input)"), word_key(name))
    return next(
        (c for key in spellings for c in attribute_names(table) if word_key(c) == key), None
    )
