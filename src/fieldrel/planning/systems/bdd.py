"""A structure function as a reduced ordered binary decision diagram (BDD).

Each node asks whether one block works, and leads on to one of two later nodes. No path asks about a
block twice, so a name that the structure repeats is still one block, and the figures are exact for
independent blocks.

Source: Bryant, "Graph-Based Algorithms for Boolean Function Manipulation", IEEE Transactions on
Computers C-35 (1986). The tests compare with listing every state.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fieldrel.arrays import Floats, Ints
from fieldrel.errors import InputError
from fieldrel.planning.arrays import batches
from fieldrel.planning.systems.structure import Structure, block_names

DOWN, UP = 0, 1  # the two nodes that end every path

_MOST_BLOCKS = 500
_MOST_NODES = 30_000
_MOST_STEPS = 200_000
_TOO_LARGE = (
    "it is too large to solve exactly. Name each block in as few places as possible, write "
    "blocks that belong together side by side, or split the system."
)


@dataclass(frozen=True)
class UpDownFigures:
    """The probabilities of being up and down, and the failure frequency, for each draw.

    `down` is summed apart from `up`, so that it keeps its digits however small it is.
    """

    up: Floats
    down: Floats
    frequency: Floats  # changes from up to down, per hour


@dataclass(frozen=True)
class Diagram:
    """A BDD. Its arrays have an entry for each node, and blocks are numbered as in `names`."""

    names: list[str]
    block: Ints
    if_down: Ints
    if_up: Ints
    root: int

    @classmethod
    def of(cls, structure: Structure, names: list[str] | None = None) -> "Diagram":
        """Build the diagram, or raise `InputError` if the structure is too large.

        `names` numbers the blocks, and may hold some that the structure does not use.
        """
        names = names or block_names(structure)
        if len(names) > _MOST_BLOCKS:
            raise InputError(
                f"it has {len(names):,} blocks, and {_MOST_BLOCKS} is the most. Split the system."
            )
        builder = _Builder(names)
        return builder.diagram(builder.add(structure))

    @property
    def size(self) -> int:
        return len(self.block)

    @property
    def is_series(self) -> bool:
        """Whether it needs every block."""
        return not self.works(~np.eye(len(self.names), dtype=bool)).any()

    def dual(self) -> "Diagram":
        """The diagram whose cut sets are this one's path sets."""
        swapped = np.array([UP, DOWN, *range(UP + 1, self.size)])
        if_down, if_up = swapped[self.if_up], swapped[self.if_down]
        if_down[: UP + 1] = if_up[: UP + 1] = DOWN, UP
        return Diagram(self.names, self.block, if_down, if_up, self.root)

    def evaluate(self, up: Floats, down: Floats, frequency: Floats | None = None) -> UpDownFigures:
        """The system's figures from those of its blocks, which have the shape (blocks, draws).

        Each node takes the Shannon decomposition P = up · P(if up) + down · P(if down). The failure
        frequency per hour sums each block's frequency times its Birnbaum importance. It is zero if
        no `frequency` is given.
        """
        given = np.stack([up, down] if frequency is None else [up, down, frequency], axis=1)
        found = np.zeros((3, up.shape[1]))
        for draws in batches(up.shape[1], self.size):
            found[: given.shape[1], draws] = self._evaluate_from_terminals(given[..., draws])
        return UpDownFigures(*found)

    def works(self, working: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether the system works in each state. `working` has the shape (states, blocks)."""
        node, rows = np.full(len(working), self.root), np.arange(len(working))
        while (rows := rows[node[rows] > UP]).size:
            at = node[rows]
            node[rows] = np.where(working[rows, self.block[at]], self.if_up[at], self.if_down[at])
        return node == UP

    @cached_property
    def _levels(self) -> list[tuple[int, Ints]]:
        """Each block with the nodes that ask about it, the last block first."""
        asked = np.unique(self.block[UP + 1 :])[::-1]
        return [(block, np.flatnonzero(self.block == block)) for block in asked]

    def _evaluate_from_terminals(self, given: Floats) -> Floats:
        at = np.zeros((self.size, *given.shape[1:]))
        at[UP, 0] = at[DOWN, 1] = 1
        for block, nodes in self._levels:
            up, down, *frequency = given[block]
            better, worse = at[self.if_up[nodes]], at[self.if_down[nodes]]
            at[nodes] = up * better + down * worse
            if frequency:
                at[nodes, 2] += frequency[0] * np.maximum(worse[:, 1] - better[:, 1], 0)
        return at[self.root]


class _Builder:
    """Builds nodes as (block, if down, if up), each once and after those that it leads to."""

    def __init__(self, names: list[str]) -> None:
        self.names = names
        self.nodes = [(len(names), DOWN, DOWN), (len(names), UP, UP)]
        self.numbers: dict[tuple[int, int, int], int] = {}
        self.branches: dict[tuple[int, int, int], int] = {}

    def add(self, structure: Structure) -> int:
        """Add the nodes for a structure, and return the number of its root."""
        if isinstance(structure, str):
            return self._node(self.names.index(structure), DOWN, UP)
        parts, needed = [self.add(part) for part in structure.parts], structure.needed
        if needed * (len(parts) - needed + 1) > _MOST_STEPS:
            raise InputError(_TOO_LARGE)
        # at_least[k] is the node for "at least k of the parts from here on work".
        at_least = [UP] + [DOWN] * needed
        for before, part in reversed(list(enumerate(parts))):
            for k in range(min(needed, len(parts) - before), max(needed - before, 1) - 1, -1):
                at_least[k] = self._if_then_else(part, at_least[k], at_least[k - 1])
        return at_least[needed]

    def diagram(self, root: int) -> Diagram:
        """The finished diagram, without the nodes that its root does not reach."""
        used = {DOWN, UP, root}
        for node in range(root, UP, -1):
            if node in used:
                used.update(self.nodes[node][1:])
        if len(used) > _MOST_NODES:
            raise InputError(_TOO_LARGE)
        kept = sorted(used)
        block, *leads = np.array([self.nodes[node] for node in kept]).T
        if_down, if_up = np.searchsorted(kept, leads)
        return Diagram(self.names, block, if_down, if_up, kept.index(root))

    def _if_then_else(self, test: int, if_down: int, if_up: int) -> int:
        """The node that acts as `if_up` where `test` works, and as `if_down` elsewhere."""
        if test <= UP or if_down == if_up:
            return if_up if test == UP else if_down
        if (if_down, if_up) == (DOWN, UP):
            return test
        if (key := (test, if_down, if_up)) not in self.branches:
            if len(self.branches) > _MOST_STEPS:
                raise InputError(_TOO_LARGE)
            first = min(self.nodes[node][0] for node in key)
            worse, better = zip(*(self._cofactors(node, first) for node in key), strict=True)
            self.branches[key] = self._node(
                first, self._if_then_else(*worse), self._if_then_else(*better)
            )
        return self.branches[key]

    def _cofactors(self, node: int, block: int) -> tuple[int, int]:
        asked, if_down, if_up = self.nodes[node]
        return (if_down, if_up) if asked == block else (node, node)

    def _node(self, block: int, if_down: int, if_up: int) -> int:
        if if_down == if_up:
            return if_up
        if (node := (block, if_down, if_up)) not in self.numbers:
            self.numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self.numbers[node]
