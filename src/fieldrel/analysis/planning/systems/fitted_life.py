"""The Weibull life of a block's component, with draws for its uncertainty."""

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.life import lives
from fieldrel.analysis.life.input import read_lives
from fieldrel.analysis.planning.subjects import Subject
from fieldrel.arrays import Floats
from fieldrel.stats.intervals.draws import DRAWS
from fieldrel.stats.life.families import FAMILIES
from fieldrel.stats.life.mle.fitting import fit
from fieldrel.study.planning.rates import RateSource

FEWEST_FAILURES = 10  # with fewer, the estimates are far from normal


def fitted_weibull(
    fleet: FleetData, source: RateSource, seed: int
) -> tuple[Floats, Floats, int] | None:
    """Draws of the mean life and the shape, and the failures behind them; None if too few.

    The draws are from the normal approximation to the likelihood, in the family's coordinates.
    """
    grouping = Subject.of(source).selection(fleet).attributed
    rows = lives.between_failures(fleet, grouping)
    if rows.is_empty():
        return None
    sample, family = (
        read_lives(rows.drop("is_spread", "group_value"), None).sample,
        FAMILIES["weibull"],
    )
    if (failures := int(sample.failures[0])) < FEWEST_FAILURES:
        return None
    if not (found := fit(family, sample)).ok[0]:
        return None
    estimate, covariance = found.point[:, 0], np.linalg.inv(found.information[..., 0])
    drawn = np.random.default_rng(seed).multivariate_normal(
        estimate, covariance, DRAWS, method="cholesky"
    )
    points = np.vstack([estimate, drawn, drawn]).T
    position = family.position_of(points, family.mean_score(points[1:]))
    mean = family.time(position, found.likelihood.reference[0])
    return mean, family.shape_parameter("shape", points[1]), failures
