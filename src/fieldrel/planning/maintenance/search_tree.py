"""Fault-isolation trees: which check to make next, when exactly one block is faulty.

A set of blocks is an integer, with a bit for each block. Checks never mislead. Any unit of time
will do. The tests compare with listing every tree.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fieldrel.arrays import Floats

MOST_STEPS = 1_000_000  # pairs of a set of suspects and a check that the exact search may weigh
GREEDY_RULES = ("tracing", "half_split", "time_probability", "cost_per_detection")

_TIE = 1e-12


@dataclass(frozen=True)
class Check:
    """A check that fails if the fault is in `fails_for`. `aim` is the part that it is made on."""

    fails_for: int
    time: float
    aim: int


@dataclass(frozen=True)
class Node:
    """The blocks still under suspicion, and the check to make. A leaf has none."""

    suspects: int
    check: int | None = None
    passed: "Node | None" = None
    failed: "Node | None" = None

    def walk(self, path: tuple[int, ...] = ()) -> Iterator[tuple["Node", tuple[int, ...]]]:
        """Each node with the checks that lead to it, before the nodes that it leads to."""
        yield self, path
        if self.check is not None and self.passed and self.failed:
            yield from self.passed.walk((*path, self.check))
            yield from self.failed.walk((*path, self.check))


def members(blocks: int) -> list[int]:
    """The numbers of the blocks in a set."""
    return [number for number in range(blocks.bit_length()) if blocks >> number & 1]


def upstream_sets(count: int, links: Iterable[tuple[int, int]]) -> list[int]:
    """Each block with all that feed it, directly or not (Warshall's transitive closure)."""
    sets = [1 << number for number in range(count)]
    for source, target in links:
        sets[target] |= 1 << source
    for through in range(count):
        sets = [each | sets[through] if each >> through & 1 else each for each in sets]
    return sets


def alike_blocks(count: int, checks: Sequence[Check]) -> list[int]:
    """The ambiguity groups: sets of several blocks that give the same result in every check."""
    groups = [(1 << count) - 1]
    for check in checks:
        parts = (g & side for g in groups for side in (check.fails_for, ~check.fails_for))
        groups = [part for part in parts if part]
    return sorted(group for group in groups if group.bit_count() > 1)


def coverage(seen_rate: Floats, total_rate: Floats, hours: float | None = None) -> Floats:
    """The share of failures that checks see: (1 − exp(−Λm·t)) / (1 − exp(−Λ·t)), or Λm / Λ."""
    if hours is None:
        return seen_rate / total_rate
    return np.expm1(-seen_rate * hours) / np.expm1(-total_rate * hours)


@dataclass(frozen=True)
class Search:
    """Blocks, each with a positive weight such as its failure rate, and the checks on them."""

    weights: Sequence[float]
    checks: Sequence[Check]

    def tree(self, rule: str) -> Node:
        """The tree of a greedy rule, or for "best" the quickest that can be found."""
        if rule != "best":
            return self._greedy(rule)
        rules = ("information_per_time", *GREEDY_RULES)
        return self._optimum or min(map(self._greedy, rules), key=self.mean_time)

    def is_optimal(self, tree: Node) -> bool:
        """Whether it is proven that no tree is quicker on average."""
        best = self._optimum
        return best is not None and self.mean_time(tree) <= self.mean_time(best) * (1 + 1e-9)

    def mean_time(self, tree: Node) -> float:
        inner = ((node.suspects, node.check) for node, _ in tree.walk() if node.check is not None)
        total = sum(self._weight(suspects) * self.checks[check].time for suspects, check in inner)
        return total / self._weight(tree.suspects)

    @cached_property
    def _optimum(self) -> Node | None:
        """The tree of least mean time by dynamic programming; None past `MOST_STEPS`.

        V(G) is the least of w(G) · time + V(G ∩ T) + V(G − T) over the checks T that split G.
        """
        values: dict[int, float] = {}
        chosen: dict[int, int] = {}
        steps = 0

        def solve(suspects: int, offered: Sequence[int]) -> float:
            nonlocal steps
            steps += len(offered)
            if steps > MOST_STEPS:
                return math.nan
            useful, weight = self._useful(suspects, offered), self._weight(suspects)
            least = math.inf if useful else 0.0
            for number in useful:
                check = self.checks[number]
                value = weight * check.time
                for part in (suspects & check.fails_for, suspects & ~check.fails_for):
                    value += values[part] if part in values else solve(part, useful)
                if value < least * (1 - _TIE):
                    least, chosen[suspects] = value, number
            values[suspects] = least
            return least

        solve((1 << len(self.weights)) - 1, range(len(self.checks)))
        return None if steps > MOST_STEPS else self._grown(lambda suspects, _: chosen[suspects])

    def _greedy(self, rule: str) -> Node:
        def choose(suspects: int, useful: list[int]) -> int:
            scores = [self._score(rule, suspects, self.checks[number]) for number in useful]
            tie = max(scores) - _TIE * abs(max(scores))
            return next(n for n, score in zip(useful, scores, strict=True) if score >= tie)

        return self._grown(choose)

    def _score(self, rule: str, suspects: int, check: Check) -> float:
        """What a greedy rule thinks of a check. The highest is made first."""
        if rule == "tracing":
            return check.fails_for.bit_count()
        if rule == "time_probability":
            return self._weight(check.aim) / check.time
        failing = self._weight(suspects & check.fails_for)
        if rule == "cost_per_detection":
            return failing / check.time
        passing = self._weight(suspects & ~check.fails_for)
        if rule == "half_split":
            return min(failing, passing)
        shares = (failing / (failing + passing), passing / (failing + passing))
        return -sum(share * math.log(share) for share in shares) / check.time

    def _grown(self, choose: Callable[[int, list[int]], int]) -> Node:
        def grow(suspects: int, offered: Sequence[int]) -> Node:
            if not (useful := self._useful(suspects, offered)):
                return Node(suspects)
            number = choose(suspects, useful)
            failing = suspects & self.checks[number].fails_for
            return Node(suspects, number, grow(suspects ^ failing, useful), grow(failing, useful))

        return grow((1 << len(self.weights)) - 1, range(len(self.checks)))

    def _useful(self, suspects: int, offered: Sequence[int]) -> list[int]:
        """The checks that split the suspects."""
        return [n for n in offered if 0 < suspects & self.checks[n].fails_for < suspects]

    def _weight(self, blocks: int) -> float:
        if blocks not in self._known_weights:
            self._known_weights[blocks] = sum(self.weights[number] for number in members(blocks))
        return self._known_weights[blocks]

    @cached_property
    def _known_weights(self) -> dict[int, float]:
        return {}
