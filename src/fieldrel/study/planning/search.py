"""A `[[search]]`: blocks, the links between them, and the checks that tell which is faulty."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from fieldrel.errors import suggest
from fieldrel.study.base import Name, OneOrMore, Section, refuse, repeated
from fieldrel.study.planning.checks import Weight
from fieldrel.study.planning.rates import NO_RATE, Hours, RateSource


class SearchBlock(RateSource):
    """A block that may be the faulty one. Its check fails if it or anything upstream is faulty."""

    check_minutes: Weight | None = None
    elements: int = Field(default=1, gt=0, le=10**9, strict=True)

    def _errors(self) -> dict[str, object]:
        return {
            NO_RATE: not self.has_rate,
            "`elements` needs `check_minutes`, the time of each check inside the block.": (
                self.elements > 1 and not self.check_minutes
            ),
        }


class SearchTest(Section):
    """A further check, which fails for the listed blocks and no others."""

    name: Name
    fails_for: OneOrMore[Name]
    check_minutes: Weight


class Search(Section):
    """The block diagram of a fault search, and the rule that picks each next check."""

    name: Name
    links: OneOrMore[Name] | None = None
    blocks: dict[Name, SearchBlock] = Field(min_length=1, max_length=200)
    test: list[SearchTest] = Field(default_factory=list, max_length=200)
    rule: Literal["best", "tracing", "half_split", "time_probability", "cost_per_detection"] = (
        "best"
    )
    check_interval_hours: Hours | None = None

    @property
    def pairs(self) -> Iterator[tuple[str, str]]:
        """Each block with one that it feeds."""
        return (pair for chain in self._chains for pair in pairwise(chain))

    @property
    def _chains(self) -> list[list[str]]:
        return [[name.strip() for name in link.split(">")] for link in self.links or []]

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        checks = [name for name, block in self.blocks.items() if block.check_minutes]
        checks += [test.name for test in self.test]
        named = [("links", name) for chain in self._chains for name in chain if name]
        named += [(f'test "{t.name}"', name) for t in self.test for name in t.fails_for]
        twice = repeated(checks)
        refuse(
            {
                'links: write each as "a > b > c", with a block on both sides of every ">".': any(
                    "" in chain for chain in self._chains
                ),
                **{
                    f'{place}: "{name}" is not among the `blocks`. '
                    f"{suggest(name, self.blocks)}": True
                    for place, name in named
                    if name not in self.blocks
                },
                "nothing can be checked. Give blocks `check_minutes`, or add a `test`.": not checks,
                f"each check needs a name of its own; used twice: {twice}.": twice,
            }
        )
        return self
