"""The one list of planning models. Each is declared in the `__init__.py` of its folder.

A model that is listed here gets its `fieldrel plan` command, and its settings are checked. Its
sections are defined in `study/planning` and its tables in `schema`. Inside a study, it is run by
one of the steps in `analysis/registry.py`.
"""

from fieldrel.analysis.planning import (
    improvement,
    maintenance,
    modes,
    overhauls,
    search,
    spares,
    systems,
)

MODELS = (
    systems.SYSTEMS,
    improvement.IMPROVE,
    spares.SPARES,
    maintenance.CHECKS,
    maintenance.RESTORATION,
    search.SEARCH,
    overhauls.OVERHAULS,
    modes.MODES,
)
