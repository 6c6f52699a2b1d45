"""The checks of settings that need the records, such as the names of groups and components."""

from collections.abc import Callable
from functools import partial

from fieldrel.analysis.comparisons.changes import concerned_group
from fieldrel.analysis.components.operating_modes import mode_tables
from fieldrel.analysis.fleet.classes import find_class
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import attribute_names, find_column, study_groupings
from fieldrel.analysis.life.study_decisions import check_life_settings
from fieldrel.analysis.planning.settings_check import check_planning_settings
from fieldrel.analysis.verdicts.tables import assessment_of
from fieldrel.errors import InputError, suggest
from fieldrel.study.study import SETTINGS_FILE


def check_settings(fleet: FleetData) -> None:
    """Raise one `InputError` that lists every setting which does not fit the records."""
    problems = _group_by_problems(fleet)
    # The later checks would only repeat a problem with the components.
    if not (found := _problems(partial(study_groupings, fleet))):
        found = _problems(partial(check_planning_settings, fleet.settings, fleet))
        found += _problems(partial(mode_tables, fleet))
        found += _problems(partial(check_life_settings, fleet))
        found += [
            f'requirement "{requirement.name}": {problem}'
            for requirement in fleet.settings.requirement
            for problem in _problems(assessment_of(fleet, requirement).check)
        ]
        found += [
            f'change "{change.name}": {problem}'
            for change in fleet.settings.change
            for problem in _problems(partial(concerned_group, fleet, change))
        ]
    if problems := problems + found:
        raise InputError(*problems).at(SETTINGS_FILE)


def _problems(attempt: Callable[[], object]) -> list[str]:
    try:
        attempt()
    except InputError as error:
        return list(error.problems)
    return []


def _group_by_problems(fleet: FleetData) -> list[str]:
    tables = [fleet.units, fleet.staging.scan("life").head(0).collect()]
    known = list(dict.fromkeys(name for table in tables for name in attribute_names(table)))
    kept = [name for source in fleet.settings.source for name in source.keep]
    named = [name for requirement in fleet.settings.requirement for name in requirement.group]
    return [
        f'group_by: no register or life table has a column "{name}", and no source keeps one. '
        + suggest(name, known + kept)
        for name in fleet.settings.groupings
        if name != "component"
        and not (find_class(kept, name) or any(find_column(table, name) for table in tables))
    ] + [
        f'"{name}" is both kept from a journal and a property of the units or of the failures, so '
        "it is not clear which to group by. Rename the column, or take it out of `keep`."
        for name in dict.fromkeys([*fleet.settings.groupings, *named])
        if find_class(kept, name) and (name == "component" or find_column(fleet.units, name))
    ]
