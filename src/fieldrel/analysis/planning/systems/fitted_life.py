"""The Weibull life of a block's component, with draws for its uncertainty."""

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.life.input import read_lives
from fieldrel.analysis.life.parts.events import renewed_component
from fieldrel.analysis.life.parts.lives import PartLives
from fieldrel.analysis.planning.subjects import Subject
from fieldrel.arrays import Floats
from fieldrel.errors import InputError
from fieldrel.messages import Message, say
from fieldrel.stats.intervals.draws import DRAWS
from fieldrel.stats.life.decisions.draws import draw_lives
from fieldrel.stats.life.families import FAMILIES
from fieldrel.stats.life.mle.fitting import fit
from fieldrel.study.component import Component
from fieldrel.study.planning.rates import RateSource

_FEWEST_FAILURES = 10  # with fewer, the shape is too uncertain to carry through a system


def renewed_part(fleet: FleetData, source: RateSource) -> Component:
    """The block's component. Raises `InputError` unless the journal shows its parts' lives."""
    if not (component := renewed_component(fleet, source.component or "")):
        raise InputError(
            f'a "fitted" life needs to know when each "{source.component}" was new. Give its '
            '[[component]] `renewed_by = "failure"`, in a study of repairable units.'
        )
    return component


def fitted_weibull(
    fleet: FleetData, source: RateSource, seed: int
) -> tuple[Floats, Floats, int] | Message:
    """Draws of the mean life and the shape, and the failures behind them; or else why not."""
    subject, family = Subject.of(source), FAMILIES["weibull"]
    too_few = say(
        "A life cannot be fitted for “{name}”: that takes {count:failure|failures} at known "
        "ages. State the `life`.",
        name=subject.label,
        count=_FEWEST_FAILURES,
    )
    parts = PartLives(fleet, renewed_part(fleet, source))
    if parts.obstacle:
        return say("{name}. {reason}", name=subject.label, reason=parts.obstacle.reason)
    members = subject.selection(fleet).attributed.members.indices
    rows = parts.lives().filter(pl.col("unit_no").is_in(members.tolist()))
    if (failures := int(rows.filter(status="failed")["count"].sum())) < _FEWEST_FAILURES:
        return too_few
    sample = read_lives(rows.select("time", "status", "count", "entry"), None).sample
    found = fit(family, sample)
    if not (found.ok[0] and (drawn := draw_lives(found, 0, seed))):
        return too_few
    repeated = np.resize(np.arange(1, drawn.points.shape[1]), 2 * DRAWS)
    points = drawn.points[:, np.append(0, repeated)]
    position = family.position_of(points, family.mean_score(points[1:]))
    mean = family.time(position, drawn.reference)
    return mean, family.shape_parameter("shape", points[1]), failures
