"""Planning models run on the text of a file of stated figures."""

import tomllib

import pytest
from pytest import approx

from fieldrel import InputError
from fieldrel.analysis.planning.registry import MODELS
from fieldrel.analysis.planning.settings_check import check_planning_settings
from fieldrel.study.planning.file import PlanningFile
from fieldrel.study.toml import validate


def near(value):
    """A reference value of six significant digits."""
    return approx(value, rel=1e-5, abs=0)


def planned(name, text):
    """The rows of each table that `fieldrel plan NAME` gives."""
    (model,) = (model for model in MODELS if model.name == name)
    settings = validate(PlanningFile, tomllib.loads(text), "plan.toml")
    models = [model, *model.printed_with]
    check_planning_settings(settings, None, models)
    tables = (each.compute(settings, None) for each in models)
    return {table: rows.to_dicts() for found in tables for table, rows in found.items()}


def refusal(name, text):
    """The error that `fieldrel plan NAME` gives."""
    with pytest.raises(InputError) as raised:
        planned(name, text)
    return str(raised.value)
