"""`fit_growth`, the figures of both fits, and the example notebook."""

import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pytest import approx

from fieldrel import InputError, fit_growth, fit_life

NOTEBOOK = Path(__file__).parents[2] / "docs/analysis.ipynb"
TIMES = [3, 9, 20, 26, 58, 90, 160, 210, 380, 610]


def trace(figure, name):
    return next(each for each in figure.data if each.name.startswith(name))


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_the_power_law_has_crows_closed_form_and_is_drawn_so(frame):
    fits = fit_growth(frame({"interval": np.diff(TIMES, prepend=0)}), end=1000)
    beta = len(TIMES) / sum(math.log(1000 / time) for time in TIMES)
    assert fits.filter(model="power_law")["b"].item() == approx(beta)
    *models, observed = fits.figure().data
    assert {x: y for x, y in zip(observed.x, observed.y, strict=True) if y}[58] == 5
    expected = approx(len(TIMES) * (np.array(models[0].x) / 1000) ** beta, rel=1e-6)
    assert any(np.array(model.y, dtype=float) == expected for model in models)


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (TIMES, "Pass a pandas or Polars DataFrame"),
        (pl.DataFrame({"time": TIMES, "failures": TIMES}), '"failures" would not be read'),
        (pl.DataFrame({"time": TIMES, "interval": TIMES}), "not several"),
        (pd.DataFrame({"time": pd.to_timedelta(TIMES, unit="h")}), "Give plain numbers"),
        (pd.DataFrame({"time": [1, None]}), "row 2"),
        (pl.DataFrame({"count": TIMES}), 'no column "time" or "interval"'),
    ],
)
def test_growth_refuses_what_it_might_misread(data, told):
    with pytest.raises(InputError, match=told):
        fit_growth(data)


def test_the_end_of_growth_must_be_a_number():
    with pytest.raises(InputError, match="Give a plain number"):
        fit_growth(pl.DataFrame({"time": TIMES}), end="2025-01-01")


def test_a_life_figure_draws_the_named_group_as_it_was_fitted():
    lives = pd.DataFrame({"time": [*TIMES, *(10 * t for t in TIMES)], "lot": [1] * 10 + [2] * 10})
    fits = fit_life(lives, by="lot", families=["exponential"], confidence=0.8)
    lives["time"] = 1
    figure = fits.figure("survival", group=2)
    fitted = trace(figure, "Fit")
    assert fitted.y == approx(np.exp(-np.array(fitted.x) / sum(TIMES)), rel=1e-6)
    assert "80%" in figure.data[0].name
    assert list(trace(fits.figure(group="1"), "Observed").x) == TIMES
    assert trace(fits.figure("hazard", group=1), "Fit").y[0] == approx(1e4 / sum(TIMES))
    assert pickle.loads(pickle.dumps(fits)).equals(fits)
    for arguments, told in [
        ({}, "Choose from: 1, 2"),
        ({"group": 3}, 'no group "3"'),
        ({"group": 1, "chart": "survive"}, 'Did you mean "survival"'),
    ]:
        with pytest.raises(InputError, match=told):
            fits.figure(**arguments)


def test_lives_with_no_failure_say_why_they_have_no_probability_plot():
    fits = fit_life(pl.DataFrame({"time": TIMES, "status": "censored"}))
    with pytest.raises(InputError, match="no probability chart"):
        fits.figure()


def test_importing_and_fitting_load_no_more_than_they_need():
    code = """if True:
        import sys, fieldrel, fieldrel_pipelines
        assert not {"numpy", "polars"} & set(sys.modules)
        import polars
        fieldrel.fit_growth(polars.DataFrame({"time": [1, 5, 20]}))
        assert not {"dagster", "fieldrel_dashboards", "plotly"} & set(sys.modules)
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_notebook_runs(example, tmp_path, monkeypatch):
    (tmp_path / "fieldrel-demo").symlink_to(example("radios"))
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert len(names["monthly"]) == 18
    assert names["lives"]["selected"].sum() == names["growth"]["selected"].sum() == 1
    january = names["pumps"].table("monthly_figures").row(0, named=True)
    assert (january["failures"], january["hours"]) == (2, approx(3 * 31 * 24 - 12))
    assert (tmp_path / "pumps-study/out/reports/2025-01.html").exists()
