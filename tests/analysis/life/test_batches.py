"""How groups are shared out among batches changes no result. All data are simulated."""

from dataclasses import replace

import numpy as np
import polars as pl
from polars.testing import assert_frame_equal

from fieldrel.analysis.life.analysis import analyse_groupings
from fieldrel.analysis.life.input import read_lives


def test_groupings_fitted_together_or_in_parts_get_their_own_results():
    random = np.random.default_rng(2)
    data = pl.DataFrame(
        {
            "time": random.weibull(1.5, 30).round(1),
            "status": random.choice(["failed", "censored"], 30, p=[0.8, 0.2]),
            "lot": random.choice(["a", "b", "c"], 30),
        }
    )
    fleet, lots = read_lives(data, None), replace(read_lives(data, "lot"), variable="repair")

    def tables(groupings, part=(0, 1)):
        families = ["exponential", "weibull"]
        return vars(analyse_groupings(groupings, 0.9, families=families, part=part))

    apart = [tables([fleet]), tables([lots], (0, 2)), tables([lots], (1, 2))]
    for name, together in tables([fleet, lots]).items():
        expected = pl.concat(each[name] for each in apart)
        assert expected.height
        numbers = pl.exclude("finding_parts")  # which has every digit
        assert_frame_equal(together.select(numbers), expected.select(numbers), rel_tol=1e-6)
