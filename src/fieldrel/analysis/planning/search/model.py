"""A `[[search]]` as a model: its checks, its blocks' weights, and the paths through its tree."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fieldrel.analysis.planning.inputs import Inputs
from fieldrel.analysis.planning.rows import listed
from fieldrel.analysis.planning.subjects import Subject
from fieldrel.arrays import Floats
from fieldrel.errors import InputError
from fieldrel.messages import Message, say
from fieldrel.planning.maintenance import search_tree
from fieldrel.planning.maintenance.search_tree import Check, Node, members
from fieldrel.study.planning.search import Search

_RARE = 1e-9  # the least draw of a rate, as a share of its estimate


@dataclass(frozen=True)
class Path:
    """The checks that lead to one finding, and how often it is the right one, for each draw."""

    share: Floats
    checks: float
    hours: float


def checks_of(settings: Search) -> dict[str, Check]:
    """Every check by name. Raises `InputError` for `elements` that no search would reach."""
    number = {name: place for place, name in enumerate(settings.blocks)}
    upstream = search_tree.upstream_sets(
        len(number), ((number[source], number[target]) for source, target in settings.pairs)
    )
    checks = {
        name: Check(upstream[number[name]], block.check_minutes / 60, 1 << number[name])
        for name, block in settings.blocks.items()
        if block.check_minutes
    }
    for test in settings.test:
        covered = sum({1 << number[name] for name in test.fails_for})
        checks[test.name] = Check(covered, test.check_minutes / 60, covered)
    for group in search_tree.alike_blocks(len(number), list(checks.values())):
        names = [list(number)[block] for block in members(group)]
        if any(settings.blocks[name].elements > 1 for name in names):
            raise InputError(
                f"no check tells {listed(names)} apart, so their `elements` cannot be searched. "
                "Add a `test` that does, or leave `elements` out."
            )
    return checks


@dataclass(frozen=True)
class SearchModel:
    """A search with its inputs. The estimates choose the tree, and the draws bound its figures."""

    settings: Search
    inputs: Inputs

    @cached_property
    def checks(self) -> dict[str, Check]:
        return checks_of(self.settings)

    @cached_property
    def rates(self) -> Floats:
        """Failures per hour, shaped (blocks, draws). Blocks with the same records divide them."""
        blocks = zip(self.settings.blocks.values(), self._sharing, strict=True)
        rates = np.array(np.broadcast_arrays(*(self.inputs.unit_rate(b) / n for b, n in blocks)))
        return np.maximum(rates, _RARE * rates[:, :1])

    @cached_property
    def search(self) -> search_tree.Search:
        return search_tree.Search(self.rates[:, 0].tolist(), list(self.checks.values()))

    def share(self, blocks: int) -> Floats:
        """The chance that the fault is in this set of blocks."""
        return self.rates[members(blocks)].sum(axis=0) / self._total_rate

    def names(self, blocks: int) -> str:
        names = list(self.settings.blocks)
        return ", ".join(names[number] for number in members(blocks))

    def paths(self, tree: Node) -> Iterator[Path]:
        """The path to each leaf, with the checks that then halve the block's elements."""
        blocks = list(self.settings.blocks.values())
        for node, made in tree.walk():
            if node.check is None:
                block = blocks[members(node.suspects)[0]]
                inside = math.log2(block.elements)
                hours = sum(self.search.checks[number].time for number in made)
                hours += inside * (block.check_minutes or 0) / 60
                yield Path(self.share(node.suspects), len(made) + inside, hours)

    @property
    def failure_coverage(self) -> Floats:
        seen = self.rates[members(self._seen)].sum(axis=0)
        return search_tree.coverage(seen, self._total_rate, self.settings.check_interval_hours)

    def reasons(self) -> Iterator[Message]:
        """Messages on what the checks cannot see or tell apart, and on what the times include."""
        blocks = self.settings.blocks
        for group in search_tree.alike_blocks(len(blocks), self.search.checks):
            yield say("No check tells these apart: {names}.", names=self.names(group))
        if unseen := ((1 << len(blocks)) - 1) ^ self._seen:
            yield say(
                "No check fails for these, so they are suspected when all pass: {names}.",
                names=self.names(unseen),
            )
        if names := listed(name for name, block in blocks.items() if block.elements > 1):
            yield say("The times include halving the elements of: {names}.", names=names)
        if names := listed(name for name, n in zip(blocks, self._sharing, strict=True) if n > 1):
            yield say(
                "Blocks with the same records divide their failures equally: {names}.", names=names
            )

    @cached_property
    def _total_rate(self) -> Floats:
        return self.rates.sum(axis=0)

    @cached_property
    def _seen(self) -> int:
        return sum({1 << n for check in self.checks.values() for n in members(check.fails_for)})

    @cached_property
    def _sharing(self) -> list[int]:
        """For each block, how many take its records."""
        record = self.inputs.record
        rows = [
            record.row(Subject.of(block)) if record and block.is_from_journal else name
            for name, block in self.settings.blocks.items()
        ]
        counts = Counter(rows)
        return [counts[row] for row in rows]
