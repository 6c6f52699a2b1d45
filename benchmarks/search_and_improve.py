"""How fast the exact fault search and the exact choice of improvements are, in CPU seconds.

python benchmarks/search_and_improve.py

Each case goes from the settings to the tables, with seeded figures. The exit status is 1 if an
exact case takes over 5 s, or a case is not as exact as it should be.
"""

import sys
import time
from collections.abc import Iterator
from random import Random
from typing import Any

from fieldrel.analysis.planning.improvement import IMPROVE
from fieldrel.analysis.planning.planning_model import PlanningModel
from fieldrel.analysis.planning.search import SEARCH
from fieldrel.study.planning.sections import PlanningSettings

MOST_SECONDS = 5
AIMS: dict[str, dict[str, Any]] = {
    "budget": {"budget": 5000},
    "net saving": {"horizon_hours": 1e5, "costs": {"outage_hour": 50, "failure": 200}},
}

Case = tuple[str, PlanningModel, dict[str, Any], bool]


def names(count: int) -> list[str]:
    return [f"b{number}" for number in range(count)]


def search(count: int, *, is_chain: bool, tests: int = 0) -> dict[str, Any]:
    """With no links, every subset of the blocks can be the suspects, which is the worst case."""
    random, blocks = Random(count), names(count)
    stated = {
        name: {"mtbf": random.uniform(1e3, 5e4), "check_minutes": random.uniform(1, 20)}
        for name in blocks
    }
    further = [
        {"name": f"t{n}", "fails_for": random.sample(blocks, count // 2), "check_minutes": 9}
        for n in range(tests)
    ]
    links = [" > ".join(blocks)] if is_chain else None
    return {"search": [{"name": "S", "links": links, "blocks": stated, "test": further}]}


def improvement(structure: str, count: int, add: int, aim: dict[str, Any]) -> dict[str, Any]:
    """An option for each block: up to `add` more pieces, or with none a better MTBF."""
    random = Random(count)
    blocks = {
        name: {"mtbf": random.uniform(200, 2000), "mttr": random.uniform(5, 50)}
        for name in names(count)
    }
    change = {"add": add} if add else {"mtbf": 5000}
    options = [{"name": b, "block": b, "cost": random.uniform(200, 900), **change} for b in blocks]
    return {
        "system": [{"name": "S", "structure": structure, "blocks": blocks}],
        "improvement": [{"system": "S", "option": options, **aim}],
    }


def cases() -> Iterator[Case]:
    yield "20 blocks in a chain", SEARCH, search(20, is_chain=True), True
    yield "100 blocks in a chain", SEARCH, search(100, is_chain=True), True
    yield "12 blocks with no links, 200 tests", SEARCH, search(12, is_chain=False, tests=200), True
    yield "200 blocks with no links", SEARCH, search(200, is_chain=False), False
    twenty, bridge = names(20), "({0} & {3} | {1} & {4} | {0} & {2} & {4} | {1} & {2} & {3})"
    bridges = " & ".join(bridge.format(*twenty[first:]) for first in range(0, 20, 5))
    structures = {
        "in series, each of up to 2 pieces": (" & ".join(twenty), 20, 2, True),
        "in 4 bridges, each of up to 2 pieces": (bridges, 20, 2, True),
        "in 18 of 20": (f"atleast(18, {', '.join(twenty)})", 20, 0, True),
        "in 36 of 40": (f"atleast(36, {', '.join(names(40))})", 40, 0, False),
    }
    for title, (structure, count, add, is_exact) in structures.items():
        for name, aim in AIMS.items():
            document = improvement(structure, count, add, aim)
            yield f"{count} options {title}; {name}", IMPROVE, document, is_exact


def main() -> int:
    print("| Case | CPU seconds | Exact |\n|---|---|---|")
    _ = SEARCH.solver, IMPROVE.solver  # imports are not timed
    has_missed = False
    for title, model, document, should_be_exact in cases():
        start = time.process_time()
        tables = model.compute(PlanningSettings.model_validate(document), None)
        seconds, is_exact = time.process_time() - start, tables[model.tables[0].name]["exact"][0]
        print(f"| {title} | {seconds:.2f} | {'yes' if is_exact else 'no'} |")
        has_missed |= (is_exact and seconds > MOST_SECONDS) or is_exact != should_be_exact
    return int(has_missed)


if __name__ == "__main__":
    sys.exit(main())
