"""The best combination of improvements to a system, where each block has several variants.

With independent blocks, the combinations are built up block by block along the system's decision
diagram. Wherever the blocks so far act as one, the combinations that cannot be part of the best are
dropped. This is dynamic programming, and exact. The tests compare with trying every combination.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fieldrel.arrays import Floats, Ints
from fieldrel.planning.systems.bdd import DOWN, UP, Diagram
from fieldrel.planning.systems.block import Block
from fieldrel.planning.systems.system import System, block_steady

MOST_CELLS = 2**23  # combinations held at once, times the diagram's nodes that each needs
MOST_SOLVED = 512  # combinations, where each needs a Markov chain of its own

_ROUNDING = 1e-12
_FEW = 4096  # so many combinations are quicker to keep than to sift
_WIDEST_SCALING = 30.0  # the log of a factor on the rates


@dataclass(frozen=True)
class Variant:
    """One way to have a block, and what that costs."""

    block: Block
    cost: float


@dataclass(frozen=True)
class Goal:
    """The risk to lower: that of failing a mission of so many hours, or else unavailability.

    With `prices`, of unavailability and of failure frequency, the least total cost is sought too.
    """

    mission_hours: float | None = None
    prices: tuple[float, float] | None = None

    def figures(self, system: System) -> tuple[Floats, Floats]:
        """The risk and the failure frequency. The latter is zero where it does not count."""
        if not self.mission_hours:
            return system.steady.down, system.steady.frequency
        if not system.crews:
            return system.unrepaired(self.mission_hours).down, np.zeros(system.draws)
        return 1 - mission_reliability(system, self.mission_hours)[0], np.zeros(system.draws)


@dataclass(frozen=True)
class Choice:
    """The Pareto front of cost and risk, cheapest first. A combination numbers each variant."""

    combinations: Ints
    costs: Floats
    risks: Floats
    least_total_cost: Ints | None  # the combination, if the goal has prices
    is_exact: bool


def mission_reliability(system: System, hours: float) -> tuple[Floats, bool]:
    """The reliability, and whether it is exact. Independent blocks in series are solved singly."""
    parts = [system]
    if system.crews and system.has_independent_blocks and system.diagram.is_series:
        parts = [system.block_alone(number) for number in range(len(system.blocks))]
    reliability = np.prod([part.reliability(hours) for part in parts], axis=0)
    return np.minimum(reliability, 1), all(part.is_exact for part in parts)


def choose(system: System, variants: Sequence[Sequence[Variant]], goal: Goal) -> Choice:
    """Compare every combination of the variants. All have one draw, and each block's first is free.

    Where blocks depend on each other and the combinations are over `MOST_SOLVED`, only those that
    would be best for independent blocks are solved.
    """
    most = [max(own, key=lambda variant: variant.block.installed).block for own in variants]
    needs_chain = bool(goal.mission_hours and system.crews)
    is_separable = replace(system, blocks=most).has_independent_blocks and (
        system.diagram.is_series or not needs_chain
    )
    if is_separable:
        found = _along_diagram(system, variants, goal)
        return replace(found, is_exact=found.is_exact and not _are_limits(system, most, goal))
    is_few = math.prod(map(len, variants)) <= MOST_SOLVED
    if is_few:
        tried = np.array(list(product(*(range(len(own)) for own in variants))))
    else:
        likely = _along_diagram(system, variants, Goal(prices=goal.prices) if needs_chain else goal)
        tried = likely.combinations[evenly(len(likely.costs), MOST_SOLVED)]
        if likely.least_total_cost is not None:
            tried = np.vstack([tried, likely.least_total_cost])
    chosen = [[own[number] for own, number in zip(variants, row, strict=True)] for row in tried]
    costs = np.array([sum(variant.cost for variant in row) for row in chosen])
    solved = (replace(system, blocks=[variant.block for variant in row]) for row in chosen)
    risks, frequencies = np.array([goal.figures(each) for each in solved])[..., 0].T
    is_exact = is_few and not _are_limits(system, most, goal)
    return _choice(costs, risks, frequencies, goal, lambda rows: tried[rows], is_exact)


def evenly(count: int, most: int) -> Ints:
    """Up to `most` evenly spread indices, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.int64))


def rate_factor_for(system: System, scaled: Sequence[bool], goal: Goal, risk: float) -> float:
    """The factor on the rates of the `scaled` blocks that gives this risk; NaN if none does."""
    from scipy.optimize import brentq

    def excess(log_factor: float) -> float:
        found = goal.figures(with_rates_times(system, scaled, math.exp(log_factor)))[0][0]
        return math.log(max(found, 1e-300) / risk)

    # The bracket grows from the present rates, since far ones make a chain slow to solve.
    is_short, near = excess(0) > 0, 0.0
    for step in np.geomspace(1, _WIDEST_SCALING, 6):
        far = -step if is_short else step
        if (excess(far) > 0) != is_short:
            return math.exp(brentq(excess, near, far, xtol=1e-11))
        near = far
    return math.nan


def with_rates_times(system: System, scaled: Sequence[bool], factor: float) -> System:
    blocks = zip(system.blocks, scaled, strict=True)
    return replace(system, blocks=[replace(b, rate=b.rate * factor**is_in) for b, is_in in blocks])


def _are_limits(system: System, blocks: list[Block], goal: Goal) -> bool:
    """Whether the risks are only upper limits, as the system is too large to solve from new."""
    hours = goal.mission_hours
    return bool(hours and not mission_reliability(replace(system, blocks=blocks), hours)[1])


def _along_diagram(system: System, variants: Sequence[Sequence[Variant]], goal: Goal) -> Choice:
    diagram, is_exact = system.diagram, True
    costs, steps = np.zeros(1), []
    # The chance of being down and the failure frequency at each node, for each combination.
    at = {DOWN: np.array([[1.0], [0]]), UP: np.zeros((2, 1))}
    for block, nodes, needed in _levels(diagram):
        own, live = variants[block], [node for node in at if node > UP]
        kept = np.arange(len(costs))
        if len(live) == 1 and len(costs) > _FEW and len(own) > 1:
            kept = _worth_keeping(costs, at[live[0]], goal)
        if len(kept) > (most := max(MOST_CELLS // (len(own) * len(needed)), 2)):
            front = _front(costs, sum((at[node][0] for node in live), np.zeros(len(costs))))
            kept, is_exact = front[evenly(len(front), most)], False
        at = {node: found[:, kept] if node > UP else found for node, found in at.items()}
        down, frequency = np.array([_block_figures(system, v.block, goal) for v in own]).T[
            ..., None
        ]
        shape, onward = (2, len(own), len(kept)), {DOWN: at[DOWN], UP: at[UP]}
        for node in needed:
            if node in nodes:
                better, worse = at[diagram.if_up[node]], at[diagram.if_down[node]]
                found = (1 - down) * better[:, None] + down * worse[:, None]
                found[1] += frequency * np.maximum(worse[0] - better[0], 0)
            else:
                found = at[node][:, None]
            onward[node] = np.broadcast_to(found, shape).reshape(2, -1)
        costs, at = np.add.outer([v.cost for v in own], costs[kept]).ravel(), onward
        steps.append((block, kept))

    def combinations(rows: Ints) -> Ints:
        found = np.zeros((len(rows), len(variants)), dtype=np.int64)
        for block, kept in reversed(steps):
            found[:, block], earlier = np.divmod(rows, len(kept))
            rows = kept[earlier]
        return found

    risks, frequencies = at[diagram.root]
    return _choice(costs, risks, frequencies, goal, combinations, is_exact)


def _levels(diagram: Diagram) -> list[tuple[int, set[int], list[int]]]:
    """Each block, last first, with its nodes and all the nodes that earlier blocks lead to."""
    levels, needed = [], {diagram.root}
    for block in np.unique(diagram.block[UP + 1 :]).tolist():
        nodes = {node for node in needed if diagram.block[node] == block}
        levels.append((block, nodes, sorted(needed)))
        led_to = {int(leads[node]) for node in nodes for leads in (diagram.if_down, diagram.if_up)}
        needed = (needed | led_to) - nodes - {DOWN, UP}
    return levels[::-1]


def _block_figures(system: System, block: Block, goal: Goal) -> tuple[float, float]:
    if goal.mission_hours:
        return goal.figures(replace(system, blocks=[block]).block_alone(0))[0][0], 0.0
    _, down, frequency = block_steady(block)[:, 0]
    return down, frequency


def _worth_keeping(costs: Floats, figures: Floats, goal: Goal) -> Ints:
    """The front, and with prices the convex hull, since the total cost is linear in all three."""
    front = _front(costs, figures[0])
    if not goal.prices:
        return front
    from scipy.spatial import ConvexHull

    points = np.column_stack([costs, *figures])
    points = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
    return np.union1d(front, ConvexHull(points, qhull_options="QJ").vertices)


def _front(costs: Floats, risks: Floats) -> Ints:
    """The indices, cheapest first, of those whose risk is lower than that of all cheaper ones."""
    order = np.lexsort((risks, costs))
    least_before = np.minimum.accumulate(np.append(np.inf, risks[order][:-1]))
    return order[risks[order] < least_before * (1 - _ROUNDING)]


def _choice(
    costs: Floats,
    risks: Floats,
    frequencies: Floats,
    goal: Goal,
    combinations: Callable[[Ints], Ints],
    is_exact: bool,
) -> Choice:
    front, least = _front(costs, risks), None
    if goal.prices:
        totals = costs + goal.prices[0] * risks + goal.prices[1] * frequencies
        (least,) = combinations(np.argmin(totals, keepdims=True))
    return Choice(combinations(front), costs[front], risks[front], least, is_exact)
