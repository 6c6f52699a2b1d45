"""Planning models run on the text of a file of stated figures."""

import tomllib

from pytest import approx

from fieldrel.analysis.planning.registry import MODELS
from fieldrel.analysis.planning.settings_check import check_planning_settings
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.toml import validate


def near(value):
    """A reference value of six significant digits."""
    return approx(value, rel=1e-5, abs=0)


def planned(name, text):
    """The rows of each table that `fieldrel plan NAME` gives."""
    (model,) = (model for model in MODELS if model.name == name)
    settings = validate(PlanningSettings, tomllib.loads(text), "plan.toml")
    check_planning_settings(settings, None, [model])
    return {table: rows.to_dicts() for table, rows in model.compute(settings, None).items()}
