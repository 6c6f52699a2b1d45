"""A small version of the calibration study of forecasts from lives."""

import numpy as np

from calibration import parts


def test_the_forecast_interval_covers_in_a_small_simulation():
    """The fleet that is quickest to simulate, with two standard errors allowed."""
    cell = next(parts.fleet_cells(parts.FLEETS[5], 40, [1]))
    assert cell.runs > 35 and cell.measured >= cell.low - 2 * np.sqrt(0.09 / cell.runs)
