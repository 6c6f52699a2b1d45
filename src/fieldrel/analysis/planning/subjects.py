"""Subjects: the component and the group of units whose records an estimate rests on."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from fieldrel.analysis.fleet.classes import find_class
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import (
    Grouping,
    Selection,
    component_names,
    match_values,
    select,
)
from fieldrel.errors import InputError
from fieldrel.names import name_key
from fieldrel.study.component import Component
from fieldrel.study.planning.rates import RateSource


@dataclass(frozen=True, order=True)
class Subject:
    """A component, or else whole units, in a group of units."""

    component: str
    group: tuple[tuple[str, tuple[str, ...]], ...]
    nature: str = ""  # of the failures that count; all by default

    @classmethod
    def of(cls, source: RateSource) -> "Subject":
        group = sorted((name, tuple(values)) for name, values in (source.group or {}).items())
        return cls(source.component or "", tuple(group))

    @property
    def label(self) -> str:
        values = (", ".join(values) for _, values in self.group)
        return " · ".join(filter(None, (self.component, *values))) or "fleet"

    def names_class(self, fleet: FleetData) -> bool:
        return any(find_class(fleet.classes, name) for name, _ in self.group)

    def declared(self, fleet: FleetData) -> Component:
        """The subject's `[[component]]`, or by default one piece that is always powered."""
        key = name_key(self.component)
        own = (each for each in fleet.settings.component if name_key(each.name) == key)
        return next(own, Component(name=self.label))

    def selection(self, fleet: FleetData) -> Selection:
        """The subject's units and failures, as one group."""
        group = dict(self.group)
        if self.component:
            group["component"] = (self.component,)
        found = select(fleet, group, ["all"])
        if not self.nature:
            return found
        keeps = found.attributed.keeps & (pl.col("nature") == self.nature)
        of_nature = replace(found.attributed, keeps=keeps)
        return Selection(of_nature, of_nature)


def journal_subjects(sources: Iterable[RateSource]) -> list[Subject]:
    """The subjects that these sections take from the journal, each once and sorted."""
    return sorted({Subject.of(source) for source in sources if source.is_from_journal})


def check_source(fleet: FleetData | None, source: RateSource) -> None:
    """Raise `InputError` if the records lack the component or group that the section names."""
    if not source.is_from_journal:
        return
    if fleet is None:
        raise InputError(
            "`component` and `group` need a journal. State `mtbf`, or use `fieldrel run`."
        )
    if fleet.units.is_empty():
        raise InputError("the study has no units with a journal of events. State `mtbf`.")
    if source.component:
        match_values(component_names(fleet), [source.component], "component")
    Subject.of(source).selection(fleet)


def union(fleet: FleetData, selections: Collection[Selection]) -> Selection:
    """One group with the units and failures of all these selections."""
    return Selection(
        _joined(fleet, [each.attributed for each in selections]),
        _joined(fleet, [each.with_unattributed for each in selections]),
    )


def _joined(fleet: FleetData, groupings: list[Grouping]) -> Grouping:
    members = sum((each.members for each in groupings), np.zeros((1, fleet.units.height)))
    belongs = (each.keeps & each.group_no.is_not_null() for each in groupings)
    keeps, group_no = pl.any_horizontal(pl.lit(False), *belongs), pl.lit(0, pl.Int32)
    return Grouping("system", [""], csr_array(members > 0, dtype=float), group_no, keeps=keeps)
