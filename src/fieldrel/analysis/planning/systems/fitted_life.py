"""The life of a block's component, with draws for its uncertainty."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.life.decisions.model import life_model
from fieldrel.analysis.life.input import read_lives
from fieldrel.analysis.life.parts.events import renewed_component
from fieldrel.analysis.life.parts.lives import PartLives
from fieldrel.analysis.planning.subjects import Subject
from fieldrel.arrays import Floats
from fieldrel.errors import InputError
from fieldrel.messages import Message, say
from fieldrel.planning.systems.lives import Life
from fieldrel.stats.intervals.draws import DRAWS
from fieldrel.stats.life.decisions.draws import LifeDraws
from fieldrel.study.component import Component
from fieldrel.study.planning.rates import RateSource

_FEWEST_FAILURES = 10  # with fewer, the shape is too uncertain to carry through a system
_FAMILIES = ("weibull", "gamma", "lognormal")  # those that a mean and a shape give in a system


@dataclass(frozen=True)
class FittedLife:
    """The estimate and then the draws, the failures behind them, and what the reader is told."""

    life: Life
    mean_hours: Floats
    failures: int
    messages: list[Message]


def renewed_part(fleet: FleetData, source: RateSource) -> Component:
    """The block's component. Raises `InputError` unless the journal shows its parts' lives."""
    if not (component := renewed_component(fleet, source.component or "")):
        raise InputError(
            f'a "fitted" life needs to know when each "{source.component}" was new. Give its '
            '[[component]] `renewed_by = "failure"`, in a study of repairable units.'
        )
    return component


def fitted_life(fleet: FleetData, source: RateSource, seed: int) -> FittedLife | Message:
    """The Weibull, unless the lives reject it and another family fits; or else why not."""
    subject = Subject.of(source)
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
    confidence = fleet.settings.confidence
    model = life_model(sample, confidence, seed=seed)
    if model.life and model.family not in _FAMILIES:
        model = life_model(sample, confidence, family="weibull", seed=seed)
    if not isinstance(drawn := model.life, LifeDraws):
        return too_few
    repeated = np.resize(np.arange(1, drawn.points.shape[1]), 2 * DRAWS)
    family, points = drawn.family, drawn.points[:, np.append(0, repeated)]
    position = family.position_of(points, family.mean_score(points[1:]))
    shape = family.shape_parameter("shape", points[1])
    fitted = say(
        "“{name}” starts new, with a fitted life: {family}, of shape {shape:number}.",
        name=subject.label,
        family=family.label,
        shape=float(shape[0]),
    )
    # Another family is taken only if it fits, so the Weibull's reasons are all about a poor fit.
    messages = [fitted, *(model.reasons if family.name == "weibull" else [])]
    mean_hours = family.time(position, drawn.reference)
    return FittedLife(Life(family.name, shape), mean_hours, failures, messages)
