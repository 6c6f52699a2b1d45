"""What one piece of a block is like, from each way in which a block can be stated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.inputs import Inputs
from fieldrel.analysis.planning.spares.module_model import ModuleModel
from fieldrel.analysis.planning.subjects import Subject
from fieldrel.analysis.planning.systems.fitted_life import fitted_life
from fieldrel.arrays import Floats
from fieldrel.messages import Message, say
from fieldrel.planning.arrays import quotient
from fieldrel.planning.spares.module import steady_state
from fieldrel.planning.systems.lives import Life, mean_over_scale
from fieldrel.stats.intervals.draws import DRAWS
from fieldrel.study.planning import systems as stated
from fieldrel.study.planning.spares import Module

_LONGEST_DOWN_HOURS = 1e12
_FIRST_SEED = 10_000  # beyond the streams of the journal's draws


@dataclass(frozen=True)
class Piece:
    """A piece's failures per hour and mean hours down, and the records and assumptions behind them.

    If `has_gap`, the messages say why it has no figures.
    """

    rate: Floats
    repair_hours: Floats
    life: Life | None = None
    has_hidden_failures: bool = False
    source: str | None = None
    failures: int | None = None
    messages: Sequence[Message] = ()
    has_gap: bool = False


def plain_piece(block: stated.SystemBlock, system: stated.System, inputs: Inputs) -> Piece:
    """A piece with a rate from the journal, or with stated figures of any kind."""
    repair_hours = inputs.repair_hours(block) if system.is_repaired else np.ones(1)
    if block.life:
        return _ageing_piece(block.life)
    if block.reliability is not None:
        hazard = abs(math.log(max(block.reliability, 1e-300)))
        return Piece(np.array([hazard / system.mission_hours]), repair_hours)
    source = Subject.of(block).label if block.is_from_journal else None
    return Piece(
        inputs.piece_rate(block), repair_hours, source=source, failures=inputs.failures(block)
    )


def fitted_piece(block: stated.SystemBlock, fleet: FleetData, seed: int) -> Piece:
    """A piece with the life that fits its component's records."""
    name = Subject.of(block).label
    if isinstance(found := fitted_life(fleet, block, _FIRST_SEED + seed), Message):
        return Piece(np.ones(1), np.ones(1), messages=[found], has_gap=True)
    messages = found.messages
    if count := Inputs.of(fleet, [block]).unattributed_failures:
        messages.append(
            say("The figures leave out {count:failure|failures} of unknown component.", count=count)
        )
    rate, failures = 1 / found.mean_hours, found.failures
    return Piece(rate, np.ones(1), found.life, source=name, failures=failures, messages=messages)


def module_piece(module: Module, fleet: FleetData | None, with_waiting: bool, seed: int) -> Piece:
    """A piece that is down whenever the module is not sound, seen or not."""
    inputs = Inputs.of(fleet, [module], with_waiting=with_waiting)
    if gaps := inputs.gaps([module]):
        return Piece(np.ones(1), np.ones(1), messages=gaps, has_gap=True)
    model = ModuleModel(module, inputs)
    own = model.module
    states, rate = steady_state(own), own.revealed + own.hidden + own.intermittent
    down_hours = quotient(states.unsound, states.sound * rate)
    down_hours = np.where(np.isnan(down_hours), own.repair_hours, down_hours)
    # Every module is drawn from the same streams, so each takes its draws in an order of its own.
    order = np.zeros(1, dtype=int)
    if len(rate) > 1:
        shuffled = np.random.default_rng(_FIRST_SEED + seed).permutation(DRAWS)
        order = np.concatenate([order, 1 + shuffled, 1 + DRAWS + shuffled])
    return Piece(
        rate[order],
        np.minimum(down_hours, _LONGEST_DOWN_HOURS)[order],
        has_hidden_failures=bool(own.hidden[0] or own.intermittent[0]),
        source=Subject.of(module).label if module.is_from_journal else None,
        failures=inputs.failures(module),
        messages=[*model.reasons(), *inputs.assumptions([module]), *inputs.warnings()],
    )


def _ageing_piece(life: stated.Life) -> Piece:
    assert life.family and life.scale
    shape = life.shape or life.scale / (life.location or 1)
    mean = life.location or life.scale * mean_over_scale(life.family, shape)
    return Piece(np.array([1 / mean]), np.ones(1), Life(life.family, np.array([shape])))
