"""Minimal cut sets, whose joint failure stops a system, and minimal path sets, which keep it up."""

from heapq import heappop, heappush

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.planning.systems.bdd import DOWN, UP, Diagram

_MOST_STEPS = 100_000
_NEVER = 10**30


def likeliest_cut_sets(diagram: Diagram, down: Floats, most: int) -> list[tuple[int, ...]]:
    """Up to `most` sets of block numbers, in falling order of the product of their `down`.

    A large structure has too many to list, so this is a best-first search of the diagram's paths.
    A set comes after all its subsets, and so is minimal unless it holds one found before.
    """
    # Whole numbers tie exactly, and then the search finishes one path before it opens another.
    cost = [1 + round(-1e9 * np.log(chance)) for chance in np.clip(down, 1e-300, 1)]
    nodes = np.column_stack([diagram.block, diagram.if_down, diagram.if_up]).tolist()
    least_remaining = [0, _NEVER]
    for block, if_down, if_up in nodes[UP + 1 :]:
        least_remaining.append(min(cost[block] + least_remaining[if_down], least_remaining[if_up]))

    cuts: list[frozenset[int]] = []
    paths = [(0, 0, 0, diagram.root, frozenset[int]())]
    for step in range(_MOST_STEPS):
        if not paths or len(cuts) == most:
            break
        _, _, so_far, node, failed = heappop(paths)
        if any(cut <= failed for cut in cuts):
            continue
        if node == DOWN:
            cuts.append(failed)
            continue
        block, if_down, if_up = nodes[node]
        ways = (so_far + cost[block], if_down, failed | {block}), (so_far, if_up, failed)
        for total, onward, blocks in ways:
            if onward != UP:
                heappush(paths, (total + least_remaining[onward], -step, total, onward, blocks))
    return [tuple(sorted(cut)) for cut in cuts]


def likeliest_path_sets(diagram: Diagram, up: Floats, most: int) -> list[tuple[int, ...]]:
    """Up to `most` sets of block numbers, in falling order of the product of their `up`."""
    return likeliest_cut_sets(diagram.dual(), up, most)
