"""A small version of the calibration study of forecasts from lives."""

import numpy as np

from calibration import parts


def test_the_forecast_interval_covers_in_a_small_simulation():
    """The fleets that are quickest to simulate are pooled, and allowed two standard errors."""
    fleets = zip((parts.FLEETS[4], parts.FLEETS[5]), (20, 40), strict=True)
    cells = [next(parts.fleet_cells(fleet, runs, [1])) for fleet, runs in fleets]
    total = sum(cell.runs for cell in cells)
    share = sum(cell.measured * cell.runs for cell in cells) / total
    assert total > 50 and share >= parts.LEAST_COVERAGE - 2 * np.sqrt(0.09 / total)
