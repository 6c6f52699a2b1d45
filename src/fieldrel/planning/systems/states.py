"""The states of a repaired system: how many pieces of each block have failed.

Crews that are fewer than the failed pieces divide their time equally among them. For pieces that
are alike, that gives the same figures as taking them in turn.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from fieldrel.arrays import Floats, Ints
from fieldrel.planning.arrays import batches
from fieldrel.planning.systems import markov
from fieldrel.planning.systems.bdd import Diagram, UpDownFigures
from fieldrel.planning.systems.block import Block


def all_states(blocks: Sequence[Block]) -> Ints:
    """The failed pieces in every state, shaped (states, blocks). The first state has none."""
    return np.indices([block.installed + 1 for block in blocks]).reshape(len(blocks), -1).T


def is_working(diagram: Diagram, blocks: Sequence[Block], states: Ints) -> NDArray[np.bool_]:
    """Whether the system works in each of these states."""
    return diagram.works(states <= [block.spare for block in blocks])


def working_states(
    diagram: Diagram, blocks: Sequence[Block], most: int, *, with_outages: bool = False
) -> Ints | None:
    """The states in which the system works, fewest failures first; None if over `most`.

    `with_outages` adds the states that one more failure leads to.
    """
    one_more, installed = np.eye(len(blocks), dtype=np.int16), [b.installed for b in blocks]
    layers = [last := np.zeros((1, len(blocks)), dtype=np.int16)]
    while len(last):
        reached = (last[:, None] + one_more).reshape(-1, len(blocks))
        reached = reached[(reached <= installed).all(axis=1)]
        kept = reached if with_outages else reached[is_working(diagram, blocks, reached)]
        distinct = {row.tobytes(): row for row in kept}
        layers.append(np.array(list(distinct.values()), dtype=np.int16).reshape(-1, len(blocks)))
        if sum(map(len, layers)) > most:
            return None
        last = layers[-1][is_working(diagram, blocks, layers[-1].astype(np.int64))]
    return np.concatenate(layers).astype(np.int64)


def transition_rates(
    blocks: Sequence[Block],
    states: Ints,
    crews: float,
    draws: slice,
    is_running: NDArray[np.bool_] | bool = True,
) -> Floats:
    """The rates per hour between these states, shaped (draws, states + 1, states + 1).

    The added last state stands for all the states that are not listed, and is absorbing. Nothing
    fails in a state that is not running.
    """
    number = {state.tobytes(): row for row, state in enumerate(states)}
    rows, crew_share = np.arange(len(states)), _crew_share(states, crews)
    is_down = states > [block.spare for block in blocks]
    rates = np.zeros((len(blocks[0].rate[draws]), len(states) + 1, len(states) + 1))
    for block, failed, step in zip(blocks, states.T, np.eye(len(blocks), dtype=int), strict=True):
        worse, better = (
            [number.get(state.tobytes(), len(states)) for state in states + change]
            for change in (step, -step)
        )
        shared = block.load_factor ** is_down[:, list(block.partners)].sum(axis=1)
        rates[:, rows, worse] += np.outer(
            block.rate[draws], block.load(failed) * shared * is_running
        )
        rates[:, rows, better] += np.outer(1 / block.repair_hours[draws], failed * crew_share)
    return rates


def steady_of_chain(rates: Floats, works: NDArray[np.bool_]) -> Floats:
    """Up, down and the failure frequency, shaped (draws, 3), from the rates between all states."""
    chances = markov.steady_probabilities(rates)
    stopping = rates[..., ~works].sum(axis=-1) * works
    return np.column_stack([chances @ works, chances @ ~works, (chances * stopping).sum(axis=-1)])


def steady_with_crews(diagram: Diagram, blocks: Sequence[Block], crews: int) -> UpDownFigures:
    """The steady state, when blocks depend on each other through shared repair crews.

    The chain is reversible, so it has a product form: a state's probability is proportional to that
    for independent blocks, times the product of max(j / crews, 1) for j up to the number of pieces
    failed. The tests compare with solving the whole chain.
    """
    states = all_states(blocks)
    works, failed = is_working(diagram, blocks, states), states.sum(axis=1)
    log_delay = np.log(np.maximum(np.arange(failed.max() + 1) / crews, 1)).cumsum()[failed]
    stopping = [
        block.load(counts) * works * ~is_working(diagram, blocks, states + step)
        for block, counts, step in zip(
            blocks, states.T, np.eye(len(blocks), dtype=int), strict=True
        )
    ]
    measures = np.column_stack([works, ~works, *stopping])
    logs = [block.log_weights() for block in blocks]
    up, down, *exposed = np.concatenate(
        [
            softmax(reduce(_joint, (own[draws] for own in logs)) + log_delay, axis=1) @ measures
            for draws in batches(len(logs[0]), len(states))
        ]
    ).T
    frequency = sum(block.rate * share for block, share in zip(blocks, exposed, strict=True))
    return UpDownFigures(up, down, np.asarray(frequency))


def _crew_share(states: Ints, crews: float) -> Floats:
    """The share of a crew that each failed piece has."""
    return np.minimum(crews / np.maximum(states.sum(axis=1), 1), 1)


def _joint(first: Floats, second: Floats) -> Floats:
    return (first[:, :, None] + second[:, None, :]).reshape(len(first), -1)
