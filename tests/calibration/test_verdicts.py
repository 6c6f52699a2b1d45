"""A small version of the calibration study."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from calibration import bounds, table, verdicts
from calibration.cell import Cell


@pytest.mark.parametrize(
    ("study", "runs"),
    [
        (bounds.mtbf_cells, 1500),
        (bounds.mttr_cells, 1500),
        (bounds.availability_cells, 1000),
        (bounds.assumption_cells, 1000),
        (verdicts.look_cells, 1000),
        (verdicts.plan_cells, 1000),
        (verdicts.life_cells, 150),
    ],
)
def test_every_target_holds_within_the_noise(study, runs):
    for cell in study(runs, np.random.default_rng(1)):
        is_share = cell.measured <= 1 and "plan" not in cell.study
        slack = 3 * np.sqrt(0.1 * 0.9 / runs) if is_share else 0
        assert (cell.low or 0) - slack <= cell.measured <= (cell.high or np.inf) + slack, cell


def test_the_simulation_reproduces_the_known_weaknesses_of_the_textbook_methods():
    random = np.random.default_rng(2)
    cells = bounds.mtbf_cells(1000, random)
    found = {(cell.study, cell.case): cell.measured for cell in cells}
    unlike = "30 units, 1.5 failures each, unit variance 1.5"
    assert found["90% MTBF interval covers, classical", unlike] == pytest.approx(0.66, abs=0.04)
    hours = np.full((1000, 1, 24), 50 / 24)
    looks = verdicts.monthly_verdicts(hours, random.poisson(hours), "bound", "classical")
    assert (looks == "met").any(axis=1).mean() == pytest.approx(0.31, abs=0.05)


def test_a_missed_target_is_shown():
    cells = [
        Cell("Covers, robust", "few", 0.8, 100, 0.85, None),
        Cell("Covers, classical", "few", 0.6, 100, None, None),
    ]
    assert "| few | 80.0% | 60.0% |" in table.tables(cells)
    assert "| Covers, robust | few | 80.0% | ≥ 85% |" in table.shortfalls(cells)
    assert table.shortfalls(cells).startswith("0 of the 1 cells")


def test_the_command_runs_from_any_folder(tmp_path):
    study = Path(bounds.__file__).parent
    arguments = [sys.executable, "-X", "utf8", study, "--runs", "4", "--only", "bounds"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "90% MTBF interval covers" in done.stdout
