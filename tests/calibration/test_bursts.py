"""A small version of the calibration study of failures that cluster in time."""

import numpy as np
import pytest

from calibration import alerts, bursts
from calibration.__main__ import rewrite
from calibration.cell import Cell
from calibration.table import ranges

RUNS = 300


@pytest.mark.parametrize(
    "study",
    [bursts.interval_cells, bursts.repair_cells, bursts.finding_cells, bursts.limitation_cells],
)
def test_every_target_holds_within_the_noise_but_for_long_runs_of_bad_months(study):
    slack = 3 * np.sqrt(0.1 * 0.9 / RUNS)
    for cell in study(RUNS, np.random.default_rng(1)):
        if cell.case != str(bursts.IN_RUNS):
            assert (cell.low or 0) - slack <= cell.measured <= (cell.high or np.inf) + slack, cell


def test_the_power_of_the_best_test_agrees_with_a_simulation():
    before, after = np.random.default_rng(1).poisson([[120], [60]], (2, 40_000))
    critical = alerts.stats.binom.isf(0.002, before + after, 0.2)
    assert (after > critical).mean() < alerts.best_power(12, 0.002) < (after >= critical).mean()


def test_writing_a_section_keeps_its_text_and_the_other_sections(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# T\n\n## A\n\nText.\n\n| old |\n\nOld.\n\n## B\n\n| b |\n")
    cells = [Cell("S", case, share, 9, None, None) for case, share in [("x", 0.9), ("y", 0.5)]]
    rewrite(page, "## A\n\n", ranges(cells).splitlines()[-1], "New.")
    row = "| S | 2 | 50.0% (y) | 90.0% (x) |"
    assert page.read_text() == f"# T\n\n## A\n\nText.\n\n{row}\n\nNew.\n\n## B\n\n| b |\n"
